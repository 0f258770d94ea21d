package catalog

import (
	"context"
	"fmt"

	"cifoscope/decode"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/screen/documents"
	"cifoscope/ui/internal/screen/file"
	"cifoscope/ui/internal/screen/menu"
	"cifoscope/ui/internal/search"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/stats"
	"cifoscope/ui/internal/theme"
)

// Stats shows what the sources in and below a path hold, and what takes the space.
func Stats(sh *shell.Shell, path string) {
	options, names := sh.OptionsFor(path), sh.Properties
	menu.Open(sh, path, "counting", func(ctx context.Context) (menu.Page, error) {
		page := menu.Page{Title: "What takes the space"}
		for s, err := range decode.ReadStats(ctx, path, options, page.Tell) {
			if err != nil {
				return page, err
			}
			for i, chart := range stats.Of(&s, &names).Charts {
				heading := canvas.Styled(chart.Title, theme.Text.Bold())
				if i == 0 && s.Path != path {
					heading = heading.Add(" in "+s.Path, theme.Muted.Plain())
				}
				page.Rows = append(page.Rows, menu.Row{Line: heading})
				bars := chart.Bars[:min(len(chart.Bars), 2*chart.Few)]
				labelColumns := stats.LabelColumns(bars)
				for _, bar := range bars {
					page.Rows = append(page.Rows, rowOf(sh, bar, labelColumns))
				}
			}
		}
		return page, nil
	})
}

func rowOf(sh *shell.Shell, bar stats.Bar, labelColumns int) menu.Row {
	const barColumns = 12
	row := menu.Row{Line: canvas.Styled("  "+bar.Drawn(barColumns), theme.Accent.Plain()).
		Add(fmt.Sprintf(" %-*s ", labelColumns, bar.Label), theme.Text.Plain()).Add(bar.Figures, theme.Muted.Plain())}
	switch {
	case bar.File != "":
		row.Does = "the term's record"
		row.Open = func() { file.Open(sh, file.Request{Path: bar.File, Lookup: file.At(search.AtRecord(bar.Span))}) }
	case bar.Doc != nil:
		row.Does = "the document"
		row.Open = func() { documents.Open(sh, documents.Request{Path: bar.Doc.Source, Only: bar.Doc}) }
	}
	return row
}
