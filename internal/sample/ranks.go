package sample

import "slices"

const mostRanked = 1000 // documents in a rank record

// ranker gathers, for a common term, what its rank and AllItems records of version 0x54 need.
type ranker struct {
	best  []uint32 // empty unless the current term is common
	ranks []uint32
	all   []bool // by id
}

// isRanked reports whether a term that is in so many of all documents gets rank records.
func isRanked(docs, all int) bool { return docs*8 >= all }

func (r *ranker) add(p *postings, documents int, docIDMax uint32) {
	if p.property == 0 && isRanked(len(p.docs), documents) {
		r.all = append(r.all[:0], make([]bool, docIDMax+1)...)
		most := slices.Max(p.counts)
		for i, count := range p.counts {
			if count > most/2 && len(r.best) < mostRanked {
				r.best = append(r.best, p.docs[i])
				r.ranks = append(r.ranks, 0xFFF*uint32(count)/uint32(most))
			}
		}
	}
	if len(r.best) > 0 {
		for _, doc := range p.docs {
			r.all[doc] = true
		}
	}
}

// rankRecords ends a term with its rank and AllItems records, if it is common.
func (w *contentIndex) rankRecords(key []byte) {
	r := w.ranks
	if r == nil || len(r.best) == 0 {
		return
	}
	w.rankRecord(key, r.best, func(i int) { w.Bits(r.ranks[i], 12) })
	r.best, r.ranks = r.best[:0], r.ranks[:0]

	w.docs = slices.Grow(w.docs[:0], w.documents())
	for doc, has := range r.all {
		if has {
			w.docs = append(w.docs, uint32(doc))
		}
	}
	w.beginAllItems(key, len(w.docs))
	w.allItems(w.docs, w.readings.AllItemsFromZero)
	w.end()
}

// rankBoundaries writes BOF or EOF records for the two pids. They hold no values.
func (w *contentIndex) rankBoundaries(key []byte) {
	docs := w.having(func(doc uint32) uint32 { return tokens(w.c, doc) })
	w.rankRecord(key, docs, nil)
	w.beginAllItems(key, len(docs))
	w.end()
}

func (w *contentIndex) rankRecord(key []byte, docs []uint32, payload func(i int)) {
	l := layout{averageBits: layoutFor(docs, 0).averageBits}
	w.begin(key, pidRank)
	w.rankCount(len(docs))
	w.Bits(uint32(l.averageBits), 5)
	w.entries(docs, l, false, payload)
	w.end()
}

func (w *contentIndex) beginAllItems(key []byte, documents int) {
	if w.readings.AllItemsUncounted {
		documents = 0
	}
	w.begin(key, pidAllItems)
	w.rankCount(documents)
	w.Bits(0, 5)
}

func (w *contentIndex) rankCount(documents int) {
	w.count(documents)
	if w.dialect.OtherSBRI {
		w.Flag(false)
	}
}

// allItems writes the AllItems structure: a mask of the low bytes in use, then
// a bitmap with a row for each 256 ids and a column for each of those bytes.
func (w *BitWriter) allItems(docs []uint32, fromZero bool) {
	var used [256]bool
	for _, doc := range docs {
		used[doc%256] = true
	}
	w.Bits(0, 4)
	var column [256]uint32
	var columns uint32
	for low, set := range used {
		w.Flag(set)
		column[low] = columns
		if set {
			columns++
		}
	}
	place := func(doc uint32) int64 { return int64(doc/256*columns + column[doc%256]) }
	size := place(docs[len(docs)-1]) + 2
	w.Bits(uint32(size), 32)
	w.Align()

	start, end := w.Len(), w.Len()+size
	if !fromZero {
		start++
	}
	zerosTo := func(bit int64) {
		for w.Len() < bit {
			w.put(0, uint(min(bit-w.Len(), 32)))
		}
	}
	for _, doc := range docs {
		zerosTo(start + place(doc))
		w.put(1, 1)
	}
	zerosTo(end)
}
