package extension

import (
	"context"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

// A fault is the first thing that is wrong with a page. The later ones mostly
// follow from it. Its Rule is nil if there is none.
type fault struct {
	annotate.Finding
	c *cursor.Cursor
}

func (f *fault) note(found annotate.Finding) {
	if f.Rule == nil && f.c.OK() {
		f.Finding = found
	}
}

func (f *fault) flag(r *annotate.Rule, at annotate.Span, stored, expected int64) {
	f.note(annotate.Finding{Rule: r, Span: at, Stored: uint64(stored), Expected: uint64(expected)})
}

// faultOf decodes a page on its own, and returns the rule that it breaks. That
// is nil for a page that is not one of the key's sound data pages. The page
// after the last counts, so that keyAt can try it.
func (k *key) faultOf(ctx context.Context, page int64) *annotate.Rule {
	if h := k.file.head(page); page <= k.first || page > k.end || h.kind != dataKind || !h.sound() {
		return nil
	}
	c := k.file.cursor(ctx, page)
	p := k.header(c)
	if k.table != nil && c.OK() {
		p.walk(c, everyDocument)
	}
	return p.fault.Rule
}

// garbled reports whether a page has a fault of its own, and not just a count
// that disagrees with the next page's.
func (k *key) garbled(ctx context.Context, page int64) bool {
	rule := k.faultOf(ctx, page)
	return rule != nil && rule != badLeft
}

// shortestRun is how many garbled pages in a row put the blame on the table.
const shortestRun = 3

// report raises the fault of a data page, unless another finding has the same
// cause: bad signatures, or a fault of a neighbour or of the table.
func (k *key) report(c *cursor.Cursor, page int64, found annotate.Finding) {
	if found.Rule == nil || !k.file.head(page).sound() {
		return
	}
	ctx := c.Context()
	// run counts the garbled pages on one side, up to a limit.
	run := func(step, limit int64) (n int64) {
		for at := page + step; n < limit && at < k.end && ctx.Err() == nil && k.garbled(ctx, at); at += step {
			n++
		}
		return n
	}
	if found.Rule == badLeft {
		if page+1 == k.end || k.faultOf(ctx, page+1) == nil {
			c.Report(found)
		}
		return
	}
	switch before := run(-1, shortestRun-1); {
	case k.table != nil && !k.file.head(k.first).sound():
	case before > 0 && (found.Rule == badFirstGap || found.Rule == badGap):
	case k.table == nil || before+1+run(1, shortestRun-1) < shortestRun:
		c.Report(found)
	case before == 0:
		last := page + run(1, k.end)
		c.Report(annotate.Finding{Rule: wrongTable, Span: k.file.span(page, last+1), Stored: uint64(page), Expected: uint64(last)})
	}
}
