package index

import (
	"cmp"
	"iter"
	"slices"
)

// A search looks for the layout that fails the fewest records and, among those,
// departs least.
type search struct {
	*fitter
	records []linked
	version uint16 // the one that the index table gives; zero if none does

	best             layout
	misses, distance int
	tied             bool
}

func (s *search) run(from *score, anyWidths bool) {
	// Most layouts fail at once, and short records fail them at the least cost.
	slices.SortStableFunc(s.records, func(a, b linked) int { return cmp.Compare(a.end-a.keyEnd, b.end-b.keyEnd) })
	s.best, s.misses, s.distance = from.layout, len(from.misfits), 0
	for head := range heads(from.layout) {
		documented := head.documented()
		if !s.headsFit(head) {
			continue
		}
		s.tryLongForms(head, &documented)
		if anyWidths {
			for l := range widths(head) {
				s.tryLongForms(l, &documented)
			}
		}
	}
}

// headsFit reports whether most records start plausibly in a layout.
func (s *search) headsFit(l layout) bool {
	s.w.layout = l
	fit := 0
	for i := range s.records {
		if s.w.sieve(s.records[i].start, anyWidth) == 0 {
			fit++
		}
	}
	return 2*fit > len(s.records)
}

// tryLongForms tries a layout with and without OccSkip and its padding, if that
// can make a difference.
func (s *search) tryLongForms(l layout, documented *layout) {
	for form := range 4 {
		if l.hasOccSkip, l.hasPadding = form&1 == 0, form&2 == 0; !s.try(&l, documented) {
			return
		}
	}
}

// try reports whether a layout has got as far as a long entry.
func (s *search) try(l, documented *layout) (metLong bool) {
	distance := l.distance(&documented.grammar)
	if s.version != 0 && l.version != s.version {
		distance++
	}
	if s.misses == 0 && distance > s.distance {
		return false
	}
	fit, misses, warned := 0, 0, 0
	for i := range s.records {
		if a := s.read(l, &s.records[i], true); a.clean() {
			fit, warned = fit+1, warned+int(bit(a.Worst.Rule != nil))
		} else {
			misses++
		}
		metLong = metLong || s.w.metLong && (fit > 0 || len(s.records) < convincing)
		if misses > s.misses || misses > fit+2 {
			return metLong
		}
	}
	if 4*warned > fit { // its bucket is made of other fields' bits
		distance += len(variables)
	}
	switch order := cmp.Or(cmp.Compare(misses, s.misses), cmp.Compare(distance, s.distance)); {
	case order < 0:
		s.best, s.misses, s.distance, s.tied = *l, misses, distance, false
	case order == 0 && l.version == s.best.version && l.grammar != s.best.grammar:
		s.tied = true
	}
	return metLong
}

// heads yields a layout with each form of the fields before the entries, those of
// its own version first.
func heads(from layout) iter.Seq[layout] {
	return func(yield func(layout) bool) {
		for i, version := range append([]uint16{from.version}, versions...) {
			l := from
			l.version = version
			documented := l.documented()
			for variant := 0; variant < 8 && (i == 0 || version != from.version); variant++ {
				l.grammar, l.entryGrammar = documented.grammar, from.entryGrammar
				l.hasSBRI = l.hasSBRI != (variant&1 != 0)
				if variant&2 != 0 {
					l.skips = noSkips
				}
				if l.countBias -= uint8(variant >> 2); !yield(l) {
					return
				}
			}
		}
	}
}

// The widths that are tried.
const mostBucketBits, mostCountK, mostPositionK = 16, 8, 16

// widths yields a layout with each form of the fields that all entries have.
func widths(l layout) iter.Seq[layout] {
	return func(yield func(layout) bool) {
		for i := range uint8(mostCountK) {
			l.occCountK = (i+2)%mostCountK + 1 // the documented one first
			for l.bucketBits = 0; l.bucketBits <= mostBucketBits; l.bucketBits++ {
				for l.occCountBias = 0; l.occCountBias <= 1; l.occCountBias++ {
					for l.positionK = 1; l.positionK <= mostPositionK; l.positionK++ {
						if !yield(l) {
							return
						}
					}
				}
			}
		}
	}
}
