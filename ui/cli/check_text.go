package cli

import (
	"fmt"
	"slices"
	"sync"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/label"
)

// shownOfARule is how many findings of one rule a file lists without --all.
const shownOfARule = 5

// printReport prints what is worth saying of each file, and ends in the verdict.
func (c *checker) printReport(report decode.Report, t tally) {
	if c.reports+len(c.containers) > 0 {
		c.out.line("")
	}
	if catalog := report.Catalog; catalog != nil {
		c.out.line("%s: %s", c.console.bold(c.plain(report.Path)), c.plain(catalog.Title))
		if c.listing {
			c.printCatalog(catalog)
		}
	}
	for _, r := range report.Files {
		if report.Catalog != nil && !c.all && r.Format == unknownFormat && r.Errors+r.Warnings == 0 {
			continue // the verdict names it
		}
		if report.Catalog == nil && c.listing {
			r.Parameters = nil // they stand above, with the file's name
		}
		if report.Catalog != nil && !c.all { // the verdict sums these up
			r.Findings = slices.DeleteFunc(slices.Clone(r.Findings),
				func(f annotate.Finding) bool { return f.Rule.ID == "file.renamed" || f.Rule.ID == "file.padded" })
		}
		lines := c.resultLines(r)
		indent := "  "
		switch {
		case report.Catalog == nil && !c.listing:
			c.out.line("%s: %s", c.console.bold(c.plain(r.Path)), formatTitle(r.Format))
		case report.Catalog != nil && len(lines) > 0:
			indent = "    "
			c.out.line("  %s: %s", c.console.bold(c.plain(label.File(r.Path))), resultTitle(r))
		}
		for _, line := range lines {
			c.out.line("%s", c.console.hang(indent, line))
		}
	}
	c.out.line("%s", c.console.tinted(t.severity(), t.String()))
	c.out.line("%s", c.console.hang("", c.console.tinted(t.severity(), "Verdict:")+" "+c.plain(report.Summary[0])))
	for _, advice := range report.Advice {
		if report.Outlook != "sound" {
			c.out.line("%s", c.console.hang("  ", c.console.bold("To do:")+" "+c.plain(advice)))
		}
	}
	for _, sentence := range report.Summary[1:] {
		c.out.line("%s", c.console.hang("  ", c.plain(sentence)))
	}
}

func (c *checker) resultLines(r decode.Result) (lines []string) {
	for _, p := range inferred(r.Parameters) {
		lines = append(lines, c.plain(describeParameter(p)))
	}
	seen, folded := map[*annotate.Rule]int{}, 0
	for _, f := range worstFirst(r.Findings) {
		seen[f.Rule]++
		if seen[f.Rule] > shownOfARule && !c.all {
			folded++
			continue
		}
		severity := c.console.tinted(f.Rule.Severity, f.Rule.Severity.String())
		if !r.Missing && !f.Rule.Placeless {
			severity += fmt.Sprintf(" at 0x%X", f.Offset())
		}
		lines = append(lines, fmt.Sprintf("%s: %s [%s]", severity, c.plain(f.Message()), f.Rule.ID))
	}
	if folded > 0 {
		lines = append(lines, "and "+words.Count(folded+r.Omitted, "more finding")+" of these kinds; see 'check --all'")
	} else if r.Omitted > 0 {
		lines = append(lines, "and "+words.Count(r.Omitted, "more finding")+" left out")
	}
	return lines
}

func resultTitle(r decode.Result) string {
	if r.Missing {
		return "missing"
	}
	return formatTitle(r.Format)
}

var formats = sync.OnceValue(decode.Formats)

// formatOf returns the format of an id. That of a file which did not open has only a title.
func formatOf(id string) decode.Format {
	for _, f := range formats() {
		if f.ID == id {
			return f
		}
	}
	return decode.Format{Title: "cannot be read"}
}

func formatTitle(id string) string { return formatOf(id).Title }
