package index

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

// listeners hear of a record's documents while it is read.
type listeners struct {
	// visit hears each posting, and returns false to stop.
	visit func(format.Posting) bool
	// holds is asked about each document; the first that it denies is kept in aids.
	holds func(doc uint32) bool
}

// A form is what all entries of a record have in common.
type form struct {
	entryGrammar
	payload     payload
	id          cursor.Gap
	lengthK     uint
	limit       uint64 // the greatest id allowed
	wideOccSkip bool
	refusesLong bool // the grammar does not know entries with longOccurrences
	anyBias     bool
}

// entries is the state of the list of a record's documents.
type entries struct {
	form
	n, count uint32
	nextSkip uint32 // the entry at which the next skip starts
	careful  uint32 // entries below this are left to stepEntry
	doc      uint64 // the last id
	bound    int64  // where the record must end
	listened bool   // someone wants each document
	// open says that count is an upper bound, and a zero delta is yet to end the list.
	open bool

	metLong, usedOccSkip bool
	tolerance            int
	start, link          int64 // of the record
	skipping
	listeners
	aids    *aids
	bridges []bridge // those ahead
}

var entryList = &cursor.Sequence[entries]{Noun: "entries", Step: stepEntry, Pass: passEntries, Name: func(c *cursor.Cursor, s entries) string {
	if stepEntry(c, &s); !c.OK() {
		return ""
	}
	return "document " + strconv.FormatUint(s.doc, 10)
}}

// postings decodes the ContentDocIDsData or ScopeDocIDsData of a record.
func (r *reader) postings(exact, hasSBRI bool) {
	s := &r.entries
	*s = entries{
		form: r.entryForm(), count: r.count, nextSkip: math.MaxUint32, bound: r.bound, open: !exact,
		tolerance: r.tolerance, start: r.start, link: r.link,
		skipping: skipping{logC: r.logC, width: r.width, inline: r.skips == inlineSkips}, listeners: r.listeners, aids: r.judging(), bridges: r.bridges,
	}
	r.entriesAt = r.c.Pos()
	if r.logC != 0 {
		if s.nextSkip = 0; s.inline && !r.click && !r.anyBias {
			s.limit = min(s.limit, 1<<s.width-1)
		}
	}
	if s.bridges != nil {
		s.aim()
	}
	if exact && r.link != 0 && int64(s.count)*int64(s.id.K+1) > s.bound-r.c.Pos() {
		s.overrun(r.c)
	}
	if s.aids != nil && r.c.OK() {
		s.aids.reset(s.count, s.limit, hasSBRI)
	}
	s.listened = s.visit != nil || s.aids != nil && (s.holds != nil || hasSBRI)
	cursor.List(r.c, entryList, s)

	r.count, r.usedWidth, r.metLong = s.count, s.usedWidth, s.metLong
	if s.usedOccSkip {
		r.used |= pointOccSkip.set()
	}
	if s.metLong && s.refusesLong {
		r.used |= pointUndecoded.set()
	}
}

func (r *reader) entryForm() form {
	f := form{entryGrammar: r.entryGrammar, payload: r.entryPayload(), id: idGap(r.average+1, r.idBias), lengthK: uint(r.positionK),
		limit: r.docLimit(), wideOccSkip: r.guess.has(pointOccSkip), refusesLong: r.decoded == shortEntries, anyBias: r.anyBias}
	if !r.hasAverage {
		f.id.K = r.idWidthByTop()
	}
	if f.payload != withPositions && f.lengthK != positionK && r.takesSecond(pointLengthK) {
		f.lengthK = positionK
	}
	return f
}

// docLimit returns the greatest id that the record may hold. Click distances are
// for the documents of the shadows too, and the ids of their totals mean nothing (2.14).
func (r *reader) docLimit() uint64 {
	switch {
	case r.click || r.anyBias:
		return math.MaxUint32
	case r.docIDMax != 0:
		return uint64(r.docIDMax)
	}
	return 1<<r.widths.widest() - 1
}

func (r *reader) entryPayload() payload {
	switch {
	case r.scope:
		return withNothing
	case r.click:
		if r.takesSecond(map[bool]point{true: pointClickTotals, false: pointClickDistances}[r.kind == keys.BOF]) {
			return withBucketAndDistance
		}
		return withDistance
	case r.ranked(r.key.Pid) && r.kind == keys.Content:
		return withRank
	case r.ranked(r.key.Pid):
		return withNothing
	case r.kind == keys.BOF || r.kind == keys.EOF:
		return withLength
	}
	return withPositions
}

// listGap returns the code of the ids in the lists that follow the entries.
func (r *reader) listGap(k uint) cursor.Gap {
	if r.idBias == 0 && !r.takesSecond(pointListBias) {
		return idGap(k, 0)
	}
	return idGap(k, 1)
}

// overrun stops a record that does not fit its Link, or how far it may go.
func (s *entries) overrun(c *cursor.Cursor) { overran(c, s.start, s.link) }

func overran(c *cursor.Cursor, start, link int64) {
	fault(c, -1, annotate.Finding{Rule: overrun, Span: c.Span(start, linkBits), Stored: uint64(link)})
}
