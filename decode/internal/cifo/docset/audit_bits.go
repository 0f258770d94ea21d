package docset

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/bits"

	"cifoscope/annotate"
	"cifoscope/decode/internal/format"
)

// A bitmap has no checksum, but its header counts its set bits. Where they are too
// few or too many, the stretch that is unlike the rest by just that number is the
// damaged one. If none is, no mark of the surplus kind can be believed.

const (
	sectorBytes = 512
	sectorIDs   = 8 * sectorBytes
	leastRun    = 16 // fresh documents that a run of zeros would hide, to be no chance
	leastOdd    = 64 // the same for a sector's bits
)

// A stretch is some bytes of a bitmap.
type stretch struct {
	first, end int64 // ids
	offset     int64
	ones       int64 // within the header's range
}

func (t stretch) span() annotate.Span { return annotate.Bytes(t.offset, (t.end-t.first)/8) }

func (t stretch) adjoins(next stretch) bool {
	return t.end == next.first && t.span().End() == next.offset<<3
}

// reach returns the ids that whatever has zeroed a stretch may have touched. Unless it
// ends with a sector, that may be some bits of the next byte too.
func (t stretch) reach() (first, last int64) {
	first, last = t.first, t.end-1
	if t.offset%sectorBytes != 0 {
		first -= 8
	}
	if t.span().End()/8%sectorBytes != 0 {
		last += 8
	}
	return first, last
}

func (t stretch) words(file, what string) string {
	return fmt.Sprintf("bytes 0x%X to 0x%X of %s %s", t.offset, t.span().End()/8-1, file, what)
}

type bitAudit struct {
	*Set
	*audit
	share        float64 // of the ids in range, those that the header calls fresh
	ones         int64
	strays       int64     // set bits outside the range
	foreign      []stretch // sectors with several of them
	sectors      []stretch // that hold ids of the range
	zeros        []stretch // runs that are long enough to matter
	run          stretch
	leadingZeros int64 // bytes
}

func (s *Set) auditBits(ctx context.Context, v *audit) {
	b := &bitAudit{Set: s, audit: v}
	if room := s.roomInPages(); room > 0 {
		b.share = float64(max(int64(s.Count.Value)-int64(s.Outdated.Value), 0)) / float64(room)
	}
	var buf [pageBytes]byte
	for base, offset := range s.stretches() {
		data := buf[:max(min(pageBytes, s.bitsEnd()-offset), 0)]
		v.err = cmp.Or(read(s.bits, data, offset), ctx.Err())
		if v.err != nil {
			return
		}
		for at := 0; at < len(data); at += sectorBytes {
			b.sector(base+8*int64(at), offset+int64(at), data[at:min(at+sectorBytes, len(data))])
		}
	}
	b.endRun()
	if why := s.misplaced(); why != "" {
		v.doubtAll(why)
	} else if s.Recovered {
		b.doubtZeros()
	} else {
		b.weigh()
	}
}

// misplaced says why it is not known which ids the bits stand for.
func (s *Set) misplaced() string {
	switch {
	case int64(s.Count.Value) > s.room():
		return "its header counts more documents than its range of ids holds"
	case s.Scheme.Value == Bitmap && int64(s.dwords) < s.masksNeeded():
		return "its bitmap is too small for its range of ids"
	case s.Scheme.Value == Indexed && s.present() < int64(s.dwords):
		return cutShort
	case s.Scheme.Value == Indexed && (!s.h1Rises || !s.h1Covers()):
		return "H1, which places its pages, is damaged"
	}
	return ""
}

// h1Covers reports whether H1 reaches from the page of the least id to that of the greatest.
func (s *Set) h1Covers() bool {
	n := len(s.h1)
	return s.Count.Value == 0 || n > 0 && uint32(s.h1[0]) <= s.Min.Value>>16 && uint32(s.h1[n-1]) >= s.Max.Value>>16
}

// held returns how many of the ids from one up to another lie in the header's range.
func (h *Header) held(first, end int64) int64 {
	return max(min(end, int64(h.Max.Value)+1)-max(first, int64(h.Min.Value)), 0)
}

// roomInPages returns the number of ids in the header's range that have a bit.
func (s *Set) roomInPages() (n int64) {
	if s.Scheme.Value == Bitmap {
		return s.room()
	}
	for _, high := range s.h1 {
		n += s.held(int64(high)*blockIDs, (int64(high)+1)*blockIDs)
	}
	return n
}

