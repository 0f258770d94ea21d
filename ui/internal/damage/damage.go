// Package damage holds the findings of one file, and says which of them touch
// a span.
package damage

import (
	"cmp"
	"slices"

	"cifoscope/annotate"
)

const remembered = 4096 // answers of Worst

// A Spot is a finding with the bits on which it is marked.
type Spot struct {
	annotate.Finding
	Mark     annotate.Span
	From, To int64 // the bytes that hold Mark
}

// Mark returns the span of a finding or, if that has no bits in a file of a
// size, the nearest byte.
func Mark(f annotate.Finding, size int64) annotate.Span {
	if f.Span.Len == 0 || f.Offset() >= size {
		return annotate.Bytes(max(min(f.Offset(), size-1), 0), 1)
	}
	return f.Span
}

// A Set is findings in the order of the file.
type Set struct {
	spots []Spot
	worst map[annotate.Span]annotate.Severity
}

// NewSet joins lists of the findings of a file of a size. A finding that is in
// several lists is taken from the first.
func NewSet(size int64, lists ...[]annotate.Finding) *Set {
	type identity struct {
		rule       *annotate.Rule
		first, len int64
		detail     string
	}
	s, seen := &Set{worst: map[annotate.Span]annotate.Severity{}}, map[identity]bool{}
	for _, f := range slices.Concat(lists...) {
		id := identity{f.Rule, f.Span.First(), f.Span.Len, f.Detail}
		if seen[id] {
			continue
		}
		seen[id] = true
		spot := Spot{Finding: f, Mark: Mark(f, size)}
		spot.From, spot.To = spot.Mark.Extent()
		s.spots = append(s.spots, spot)
	}
	slices.SortStableFunc(s.spots, func(a, b Spot) int { return cmp.Compare(a.From, b.From) })
	return s
}

// All returns every finding.
func (s *Set) All() []Spot { return s.spots }

// Between returns the findings that may touch the bytes from one offset up to
// another.
func (s *Set) Between(from, to int64) (near []Spot) {
	for _, spot := range s.spots {
		if spot.From < to && from < spot.To {
			near = append(near, spot)
		}
	}
	return near
}

// On returns up to limit findings that touch a span, the worst first.
func (s *Set) On(span annotate.Span, limit int) (on []Spot) {
	near := s.Between(span.Extent())
	slices.SortStableFunc(near, func(a, b Spot) int { return cmp.Compare(b.Rule.Severity, a.Rule.Severity) })
	for _, spot := range near {
		if len(on) == limit {
			break
		}
		if spot.Mark.Overlaps(span) {
			on = append(on, spot)
		}
	}
	return on
}

// Worst returns the severity of the worst finding that touches a span, or zero.
// A mere note counts only where it starts.
func (s *Set) Worst(span annotate.Span) annotate.Severity {
	worst, known := s.worst[span]
	if known || len(s.spots) == 0 {
		return worst
	}
	for _, spot := range s.Between(span.Extent()) {
		severity := spot.Rule.Severity
		if severity > worst && (span.Contains(spot.Mark.First()) || severity > annotate.Note && spot.Mark.Overlaps(span)) {
			worst = severity
		}
	}
	if len(s.worst) == remembered {
		clear(s.worst)
	}
	s.worst[span] = worst
	return worst
}
