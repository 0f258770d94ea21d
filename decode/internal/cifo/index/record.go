package index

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
	linkBits  = 20
	longest   = 1 << linkBits // the size from which the Link is zero
	noCIXPage = math.MaxUint32
)

// A place is all that one record hands on to the next.
type place struct {
	key keys.Key
	// loose says that key is not exactly that of the record before, but only
	// supplies the bytes that the next one keeps.
	loose bool
	readings
}

// A header is what has been read of a record, apart from its documents.
type header struct {
	start, pidAt  int64
	keyEnd        int64 // past the pid; zero until that is read
	link          int64
	prefix        int
	key           keys.Key
	kind          keys.Kind
	count         uint32
	cixPage       uint32 // noCIXPage if there is no link
	cixOffset     uint32
	cixAt         int64
	entriesAt     int64 // zero until the list of documents begins
	tail          tailPointer
	average, logC uint
	undecoded     bool // its documents are passed over
	metLong       bool // an entry has longOccurrences
	unordered     bool // unknown bytes have kept the key from being compared
}

// A reader decodes single records. What it is told stays the same while a
// record is read again, for the tree or for its postings.
type reader struct {
	layout
	c       *cursor.Cursor
	cixName string
	dir     *directory.Reader // nil if there is none

	prev       *place
	width      uint     // of DocIDMax
	guess      pointSet // the points that take their second reading
	tolerance  int      // faults after which reading stops
	ignoreLink bool
	anyBias    bool     // values are judged only as far as their bias does not matter
	reach      int64    // how far a record without a Link may go
	bridges    []bridge // only while a record with bad pages is read
	listeners

	header
	readings           // prev's, and what this record has decided
	used      pointSet // the size points that the record has depended on
	usedWidth bool
	bound     int64
	entries   entries
	aids      *aids // nil while a record is read again
}

// record decodes a ContentIndexRecord (2.3.1) or a ScopeIndexRecord (2.4.1).
func (r *reader) record() {
	c := r.c
	if r.head(); !c.OK() {
		return
	}
	if r.kind == keys.Max {
		r.expectLink(0)
		return
	}
	if r.decoded == onlyKeys || r.guess.has(pointUndecoded) {
		r.passPostings()
		return
	}
	if r.documentCount(); !c.OK() {
		return
	}
	ranked := r.ranked(r.key.Pid)
	exact := !r.hasExact || c.Bits(isExact, 1) == 1
	var best sbriPointer
	if r.hasSBRI && c.Bits(isSBRIPresent, 1) == 1 {
		best = r.sbriPointer()
	}
	if r.hasAverage {
		r.average = uint(c.Bits(averageBits, 5))
	}
	if r.skips != noSkips && !ranked {
		r.logC = uint(c.Bits(logCDocIDs, 5))
	}
	if r.skips == tailSkips && r.logC != 0 {
		r.tail = r.tailPointer()
	}
	if r.hasCIX && !ranked && c.Bits(isCIXLinkPresent, 1) == 1 {
		r.cixLink()
	}

	if !ranked || r.key.Pid != keys.PidAllItems {
		r.postings(exact, best.at != 0)
	} else if r.kind == keys.Content {
		r.allItems()
	}
	if best.at != 0 {
		r.sbri(best)
	}
	if r.tail.at != 0 {
		r.tailSkips()
	}
	r.expectLink(c.Pos() - r.start)
}

func (r *reader) documentCount() {
	field := docIDCount[r.countBias]
	if r.older {
		field = olderCount
	}
	stored := r.c.Count(field)
	if stored == 0 && (r.countBias > 0 || r.older) {
		r.fatal(annotate.Finding{Rule: zeroCount, Span: r.c.Last()})
		return
	}
	r.count = stored - uint32(r.countBias)
}

// head decodes the Link and the key.
func (r *reader) head() {
	c := r.c
	r.header = header{start: c.Pos(), key: r.prev.key, cixPage: noCIXPage}
	r.key.Older = r.older
	r.readings, r.used, r.usedWidth = r.prev.readings, 0, false
	r.link = int64(c.Bits(link, linkBits))
	if r.bound = r.reach; r.link != 0 && !r.ignoreLink {
		r.bound = r.start + r.link
		c.Point("", r.paging().Layout.FileBit(r.bound))
	}

	c.Open(keyField)
	suffix := r.keyString()
	c.Close()
	c.Describe(func() string {
		pid, _ := c.PidAt(c.Pos(), r.usualPid()) // it tells the kinds of scope apart
		if r.key.Pid = uint32(pid); !r.key.Whole() {
			r.narrowGap()
		}
		return fmt.Sprintf("%d kept + %d new = %s", r.prefix, suffix, r.key.Name())
	})
	field := pidField
	if r.older {
		field = olderPid
	}
	if r.key.Pid = c.Pid(field, r.usualPid()); !c.OK() {
		return
	}
	if !r.key.Whole() {
		r.narrowGap()
	}
	r.pidAt, r.keyEnd, r.kind = c.Last().Start, c.Pos(), r.key.Kind()
	r.checkKey()
}

func (r *reader) keyString() (suffix int) {
	c, key := r.c, &r.key
	start := c.Pos()
	r.prefix, suffix = c.Lengths(prefixLength, suffixLength)
	switch length := r.prefix + suffix; {
	case r.prefix > int(key.Len):
		r.fatal(annotate.Finding{Rule: badLengths, Span: c.Since(start), Stored: uint64(r.prefix), Expected: uint64(key.Len), Detail: "keep more bytes than the one before has"})
	case length == 0 || length > keys.MaxLen:
		r.fatal(annotate.Finding{Rule: badLengths, Span: c.Since(start), Stored: uint64(length), Expected: keys.MaxLen, Detail: "be empty or that long"})
	default:
		c.Fill(suffixValue, key.Buf[r.prefix:length])
		key.Len = uint8(length)
		c.Describe(func() string { return fmt.Sprintf("% x", key.Buf[r.prefix:length]) })
		if !key.Whole() {
			key.SetGap(key.GapFrom, min(key.GapTo, uint8(r.prefix)))
		}
	}
	return suffix
}