func (b *bitAudit) sector(first, offset int64, data []byte) {
	t := stretch{first: first, end: first + 8*int64(len(data)), offset: offset}
	held, strays := b.held(t.first, t.end), int64(0)
	for i, mask := range data {
		id := first + 8*int64(i)
		if mask == 0 {
			if offset+int64(i) == b.start+b.leadingZeros {
				b.leadingZeros++
			}
			if next := (stretch{first: id, end: id + 8, offset: offset + int64(i)}); b.run.end > 0 && b.run.adjoins(next) {
				b.run.end = next.end
			} else {
				b.endRun()
				b.run = next
			}
			continue
		}
		n := int64(bits.OnesCount8(mask))
		for bit := int64(0); bit < 8 && held < t.end-t.first; bit++ {
			if mask>>bit&1 != 0 && !b.inRange(id+bit) {
				n, strays = n-1, strays+1
			}
		}
		t.ones += n
	}
	b.ones, b.strays = b.ones+t.ones, b.strays+strays
	if held > 0 {
		b.sectors = append(b.sectors, t)
		if strays > 2 {
			b.foreign = append(b.foreign, t)
		}
	}
}

func (b *bitAudit) endRun() {
	if t := b.run; len(b.zeros) < mostDoubts && b.held(t.first, t.end) > 0 && (b.lack(t) >= leastRun || b.isSector(t)) {
		b.zeros = append(b.zeros, t)
	}
	b.run = stretch{}
}

// isSector reports whether a stretch holds a whole sector with ids of the range,
// as far as the bitmap goes.
func (b *bitAudit) isSector(t stretch) bool {
	least := t.offset + max(int64(b.Min.Value)-t.first, 0)/8
	from, to := max(format.RoundUp(t.offset, sectorBytes), least&^(sectorBytes-1)), t.span().End()/8
	first := t.first + 8*(from-t.offset)
	return from < to && (to-from >= sectorBytes || to == b.bitsEnd()) && b.held(first, first+sectorIDs) > 0
}

// lack returns how many more set bits a stretch would have if it were like the whole.
func (b *bitAudit) lack(t stretch) int64 {
	return int64(math.Round(b.share*float64(b.held(t.first, t.end)))) - t.ones
}

// doubtZeros is for a set with no counts: a zeroed sector cannot be told from
// outdated documents.
func (b *bitAudit) doubtZeros() {
	if b.Scheme.Value == Bitmap { // what has taken the header may reach into it
		const why = "its header is lost, and the start of its bitmap may be too"
		b.doubt(b.base(), b.base()+8*b.leadingZeros-1, why)
		if odd := b.odd(1); len(odd) > 0 && odd[0].offset == b.start {
			b.doubt(odd[0].first, odd[0].end+sectorIDs-1, why)
		}
	}
	for _, t := range b.zeros {
		if b.isSector(t) {
			t.end = max(t.first, t.end-t.span().End()/8%sectorBytes*8)
			t.first, t.offset = t.first+8*(-t.offset&(sectorBytes-1)), format.RoundUp(t.offset, sectorBytes)
			b.doubt(t.first, t.end-1, "its header is lost, and "+t.words(b.DataFile(), "are zeros"))
		}
	}
}

