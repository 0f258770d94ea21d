package index

import (
	"cmp"
	"iter"
	"slices"

	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
)

// A search looks for the layout that fails the fewest records and, among those,
// departs least.
type search struct {
	*fitter
	records []linked
	version uint16 // the one that the index table gives; zero if none does

	best             record.Layout
	misses, distance int
	tied             bool
}

func (s *search) run(from *score, anyWidths bool) {
	// Most layouts fail at once, and the short records of words fail them at the least
	// cost. Records of lengths fit many.
	slices.SortStableFunc(s.records, func(a, b linked) int {
		return cmp.Or(oneIf(b.kind == keys.Content)-oneIf(a.kind == keys.Content), cmp.Compare(a.end-a.keyEnd, b.end-b.keyEnd))
	})
	s.best, s.misses, s.distance = from.Layout, len(from.misfits), 0
	for head := range heads(from.Layout) {
		documented := head.Documented()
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
func (s *search) headsFit(l record.Layout) bool {
	s.w.Layout = l
	fit := 0
	for i := range s.records {
		if s.w.Sieve(s.records[i].start, record.AnyWidth) {
			fit++
		}
	}
	return 2*fit > len(s.records)
}

// tryLongForms tries a layout with and without OccSkip and its padding, if that
// can make a difference.
func (s *search) tryLongForms(l record.Layout, documented *record.Layout) {
	for form := range 4 {
		l.HasOccSkip, l.HasPadding = form&1 == 0, form&2 == 0
		if !s.try(&l, documented) {
			return
		}
	}
}

// try reports whether a layout has got as far as a long entry.
func (s *search) try(l, documented *record.Layout) (metLong bool) {
	distance := l.Distance(&documented.Grammar)
	if s.version != 0 && l.Version != s.version {
		distance++
	}
	if s.misses == 0 && distance > s.distance {
		return false
	}
	const farther = 100 // than any number of departures
	fit, misses, warned := 0, 0, 0
	for i := range s.records {
		if a := s.read(l, &s.records[i], true); a.clean() {
			fit, warned = fit+1, warned+oneIf(a.Worst.Rule != nil)
		} else {
			misses++
		}
		metLong = metLong || s.w.MetLong && (fit > 0 || len(s.records) < convincing)
		if misses > s.misses || misses > fit+2 {
			return metLong
		}
	}
	if 4*warned > fit { // its bucket is made of other fields' bits
		distance += farther
	}
	switch order := cmp.Or(cmp.Compare(misses, s.misses), cmp.Compare(distance, s.distance)); {
	case order < 0:
		s.best, s.misses, s.distance, s.tied = *l, misses, distance, false
	case order == 0 && l.Version == s.best.Version && l.Grammar != s.best.Grammar:
		s.tied = true
	}
	return metLong
}

// heads yields a layout with each form of the fields before the entries, those of
// its own version first.
func heads(from record.Layout) iter.Seq[record.Layout] {
	return func(yield func(record.Layout) bool) {
		for i, version := range append([]uint16{from.Version}, versions...) {
			l := from
			l.Version = version
			documented := l.Documented()
			for variant := 0; variant < 8 && (i == 0 || version != from.Version); variant++ {
				l.Grammar, l.EntryGrammar = documented.Grammar, from.EntryGrammar
				l.HasSBRI = l.HasSBRI != (variant&1 != 0)
				if variant&2 != 0 {
					l.Skips = record.NoSkips
				}
				l.CountBias -= uint8(variant >> 2)
				if !yield(l) {
					return
				}
			}
		}
	}
}

// The widths that are tried.
const mostBucketBits, mostCountK, mostPositionK = 16, 8, 16

// widths yields a layout with each form of the fields that all entries have.
func widths(l record.Layout) iter.Seq[record.Layout] {
	return func(yield func(record.Layout) bool) {
		for i := range uint8(mostCountK) {
			l.OccCountK = (i+2)%mostCountK + 1 // the documented one first
			for l.BucketBits = 0; l.BucketBits <= mostBucketBits; l.BucketBits++ {
				for l.OccCountBias = 0; l.OccCountBias <= 1; l.OccCountBias++ {
					for l.PositionK = 1; l.PositionK <= mostPositionK; l.PositionK++ {
						if !yield(l) {
							return
						}
					}
				}
			}
		}
	}
}
