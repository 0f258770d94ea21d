// Package bitstream decodes the container of MS-CIFO 2.2.1: pages of 4096
// bytes, each with a signature at both ends and 1022 DWORDs of one long stream
// of bits between them.
package bitstream

import (
	"cifoscope/annotate"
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

// Data returns the span of the stream in a file of signed pages.
func Data(size int64) annotate.Span { return Signed.Data(size) }

// Position turns a BitStreamPosition into a bit of the stream.
func Position(page, offset uint32) int64 { return int64(page)*PageBits + int64(offset) }

// FileBit returns the file bit that holds a bit of the stream.
func FileBit(pos int64) int64 { return Stream.FileBit(pos) }

// Where words a bit of the stream as page:bit.
func Where(pos int64) string { return Signed.Where(pos) }
