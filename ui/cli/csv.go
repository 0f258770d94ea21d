package cli

import (
	"github.com/spf13/cobra"

	"cifoscope/ui/internal/sheet"
)

// addCSVFlag adds --csv to a command that has --json.
func (a *app) addCSVFlag(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&a.csv, "csv", false, "print CSV for a spreadsheet")
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
}

// csvHeader starts a CSV file.
func (p *printer) csvHeader(columns ...string) {
	if !p.console.interactive {
		p.buf = append(p.buf, sheet.ByteOrderMark...)
	}
	p.csvRow(columns...)
}

// csvRow prints cells of any text.
func (p *printer) csvRow(cells ...string) {
	p.buf = append(sheet.AppendRow(p.buf, cells...), '\r')
	p.endLine()
}
