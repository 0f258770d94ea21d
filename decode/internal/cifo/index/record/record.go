package record

import (
	"bytes"
	"fmt"
	"math"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/directory"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
)

const (
	LinkBits  = 20
	Longest   = 1 << LinkBits // the size from which the Link is zero
	NoCIXPage = math.MaxUint32
)

// A Preceding is all that one record hands on to the next.
type Preceding struct {
	Key keys.Key
	// Loose says that key is not exactly that of the record before, but only
	// supplies the bytes that the next one keeps.
	Loose bool
	Readings
}

// A header is what has been read of a record, apart from its documents.
type header struct {
	Start, PidAt  int64
	KeyEnd        int64 // past the pid; zero until that is read
	Link          int64
	Prefix        int
	Key           keys.Key
	Kind          keys.Kind
	Count         uint32
	CIXPage       uint32 // noCIXPage if there is no link
	CIXOffset     uint32
	CIXAt         int64
	EntriesAt     int64 // zero until the list of documents begins
	Tail          tailPointer
	average, LogC uint
	Undecoded     bool // its documents are passed over
	MetLong       bool // an entry has longOccurrences
	Unordered     bool // unknown bytes have kept the key from being compared
}

// A Reader decodes single records. What it is told stays the same while a
// Decode is read again, for the tree or for its postings.
type Reader struct {
	Layout
	Cursor  *cursor.Cursor
	CIXName string
	Dir     *directory.Reader // nil if there is none

	Prev       *Preceding
	Width      uint        // of DocIDMax
	Guess      Ambiguities // the ambiguities that take their second reading
	Tolerance  int         // faults after which reading stops
	IgnoreLink bool
	AnyBias    bool     // values are judged only as far as their bias does not matter
	Reach      int64    // how far a record without a Link may go
	Bridges    []Bridge // only while a record with bad pages is read
	// LengthsOf, if set, returns the lengths that a pid's entries are held against, or nil.
	LengthsOf func(pid uint32) *Lengths
	Listeners

	header
	Readings              // prev's, and what this record has decided
	Used      Ambiguities // the size ambiguities that the record has depended on
	UsedWidth bool
	bound     int64
	Entries   Entries
	Scratch   *Scratch // nil while a record is read again
}

// Decode decodes a ContentIndexRecord (2.3.1) or a ScopeIndexRecord (2.4.1).
func (r *Reader) Decode() {
	c := r.Cursor
	r.Head()
	if !c.OK() {
		return
	}
	if r.Kind == keys.Max {
		r.expectLink(0)
		return
	}
	if r.Decoded == OnlyKeys || r.Guess.Has(ambiguousUndecoded) {
		r.passPostings()
		return
	}
	r.documentCount()
	if !c.OK() {
		return
	}
	ranked := r.ranked(r.Key.Pid)
	exact := !r.hasExact || c.Bits(isExact, 1) == 1
	var best sbriPointer
	if r.HasSBRI && c.Bits(IsSBRIPresent, 1) == 1 {
		best = r.sbriPointer()
	}
	if r.hasAverage {
		r.average = uint(c.Bits(averageBits, 5))
	}
	if r.Skips != NoSkips && !ranked {
		r.LogC = uint(c.Bits(logCDocIDs, 5))
	}
	if r.Skips == tailSkips && r.LogC != 0 {
		r.Tail = r.tailPointer()
	}
	if r.hasCIX && !ranked && c.Bits(isCIXLinkPresent, 1) == 1 {
		r.cixLink()
	}

	if !ranked || r.Key.Pid != keys.PidAllItems {
		r.postings(exact, best.at != 0)
	} else if r.Kind == keys.Content {
		r.allItems()
	}
	if best.at != 0 {
		r.sbri(best)
	}
	if r.Tail.At != 0 {
		r.tailSkips()
	}
	r.expectLink(c.Pos() - r.Start)
}

func (r *Reader) documentCount() {
	field := docIDCount[r.CountBias]
	if r.Older {
		field = olderCount
	}
	stored := r.Cursor.Count(field)
	if stored == 0 && (r.CountBias > 0 || r.Older) {
		r.fatal(annotate.Finding{Rule: ZeroCount, Span: r.Cursor.Last()})
		return
	}
	r.Count = stored - uint32(r.CountBias)
}

