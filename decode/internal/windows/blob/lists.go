package blob

import (
	"math"
	"sort"

	"cifoscope/annotate"
)

// Lists is rising lists of numbers, which two streams hold: the lengths, and the members.
type Lists struct {
	ends    []uint32 // of each list whose length is known, among the members
	members []uint32 // as far as they are known
	count   int      // of all lists, or -1
}

// readLists turns the values of two streams into lists, in place. No member is below least.
func (b *Blob) readLists(lengths, members *stream, least int64) Lists {
	l := Lists{ends: lengths.values, members: members.values, count: lengths.count}
	total := int64(0)
	for i, length := range l.ends {
		total += int64(length) + 1
		l.ends[i] = uint32(min(total, math.MaxUint32))
	}
	if members.count >= 0 && (total > int64(members.count) || lengths.isWhole() && total < int64(members.count)) {
		b.flagSum(members, total)
		return Lists{count: -1}
	}
	l.members = l.members[:min(int64(len(l.members)), total)]
	start, first := 0, int64(0)
	for _, end := range l.ends {
		list := l.members[start:min(int(end), len(l.members))]
		if len(list) == 0 {
			break
		}
		first += signed(uint64(list[0]))
		last := first
		list[0] = uint32(first)
		for i := 1; i < len(list); i++ {
			last += int64(list[i]) + 1
			list[i] = uint32(last)
		}
		if first < least || last > math.MaxInt32-1 {
			b.report(annotate.Finding{Rule: outOfRange, Span: b.spanOfValue(members, start)})
			l.members = nil // where the sums went wrong is not known
			break
		}
		start += len(list)
	}
	return l
}

func (b *Blob) flagSum(s *stream, sum int64) {
	b.report(annotate.Finding{Rule: wrongSum, Span: annotate.Bytes(int64(s.at), 4), Stored: uint64(s.count), Expected: uint64(sum)})
}

// spanOfValue returns the word that yields a value.
func (b *Blob) spanOfValue(s *stream, index int) annotate.Span {
	at := step{}
	for at.word < s.usable {
		next := b.after(s, at)
		if next.value > index {
			return wordSpan(s, at.word)
		}
		at = next
	}
	return annotate.Bytes(int64(s.at), 4)
}

// A step is the index of a word, and that of its first value.
type step struct{ word, value int }

// after passes over a usable word, and the source that follows it.
func (b *Blob) after(s *stream, at step) step {
	w := b.word(s, at.word)
	at.value += len(w.widths())
	if w.isEscape() {
		at.value += w.times * len(b.word(s, w.source).widths())
	}
	at.word = max(at.word, w.source) + 1
	return at
}

// Count returns how many lists there are, or -1 if that is not known.
func (l *Lists) Count() int { return l.count }

// Bounds returns where a list lies among the members of all. It is empty if its length is not known.
func (l *Lists) Bounds(i int) (start, end int) {
	if i >= len(l.ends) {
		return 0, 0
	}
	if i > 0 {
		start = int(l.ends[i-1])
	}
	return start, int(l.ends[i])
}

// List returns the members of a list, or nil unless they are all known.
func (l *Lists) List(i int) []uint32 {
	start, end := l.Bounds(i)
	if start == end || end > len(l.members) {
		return nil
	}
	return l.members[start:end]
}

// Members returns those of all lists, as far as they are known.
func (l *Lists) Members() []uint32 { return l.members }

// holding returns the list that has a member.
func (l *Lists) holding(member int) int {
	return sort.Search(len(l.ends), func(i int) bool { return int(l.ends[i]) > member })
}

// Place returns the bits that give a member, if the blob has been read with places.
func (b *Blob) Place(member int) Place {
	if member < len(b.places) {
		return b.places[member]
	}
	return 0
}
