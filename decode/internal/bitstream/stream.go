// Package bitstream decodes the container of MS-CIFO 2.2.1: pages of 4096
// bytes, each with a signature at both ends and 1022 DWORDs of one long stream
// of bits between them.
package bitstream

import (
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

// The size of a page in the file, and of its share of the stream.
const (
	PageBytes = 4096
	PageBits  = 32704
)

// Stream is the layout of the data.
var Stream = &annotate.Layout{Period: PageBytes, Skip: 4, Take: PageBits / 8, Word: 4}

// signatures is the layout of the rest. The end of one page and the start of
// the next lie together, so the first signature is bits 32 to 63.
var signatures = &annotate.Layout{Period: PageBytes, Skip: -4, Take: 8}

// Data returns the span of the stream in a file of a size: its whole DWORDs.
func Data(size int64) annotate.Span {
	end, _ := Stream.Index(size &^ 3 << 3)
	return annotate.Span{Len: end &^ 31, Layout: Stream}
}

// Position turns a BitStreamPosition into a bit of the stream.
func Position(page, offset uint32) int64 { return int64(page)*PageBits + int64(offset) }

// FileBit returns the file bit that holds a bit of the stream.
func FileBit(pos int64) int64 { return Stream.FileBit(pos) }

// Where words a bit of the stream as page:bit.
func Where(pos int64) string { return fmt.Sprintf("%d:%d", pos/PageBits, pos%PageBits) }

// Decode reads a BitStream file as two branches: its page signatures, and the
// data, which a function of the format decodes. Pages from the number unused
// on hold nothing that counts, and are not judged; pass All if all do.
func Decode(c *cursor.Cursor, data *annotate.Field, unused int64, decode func(*cursor.Cursor)) {
	size := c.Source().Size
	if span := Data(size); span.Len > 0 {
		c.Branch(data, span, decode)
	}
	Pages(c, unused)
	c.MoveTo(size &^ 3 << 3)
	c.Slack(partialWord, c.Left())
}

// FlagEnd reports that the stream ends before its data does, unless the check
// of the pages reports that already.
func FlagEnd(c *cursor.Cursor, detail string) {
	if c.Source().Size%PageBytes == 0 {
		c.FlagCut(detail)
	}
}