// Head decodes the Link and the key.
func (r *Reader) Head() {
	c := r.Cursor
	r.header = header{}
	r.Start, r.Key, r.CIXPage = c.Pos(), r.Prev.Key, NoCIXPage
	r.Key.Older = r.Older
	r.Readings, r.Used, r.UsedWidth = r.Prev.Readings, 0, false
	r.Link = int64(c.Bits(Link, LinkBits))
	r.bound = r.Reach
	if r.Link != 0 && !r.IgnoreLink {
		r.bound = r.Start + r.Link
		c.PointWithin(r.bound)
	}

	c.Open(keyField)
	suffix := r.keyString()
	c.Close()
	c.Describe(func() string {
		pid, _ := c.PidAt(c.Pos(), r.usualPid()) // it tells the kinds of scope apart
		r.Key.Pid = uint32(pid)
		if !r.Key.Whole() {
			r.narrowGap()
		}
		return fmt.Sprintf("%d kept + %d new = %s", r.Prefix, suffix, r.Key.Name())
	})
	field := PidField
	if r.Older {
		field = olderPid
	}
	r.Key.Pid = c.Pid(field, r.usualPid())
	if !c.OK() {
		return
	}
	if !r.Key.Whole() {
		r.narrowGap()
	}
	r.PidAt, r.KeyEnd, r.Kind = c.Last().Start, c.Pos(), r.Key.Kind()
	r.checkKey()
}

func (r *Reader) keyString() (suffix int) {
	c, key := r.Cursor, &r.Key
	start := c.Pos()
	r.Prefix, suffix = c.Lengths(PrefixLength, suffixLength)
	switch length := r.Prefix + suffix; {
	case r.Prefix > int(key.Len):
		r.fatal(annotate.Finding{
			Rule:     BadLengths,
			Span:     c.Since(start),
			Stored:   uint64(r.Prefix),
			Expected: uint64(key.Len),
			Detail:   "keep more bytes than the one before has",
		})
	case length == 0 || length > keys.MaxLen:
		r.fatal(annotate.Finding{
			Rule:     BadLengths,
			Span:     c.Since(start),
			Stored:   uint64(length),
			Expected: keys.MaxLen,
			Detail:   "be empty or that long",
		})
	default:
		c.Fill(suffixValue, key.Buf[r.Prefix:length])
		key.Len = uint8(length)
		c.Describe(func() string { return fmt.Sprintf("% x", key.Buf[r.Prefix:length]) })
		if !key.Whole() {
			key.SetGap(key.GapFrom, min(key.GapTo, uint8(r.Prefix)))
		}
	}
	return suffix
}

// narrowGap works out the first byte of a key, if that is unknown. In a content
// index only EOF has two bytes, the max key keeps none, and all others start with
// zero. Index Server has other keys too, but only words in the contents.
func (r *Reader) narrowGap() {
	switch key := &r.Key; {
	case r.Scope || key.GapFrom > 0 || r.Older && key.Pid != keys.PidContents:
	case key.Len == 2 && (key.GapTo == 2 || key.Buf[1] == 0xFF) && !r.Older:
		key.SetGap(0, 0)
		key.Buf[0], key.Buf[1] = 0x7E, 0xFF
	default:
		key.SetGap(1, key.GapTo)
	}
}

// checkKey judges the key by the file's kind and by the key before.
func (r *Reader) checkKey() {
	c, prev := r.Cursor, &r.Prev.Key
	flag := func(rule *annotate.Rule, detail string) {
		r.fault(annotate.Finding{
			Rule:     rule,
			Span:     c.Since(r.Start + LinkBits),
			Stored:   uint64(r.Key.Buf[0]),
			Expected: uint64(r.Key.Pid),
			Detail:   detail,
		})
	}
	if !r.KindFits() && r.Key.Known(0) {
		flag(KeyKind, "")
	}
	if r.ranked(r.Key.Pid) && !r.hasRanks {
		flag(RankRule, "a rank record in an index before version 0x54")
	}
	if r.Prev.Loose {
		return
	}
	r.Unordered = r.Prefix < int(prev.GapTo)
	if r.Unordered {
		return
	}
	order := bytes.Compare(r.Key.Buf[r.Prefix:r.Key.Len], prev.Buf[r.Prefix:prev.Len])
	pidsKnown := !r.Older || r.Decoded != OnlyKeys // other relatives may have another usual pid
	if order < 0 || order == 0 && (r.Key.Pid == prev.Pid || r.Key.Pid < prev.Pid && pidsKnown) {
		flag(KeyOrder, "")
	}
	if prev.Pid == keys.PidRank && r.hasRanks && (order != 0 || r.Key.Pid != keys.PidAllItems) && prev.Kind() == keys.Content {
		flag(RankRule, "the token before has a rank record but no AllItems record")
	}
}

