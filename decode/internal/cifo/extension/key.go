package extension

import (
	"cmp"
	"context"
	"fmt"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

// A key is a KeyExtensionData: the pages from one table page up to the next, or
// up to a data page that says it is the last. After damage it may lack either.
type key struct {
	file       *File
	first, end int64  // pages
	table      *table // nil if missing or unusable
}

// longestLoss is the most unreadable pages in a row that count to one key, so
// that a file of zeros shows at once.
const longestLoss = 1024

// keyAt finds the extent of the key that starts at a page.
func (f *File) keyAt(ctx context.Context, first int64) (*key, error) {
	k := &key{file: f, first: first, end: first + 1}
	h := f.head(first)
	for lost := 0; !h.final && !h.unread && k.end < f.pages && lost < longestLoss && ctx.Err() == nil; k.end++ {
		switch h = f.head(k.end); {
		case h.kind == otherKind:
			lost++
		case h.kind == tableKind:
			return k, nil
		// Two lost pages may have been this key's last and the next one's table.
		case lost >= 2 && k.load(ctx) == nil && k.table != nil && k.garbled(ctx, k.end):
			return k, nil
		default:
			lost = 0
		}
	}
	if h.unread {
		c := f.cursor(ctx, h.page)
		c.Reach(c.Pos()) // meets the error again
		return k, cmp.Or(c.Err(), fmt.Errorf("cannot read page %d", h.page))
	}
	return k, ctx.Err()
}

// load reads the key's table, if it has one.
func (k *key) load(ctx context.Context) error {
	if k.table != nil || k.file.head(k.first).kind != tableKind {
		return nil
	}
	c := k.file.cursor(ctx, k.first)
	k.table, _ = tablePage(c)
	return c.Err()
}

// step decodes the key at the cursor.
func (f *File) step(c *cursor.Cursor, _ *struct{}) bool {
	if c.Left() == 0 {
		return false
	}
	k, err := f.keyAt(c.Context(), c.Pos()/bitstream.PageBits)
	if err != nil {
		c.Abort(err)
		return false
	}
	span := f.span(k.first, k.end)
	c.Branch(keyField, span, k.decode)
	c.Describe(k.describe)
	c.MoveTo(span.End())
	return true
}

func (k *key) describe() string {
	text := fmt.Sprintf("pages %d–%d", k.first, k.end-1)
	if k.end == k.first+1 {
		text = fmt.Sprint("page ", k.first)
	}
	if k.file.head(k.first).kind != tableKind {
		return text + " · no table"
	}
	if k.end == k.first+1 {
		return text + " · no data"
	}
	first, last := k.file.head(k.first+1), k.file.head(k.end-1)
	if first.kind == dataKind {
		text += " · " + words.Count(first.left, "document")
		if last.final {
			text += fmt.Sprintf(" · ids %d–%d", first.first, last.last)
		}
	}
	return text
}

// decode has a copy of the key, to which it adds the table.
func (k key) decode(c *cursor.Cursor) {
	if err := k.load(c.Context()); err != nil {
		c.Abort(err)
	}
	k.checkEnds(c)
	whole := c.Left() / bitstream.PageBits
	cursor.Array(c, "pages", whole, bitstream.PageBits, k.page)
	if c.Left() > 0 && c.OK() {
		k.page(c, whole)
	}
}

// checkEnds reports a key that does not start with a table or end with a last
// page, unless the page signatures or a lost page before it show why.
func (k *key) checkEnds(c *cursor.Cursor) {
	f, first, last := k.file, k.file.head(k.first), k.file.head(k.end-1)
	if first.kind != tableKind && first.sound() && (k.first == 0 || f.head(k.first-1).kind != otherKind) {
		c.FlagAt(noTable, c.Span(c.Pos(), 16), uint64(k.first), 0)
	}
	switch open := last.kind == tableKind || last.exact && !last.final; {
	case !open || !last.sound():
	case k.end < f.pages:
		c.FlagAt(unfinished, c.Span(last.page*bitstream.PageBits, 8), uint64(last.page), 0)
	case !f.merge.Unfinished:
		bitstream.Signed.FlagEnd(c, "its last key has no last page")
	}
}

func (k *key) page(c *cursor.Cursor, i int64) {
	h, span := k.file.head(k.first+i), k.file.span(k.first+i, k.first+i+1)
	switch h.kind {
	case tableKind:
		c.Branch(tableField, span, func(c *cursor.Cursor) {
			if _, first := tablePage(c); first.Rule != nil && h.sound() {
				c.Report(first.Finding)
			}
		})
		c.Describe(func() string { return fmt.Sprintf("page %d · coding table", h.page) })
	case dataKind:
		c.Branch(pageField, span, k.decodePage)
		c.Describe(func() string {
			return fmt.Sprintf("page %d · ids %d–%d · %s left", h.page, h.first, h.last, words.Count(h.left, "document"))
		})
	default:
		k.lostPage(c, h, span.Len)
	}
	c.MoveTo(span.End())
}

// lostPage passes a page of neither kind. Of a run of them, the first reports.
func (k *key) lostPage(c *cursor.Cursor, h head, bits int64) {
	if h.page > k.first && bits == bitstream.PageBits && k.file.head(h.page-1).kind != otherKind && h.sound() {
		c.FlagAt(badTag, c.Span(c.Pos(), 8), c.Look(c.Pos(), 8), 0)
	}
	c.Slack(lostField, bits)
}
