// Package docset decodes the document sets of MS-CIFO 2.7, which say which of
// a component's documents are still fresh: the .wid file in its three schemes,
// and the .wsb file that holds the bits of an indexed bitmap. [Open] reads one
// for the rules between files and for rebuilding documents.
package docset

import (
	"bytes"
	"context"
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// Format is the .wid file.
var Format = format.Padded(widEnd, &format.Format{
	ID: "document-set", Title: "document set", Section: anySet, Names: "0001000X.wid",
	About: "Lists the documents of one component and says which are still fresh. An index is never rewritten in place: " +
		"when a document changes or is deleted, only its mark here does, and its words stay in the index until a merge drops them. " +
		"The ids are a sorted list, a plain bitmap, or an index to pages of a bitmap in the .wsb file. The file has no checksum.",
	Declares: []*cursor.Declarations{headers, lists, bitmaps, h1s, tallies},
	Named:    format.HasExt(".wid"),
	Sniff:    sniff,
	Open: func(_ context.Context, in *format.Input) (*format.Decoder, error) {
		s, err := newSet(in)
		if err != nil {
			return nil, err
		}
		return &format.Decoder{Decode: s.decode, Quick: s.checkLength, Parameters: format.Fixed(s.parameters()...)}, nil
	},
})

// widEnd is the End of a .wid file, which grows in steps.
func widEnd(_ context.Context, in *format.Input, zeros int64) int64 {
	h, err := readHeader(in.Source, 0)
	if err != nil || !h.known() {
		return in.Size
	}
	return format.RoundUp(max(zeros, dataStart+4*int64(h.dwords)), fileStep)
}

func (s *Set) parameters() []format.Parameter {
	if !s.known() {
		return nil
	}
	scheme := format.Parameter{Name: "scheme", Value: schemeNames[uint64(s.Scheme.Value)], Source: "from the header"}
	if s.inferred != "" {
		scheme.Source, scheme.Inferred = "inferred: "+s.inferred, true
	}
	switch {
	case s.Scheme.Value != Indexed:
		return []format.Parameter{scheme}
	case s.bits == nil:
		return []format.Parameter{scheme, {Name: "bitmap", Value: "unknown", Source: "no readable .wsb file lies beside it"}}
	}
	return []format.Parameter{scheme, {Name: "bitmap", Value: s.bits.Name, Source: "beside it"}}
}

func (s *Set) decode(c *cursor.Cursor) {
	c.Open(headerField)
	if s.Recovered {
		s.lostHeader(c)
	} else {
		numbers(c, s.Scheme.Value)
		if s.known() && c.OK() {
			s.headerRest(c)
		}
	}
	c.Close()
	c.Describe(s.describe)
	if !s.known() || !c.OK() || c.Offset() < s.start {
		s.checkLength(c)
		return
	}
	s.overview(c)
	if data := annotate.Bytes(s.start, 4*s.present()); data.Len > 0 {
		s.data(c, data)
		c.MoveTo(data.End())
	}
	s.checkLength(c)
	if s.present() == int64(s.dwords) {
		c.Slack(slackField, c.Left())
	}
}

// lostHeader passes what stands in the place of the header.
func (s *Set) lostHeader(c *cursor.Cursor) {
	stored, _ := dword(c.Source(), 0)
	found := annotate.Finding{
		Rule:   badScheme,
		Span:   annotate.Bytes(0, min(s.wid.Size, 4)),
		Stored: uint64(stored),
		Detail: "the header is overwritten",
	}
	if s.start < dataStart {
		found.Rule, found.Stored, found.Detail = headMissing, uint64(dataStart-s.start), "what is left of it is not read"
	} else if bytes.Count(c.Source().Head(0, 16), []byte{0}) == 16 {
		found.Detail = "the header is zeroed"
	}
	if s.known() {
		found.Detail += "; the body is recovered: " + s.inferred
	}
	c.Report(found)
	c.Slack(lostField, s.start<<3)
}

func (s *Set) describe() string {
	if s.Recovered {
		return "lost"
	}
	if !s.known() || s.wid.Size < fieldBytes {
		return ""
	}
	text := schemeNames[uint64(s.Scheme.Value)] + " · " + words.Count(s.Count.Value, "document")
	if s.Count.Value > 0 && s.room() > 0 {
		text += " · ids " + span(int64(s.Min.Value), s.room())
	}
	return fmt.Sprintf("%s · Bdate %d", text, s.Bdate.Value)
}

func (s *Set) headerRest(c *cursor.Cursor) {
	if s.Scheme.Value == List {
		c.Slack(reserved2, hintsStart<<3-c.Pos())
		if c.Left() > 0 {
			s.hintArray(c)
		}
	}
	c.Slack(reserved3, dataStart<<3-c.Pos())
}

func (s *Set) checkLength(c *cursor.Cursor) {
	need := s.start
	if s.known() {
		need += 4 * int64(s.dwords)
	}
	if s.wid.Size < need {
		c.Resume()
		c.FlagCut(fmt.Sprintf("the header calls for %d", need))
	}
}

func (s *Set) data(c *cursor.Cursor, data annotate.Span) {
	switch s.Scheme.Value {
	case List:
		c.Branch(listField, data, s.list)
		c.Describe(func() string { return words.Count(s.present(), "document") })
	case Bitmap:
		m := masks{header: &s.Header, origin: data.Start, base: s.base()}
		c.Branch(bitmapField, data, func(c *cursor.Cursor) { m.decode(c, s.flagCounts) })
		c.Describe(func() string { return "ids " + span(s.base(), data.Len) })
	case Indexed:
		c.Branch(h1Field, data, s.h1Array)
		c.Describe(func() string { return words.Count(len(s.h1), "page") + " of masks" })
		if s.h1Rises && !s.h1Covers() {
			c.FlagAt(shortH1, data, uint64(s.Min.Value>>16), uint64(s.Max.Value>>16))
		}
	}
}

// h1Array decodes H1.
func (s *Set) h1Array(c *cursor.Cursor) {
	entries := 2 * s.present()
	cursor.Array(c, "entries", entries, 16, func(c *cursor.Cursor, i int64) {
		if i == 2*int64(s.dwords)-1 && c.Look(c.Pos(), 16) == 0 {
			c.LE(h1Padding, 2)
			return
		}
		var previous uint64
		if i > 0 {
			stored := c.Look(c.Pos()-16, 16)
			previous = (stored>>8 | stored&0xFF<<8) &^ h1Mark
		}
		high := c.LE(h1Entry, 2) &^ h1Mark
		c.Derive(i)
		c.Point(s.wid.Stem()+".wsb", i*pageBytes<<3)
		if i > 0 && high <= previous {
			c.Flag(badH1, high, previous)
		}
	})
}

// overviewBytes bounds the work of the two summaries, which the first screen shows.
const overviewBytes = 64 << 10

// overview adds the ranges of fresh and outdated ids.
func (s *Set) overview(c *cursor.Cursor) {
	c.Aside(freshAside)
	c.Describe(func() string { return s.rangesOf(c.Context(), Fresh) })
	c.Aside(outdatedAside)
	c.Describe(func() string { return s.rangesOf(c.Context(), Outdated) })
}

func (s *Set) rangesOf(ctx context.Context, state State) string {
	if s.Scheme.Value == Indexed && s.bits == nil {
		return "unknown without the .wsb file"
	}
	if state == Outdated && s.Scheme.Value != List && s.Recovered {
		return "unknown: a bitmap does not tell them from absent ids"
	}
	if state == Outdated && s.Scheme.Value != List && !s.dense() {
		return fmt.Sprintf("about %s; a bitmap does not tell them from absent ids", words.Number(s.Outdated.Value))
	}
	var ids ranges
	n, bytes := int64(0), int64(overviewBytes)
	if s.Scheme.Value == List {
		bytes *= 32 // as many ids as those bytes of a bitmap stand for
	}
	err := s.each(ctx, bytes, func(e Entry) bool {
		if e.State == state {
			n++
			ids.add(e.ID)
		}
		return true
	})
	switch {
	case err == nil && s.whole() && s.audited(ctx).troubled:
		return fmt.Sprintf("%s as marked, but in doubt: %s", words.Number(n), s.audited(ctx).anyDoubt())
	case err != nil || !s.whole():
		ids.more = true
		return "at least " + words.Number(n) + " · " + ids.String()
	case n == 0:
		return "none"
	}
	return words.Number(n) + " · " + ids.String()
}
