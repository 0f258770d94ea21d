package sample

import (
	"bytes"
	"cmp"
	"slices"
)

const (
	occSkipFrom = 8          // occurrences from which an entry has OccSkip
	noExtension = 0xFFFFFFFF // a CIXPage that leads nowhere
)

// contentIndex writes a content index (MS-CIFO 2.3) and its extension.
type contentIndex struct {
	*index
	c         *component
	readings  Readings
	extension *extension // nil in version 0x52
	ranks     *ranker    // nil unless terms get rank and AllItems records
	stats     statistics
	lexicon   lexicon

	docs      []uint32
	positions []uint16
	scores    []uint16
}

func newContentIndex(x *index, c *component, o Options, cix *extension) *contentIndex {
	x.dialect = o.Dialect
	w := &contentIndex{index: x, c: c, readings: o.Readings, extension: cix, stats: measure(c)}
	if c.version == 0x54 && c.id == masterID && !o.Anchor {
		w.ranks = &ranker{}
	}
	return w
}

func (w *contentIndex) documents() int { return int(w.stats.all.documents) }

// write writes the whole index or, if stop is set, the records up to the term that it accepts.
func (w *contentIndex) write(stop func(key []byte) bool) error {
	if w.c.master && w.c.version >= 0x53 {
		w.boundaries(bofKey)
	}
	var term []byte
	for p := range w.c.lists() {
		if !bytes.Equal(p.key, term) {
			w.rankRecords(term)
			if w.err != nil || term != nil && stop != nil && stop(term) {
				break
			}
			term = append(term[:0], p.key...)
			w.stats.all.terms++
		}
		w.stats.properties[p.property].terms++
		w.termRecord(p)
		if p.property == 0 {
			w.lexicon.offer(p)
		}
		if w.ranks != nil {
			w.ranks.add(p, w.documents(), w.docIDMax)
		}
	}
	if stop == nil {
		w.rankRecords(term)
		w.boundaries(eofKey)
	}
	return w.finish(stop == nil)
}

// head is what a content record holds between its pid and its entries.
type head struct {
	layout
	sbri      bool
	linked    bool
	cixPage   uint32
	sbriField int64 // where SBRIOffset is
}

// record writes a ContentIndexRecord (MS-CIFO 2.3.1) up to the end of its
// skips, and leaves it open. It fills in h.sbriField.
func (w *contentIndex) record(key []byte, pid uint32, docs []uint32, h *head, payload func(i int)) {
	inline := w.c.version < 0x54
	w.begin(key, pid)
	w.count(len(docs))
	if w.dialect.CrowdedSkips && inline && h.logDocs > 0 {
		h.logDocs = 1
	}
	if inline != w.dialect.OtherSBRI {
		w.Flag(h.sbri)
	}
	if h.sbri {
		h.sbriField = w.Len()
		w.Bits(0, 32)
	}
	w.Bits(uint32(h.averageBits), 5)
	if w.dialect.NoSkips {
		h.logDocs = 0
	} else {
		w.Bits(uint32(h.logDocs), 5)
	}
	skipField := w.Len()
	if !inline && h.logDocs > 0 {
		w.Bits(0, 32)
		w.Bits(0, 32)
	}
	if w.c.version >= 0x53 {
		w.Flag(h.linked)
	}
	if h.linked {
		w.Bits(h.cixPage, 32)
		w.Bits(0, 32)
	}
	if skips := w.entries(docs, h.layout, inline, payload); len(skips) > 0 {
		w.trailingSkips(skips, docs, h.layout, skipField)
	}
}

// trailingSkips writes the skips of version 0x54, and their place at field.
func (w *contentIndex) trailingSkips(skips []skip, docs []uint32, l layout, field int64) {
	at := w.Len()
	w.Compress(uint32(len(skips)), 9)
	if w.readings.SkipsPastCount {
		at = w.Len()
	}
	w.patch(field, uint32(at/PageBits), 32)
	w.patch(field+32, uint32(at%PageBits), 32)

	var previousID uint32
	var previousEntry int
	for _, s := range skips {
		id := docs[s.entry]
		if w.readings.SkipHoldsPrevious {
			id = docs[s.entry-1]
		}
		w.Compress(id-previousID-unless(w.dialect.IDsUnchanged), log2(l.skipEvery())+l.averageBits+2)
		w.Compress(s.bits, min(l.logDocs+6, 32))
		step := s.entry - previousEntry
		w.Flag(step == l.skipEvery())
		if step != l.skipEvery() {
			w.Bits(uint32(step), log2(l.skipEvery()))
		}
		previousID, previousEntry = id, s.entry
	}
}

