package cli

import (
	"fmt"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode"
)

// A topic is a structure, with the formats that are made of it.
type topic struct {
	decode.Structure
	formats []string // ids; none if it belongs to no one format
}

// topics lists every structure once, from the decoders' own declarations.
func topics() []topic {
	var list []topic
	add := func(s decode.Structure, formats ...string) {
		i := slices.IndexFunc(list, func(t topic) bool {
			return t.Title == s.Title && slices.Equal(t.Fields, s.Fields) && slices.Equal(t.Rules, s.Rules)
		})
		switch {
		case i < 0:
			list = append(list, topic{s, formats})
		case list[i].formats != nil:
			list[i].formats = append(list[i].formats, formats...)
		}
	}
	for _, s := range decode.GeneralStructures() {
		add(s)
	}
	for _, f := range decode.Formats() {
		for _, s := range f.Structures {
			add(s, f.ID)
		}
	}
	return list
}

var markdownEscaper = strings.NewReplacer(`\`, `\\`, "|", `\|`, "*", `\*`, "<", "&lt;", "`", "\\`", "\n", " ")

// printReference prints all that explain knows, as Markdown.
func (a *app) printReference() {
	line, md := a.out.line, markdownEscaper.Replace
	explained := func(meaning, erratum string) string {
		if erratum != "" {
			return md(meaning) + " **Erratum:** " + md(erratum)
		}
		return md(meaning)
	}
	line("# Format reference\n")
	line("Every format, field and rule, as the decoders declare them. `cifoscope explain NAME` shows one entry.")
	line("This page is the output of `cifoscope explain --markdown`; `go test ./ui/cli -run Reference -update` rewrites it.")
	line("\n## Formats")
	for _, f := range decode.Formats() {
		line("\n### `%s`: %s\n\n%s\n", f.ID, md(f.Title), md(f.About))
		var links []string
		for _, s := range f.Structures {
			links = append(links, fmt.Sprintf("[%s](#%s)", md(s.Title), anchor(s.Title)))
		}
		for _, fact := range [][2]string{{"Specification", md(f.Section)}, {"Names", md(f.Names)}, {"Made of", strings.Join(links, ", ")}} {
			if fact[1] != "" {
				line("- %s: %s", fact[0], fact[1])
			}
		}
	}
	line("\n## Structures")
	for _, t := range topics() {
		line("\n### %s", md(t.Title))
		if len(t.Fields) > 0 {
			line("\n| Field | Section | Meaning |\n|---|---|---|")
		}
		for _, f := range t.Fields {
			line("| %s | %s | %s |", md(f.Name), f.Section, explained(f.Meaning, f.Erratum))
		}
		if len(t.Rules) > 0 {
			line("\n| Rule | Severity | Section | Meaning |\n|---|---|---|---|")
		}
		for _, r := range t.Rules {
			line("| `%s` | %s | %s | %s |", r.ID, ruleKind(r), r.Section, explained(r.Meaning, r.Erratum))
		}
	}
}

func ruleKind(r *annotate.Rule) string {
	if r.Quick {
		return r.Severity.String() + ", also in a quick check"
	}
	return r.Severity.String()
}

// anchor returns the fragment that Markdown viewers give a heading.
func anchor(heading string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == ' ' || r == '-':
			return '-'
		case 'a' <= r && r <= 'z' || '0' <= r && r <= '9' || r == '_':
			return r
		}
		return -1
	}, strings.ToLower(heading))
}
