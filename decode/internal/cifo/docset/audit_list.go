package docset

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"math"
)

// A fence says where in a list the ids from one on lie. Unlike a binary search of
// the file or its hints, fences find the ids on both sides of an overwritten stretch.
type fence struct{ first, page uint32 }

// A listAudit follows the entries that can be ids of the set.
type listAudit struct {
	*audit
	set          *Set
	before, last int64 // the two latest ids
	fell         bool  // from the one to the other
	disorder     string
	foreign      int // entries in a row that can be no ids, and are not zeros

	inPage, falls int
	least         int64 // of the page's first two, so that one which is too great hides no later page
}

func (s *Set) auditList(ctx context.Context, v *audit) {
	l := listAudit{audit: v, set: s, before: -1, last: -1}
	var buf [4 * fenceIDs]byte
	var outdated int64
	var unhinted []int64
	hints := s.wid.Head(hintsStart, 4*int(s.hintPages))
	for page := int64(0); page*fenceIDs < s.present(); page++ {
		data, err := s.listPage(page, &buf)
		v.err = cmp.Or(err, ctx.Err())
		if v.err != nil {
			return
		}
		l.inPage, l.falls, l.least = 0, 0, math.MaxInt64
		for i := 0; i < len(data); i += 4 {
			id, state := listEntry(data[i:])
			index := page*fenceIDs + int64(i/4)
			if !s.inRange(int64(id)) || id == 0 && index > 0 {
				l.damaged(s.start + 4*index)
				l.meetForeign(id != 0, s.start+4*index)
				continue
			}
			l.follow(int64(id), s.start+4*index)
			if state == Outdated {
				outdated++
				if !s.hinted(hints, index) && len(unhinted) < mostDoubts {
					unhinted = append(unhinted, int64(id))
				}
			}
		}
		if n := len(v.fences); l.inPage > 0 && l.falls <= 2+l.inPage/8 && (n == 0 || uint32(l.least) > v.fences[n-1].first) {
			v.fences = append(v.fences, fence{uint32(l.least), uint32(page)})
		}
	}
	whole := s.whole() && l.disorder == ""
	switch {
	case l.disorder != "":
		v.noAbsent = l.disorder
	case !whole:
		v.doubt(l.last+1, math.MaxUint32, cutShort)
	case s.Count.Value > 0 && l.last < int64(s.Max.Value) && s.goesOn(l.last):
		v.doubt(l.last+1, int64(s.Max.Value), "its list goes on past the header's count")
	case s.Count.Value == 0 && s.goesOn(0):
		v.noAbsent = "its header counts no document, but a list follows"
	}
	if whole {
		v.fresh, v.outdated = int64(s.Count.Value)-outdated, outdated
	}
	switch {
	case s.Recovered && s.Count.Value < surelyList && !s.confirmed:
		v.doubtAll("its header is lost, and its body is too short to show its scheme")
	case s.Recovered || s.excess(outdated) == 0:
	case !s.wellEstimated(outdated) && (whole || s.excess(outdated) > 0):
		s.doubtSurplus(v, outdated)
		if whole {
			v.findings = append(v.findings, s.estimateFinding(s.Outdated.Span, outdated))
		}
	case whole:
		for _, id := range unhinted {
			v.doubt(id, id, "a document is marked outdated where the hint says that none is")
		}
	}
}

// goesOn reports whether the DWORD after the list could be its next id.
func (s *Set) goesOn(last int64) bool {
	next, _ := dword(s.wid.Source, s.start+4*int64(s.dwords))
	return int64(next&^topBit) > last && s.inRange(int64(next&^topBit))
}

// hinted reports whether the hints allow an entry to be outdated.
func (s *Set) hinted(hints []byte, index int64) bool {
	return len(hints) < 4 || binary.LittleEndian.Uint32(hints[4*s.hintOf(hints, index):])&topBit != 0
}

func (s *Set) hintOf(hints []byte, index int64) int64 {
	return min(index/int64(s.hintSize), int64(len(hints)/4-1))
}

func (l *listAudit) damaged(offset int64) {
	if l.disorder == "" {
		l.disorder = fmt.Sprintf("its list is damaged at byte 0x%X", offset)
	}
}

// meetForeign counts an entry that is no id. Among several such, a number that could be one
// may be foreign too, so those beside them in the same sector are in doubt.
func (l *listAudit) meetForeign(isForeign bool, offset int64) {
	if isForeign {
		l.foreign++
	}
	if l.foreign == 2 && l.last >= 0 && offset%sectorBytes > 4 {
		l.doubt(l.last, l.last, l.disorder)
	}
}

// follow takes the next id. Where the ids fall, those on both sides are in doubt;
// and all between them, unless the order is restored without one of the two.
func (l *listAudit) follow(id, offset int64) {
	if l.foreign >= 2 && offset%sectorBytes > 0 {
		l.doubt(id, id, l.disorder)
	}
	l.foreign = 0
	l.inPage++
	if l.inPage <= 2 {
		l.least = min(l.least, id)
	}
	if l.fell && id <= l.before {
		l.doubt(l.last, l.before, l.disorder)
	}
	l.fell = false
	if id <= l.last {
		l.damaged(offset)
		l.doubt(id, id, l.disorder)
		l.doubt(l.last, l.last, l.disorder)
		l.fell, l.falls = id <= l.before, l.falls+1
		if offset%sectorBytes == 0 {
			l.doubtAround(offset, id)
		}
	}
	l.before, l.last = l.last, id
}

// doubtAround doubts the sectors or pages on both sides of a fall between them:
// either may be of another list, and in good order.
func (l *listAudit) doubtAround(offset, id int64) {
	reach := min(offset&-offset, 4*fenceIDs)
	first, last := id, l.last
	for _, at := range []int64{max(offset-reach, l.set.start), min(offset+reach, l.set.start+4*l.set.present()) - 4} {
		if stored, _ := dword(l.set.wid.Source, at); l.set.inRange(int64(stored &^ topBit)) {
			first, last = min(first, int64(stored&^topBit)), max(last, int64(stored&^topBit))
		}
	}
	l.doubt(first, last, l.disorder)
}
