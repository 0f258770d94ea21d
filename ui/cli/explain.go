package cli

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/ui/internal/glossary"
)

// An article is one thing that explain can describe.
type article struct {
	name    string
	aliases []string
	kind    string // such as "field of Content index record"
	text    string // searched when no name fits
	print   func()

	extensions []string // of a format's files
}

func (a *app) explainCommand() *cobra.Command {
	var markdown bool
	cmd := &cobra.Command{
		Use:   "explain [NAME]",
		Short: "Describe a word, format, field or rule",
		Long: `Describe a word, format, structure, field or rule, with its section of the
specification and any erratum. Letter case does not matter, and a part of a name
lists what it may mean. With no NAME, list the formats.`,
		Example: `  cifoscope explain content-index
  cifoscope explain glossary
  cifoscope explain DocIDDelta
  cifoscope explain page.signature-mismatch
  cifoscope explain checksum`,
		ValidArgsFunction: func(_ *cobra.Command, _ []string, typed string) (names []string, _ cobra.ShellCompDirective) {
			for _, art := range a.articles() {
				if strings.HasPrefix(art.name, typed) && !slices.Contains(names, art.name) {
					names = append(names, art.name)
				}
			}
			return names, cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(_ *cobra.Command, args []string) error {
			switch {
			case markdown && len(args) > 0:
				return usagef("--markdown prints the whole reference, and takes no name")
			case markdown:
				a.printReference()
			case len(args) == 0:
				a.listFormats()
			default:
				return a.explain(strings.Join(args, " "))
			}
			return nil
		},
	}
	cmd.Flags().BoolVar(&markdown, "markdown", false, "print the whole format reference as Markdown")
	return cmd
}

func (a *app) listFormats() {
	a.out.line("%s", a.console.bold("Formats"))
	for _, f := range decode.Formats() {
		a.out.line("%s", strings.TrimRight(fmt.Sprintf("  %-16s %-28s %s", f.ID, f.Title, f.Names), " "))
	}
	a.out.line("\n%s", a.console.bold("Structures of no one format"))
	for _, s := range decode.GeneralStructures() {
		a.out.line("  %s", s.Title)
	}
	a.out.line("\n'cifoscope explain NAME' describes one of these, or a field, or a rule; 'cifoscope explain glossary' has the basic words.")
}

// explain prints the articles of a name, or else lists those that mention it.
func (a *app) explain(name string) error {
	all, lower := a.articles(), strings.ToLower(name)
	those := func(fits func(article) bool) []article {
		return slices.DeleteFunc(slices.Clone(all), func(art article) bool { return !fits(art) })
	}
	named := those(func(art article) bool {
		return strings.EqualFold(art.name, name) || slices.ContainsFunc(art.aliases, func(s string) bool { return strings.EqualFold(s, name) })
	})
	found := named
	if len(found) == 0 {
		found = those(func(art article) bool { return strings.Contains(strings.ToLower(art.name), lower) })
	}
	if len(found) == 0 {
		found = those(func(art article) bool { return strings.Contains(strings.ToLower(art.text), lower) })
	}
	if extension := filepath.Ext(lower); len(found) == 0 && extension != "" { // a file's name
		found = those(func(art article) bool { return slices.Contains(art.extensions, extension) })
	}
	switch {
	case len(found) == 0:
		return fmt.Errorf("no format, field or rule is called or mentions %q; 'cifoscope explain' lists the formats", name)
	case len(named) == 0 && len(found) > 3:
		a.out.line("Nothing is called \"%s\". These come close:", a.plain(name))
		for _, art := range found {
			a.out.line("  %-34s %s", art.name, art.kind)
		}
		return nil
	}
	for i, art := range found {
		if i > 0 {
			a.out.line("")
		}
		a.out.line("%s: %s", a.console.bold(art.name), art.kind)
		art.print()
	}
	return nil
}

func (a *app) articles() (list []article) {
	list = append(list, article{name: "glossary", kind: "the words that the program uses", print: func() {
		for _, e := range glossary.Entries {
			a.printFact("", e.Definition)
		}
	}})
	for _, e := range glossary.Entries {
		list = append(list, article{name: e.Word, aliases: []string{e.Word + "s"}, kind: "word", print: func() { a.printFact("", e.Definition) }})
	}
	for _, f := range decode.Formats() {
		list = append(list, article{f.ID, []string{f.Title}, "format", f.Names + " " + f.About, func() { a.printFormat(f) },
			namesOf(strings.Split(strings.ToLower(f.Names), ", "), filepath.Ext)})
	}
	for _, t := range topics() {
		list = append(list, article{name: t.Title, kind: "structure", print: func() { a.printStructure(t) }})
		for _, f := range t.Fields {
			list = append(list,
				article{f.Name, strings.Split(f.Name, ", "), "field of \"" + t.Title + "\"", f.Meaning + f.Erratum + f.Section, func() {
					a.printEntry(f.Meaning, f.Erratum, f.Section, t.formats)
				}, nil})
		}
		for _, r := range t.Rules {
			list = append(list, article{r.ID, nil, "rule (" + ruleKind(r) + ")", r.Meaning + r.Erratum + r.Section, func() {
				a.printEntry(r.Meaning, r.Erratum, r.Section, t.formats)
			}, nil})
		}
	}
	return list
}

func (a *app) printEntry(meaning, erratum, section string, formats []string) {
	a.printFact("", meaning)
	a.printFact("Erratum: ", erratum)
	a.printFact("Section: ", section)
	a.printFact("Formats: ", strings.Join(formats, ", "))
}

func (a *app) printFact(label, text string) {
	if text != "" {
		a.out.line("%s", a.console.wrap("  ", label+text))
	}
}

func (a *app) printFormat(f decode.Format) {
	a.printFact("", f.About)
	a.printFact("Title: ", f.Title)
	a.printFact("Names: ", f.Names)
	a.printFact("Section: ", f.Section)
	for _, s := range f.Structures {
		a.out.line("\n  %s", a.console.bold(s.Title))
		a.printNames("Fields: ", namesOf(s.Fields, func(f *annotate.Field) string { return f.Name }))
		a.printNames("Rules: ", namesOf(s.Rules, func(r *annotate.Rule) string { return r.ID }))
	}
}

func (a *app) printNames(label string, names []string) {
	if len(names) > 0 {
		a.out.line("%s", a.console.wrap("    ", label+strings.Join(names, "; ")))
	}
}

func namesOf[T any](list []T, name func(T) string) (names []string) {
	for _, v := range list {
		names = append(names, name(v))
	}
	return slices.Compact(names)
}

func (a *app) printStructure(t topic) {
	a.printFact("Formats: ", strings.Join(t.formats, ", "))
	entry := func(name, kind, meaning, erratum string) {
		a.out.line("  %s%s\n%s", a.console.bold(name), kind, a.console.wrap("    ", meaning))
		if erratum != "" {
			a.out.line("%s", a.console.wrap("    ", "Erratum: "+erratum))
		}
	}
	for _, f := range t.Fields {
		entry(f.Name, strings.TrimSuffix(" ("+f.Section+")", " ()"), f.Meaning, f.Erratum)
	}
	for _, r := range t.Rules {
		entry(r.ID, " ("+r.Severity.String()+")", r.Meaning, r.Erratum)
	}
}
