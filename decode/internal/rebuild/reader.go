package rebuild

import (
	"cmp"
	"context"
	"encoding/binary"
	"iter"
	"runtime"
	"sync"
	"unicode/utf8"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/format"
)

// A reader distributes the occurrences that a job wants onto piles by document.
// The parts of the index are read side by side, each by a stretch.
type reader struct {
	Job
	store     *store
	reporting sync.Mutex

	mu      sync.Mutex // for what follows
	top     *partition // nil until a part is read
	choice  *record.Choice
	window  window
	idle    []*tools
	leftOut idSet
}

// tools is the memory that one stretch hands on to another.
type tools struct {
	*writer
	collector record.Collector
	buf       []byte
}

func (r *reader) read(ctx context.Context) error {
	err := r.Read(ctx, r.newStretch)
	for _, t := range r.idle {
		t.close()
	}
	r.idle = nil
	if r.store.file != nil {
		runtime.GC() // or the texts' garbage may grow to twice the memory that reading has taken
	}
	r.window.settle()
	for doc := range r.leftOut.all() {
		r.LeftOut(doc)
	}
	return err
}

// prepare lays out the piles for a range of ids.
func (r *reader) prepare(least, greatest uint32) {
	least, greatest = max(least, r.First), min(greatest, r.Last)
	// Each part files a chunk for each pile, so past some number larger piles cost less than more.
	piles := int(min(r.Size/r.limits.pileBytes, max(mostPiles/4, r.Size/(3*r.limits.pileBytes)), mostPiles))
	if r.Keep != nil {
		piles, r.choice = piles/4, r.choose(least, greatest)
	}
	if r.narrow() {
		piles = 1
	}
	r.top = newPartition(r.store, byDoc, least, greatest, piles)
}

// choose asks Keep about a range of ids ahead, as far as an index of this size may well have them.
func (r *reader) choose(least, greatest uint32) *record.Choice {
	const bytesPerID, mostIDs = 8, 1 << 28
	c := &record.Choice{From: least, Keep: r.Keep}
	c.Bits = make([]uint64, (max(min(int64(greatest)-int64(least)+1, r.Size/bytesPerID, mostIDs), 0)+63)/64)
	for i := range uint32(64 * len(c.Bits)) {
		if r.Keep(least + i) {
			c.Bits[i/64] |= 1 << (i % 64)
		}
	}
	return c
}

// A stretch files the occurrences of one part. They get onto the piles only if it is kept.
type stretch struct {
	*tools
	reader  *reader
	window  window
	chunks  []filed
	leftOut idSet

	record *format.Record
	begun  bool // the writer has the record's term
	take   func(*record.Collection) bool
}

func (r *reader) newStretch(least, greatest uint32) index.Stretch {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.top == nil {
		r.prepare(least, greatest)
	}
	s := &stretch{reader: r, window: window{limit: r.Limit, last: r.window.last}}
	if n := len(r.idle) - 1; n >= 0 {
		s.tools, r.idle = r.idle[n], r.idle[:n]
	} else {
		s.tools = &tools{
			writer:    r.top.newWriter(),
			collector: record.Collector{First: r.First, Choice: r.choice, WithFields: r.Words, Room: r.limits.collected},
		}
	}
	s.collector.Last, s.take = s.window.last, s.distribute
	return s
}

func (s *stretch) Collector() *record.Collector { return &s.collector }

func (s *stretch) Visit(r *format.Record, occurrences iter.Seq[*record.Collection]) {
	s.record, s.begun = r, false
	occurrences(s.take)
}

func (s *stretch) distribute(c *record.Collection) bool {
	if undecided := s.reader.Undecided; undecided != nil {
		s.leftOut.takeFrom(c, undecided)
	}
	if len(c.Occurrences) == 0 {
		return true
	}
	if !s.begun {
		s.buf, s.begun = termOf(s.buf, s.record), true
		s.begin(s.buf, s.record.Key.Pid)
	}
	if s.window.limit > 0 {
		s.window.narrow(c)
		s.collector.Last = s.window.last
	}
	s.writer.distribute(c)
	return true
}

func termOf(buf []byte, r *format.Record) term {
	var flags uint16
	buf, ok := appendASCII(append(buf[:0], 0, 0), r)
	if !ok {
		buf = append(buf[:termHeader], r.Key.Text()...)
		if with := r.Key.Accented(); with != "" {
			buf, flags = append(append(buf, 0), with...), accented
		}
	}
	if r.Kind != keys.Content {
		flags |= length
	}
	if r.Partial {
		flags |= doubtful
	}
	binary.LittleEndian.PutUint16(buf, flags|uint16(len(buf)-termHeader))
	return buf
}

// appendASCII appends a record's token if that is all ASCII, which spares making a string.
func appendASCII(buf []byte, r *format.Record) (_ []byte, ok bool) {
	if r.Kind != keys.Content || !r.Key.Whole() || r.Key.Len%2 == 0 {
		return buf, false
	}
	for token := r.Key.Bytes()[1:]; len(token) >= 2; token = token[2:] {
		if token[0] != 0 || token[1] == 0 || token[1] >= utf8.RuneSelf {
			return buf, false
		}
		buf = append(buf, token[1])
	}
	return buf, true
}

func (s *stretch) End() {
	s.chunks = s.writer.take()
	s.reader.mu.Lock()
	defer s.reader.mu.Unlock()
	s.reader.idle, s.tools = append(s.reader.idle, s.tools), nil
}

func (s *stretch) Keep() {
	r := s.reader
	r.mu.Lock()
	defer r.mu.Unlock()
	r.top.add(s.chunks)
	for doc := range s.window.ids {
		r.window.see(doc)
	}
	r.window.settle()
	for word, bits := range s.leftOut {
		r.leftOut.add(word, bits)
	}
	s.chunks, s.window.ids, s.leftOut = nil, nil, nil
}

// A countingStretch adds up the records whose postings are not decoded, and notes
// the layout of the index.
type countingStretch struct {
	index.Stretch
	total  *int64
	layout **annotate.Layout

	undecoded int64
	seen      *annotate.Layout
}

func (s *countingStretch) Visit(r *format.Record, occurrences iter.Seq[*record.Collection]) {
	s.seen = r.Span.Layout
	if r.Kind == keys.Content && r.Postings == nil {
		s.undecoded++
	}
	s.Stretch.Visit(r, occurrences)
}

func (s *countingStretch) Keep() {
	*s.total, *s.layout = *s.total+s.undecoded, cmp.Or(s.seen, *s.layout)
	s.Stretch.Keep()
}
