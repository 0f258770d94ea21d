package cli

import (
	"strings"

	"cifoscope/decode"
)

type findingRow struct {
	Type     string  `json:"type"`
	File     string  `json:"file"`
	Severity string  `json:"severity"`
	Rule     string  `json:"rule"`
	Offset   int64   `json:"offset"`
	Message  string  `json:"message"`
	Length   int64   `json:"length"`
	Stored   *uint64 `json:"stored,omitempty"`
	Expected *uint64 `json:"expected,omitempty"`
	Repeats  int     `json:"repeats,omitempty"`
	Other    string  `json:"other,omitempty"`
}

// A fileRow holds what there is to say of a file besides its findings.
type fileRow struct {
	Type     string         `json:"type"`
	File     string         `json:"file"`
	Format   string         `json:"format"`
	Inferred []parameterRow `json:"inferred,omitempty"`
	Omitted  int            `json:"omitted,omitempty"`
	Survival *survivalRow   `json:"survival,omitempty"`
}

type survivalRow struct {
	Share   *float64  `json:"share,omitempty"`
	Records int64     `json:"records"`
	Partial int64     `json:"partial"`
	Lost    int64     `json:"lost"`
	Gaps    int64     `json:"gaps"`
	Losses  []lossRow `json:"losses"`
}

type lossRow struct {
	Offset int64  `json:"offset"`
	Length int64  `json:"length"`
	After  string `json:"after"`
	Before string `json:"before"`
	Cause  string `json:"cause"`
}

type unreadableRow struct {
	Type    string `json:"type"`
	File    string `json:"file"`
	Message string `json:"message"`
}

type verdictRow struct {
	Type     string   `json:"type"`
	Path     string   `json:"path"`
	Catalog  string   `json:"catalog,omitempty"`
	State    string   `json:"state"`
	Errors   int      `json:"errors"`
	Warnings int      `json:"warnings"`
	Text     []string `json:"text"`
	Outlook  string   `json:"outlook"`
	Advice   []string `json:"advice"`
}

func (c *checker) printReportRows(report decode.Report, t tally) {
	hide := c.scratch.hide
	for _, r := range report.Files {
		for _, f := range r.Findings {
			offset, end := f.Span.Extent()
			row := findingRow{Type: "finding", File: hide(r.Path), Severity: f.Rule.Severity.String(), Rule: f.Rule.ID,
				Offset: offset, Message: hide(f.Message()), Length: end - offset, Repeats: f.Repeats, Other: f.Other}
			if strings.Contains(f.Rule.Message, "{stored") {
				row.Stored = &f.Stored
			}
			if strings.Contains(f.Rule.Message, "{expected") {
				row.Expected = &f.Expected
			}
			c.out.row(row)
		}
		row := fileRow{"file", hide(r.Path), r.Format, parameterRows(inferred(r.Parameters)), r.Omitted, newSurvivalRow(r.Survival)}
		if row.Inferred != nil || row.Omitted > 0 || row.Survival != nil {
			c.out.row(row)
		}
	}
	verdict := verdictRow{Type: "verdict", Path: hide(report.Path), State: t.state(), Errors: t.Errors, Warnings: t.Warnings, Text: []string{}}
	if report.Catalog != nil {
		verdict.Catalog = report.Catalog.Kind
	}
	for _, sentence := range report.Verdict {
		verdict.Text = append(verdict.Text, hide(sentence))
	}
	verdict.Outlook, verdict.Advice = report.Outlook, append([]string{}, report.Advice...)
	c.out.row(verdict)
}

func newSurvivalRow(s *decode.Survival) *survivalRow {
	if !damaged(s) {
		return nil
	}
	row := &survivalRow{nil, s.Records, s.Partial, s.Lost, s.Gaps, []lossRow{}}
	if !s.Unknown {
		row.Share = new(s.Share())
	}
	for _, l := range s.Losses {
		offset, end := l.Span.Extent()
		row.Losses = append(row.Losses, lossRow{offset, end - offset, l.After, l.Before, l.Cause})
	}
	return row
}
