package bitstream

import (
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

// A Paging is one way in which a stream of bits lies in the pages of a file.
type Paging struct {
	Layout *annotate.Layout
	Bits   int64 // of the stream in one page
}

var (
	// Signed pages are those of MS-CIFO, with a signature at both ends.
	Signed = &Paging{Stream, PageBits}
	// Bare pages are those of Index Server: all DWORDs are data.
	Bare = &Paging{&annotate.Layout{Period: PageBytes, Take: PageBytes, Word: 4}, 8 * PageBytes}
)

// PagingOf returns the paging that a span of a stream has.
func PagingOf(span annotate.Span) *Paging {
	if span.Layout != nil && span.Layout.Take == PageBytes {
		return Bare
	}
	return Signed
}

// Data returns the span of the stream in a file of a size: its whole DWORDs.
func (p *Paging) Data(size int64) annotate.Span {
	end, _ := p.Layout.Index(size &^ 3 << 3)
	return annotate.Span{Len: end &^ 31, Layout: p.Layout}
}

// Where words a bit of the stream as page:bit.
func (p *Paging) Where(pos int64) string { return fmt.Sprintf("%d:%d", pos/p.Bits, pos%p.Bits) }

// Next returns the first bit of the page after the one that holds a bit.
func (p *Paging) Next(pos int64) int64 { return (pos/p.Bits + 1) * p.Bits }

// Diagnose reads a page and names what has most likely happened to it. A bare
// page shows nothing but that it is zeroed.
func (p *Paging) Diagnose(src cursor.Source, page int64) Cause {
	if p == Signed || GridOf(src).breaks(page) {
		return Diagnose(src, page)
	}
	if data := src.Head(page*PageBytes, PageBytes); len(data) == PageBytes && p.isBad(data) {
		return Zeroed
	}
	return Sound
}

// FlagEnd reports that the stream ends before its data does, unless the check
// of the pages reports that already.
func (p *Paging) FlagEnd(c *cursor.Cursor, detail string) {
	if p == Bare || c.Source().Size%PageBytes == 0 {
		c.FlagCut(detail)
	}
}

// Decode reads a file as the data, which a function of the format decodes, and
// the page signatures. Pages from the number unused on hold nothing that counts,
// and are not judged; pass All if all do.
func (p *Paging) Decode(c *cursor.Cursor, data *annotate.Field, unused int64, decode func(*cursor.Cursor)) {
	size := c.Source().Size
	if span := p.Data(size); span.Len > 0 {
		c.Branch(data, span, decode)
	}
	p.Check(c, unused)
	c.MoveTo(size &^ 3 << 3)
	c.Slack(partialWord, c.Left())
}
