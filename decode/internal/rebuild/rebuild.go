// Package rebuild turns a content index inside out: from the documents of each
// token to the tokens of each document. It reads the index once, in bounded
// memory and linear time, and checks it in that same pass.
package rebuild

import (
	"context"
	"errors"
	"math"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/evidence"
)

// A Job says what to rebuild from one index.
type Job struct {
	// Records reads the index, and shows each record to hear until that returns false.
	Records func(ctx context.Context, hear func(*format.Record) bool) error
	Size    int64 // of the index
	// Incomplete is asked after that whether words may be missing. If none are, a
	// property without words is left out, unless the document has no other.
	Incomplete func() bool

	First, Last uint32                // the range of document ids
	Keep        func(doc uint32) bool // if set, selects among them
	// Limit, if not zero, says that only so many of the least ids are wanted. More
	// may still be yielded.
	Limit int
	Words bool // keep each word's position and proof

	Temp func(context.Context) (*evidence.Temp, error)
	// Progress hears how much of the job is done, from 0 to 1.
	Progress func(share float64)

	limits *limits // nil for the standard ones
}

// Run yields the texts by document and pid, until yield returns false. After a
// read error it still yields what it has read, and then returns the error.
func (j Job) Run(ctx context.Context, yield func(*Text) bool) (err error) {
	s := &sorter{limits: standard, proofs: j.Words, top: &partition{piles: make([]pile, 1)}}
	if j.limits != nil {
		s.limits = *j.limits
	}
	s.store = store{inMemory: s.memoryChunks, create: func() (*evidence.Temp, error) { return j.Temp(ctx) }}
	defer func() { err = errors.Join(err, s.store.close()) }()

	r := &reader{Job: j, sorter: s, window: window{limit: j.Limit, last: j.Last}}
	reading := 0.6 // its share of the time
	if r.narrow() {
		reading = 0.99
	}
	readErr := r.read(annotate.WithProgress(ctx, func(done, total int64) {
		j.Progress(reading * float64(done) / float64(max(total, 1)))
	}))
	if err := errors.Join(ctx.Err(), s.store.failure()); err != nil {
		return err
	}
	r.window.settle()

	c := &composer{limits: s.limits, keepWords: j.Words, incomplete: j.Incomplete(), yield: func(t *Text) bool {
		return t.Doc <= r.window.last && ctx.Err() == nil && yield(t)
	}}
	done, total, more := int64(0), s.top.count(), true
	err = s.drain(ctx, func(b *batch) bool {
		more = c.take(b)
		done += int64(len(b.order))
		j.Progress(reading + (1-reading)*float64(done)/float64(max(total, 1)))
		return more
	})
	if err == nil && more {
		c.finishDocument()
		err = ctx.Err()
	}
	return errors.Join(err, readErr)
}

// A reader passes the postings that a job wants to a sorter.
type reader struct {
	Job
	sorter *sorter
	window window

	record *format.Record
	begun  bool // the sorter has the record's term
	buf    []byte
}

// narrow reports whether the job wants only a few documents.
func (j *Job) narrow() bool { return j.First == j.Last || j.Limit > 0 }

func (r *reader) read(ctx context.Context) error {
	piles := int(min(r.Size/r.sorter.pileBytes, mostPiles))
	if r.narrow() {
		piles = 1
	}
	posting := r.posting
	return r.Records(ctx, func(record *format.Record) bool {
		if r.record, r.begun = record, false; bearsText(record) {
			record.Postings(posting)
			r.sorter.spread(ctx, piles)
		}
		return r.sorter.store.err == nil
	})
}

// bearsText reports whether a record holds tokens, or the lengths of texts.
func bearsText(r *format.Record) bool {
	return keys.IsProperty(r.Key.Pid) && r.Postings != nil && (r.Kind == keys.Content || r.Kind == keys.BOF || r.Kind == keys.EOF)
}

func (r *reader) posting(p format.Posting) bool {
	if p.Doc > r.window.last {
		return false
	}
	position, flags := p.Position, uint16(0)
	if r.record.Kind != keys.Content {
		position, flags = p.Value, length
	}
	if p.Doc < r.First || position == 0 || r.Keep != nil && !r.Keep(p.Doc) {
		return true
	}
	if !r.begun {
		if r.record.Partial {
			flags |= doubtful
		}
		text := r.record.Key.Text()
		if with := r.record.Key.Accented(); with != "" {
			text, flags = text+"\x00"+with, flags|accented
		}
		r.buf, r.begun = newTerm(r.buf, text, flags), true
		r.sorter.begin(r.buf)
	}
	if r.window.limit > 0 {
		r.window.see(p.Doc)
	}
	r.sorter.put(sortKey{p.Doc, r.record.Key.Pid, position}, newProof(p.Span.Start, p.Span.Len))
	return true
}

// NoLast is the Last of a job that wants every id from First on.
const NoLast = math.MaxUint32
