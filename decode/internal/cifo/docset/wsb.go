package docset

import (
	"context"
	"fmt"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

const fileStep = 64 << 10 // the size of either file is a multiple of it

// BitmapFormat is the .wsb file.
var BitmapFormat = format.Padded(wsbEnd, &format.Format{
	ID:      "document-bitmap",
	Title:   "document bitmap",
	Section: indexedSet,
	Names:   "0001000X.wsb",
	About: "The bits of a document set in the indexed bitmap scheme: pages of 8192 bytes, each with one bit for 65,536 " +
		"consecutive ids, set if the document is fresh. " +
		"The .wid file of the same name says which ids each page stands for. The file has no signature and no checksum, " +
		"so only its name gives it away.",
	Declares:   []*cursor.Declarations{pages, bitmaps, tallies},
	MayBeEmpty: true,
	Named:      format.HasExt(".wsb"),
	Sniff:      func(*format.Input) format.Match { return format.Match{} },
	Open:       openBitmap,
})

// wsbEnd asks H1, since a page of masks may be all zeros.
func wsbEnd(_ context.Context, in *format.Input, zeros int64) int64 {
	end := max(zeros, 1)
	if wid, err := in.Folder.Open(in.Stem() + ".wid"); err == nil && in.Size > fileStep {
		if s, err := newSet(wid); err == nil {
			end = max(end, int64(len(s.h1))*pageBytes)
		}
	}
	return format.RoundUp(end, fileStep)
}

// A bitmapFile is a .wsb file, with what its .wid file says about it.
type bitmapFile struct {
	size int64
	set  *Set // nil without a .wid file in the indexed scheme
}

func openBitmap(_ context.Context, in *format.Input) (*format.Decoder, error) {
	b := bitmapFile{size: in.Size}
	ids := format.Parameter{Name: "ids", Value: "page n from n × 65536", Inferred: true,
		Source: "assumed: no .wid file in the indexed scheme lies beside it"}
	if wid, err := in.Folder.Open(in.Stem() + ".wid"); err == nil {
		if s, err := newSet(wid); err == nil && s.Scheme.Value == Indexed && s.h1Rises && s.h1Covers() {
			b.set, s.bits = s, in
			ids = format.Parameter{
				Name:     "ids",
				Value:    "in " + words.Count(len(s.h1), "page"),
				Source:   "from H1 in " + wid.Name,
				Inferred: s.Recovered,
			}
		} else if err == nil && s.Scheme.Value == Indexed {
			ids.Source = "assumed: H1 in " + wid.Name + " is damaged"
		}
	}
	return &format.Decoder{Decode: b.decode, Quick: b.checkLength, Parameters: format.Fixed(ids)}, nil
}

// pages returns how many pages the file should have.
func (b bitmapFile) pages() int64 {
	if b.set == nil {
		return (b.size + pageBytes - 1) / pageBytes
	}
	return int64(len(b.set.h1))
}

func (b bitmapFile) decode(c *cursor.Cursor) {
	if b.set != nil {
		b.set.overview(c)
	}
	cursor.Array(c, "pages", min(b.pages(), b.size/pageBytes), pageBytes<<3, b.page)
	if c.Offset() < b.pages()*pageBytes {
		b.page(c, c.Offset()/pageBytes)
	} else if rest := c.Span(c.Pos(), c.Left()); rest.Len > 0 {
		checkZeros(c)
		c.Slack(fillField, rest.Len)
	}
	b.checkLength(c)
}

func (b bitmapFile) page(c *cursor.Cursor, i int64) {
	at := c.Span(c.Pos(), min(pageBytes<<3, c.Left()&^31))
	if at.Len == 0 {
		return
	}
	m := masks{origin: at.Start, base: i * blockIDs}
	if b.set != nil {
		m.header, m.base = &b.set.Header, int64(b.set.h1[i])*blockIDs
	}
	c.Branch(pageField, at, func(c *cursor.Cursor) {
		m.decode(c, nil)
		if b.set != nil && i == b.pages()-1 && at.Len == pageBytes<<3 {
			b.set.flagCounts(c)
		}
	})
	c.Describe(func() string {
		return fmt.Sprintf("ids %s · %s fresh", span(m.base, blockIDs), words.Number(freshIn(c, at)))
	})
	c.MoveTo(at.End())
}

func (b bitmapFile) checkLength(c *cursor.Cursor) {
	switch {
	case b.size == 0 && (b.set == nil || b.pages() > 0):
		c.Flag(cursor.Empty, 0, 0)
	case b.size < b.pages()*pageBytes && b.set != nil:
		c.FlagCut(fmt.Sprintf("H1 calls for %s of masks", words.Count(b.pages(), "page")))
	case b.size%fileStep != 0:
		c.FlagCut("its size should be a multiple of 64 KiB")
	}
}

func freshIn(c *cursor.Cursor, at annotate.Span) int64 {
	n, err := countBits(c.Context(), c.Source(), at)
	if err != nil {
		c.Abort(err)
	}
	return n
}

// checkZeros looks at the fill that a sound file can have, which is less than one step.
func checkZeros(c *cursor.Cursor) {
	data := c.Peek(fileStep)
	if i := slices.IndexFunc(data, func(b byte) bool { return b != 0 }); i >= 0 {
		c.FlagAt(badFill, annotate.Bytes(c.Offset()+int64(i), 1), uint64(data[i]), 0)
	}
}