func (r *Reader) KindFits() bool {
	if !r.Scope {
		return r.Older || r.Kind >= keys.Content && r.Kind <= keys.Max
	}
	prev := r.Prev
	sameFamily := prev.Loose || prev.Key.Len == 0 || prev.Key.Pid == r.Key.Pid ||
		prev.Key.Pid != keys.PidScope && prev.Key.Pid != keys.PidCompoundScope
	return r.Kind == keys.Max || sameFamily && r.Kind != keys.Invalid &&
		(r.Key.Pid == keys.PidScope || r.Key.Pid == keys.PidCompoundScope || r.Kind == keys.EOF)
}

func (r *Reader) cixLink() {
	c := r.Cursor
	r.CIXAt = c.Pos()
	r.CIXPage = c.Bits(cixPage, 32)
	if r.CIXPage != NoCIXPage {
		c.Point(r.CIXName, bitstream.FileBit(bitstream.Position(r.CIXPage, 0)))
	}
	r.CIXOffset = c.Bits(CIXOffset, 32)
	if r.CIXPage != NoCIXPage && r.CIXOffset >= bitstream.PageBits {
		r.fault(annotate.Finding{Rule: PointerRule, Span: c.Last(), Stored: uint64(r.CIXOffset), Detail: CIXOffset.Name})
	}
}

// expectLink ends a record of a size; that of the max key counts as zero.
func (r *Reader) expectLink(size int64) {
	if r.linkFits(size) || r.IgnoreLink {
		return
	}
	r.fatal(r.LinkFinding(size))
}

func (r *Reader) linkFits(size int64) bool { return r.Link == size || r.Link == 0 && size >= Longest }

func (r *Reader) LinkFinding(size int64) annotate.Finding {
	return annotate.Finding{Rule: LinkMismatch, Span: r.Cursor.Span(r.Start, LinkBits), Stored: uint64(r.Link), Expected: uint64(size)}
}

// judging returns the scratch memory, unless it cannot see all of the record's postings.
func (r *Reader) judging() *Scratch {
	if r.Bridges != nil || r.AnyBias {
		return nil
	}
	return r.Scratch
}

// fault reports a finding, and stops the record if it has had too many.
func (r *Reader) fault(f annotate.Finding) { fault(r.Cursor, r.Tolerance, f) }

// fatal reports a finding after which the record cannot be read on.
func (r *Reader) fatal(f annotate.Finding) { fault(r.Cursor, -1, f) }

func fault(c *cursor.Cursor, tolerance int, f annotate.Finding) {
	c.Report(f)
	if c.Faults > tolerance {
		c.Fail()
	}
}

// takesSecond says how to read an ambiguity that changes the record's size.
func (r *Reader) takesSecond(p Ambiguity) bool {
	r.Used |= p.Set()
	return r.Guess.Has(p)
}

// choose settles an ambiguity by which of its readings the values fit. It reports
// whether any does.
func (r *Reader) choose(p Ambiguity, first, second bool, at annotate.Span) bool {
	switch {
	case first == second:
		return first
	case !r.Decided.Has(p):
		r.Decide(p, second)
	case r.Second.Has(p) != second:
		r.Cursor.Report(annotate.Finding{Rule: MixedReadings, Span: at, Detail: AmbiguityNames[p].Name})
	}
	return true
}

// Next returns what the record that has just been read hands on.
func (r *Reader) Next() Preceding { return Preceding{Key: r.Key, Readings: r.Readings} }