// termRecord writes the record of one posting list.
func (w *contentIndex) termRecord(p *postings) {
	most := int(slices.Max(p.counts))
	w.positions = slices.Grow(w.positions[:0], most)
	const entryBits, positionBits = 32, 20 // at most
	payload := entryBits + most*positionBits
	if most >= occSkipFrom {
		payload += 64
	}
	h := head{layout: layoutFor(p.docs, payload)}
	h.sbri = w.c.version < 0x54 && !w.dialect.OtherSBRI && hasSBRI(len(p.docs), w.documents())
	if p.property == 0 && w.extension != nil && len(p.docs)*3 >= w.documents() {
		h.cixPage, h.linked = w.extension.offer(p.docs, p.counts)
	}
	average := w.stats.properties[p.property].average()
	w.scores = w.scores[:0]
	if h.sbri {
		w.scores = slices.Grow(w.scores, w.documents())
	}
	w.record(p.key, w.c.pids()[p.property], p.docs, &h, func(i int) {
		positions := w.positions[:p.counts[i]]
		bucket := buckets[p.positions(i, positions)]
		w.bucket(bucket)
		w.occurrences(positions)
		if h.sbri {
			w.scores = append(w.scores, score(len(positions), bucket, average))
		}
	})
	if h.sbri && w.err == nil {
		w.sbriData(p.docs, h.sbriField)
	}
	w.end()
}

// occurrences writes an entry from OccCount on.
func (w *contentIndex) occurrences(positions []uint16) {
	d := &w.dialect
	w.Compress(uint32(len(positions))+unless(d.CountsLessOne)-1, cmp.Or(d.CountK, 3))
	if d.UnknownFrom > 0 && len(positions) >= d.UnknownFrom {
		w.Bits(uint32(positions[0])*40503&0xFFFFF, 20+int(positions[0])%5)
	}
	var field int64
	var width int
	if len(positions) >= occSkipFrom && !d.NoOccSkip {
		field, width = w.Len(), 9+log2(len(positions)/16)
		if w.readings.WideOccSkip {
			width = max(width, 10)
		}
		w.Bits(0, width)
	}
	if len(positions) >= occSkipFrom && !d.NoPadding {
		w.Align()
	}
	var previous uint16
	for _, position := range positions {
		w.Compress(uint32(position-previous)-unless(d.PositionsUnchanged), d.positionK())
		previous = position
	}
	if width > 0 {
		w.Patch(field, uint32(w.Len()-field)-uint32(width), width)
	}
}

// boundaries writes the BOF or EOF records, which hold the documents' lengths.
func (w *contentIndex) boundaries(key []byte) {
	for property, pid := range w.c.pids() {
		if w.stats.properties[property].documents > 0 {
			linked := property == 0 && bytes.Equal(key, eofKey)
			w.lengths(key, pid, linked, func(doc uint32) uint32 { return uint32(w.c.length(property, doc)) })
		}
	}
	if w.ranks != nil && w.readings.RankBoundaries {
		w.rankBoundaries(key)
	}
	w.lengths(key, pidAll, false, w.allLengths)
}

// having returns the documents whose value is not 0. It reuses its result.
func (w *contentIndex) having(value func(doc uint32) uint32) []uint32 {
	w.docs = slices.Grow(w.docs[:0], w.documents())
	for doc := range w.c.ids() {
		if value(doc) > 0 {
			w.docs = append(w.docs, doc)
		}
	}
	return w.docs
}

// lengths writes a record with one value for each document whose value is not 0.
func (w *contentIndex) lengths(key []byte, pid uint32, linked bool, value func(doc uint32) uint32) {
	docs := w.having(value)
	h := head{layout: layoutFor(docs, 32)}
	if linked && w.extension != nil && w.c.master {
		w.scores = slices.Grow(w.scores[:0], len(docs))
		for _, doc := range docs {
			w.scores = append(w.scores, uint16(buckets[value(doc)]))
		}
		h.cixPage, h.linked = w.extension.add(docs, w.scores), true
	}
	w.record(key, pid, docs, &h, func(i int) { w.Compress(w.dialect.storedLength(key, value(docs[i])), w.dialect.lengthK()) })
	w.end()
}
