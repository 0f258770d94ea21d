package cli

import (
	"fmt"
	"path/filepath"

	"cifoscope/annotate"
	"cifoscope/decode"
)

// shownOfARule is how many findings of one rule a file lists without --all.
const shownOfARule = 5

// printReport prints what is worth saying of each file, and ends in the verdict.
func (c *checker) printReport(report decode.Report, t tally) {
	if c.reports > 0 {
		c.out.line("")
	}
	if catalog := report.Catalog; catalog != nil {
		c.out.line("%s: %s", c.console.bold(c.plain(report.Path)), c.plain(catalog.Title))
		for _, merge := range catalog.Merges {
			c.out.line("%s", c.console.hang("  ", c.plain(merge)))
		}
		if c.listing {
			c.printCatalog(catalog)
		}
	}
	var unknown []string
	for _, r := range report.Files {
		if report.Catalog != nil && !c.all && r.Format == unknownFormat && r.Errors+r.Warnings == 0 {
			unknown = append(unknown, c.plain(filepath.Base(r.Path)))
			continue
		}
		lines := c.resultLines(r)
		indent := "  "
		if report.Catalog == nil {
			c.out.line("%s: %s", c.console.bold(c.plain(r.Path)), formatTitle(r.Format))
		} else if indent = "    "; len(lines) > 0 {
			c.out.line("  %s: %s", c.console.bold(c.plain(filepath.Base(r.Path))), formatTitle(r.Format))
		}
		for _, line := range lines {
			c.out.line("%s", c.console.hang(indent, line))
		}
	}
	if len(unknown) > 0 && !c.listing {
		c.out.line("  of unknown format: %s", someOf(unknown))
	}
	c.out.line("%s", c.console.tinted(t.severity(), t.String()))
	for i, sentence := range report.Verdict {
		if i == 0 {
			c.out.line("%s", c.console.hang("", c.console.tinted(t.severity(), "Verdict:")+" "+c.plain(sentence)))
		} else {
			c.out.line("%s", c.console.hang("  ", c.plain(sentence)))
		}
	}
}

func (c *checker) resultLines(r decode.Result) (lines []string) {
	for _, p := range inferred(r.Parameters) {
		lines = append(lines, c.plain(describeParameter(p)))
	}
	seen, folded := map[*annotate.Rule]int{}, 0
	for _, f := range worstFirst(r.Findings) {
		if seen[f.Rule]++; seen[f.Rule] > shownOfARule && !c.all {
			folded++
			continue
		}
		severity := c.console.tinted(f.Rule.Severity, f.Rule.Severity.String())
		lines = append(lines, fmt.Sprintf("%s at 0x%X: %s [%s]", severity, f.Offset(), c.plain(f.Message()), f.Rule.ID))
	}
	if folded > 0 {
		lines = append(lines, "and "+plural(folded+r.Omitted, "more finding")+" of these kinds; see 'check --all'")
	} else if r.Omitted > 0 {
		lines = append(lines, "and "+plural(r.Omitted, "more finding")+" left out")
	}
	if hurt(r.Survival) {
		lines = append(lines, describeSurvival(r.Survival))
	}
	return lines
}

func formatTitle(id string) string {
	for _, f := range decode.Formats() {
		if f.ID == id {
			return f.Title
		}
	}
	return "cannot be read"
}