// narrowGap works out the first byte of a key, if that is unknown. In a content
// index only EOF has two bytes, the max key keeps none, and all others start with
// zero. Index Server has other keys too, but only words in the contents.
func (r *reader) narrowGap() {
	switch key := &r.key; {
	case r.scope || key.GapFrom > 0 || r.older && key.Pid != keys.PidContents:
	case key.Len == 2 && (key.GapTo == 2 || key.Buf[1] == 0xFF) && !r.older:
		key.SetGap(0, 0)
		key.Buf[0], key.Buf[1] = 0x7E, 0xFF
	default:
		key.SetGap(1, key.GapTo)
	}
}

// checkKey judges the key by the file's kind and by the key before.
func (r *reader) checkKey() {
	c, prev := r.c, &r.prev.key
	flag := func(rule *annotate.Rule, detail string) {
		r.fault(annotate.Finding{Rule: rule, Span: c.Since(r.start + linkBits), Stored: uint64(r.key.Buf[0]), Expected: uint64(r.key.Pid), Detail: detail})
	}
	if !r.kindFits() && r.key.Known(0) {
		flag(keyKind, "")
	}
	if r.ranked(r.key.Pid) && !r.hasRanks {
		flag(rankRule, "a rank record in an index before version 0x54")
	}
	if r.prev.loose {
		return
	}
	if r.unordered = r.prefix < int(prev.GapTo); r.unordered {
		return
	}
	order := bytes.Compare(r.key.Buf[r.prefix:r.key.Len], prev.Buf[r.prefix:prev.Len])
	pidsKnown := !r.older || r.decoded != onlyKeys // other relatives may have another usual pid
	if order < 0 || order == 0 && (r.key.Pid == prev.Pid || r.key.Pid < prev.Pid && pidsKnown) {
		flag(keyOrder, "")
	}
	if prev.Pid == keys.PidRank && r.hasRanks && (order != 0 || r.key.Pid != keys.PidAllItems) && prev.Kind() == keys.Content {
		flag(rankRule, "the token before has a rank record but no AllItems record")
	}
}

func (r *reader) kindFits() bool {
	if !r.scope {
		return r.older || r.kind >= keys.Content && r.kind <= keys.Max
	}
	prev := r.prev
	sameFamily := prev.loose || prev.key.Len == 0 || prev.key.Pid == r.key.Pid ||
		prev.key.Pid != keys.PidScope && prev.key.Pid != keys.PidCompoundScope
	return r.kind == keys.Max || sameFamily && r.kind != keys.Invalid &&
		(r.key.Pid == keys.PidScope || r.key.Pid == keys.PidCompoundScope || r.kind == keys.EOF)
}

func (r *reader) cixLink() {
	c := r.c
	r.cixAt = c.Pos()
	r.cixPage = c.Bits(cixPage, 32)
	if r.cixPage != noCIXPage {
		c.Point(r.cixName, bitstream.FileBit(bitstream.Position(r.cixPage, 0)))
	}
	r.cixOffset = c.Bits(cixOffset, 32)
	if r.cixPage != noCIXPage && r.cixOffset >= bitstream.PageBits {
		r.fault(annotate.Finding{Rule: pointerRule, Span: c.Last(), Stored: uint64(r.cixOffset), Detail: cixOffset.Name})
	}
}

// expectLink ends a record of a size; that of the max key counts as zero.
func (r *reader) expectLink(size int64) {
	if r.linkFits(size) || r.ignoreLink {
		return
	}
	r.fatal(r.linkFinding(size))
}

func (r *reader) linkFits(size int64) bool { return r.link == size || r.link == 0 && size >= longest }

func (r *reader) linkFinding(size int64) annotate.Finding {
	return annotate.Finding{Rule: linkMismatch, Span: r.c.Span(r.start, linkBits), Stored: uint64(r.link), Expected: uint64(size)}
}

// judging returns the aids, unless they cannot see all of the record's postings.
func (r *reader) judging() *aids {
	if r.bridges != nil || r.anyBias {
		return nil
	}
	return r.aids
}

// fault reports a finding, and stops the record if it has had too many.
func (r *reader) fault(f annotate.Finding) { fault(r.c, r.tolerance, f) }

// fatal reports a finding after which the record cannot be read on.
func (r *reader) fatal(f annotate.Finding) { fault(r.c, -1, f) }

func fault(c *cursor.Cursor, tolerance int, f annotate.Finding) {
	if c.Report(f); c.Faults > tolerance {
		c.Fail()
	}
}

// takesSecond says how to read a point that changes the record's size.
func (r *reader) takesSecond(p point) bool {
	r.used |= p.set()
	return r.guess.has(p)
}

// choose settles a point by which of its readings the values fit. It reports
// whether any does.
func (r *reader) choose(p point, first, second bool, at annotate.Span) bool {
	switch {
	case first == second:
		return first
	case !r.decided.has(p):
		r.decide(p, second)
	case r.second.has(p) != second:
		r.c.Report(annotate.Finding{Rule: mixedReadings, Span: at, Detail: pointNames[p].name})
	}
	return true
}
