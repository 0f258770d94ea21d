package cli

import (
	"context"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"
	"github.com/spf13/cobra"

	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/stats"
)

func (a *app) statsCommand() *cobra.Command {
	var all bool
	cmd := &cobra.Command{
		Use:   "stats PATH",
		Short: "Show what a catalog holds, and what takes the space",
		Long: `Show the size and the documents of each component, with an estimate of what a
merge would free; how the bits divide; the largest properties and terms; and the
longest documents. Of FIXML, show the documents and the bytes of text by
collection and context. The indexes are also checked.`,
		Example: `  cifoscope stats CiFiles
  cifoscope stats --json CiFiles | jq 'select(.type == "property")'`,
		Args: takes(1, 1, "one folder or file"),
		RunE: func(cmd *cobra.Command, args []string) error { return a.stats(cmd.Context(), args[0], all) },
	}
	cmd.Flags().BoolVar(&all, "all", false, "show up to 20 rows of each chart, not one screenful")
	a.addJSONFlag(cmd)
	a.addPropertiesFlag(cmd)
	a.addOpenFlags(cmd)
	return cmd
}

func (a *app) stats(ctx context.Context, arg string, all bool) error {
	path, _, err := a.locate(ctx, arg)
	if err != nil {
		return err
	}
	ctx, done := a.working(ctx, "counting "+path)
	defer done()
	for s, err := range decode.ReadStats(ctx, path, a.open, a.tell) {
		switch {
		case err != nil:
			return err
		case a.json:
			a.printStatsRows(&s)
		default:
			a.printCharts(stats.Of(&s, &a.properties.Names), all)
		}
	}
	return nil
}

func (a *app) printCharts(o *stats.Overview, all bool) {
	const barColumns = 12
	for i, chart := range o.Charts {
		title := a.console.bold(chart.Title)
		if i == 0 {
			title += " in " + a.plain(o.Path)
		}
		if more := len(chart.Bars) - chart.Few; more > 0 && !all {
			chart.Bars = chart.Bars[:chart.Few]
			title += " (--all: " + words.Number(more) + " more)"
		}
		a.out.line("%s", title)
		labelColumns := stats.LabelColumns(chart.Bars)
		for _, bar := range chart.Bars {
			label := ansi.Truncate(a.plain(bar.Label), labelColumns, "…")
			a.out.line("  %s%s %s %s", label, strings.Repeat(" ", labelColumns-ansi.StringWidth(label)), bar.Drawn(barColumns), a.plain(bar.Figures))
		}
	}
}

type componentStatsRow struct {
	Type        string `json:"type"`
	Path        string `json:"path"`
	Component   string `json:"component"`
	Bytes       int64  `json:"bytes"`
	Documents   int64  `json:"documents"`
	Fresh       int64  `json:"fresh"`
	Replaced    int64  `json:"replaced"`
	Deleted     int64  `json:"deleted"`
	Unknown     int64  `json:"unknown,omitempty"`
	Reclaimable int64  `json:"reclaimable"`
	Updated     int64  `json:"updated,omitempty"`
}

type propertyRow struct {
	Type     string `json:"type"`
	File     string `json:"file"`
	Pid      uint32 `json:"pid"`
	Terms    int64  `json:"terms"`
	Postings int64  `json:"postings"`
	Bits     int64  `json:"bits"`
}

type rankedTermRow struct {
	Type     string `json:"type"`
	File     string `json:"file"`
	Text     string `json:"text"`
	Pid      uint32 `json:"pid"`
	DocCount uint32 `json:"doc_count"`
	Bits     int64  `json:"bits"`
}

type longDocumentRow struct {
	Type      string `json:"type"`
	File      string `json:"file"`
	Component string `json:"component"`
	Doc       uint32 `json:"doc"`
	State     string `json:"state"`
	Tokens    int64  `json:"tokens"`
}

type bitsRow struct {
	Type      string `json:"type"`
	Path      string `json:"path"`
	Keys      int64  `json:"keys"`
	IDs       int64  `json:"ids"`
	Positions int64  `json:"positions"`
	Skips     int64  `json:"skips"`
	Padding   int64  `json:"padding"`
	Other     int64  `json:"other"`
}

type groupRow struct {
	Type      string `json:"type"`
	Path      string `json:"path"`
	Name      string `json:"name"`
	Documents int64  `json:"documents"`
	Bytes     int64  `json:"bytes"`
}

func (a *app) printStatsRows(s *decode.Stats) {
	hide := a.scratch.hide
	path := hide(s.Path)
	for _, c := range s.Components {
		a.out.row(componentStatsRow{
			"component", path, c.ID, c.Bytes, c.Documents, c.Fresh, c.Replaced, c.Deleted, c.Unknown, c.Reclaimable, c.Updated,
		})
	}
	for _, p := range s.Properties {
		a.out.row(propertyRow{"property", hide(p.File), p.Pid, p.Terms, p.Postings, p.Bits})
	}
	for i, t := range slices.Concat(s.Commonest, s.Largest) {
		if i < len(s.Commonest) || !slices.Contains(s.Commonest, t) {
			a.out.row(rankedTermRow{"term", hide(t.File), t.Text, t.Pid, t.DocCount, t.Bits})
		}
	}
	for _, d := range s.Longest {
		a.out.row(longDocumentRow{"document", hide(d.File), d.Component, d.ID, string(d.State), d.Words})
	}
	b := s.Bits
	if s.Components != nil {
		a.out.row(bitsRow{"bits", path, b.Keys, b.IDs, b.Positions, b.Skips, b.Padding, b.Other})
	}
	for _, g := range s.Collections {
		a.out.row(groupRow{"collection", path, g.Name, g.Documents, g.Bytes})
	}
	for _, g := range s.Contexts {
		a.out.row(groupRow{"context", path, g.Name, g.Documents, g.Bytes})
	}
}
