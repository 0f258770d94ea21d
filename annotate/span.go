package annotate

import "iter"

// A Run is a stretch of consecutive file bits. File bit 8n is the top bit of
// byte n.
type Run struct{ Start, Len int64 }

// A Layout says where the bits of a sequence lie in a file. The nil Layout is
// the file itself, byte after byte.
type Layout struct {
	// Of every Period bytes, the sequence takes the Take bytes that start at
	// Skip. With a Period of zero it takes every byte.
	Period, Skip, Take int64
	// Word, if not zero, is the size in bytes of the little-endian words that
	// are each read from their top bit down. It divides Skip and Take.
	Word int64
	// Opaque marks bits that are not read as values: Runs lists whole words as
	// they lie on disk instead of byte by byte.
	Opaque bool
}

// FileBit returns the file bit that holds bit i of the sequence.
func (l *Layout) FileBit(i int64) int64 {
	if l == nil {
		return i
	}
	return l.offset(l.mirror(i>>3))<<3 | i&7
}

// Index is the inverse of FileBit. For a file bit outside the sequence it
// returns false and the index at which the sequence goes on.
func (l *Layout) Index(fileBit int64) (int64, bool) {
	if l == nil {
		return fileBit, true
	}
	b := fileBit >> 3
	if l.Period != 0 {
		b -= l.Skip
		if b < 0 {
			return 0, false
		}
		period, within := b/l.Period, b%l.Period
		if within >= l.Take {
			return (period + 1) * l.Take << 3, false
		}
		b = period*l.Take + within
	}
	return l.mirror(b)<<3 | fileBit&7, true
}

// mirror swaps a byte's place within its word.
func (l *Layout) mirror(b int64) int64 {
	if l.Word == 0 {
		return b
	}
	return b + l.Word - 1 - 2*(b%l.Word)
}

// offset returns the file offset of the b-th byte that the sequence takes.
func (l *Layout) offset(b int64) int64 {
	if l.Period == 0 {
		return b
	}
	return b/l.Take*l.Period + l.Skip + b%l.Take
}

// A Span is Len consecutive bits of a sequence, which may be scattered over
// the file. The zero Span has no bits.
type Span struct {
	Start, Len int64
	Layout     *Layout
}

// Bytes returns the span of n whole bytes at a file offset.
func Bytes(offset, n int64) Span { return Span{Start: offset << 3, Len: n << 3} }

// End returns the index in the sequence just past the span.
func (s Span) End() int64 { return s.Start + s.Len }

// First returns the file bit that is read first.
func (s Span) First() int64 { return s.Layout.FileBit(s.Start) }

// Contains reports whether a file bit belongs to the span.
func (s Span) Contains(fileBit int64) bool {
	i, ok := s.Layout.Index(fileBit)
	return ok && s.Start <= i && i < s.End()
}

// Extent returns the smallest range of bytes, from offset up to end, that
// holds the span.
func (s Span) Extent() (offset, end int64) {
	offset = s.First() >> 3
	if s.Len == 0 {
		return offset, offset
	}
	// Only the first and the last word can hold the extremes.
	first, last := s.Start>>3, (s.End()-1)>>3
	var reach int64
	if s.Layout != nil {
		reach = s.Layout.Word
	}
	for i := int64(0); i <= reach && first+i <= last; i++ {
		offset = min(offset, s.Layout.FileBit((first+i)<<3)>>3)
		end = max(end, s.Layout.FileBit((last-i)<<3)>>3+1)
	}
	return offset, end
}

// Overlaps reports whether two spans share a bit.
func (s Span) Overlaps(t Span) bool {
	if s.Len == 0 || t.Len == 0 {
		return false
	}
	if s.Layout.same(t.Layout) {
		return s.Start < t.End() && t.Start < s.End()
	}
	sFrom, sTo := s.Extent()
	tFrom, tTo := t.Extent()
	from, to := max(sFrom, tFrom), min(sTo, tTo)
	// Layouts repeat, so spans that share no bit in two periods share none.
	to = min(to, from+2*max(s.Layout.period(), t.Layout.period())+16)
	for b := from; b < to; b++ {
		if s.Mask(b)&t.Mask(b) != 0 {
			return true
		}
	}
	return false
}

// Mask returns the bits of the byte at a file offset that belong to the span.
func (s Span) Mask(offset int64) byte {
	i, ok := s.Layout.Index(offset << 3)
	if !ok || i >= s.End() || i+8 <= s.Start {
		return 0
	}
	return 0xFF >> max(s.Start-i, 0) & (0xFF << max(i+8-s.End(), 0))
}

func (l *Layout) period() int64 {
	if l == nil {
		return 0
	}
	return l.Period
}

func (l *Layout) same(m *Layout) bool {
	if l == nil || m == nil {
		return l == m
	}
	return l.Period == m.Period && l.Skip == m.Skip && l.Take == m.Take && l.Word == m.Word
}

// Runs yields the span's file bits in reading order.
func (s Span) Runs() iter.Seq[Run] {
	return func(yield func(Run) bool) {
		for i := s.Start; i < s.End(); {
			run := s.Layout.run(i, s.End())
			if !yield(run) {
				return
			}
			i += run.Len
		}
	}
}

// run returns the longest run that starts at bit i and ends by end.
func (l *Layout) run(i, end int64) Run {
	if l == nil {
		return Run{i, end - i}
	}
	n := end - i
	if l.Period != 0 {
		n = min(n, l.Take<<3-i%(l.Take<<3))
	}
	switch word := l.Word << 3; {
	case word == 0:
		return Run{l.FileBit(i), n}
	case l.Opaque && i%word == 0 && n >= word:
		return Run{l.offset(i>>3) << 3, n - n%word}
	}
	return Run{l.FileBit(i), min(n, 8-i&7)}
}