// weigh holds the set bits against the header's counts.
func (b *bitAudit) weigh() {
	outdated := int64(b.Count.Value) - b.ones
	excess := b.excess(outdated)
	all, count, estimate := annotate.Bytes(0, b.bitsEnd()), b.Count.Span, b.Outdated.Span
	if b.Scheme.Value == Indexed {
		count, estimate = all, all
	}
	for _, t := range b.foreign {
		why := t.words(b.DataFile(), "mark documents outside its range of ids")
		b.doubt(t.first, t.end-1, why)
		if excess != 0 {
			b.doubtAll(why) // nothing shows how far the foreign data reaches
		}
	}
	if b.Scheme.Value == Bitmap && b.strays > 0 && b.strays == excess {
		b.doubtAll("its bits do not lie in its range of ids, so it is not known which id each stands for")
	}
	off := (b.bits.Size+dataStart)%fileStep - dataStart
	hasOddSize := off != 0 && off <= dataStart && b.bits.Size > fileStep/2
	if excess != 0 && b.whole() && hasOddSize {
		b.doubtAll(fmt.Sprintf("its counts do not fit, and the size of %s suggests that bytes are removed or inserted", b.DataFile()))
	}
	if !b.whole() {
		if excess < 0 && !b.wellEstimated(outdated) {
			b.doubtAll(b.doubtSurplus(b.audit, outdated))
		}
		return
	}
	b.fresh, b.outdated = b.ones, max(outdated, 0)
	unmarked := b.Scheme.Value == Indexed && outdated > 0 && !b.h1Marked
	switch located := excess != 0 && len(b.foreign) == 0 && b.locate(excess); {
	case located:
	case outdated < 0:
		b.findings = append(b.findings, annotate.Finding{Rule: tooMany, Span: count, Stored: uint64(b.ones), Expected: uint64(b.Count.Value)})
		b.doubtUnlocated(outdated)
	case !b.wellEstimated(outdated):
		b.findings = append(b.findings, b.estimateFinding(estimate, outdated))
		b.doubtUnlocated(outdated)
	case unmarked:
		b.findings = append(b.findings, annotate.Finding{Rule: unmarkedH1, Span: all, Stored: uint64(outdated)})
	}
}

// doubtUnlocated doubts all marks of the surplus kind, and all in the sectors that
// hold more than their share of those.
func (b *bitAudit) doubtUnlocated(outdated int64) {
	why := b.doubtSurplus(b.audit, outdated)
	for _, t := range b.odd(b.excess(outdated)) {
		b.doubt(t.first-sectorIDs, t.end+sectorIDs-1, why)
	}
}

// odd returns the runs of sectors whose set bits depart from the share of the whole
// in the direction of an excess.
func (b *bitAudit) odd(excess int64) (runs []stretch) {
	for _, t := range b.sectors {
		lack := b.lack(t)
		if lack*excess <= 0 || abs(lack) < leastOdd || 8*abs(lack) < t.ones+lack {
			continue
		}
		if n := len(runs); n > 0 && runs[n-1].adjoins(t) {
			runs[n-1].end, runs[n-1].ones = t.end, runs[n-1].ones+t.ones
		} else {
			runs = append(runs, t)
		}
	}
	return runs
}

// locate looks for the stretches that account for an excess of outdated documents,
// and reports whether it has found them. Zeros that may be part of it are in
// doubt either way.
func (b *bitAudit) locate(excess int64) bool {
	var zeros []stretch
	sector := false
	for _, t := range b.zeros {
		if excess > 0 && b.lack(t) <= 4*excess {
			if b.lack(t) >= leastRun || b.ones == 0 {
				zeros, sector = append(zeros, t), sector || b.isSector(t)
			}
			first, last := t.reach()
			b.doubt(first, last, t.words(b.DataFile(), fmt.Sprintf("are zeros, and %d fresh documents are lacking", excess)))
		}
	}
	if b.accountFor(zeros, excess) && (sector || !b.wellEstimated(excess+int64(b.Outdated.Value))) {
		b.flagOverwritten(zeros, "zeroed", excess)
		return true
	}
	// One or two sectors have nothing to be unlike.
	odd := b.odd(excess)
	if len(b.sectors) < 3 || !b.accountFor(odd, excess) {
		return false
	}
	for _, t := range odd {
		b.doubt(t.first-sectorIDs, t.end+sectorIDs-1, t.words(b.DataFile(), "seem overwritten")) // it need not start with a sector
	}
	b.flagOverwritten(odd, "overwritten", excess)
	return true
}

func (b *bitAudit) accountFor(list []stretch, excess int64) bool {
	var lack int64
	for _, t := range list {
		lack += b.lack(t)
	}
	return lack != 0 && float64(abs(lack-excess)) <= float64(abs(excess))/16+3*math.Sqrt(float64(abs(lack))*max(1-b.share, 0))
}

func (b *bitAudit) flagOverwritten(list []stretch, how string, excess int64) {
	for _, t := range list[:min(len(list), 100)] {
		least := max(t.first, int64(b.Min.Value))
		b.findings = append(b.findings, annotate.Finding{
			Rule:     overwritten,
			Span:     t.span(),
			Stored:   uint64(b.ones),
			Expected: uint64(max(b.ones+excess, 0)),
			Detail:   fmt.Sprintf("the bits of ids %s seem %s", span(least, b.held(t.first, t.end)), how),
		})
	}
}
