package index

import (
	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

// checkTotals applies the rules that need all records of a sound index.
func (f *File) checkTotals(c *cursor.Cursor, total *tally) {
	switch {
	case f.Decoded == record.OnlyKeys:
	case f.Click:
		f.checkClickDistances(c)
	case !f.Scope && !f.Older:
		for _, missing := range total.missingLengths() {
			c.Report(missing)
		}
	}
}

// checkClickDistances compares the two records of a click distance file (2.14).
func (f *File) checkClickDistances(c *cursor.Cursor) {
	order := []keys.Kind{keys.BOF, keys.EOF, keys.Max}
	var stored []uint64
	var totals annotate.Span
	var greatest, sum, count uint64
	for r, err := range f.Records(annotate.WithProgress(c.Context(), nil), nil) {
		if err != nil {
			c.Abort(err)
			return
		}
		if r.Kind != order[0] || r.Kind != keys.Max && r.Key.Pid != keys.PidClickDistance || r.Kind == keys.BOF && r.DocCount != 2 {
			c.Report(annotate.Finding{Rule: clickRecords, Span: r.Span,
				Detail: "a click distance file cannot hold " + r.Key.String() + " with " + words.Count(r.DocCount, "document") + " here"})
			return
		}
		for p := range r.Postings {
			if r.Kind == keys.BOF {
				stored, totals = append(stored, uint64(p.Value)), r.Span
			} else {
				greatest, sum, count = max(greatest, uint64(p.Value)), sum+uint64(p.Value), count+1
			}
		}
		order = order[1:]
	}
	if count == 0 || len(stored) != 2 {
		return
	}
	if stored[0] != greatest {
		c.Report(annotate.Finding{Rule: clickTotals, Span: totals, Stored: stored[0], Expected: greatest, Detail: "greatest"})
	}
	if average := sum / count; stored[1] != average && stored[1] != average+1 {
		c.Report(annotate.Finding{Rule: clickTotals, Span: totals, Stored: stored[1], Expected: average, Detail: "average"})
	}
}
