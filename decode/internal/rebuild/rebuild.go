// Package rebuild turns a content index inside out: from the documents of each
// token to the tokens of each document. It reads the index once, in bounded
// memory and linear time, and checks it in that same pass.
package rebuild

import (
	"context"
	"errors"
	"math"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/internal/evidence"
)

// A Job says what to rebuild from one index.
type Job struct {
	// Read shows the records of the index to stretches.
	Read func(ctx context.Context, stretches index.Stretches) error
	Size int64 // of the index
	// Incomplete is asked after that whether words may be missing. If none are, a
	// property without words is left out, unless the document has no other.
	Incomplete func() bool

	First, Last uint32 // the range of document ids
	// Keep, if set, selects among them. It is called from several goroutines, and
	// also for ids that the index does not have.
	Keep func(doc uint32) bool
	// Undecided, if set, is called likewise, and takes some of those out again. After
	// reading, LeftOut is told of each of them that has a token or a length.
	Undecided func(doc uint32) bool
	LeftOut   func(doc uint32)
	// Limit, if not zero, says that only so many of the least ids are wanted. More
	// may still be yielded.
	Limit int
	Words bool // keep each word's position and field

	Temp func(context.Context) (*evidence.Temp, error)
	// Progress is told how much of the job is done, from 0 to 1, from one goroutine at a time.
	Progress func(share float64)

	// each, if set, takes the occurrences in the place of a composer.
	each func(t term, at sortKey, field []record.Field) bool

	limits *limits // nil for the standard ones
}

// NoLast is the Last of a job that wants every id from First on.
const NoLast = math.MaxUint32

// errEnough ends a job whose caller wants no more.
var errEnough = errors.New("enough")

// Run yields the texts by document and pid, until yield returns false. After a
// read error it still yields what it has read, and then returns the error.
func (j Job) Run(ctx context.Context, yield func(*Text) bool) (err error) {
	if j.limits == nil {
		j.limits = &standard
	}
	work, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	r := &reader{Job: j, window: window{limit: j.Limit, last: j.Last}, store: &store{
		blockBytes: j.limits.blockBytes, inMemory: j.limits.memoryBlocks, fail: stop,
		create: func() (*evidence.Temp, error) { return j.Temp(ctx) },
	}}
	defer func() { err = errors.Join(err, r.store.close()) }()

	done := 0.5 // the share of the time that reading takes
	if j.narrow() || j.Keep != nil {
		done = 0.95
	}
	readErr := r.read(annotate.WithProgress(work, func(bytes, total int64) {
		r.reporting.Lock()
		defer r.reporting.Unlock()
		j.Progress(done * float64(bytes) / float64(max(total, 1)))
	}))
	if work.Err() == nil && r.top != nil {
		c := &composer{limits: *j.limits, keepWords: j.Words, incomplete: j.Incomplete(), yield: func(t *Text) bool {
			if work.Err() == nil && (t.Doc > r.window.last || !yield(t)) {
				stop(errEnough)
			}
			return work.Err() == nil
		}}
		if j.each != nil {
			c.keepWords = true
			c.each = func(t term, at sortKey, field []record.Field) bool {
				more := j.each(t, at, field)
				if !more {
					stop(errEnough)
				}
				return more
			}
		}
		s := &sorter{limits: *j.limits, withFields: j.Words, take: func(b *batch, share float64) {
			c.take(b)
			done += share
			j.Progress(min(done, 1))
		}}
		s.drain(work, r.top, 1-done)
		c.finishDocument()
	}
	cause := context.Cause(work)
	if ctx.Err() != nil {
		return ctx.Err()
	} else if cause != nil && !errors.Is(cause, errEnough) {
		return cause
	}
	return readErr
}

// narrow reports whether the job wants only a few documents.
func (j *Job) narrow() bool { return j.First >= j.Last || j.Limit > 0 && j.Limit < 1<<10 }

// only narrows a job that has no Keep to some ids.
func (j *Job) only(docs []uint32) {
	if docs = slices.Sorted(slices.Values(docs)); len(docs) == 0 {
		j.First, j.Last = 1, 0
		return
	}
	j.First, j.Last = max(j.First, docs[0]), min(j.Last, docs[len(docs)-1])
	if len(docs) == 1 {
		return
	}
	j.Keep = func(doc uint32) bool {
		_, listed := slices.BinarySearch(docs, doc)
		return listed
	}
}
