package userstore

import (
	"fmt"
	"iter"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

// A tableCheck checks what no single record shows. It visits each record a fixed
// number of times, and keeps a bit for each.
type tableCheck struct {
	*store
	c       *cursor.Cursor
	buf     []byte
	chained bitset // the collision records that a chain has reached
	broken  bool   // some chain does not end as it should

	longest, longestAt int64
}

func (s *store) table(c *cursor.Cursor) {
	v := &tableCheck{store: s, c: c, buf: make([]byte, idAt+s.idRoom), chained: bitset{}, broken: s.isCut()}
	for i, e := range v.entries(0, min(s.buckets, s.records)) {
		if n := v.chain(i, e); n > v.longest {
			v.longest, v.longestAt = n, i
		}
	}
	v.strays()
	sieves := v.duplicates()
	population := v.census(sieves)
	for _, s := range sieves {
		v.sift(s)
	}
	c.Aside(populationField)
	c.Label(population)
	if v.longest > 0 {
		c.Aside(longestField)
		c.Label(fmt.Sprintf("%s, from bucket %d", words.Count(v.longest, "record"), v.longestAt))
		c.Point("", s.offset(v.longestAt)<<3)
	}
}

// entries yields the records of a range. Each holds until the next.
func (v *tableCheck) entries(from, to int64) iter.Seq2[int64, entry] {
	return func(yield func(int64, entry) bool) {
		src := v.c.Source()
		reader := cursor.New(v.c.Context(), src, src.Whole())
		for i := from; i < to && v.c.OK(); i++ {
			reader.MoveTo(v.offset(i) << 3)
			raw := reader.Peek(idAt + v.idRoom)
			if reader.Err() != nil {
				v.c.Abort(reader.Err())
			} else if !yield(i, parseEntry(raw)) {
				return
			}
		}
	}
}

// chain follows the chain from record first, and returns its length.
func (v *tableCheck) chain(first int64, e entry) int64 {
	for i, n := first, int64(1); ; n++ {
		if first < v.buckets && e.id != 0 {
			v.checkPlace(i, first, e)
		}
		next, ok := v.follow(e.next)
		if err := v.c.Context().Err(); ok && err != nil {
			v.c.Abort(err)
		}
		if !ok || !v.c.OK() {
			v.broken = v.broken || e.next != 0
			return n
		}
		if v.chained.add(next) {
			link := annotate.Bytes(v.offset(i), 8)
			if v.passes(first, n, next) {
				v.c.FlagAt(chainLoop, link, e.next, 0)
			} else if first < v.buckets {
				v.c.FlagAt(chainsMerge, link, e.next, 0)
			}
			v.broken = true
			return n
		}
		i, e = next, v.read(v.c, next, v.buf)
	}
}

// passes reports whether a record is among the first n of a chain.
func (v *tableCheck) passes(first, n, record int64) bool {
	for i := first; n > 0 && v.c.OK(); n-- {
		if i == record {
			return true
		}
		i, _ = v.follow(v.read(v.c, i, v.buf).next)
	}
	return false
}

func (v *tableCheck) checkPlace(i, bucket int64, e entry) {
	if want := hash(e.key, v.caseSensitive) % uint64(v.buckets); want != uint64(bucket) {
		e.key = e.key[:min(len(e.key), longestName)]
		v.c.Report(annotate.Finding{Rule: misplaced, Span: annotate.Bytes(v.offset(i)+idAt, int64(len(e.key))),
			Stored: uint64(bucket), Expected: want, Detail: e.name()})
	}
}

// strays flags the collision records that no bucket leads to, and loops among them.
func (v *tableCheck) strays() {
	if !v.broken {
		for i, e := range v.entries(v.buckets, v.records) {
			if e.id != 0 && !v.chained.has(i) {
				v.c.FlagAt(unreachable, annotate.Bytes(v.offset(i), v.recordSize), e.id, 0)
			}
		}
	}
	for i, e := range v.entries(v.buckets, v.records) {
		if !v.chained.add(i) {
			v.chain(i, e)
		}
	}
}

// census words the totals, and shows each live record to the sieves.
func (v *tableCheck) census(sieves []*sieve) (totals string) {
	var kinds [groupType + 1]int64
	var deleted int64
	for i, e := range v.entries(0, v.records) {
		if e.kind > groupType {
			e.kind = unknownType
		}
		if e.id != 0 {
			kinds[e.kind]++
			for _, s := range sieves {
				s.note(e)
			}
		} else if v.wasUsed(i, e) {
			deleted++
		}
	}
	totals = words.Count(kinds[userType], "user") + ", " + words.Count(kinds[groupType], "group")
	if n := kinds[unknownType]; n > 0 {
		totals += ", " + words.Number(n) + " of unknown type"
	}
	if deleted > 0 {
		totals += ", " + words.Number(deleted) + " deleted"
	}
	return totals
}

// givenOut reports whether a RecordID is one that the header allows. Any other
// is flagged in its record.
func (s *store) givenOut(id uint64) bool { return id != 0 && (id < s.nextID || s.nextID == 0) }

// wasUsed tells a deleted record from an empty one: it has kept its identifier,
// or it is part of a chain.
func (s *store) wasUsed(i int64, e entry) bool {
	return len(e.key) > 0 || i >= s.buckets || e.next != 0
}
