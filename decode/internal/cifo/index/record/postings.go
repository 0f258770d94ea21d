package record

import (
	"math"
	"strconv"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// A payload says what follows the DocIDDelta of an entry.
type payload uint8

const (
	withPositions payload = iota
	withNothing
	withLength
	withRank
	withDistance
	withBucketAndDistance
)

// Listeners are told of a record's documents while it is read.
type Listeners struct {
	// Visit is told each posting, and returns false to stop.
	Visit func(format.Posting) bool
	// Holds is asked about each document; the first that it denies is kept in scratch.
	Holds func(doc uint32) bool
	// Run is told the entries, which is far quicker than Visit.
	Run *Run
	// Collector keeps positions and lengths, as quickly.
	Collector *Collector
	// Measure asks for the Sizes of the entries.
	Measure bool
}

// A Form is what all entries of a record have in common.
type Form struct {
	EntryGrammar
	payload     payload
	ID          cursor.Gap
	lengthK     uint
	Limit       uint64 // the greatest id allowed
	wideOccSkip bool
	refusesLong bool // the grammar does not know entries with longOccurrences
	anyBias     bool
}

// Entries is the state of the list of a record's documents.
type Entries struct {
	Form
	N, Count uint32
	nextSkip uint32 // the entry at which the next skip starts
	careful  uint32 // entries below this are left to stepEntry
	Doc      uint64 // the last id
	Bound    int64  // where the record must end
	listened bool   // someone wants each document
	// open says that count is an upper bound, and a zero delta is yet to end the list.
	open bool

	metLong, usedOccSkip bool
	tolerance            int
	start, link          int64  // of the record
	try                  uint64 // as the Collector counts
	Totals               Totals
	Sizes                Sizes
	Skipping
	comparison
	Listeners
	scratch *Scratch
	bridges []Bridge // those ahead
}

var EntryList = &cursor.Sequence[Entries]{
	Noun: "entries",
	Step: StepEntry,
	Pass: PassEntries,
	Name: func(c *cursor.Cursor, s Entries) string {
		StepEntry(c, &s)
		if !c.OK() {
			return ""
		}
		return "document " + strconv.FormatUint(s.Doc, 10)
	},
}

// postings decodes the ContentDocIDsData or ScopeDocIDsData of a record.
func (r *Reader) postings(exact, hasSBRI bool) {
	s := &r.Entries
	*s = Entries{} // and not a literal, which would be built elsewhere and copied
	r.entryForm(&s.Form)
	s.Count, s.nextSkip, s.Bound, s.open = r.Count, math.MaxUint32, r.bound, !exact
	s.tolerance, s.start, s.link = r.Tolerance, r.Start, r.Link
	s.LogC, s.Width, s.Inline = r.LogC, r.Width, r.Skips == InlineSkips
	s.Listeners, s.scratch, s.bridges = r.Listeners, r.judging(), r.Bridges
	r.EntriesAt = r.Cursor.Pos()
	if r.LogC != 0 {
		s.nextSkip = 0
		if s.Inline && !r.Click && !r.AnyBias {
			s.Limit = min(s.Limit, 1<<s.Width-1)
		}
	}
	if s.bridges != nil {
		s.aim()
	}
	if exact && r.Link != 0 && int64(s.Count)*int64(s.ID.K+1) > s.Bound-r.Cursor.Pos() {
		s.overrun(r.Cursor)
	}
	if s.scratch != nil && r.Cursor.OK() {
		s.scratch.reset(s.Count, s.Limit, hasSBRI)
	}
	if s.scratch != nil && r.LengthsOf != nil && s.payload == withPositions && r.Kind == keys.Content {
		s.compareWith(r.LengthsOf(r.Key.Pid))
	}
	s.listened = s.scratch != nil && (s.Holds != nil || hasSBRI)
	if s.Collector != nil {
		r.startCollecting(s)
	}
	cursor.List(r.Cursor, EntryList, s)
	s.Sizes.End = r.Cursor.Pos()

	r.Count, r.UsedWidth, r.MetLong = s.Count, s.usedWidth, s.metLong
	if s.usedOccSkip {
		r.Used |= AmbiguousOccSkip.Set()
	}
	if s.metLong && s.refusesLong {
		r.Used |= ambiguousUndecoded.Set()
	}
}

func (r *Reader) entryForm(f *Form) {
	f.EntryGrammar, f.payload, f.ID, f.lengthK = r.EntryGrammar, r.entryPayload(), idGap(r.average+1, r.IDBias), uint(r.PositionK)
	f.Limit, f.wideOccSkip, f.refusesLong, f.anyBias = r.docLimit(), r.Guess.Has(AmbiguousOccSkip), r.Decoded == ShortEntries, r.AnyBias
	if !r.hasAverage {
		f.ID.K = r.idWidthByTop()
	}
	if f.payload != withPositions && f.lengthK != PositionK && r.takesSecond(ambiguousLengthK) {
		f.lengthK = PositionK
	}
}

// docLimit returns the greatest id that the record may hold. Click distances are
// for the documents of the shadows too, and the ids of their totals mean nothing (2.14).
func (r *Reader) docLimit() uint64 {
	switch {
	case r.Click || r.AnyBias:
		return math.MaxUint32
	case r.DocIDMax != 0:
		return uint64(r.DocIDMax)
	}
	return 1<<r.Widths.widest() - 1
}

func (r *Reader) entryPayload() payload {
	switch {
	case r.Scope:
		return withNothing
	case r.Click:
		ambiguity := ambiguousClickDistances
		if r.Kind == keys.BOF {
			ambiguity = AmbiguousClickTotals
		}
		if r.takesSecond(ambiguity) {
			return withBucketAndDistance
		}
		return withDistance
	case r.ranked(r.Key.Pid) && r.Kind == keys.Content:
		return withRank
	case r.ranked(r.Key.Pid):
		return withNothing
	case r.Kind == keys.BOF || r.Kind == keys.EOF:
		return withLength
	}
	return withPositions
}

// listGap returns the code of the ids in the lists that follow the entries.
func (r *Reader) listGap(k uint) cursor.Gap {
	if r.IDBias == 0 && !r.takesSecond(ambiguousListBias) {
		return idGap(k, 0)
	}
	return idGap(k, 1)
}

// overrun stops a record that does not fit its Link, or how far it may go.
func (s *Entries) overrun(c *cursor.Cursor) { Overran(c, s.start, s.link) }

func Overran(c *cursor.Cursor, start, link int64) {
	fault(c, -1, annotate.Finding{Rule: Overrun, Span: c.Span(start, LinkBits), Stored: uint64(link)})
}

// idWidthByTop returns the K of the current record's ids: the bit length of
// top ÷ Count. Where the range of top allows two, the Link decides.
func (r *Reader) idWidthByTop() uint {
	n := max(r.Count, 1)
	k, low, high := Log2(r.Top.Likely/n), Log2(r.Top.Least/n), Log2(r.DocIDMax/n)
	if low != high && r.takesSecond(ambiguousOtherTop) {
		return low + high - k
	}
	return k
}

// passPostings makes one leaf of the rest of the record.
func (r *Reader) passPostings() {
	c, end := r.Cursor, r.Start+r.Link
	r.Undecoded = true
	if r.Link == 0 || r.IgnoreLink {
		if end = r.listedEnd(); end == 0 {
			r.fatal(annotate.Finding{Rule: NoLink, Span: c.Span(r.Start, LinkBits)})
			return
		}
	}
	if end <= c.Pos() {
		Overran(c, r.Start, r.Link)
	}
	c.Skip(undecodedField, end-c.Pos())
	r.expectLink(end - r.Start)
}

// listedEnd returns where a record without a Link ends by the directory, or zero.
// It spans pages, so the next record is the first of its page.
func (r *Reader) listedEnd() int64 {
	if r.Dir != nil && r.Link == 0 {
		for e := range r.Dir.From(r.Start + 1) {
			if !e.AfterGap && e.Pos-r.Start >= Longest {
				return e.Pos
			}
			break
		}
	}
	return 0
}

// Sizes is how many bits of a list of entries are ids and padding, and where it ends.
type Sizes struct{ IDs, Padding, End int64 }
