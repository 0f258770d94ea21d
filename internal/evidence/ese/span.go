package ese

import (
	"bytes"
	"slices"
)

// A span is the keys from low up to, but not including, high. A nil bound is no bound.
type span struct{ low, high []byte }

func (s span) isEmpty() bool { return s.high != nil && bytes.Compare(s.low, s.high) >= 0 }

// within returns the keys that are in both spans.
func (s span) within(other span) span {
	if bytes.Compare(other.low, s.low) > 0 {
		s.low = other.low
	}
	if s.high == nil || other.high != nil && bytes.Compare(other.high, s.high) < 0 {
		s.high = other.high
	}
	return s
}

// after returns the least key that is greater than one.
func after(key []byte) []byte { return append(slices.Clip(key), 0) }

// beyond returns the keys of a span that lie past all those of a leaf, in some direction.
func (s span) beyond(p *page, d direction) span {
	switch {
	case len(p.nodes) == 0:
		return s
	case d == forward:
		return s.within(span{low: after(p.key(len(p.nodes) - 1))})
	}
	return s.within(span{high: p.key(0)})
}
