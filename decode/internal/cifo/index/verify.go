package index

import (
	"context"
	"sync"
	"sync/atomic"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// A big index is checked in parts, side by side. Each part starts from a guess:
// a directory entry, or a record found by its Links. Going through the parts in
// order, the check takes one only if the part before has ended just where, and
// just as, it guessed; otherwise it reads that stretch itself. So the result is
// that of one walk from the first record, whatever the number of workers.

// partBits is the size of a part; a small file has smaller ones. Tests lower it.
var partBits int64 = 1 << 23

const mostParts = 512

// Hooks let the rules between files see an index while it is checked.
type Hooks struct {
	// Holds, if set, is asked about the document of every posting; see
	// Seen.Denied. It is called from several goroutines.
	Holds func(doc uint32) bool
	// Observer, if set, is called for each part of the index, from several
	// goroutines, and returns a function that then sees that part's records in
	// order. A part may be thrown away and read again, and with it what was
	// passed to report, so anything else that it does must bear repeating. Such a
	// part may show keys as unknown in an index that has no directory.
	Observer func(report func(annotate.Finding)) func(*Seen)
	// Stretches, if set, takes the place of Observer, for those who want the text.
	Stretches Stretches

	// Census asks for that part of the summary.
	Census bool

	showsKeys bool // as Stretches does; see doubtKeys
}

// A Check is one verification of an index. It is a format.Verifier.
type Check struct {
	// Summary is set by Verify.
	Summary Summary

	file    *File
	hooks   Hooks
	lengths *lengths // nil if the index has none
	data    annotate.Span
	done    atomic.Int64 // bytes, for progress
}

// NewCheck prepares a check with hooks.
func (f *File) NewCheck(hooks Hooks) *Check { return &Check{file: f, hooks: hooks} }

// Verify checks the whole file, with no hooks.
func (f *File) Verify(c *cursor.Cursor, workers int) format.Survival {
	return f.NewCheck(Hooks{}).Verify(c, workers)
}

// A part is a stretch of records and what reading it has found.
type part struct {
	from  mark
	stop  int64
	ready chan struct{}

	to      mark
	log     *cursor.Log
	tally   *tally
	stretch Stretch
	err     error
}

// Verify checks the pages and the records, on a cursor of the whole file.
func (k *Check) Verify(c *cursor.Cursor, workers int) (s format.Survival) {
	k.file.grid().Decode(c, func(c *cursor.Cursor) { s = k.verify(c, workers) })
	for i := range s.Losses {
		s.Losses[i].Span = k.file.Place(s.Losses[i].Span)
	}
	return s
}

func (k *Check) verify(c *cursor.Cursor, workers int) format.Survival {
	f := k.file
	k.data = f.data()
	ctx, cancel := context.WithCancel(c.Context())
	var group sync.WaitGroup
	defer group.Wait()
	defer cancel()

	own := f.walker(cursor.New(annotate.WithProgress(ctx, nil), f.src, k.data))
	k.lengths = f.readLengths(ctx, workers)
	parts := k.plan(own, workers)
	var next atomic.Int64
	for range min(workers, len(parts)) {
		group.Go(func() {
			var last *cursor.Cursor
			for i := next.Add(1) - 1; i < int64(len(parts)); i = next.Add(1) - 1 {
				last = k.read(ctx, parts[i], last)
				close(parts[i].ready)
			}
		})
	}

	f.flagState(c)
	// A walk puts the records of a bad page in doubt, so the signatures need a
	// reading of their own only if there is some, or pages that hold no record.
	checkPages := sync.OnceFunc(func() { f.checkPages(ctx, c) })
	total := k.join(ctx, c, own, parts, checkPages)
	if f.src.Size%bitstream.PageBytes != 0 || total.end <= k.data.Len-f.Paging().Bits {
		checkPages()
	}
	total.finish(f.Paging().Bits)
	k.lengths.report(c, total)
	k.Summary = total.Summary
	if total.Sound && !f.unfinished && c.Err() == nil {
		f.checkTotals(c, total)
	}
	return total.Survival
}

func (f *File) checkPages(ctx context.Context, c *cursor.Cursor) {
	pages := cursor.New(annotate.WithProgress(ctx, nil), f.src, f.src.Whole())
	f.Paging().Check(pages, f.unusedPages())
	c.Log().Merge(pages.Log())
	if pages.Err() != nil {
		c.Abort(pages.Err())
	}
}

// plan divides the file into parts, or into none for one worker to read alone.
func (k *Check) plan(w *walker, workers int) []*part {
	n := int(min(max(k.data.Len/partBits, min(8*k.data.Len/partBits, 4*int64(workers))), mostParts))
	if workers < 2 || n < 2 {
		return nil
	}
	marks := w.directoryMarks(0, k.data.Len, n)
	if len(marks) == 0 && !w.Scope && w.Decoded != record.OnlyKeys && k.hooks.Stretches == nil && !k.hooks.Census { // which need whole keys
		marks = w.scannedMarks(min(k.data.Len, w.end), max(n/4, min(n, 4*workers)))
	}
	marks = append([]mark{k.file.start()}, marks...)
	parts := make([]*part, len(marks))
	for i, m := range marks {
		parts[i] = &part{from: m, stop: k.data.Len, ready: make(chan struct{})}
		if i > 0 {
			parts[i-1].stop = m.Pos
		}
	}
	return parts
}

// join walks the file from its start, and takes each part that fits.
func (k *Check) join(ctx context.Context, c *cursor.Cursor, w *walker, parts []*part, checkPages func()) *tally {
	total, at := newTally(), k.file.start()
	var last *cursor.Cursor
	for at.Pos < k.data.Len && c.Err() == nil {
		for len(parts) > 0 && parts[0].from.Pos < at.Pos {
			parts = parts[1:]
		}
		var p *part
		stop := at.Pos + max(k.data.Len/mostParts, partBits)
		if len(parts) > 0 && parts[0].from.Pos == at.Pos {
			<-parts[0].ready
			if w.meets(at, parts[0]) {
				p = parts[0]
			}
			parts = parts[1:]
		}
		if p == nil {
			p = (&part{from: at, stop: stop})
			if len(parts) > 0 {
				p.stop = min(stop, parts[0].from.Pos)
			}
			last = k.read(ctx, p, last)
		}
		if p.err != nil || p.tally.Partial+p.tally.Gaps > 0 || len(p.log.Findings) > 0 || w.Decoded != record.Everything {
			checkPages()
		}
		c.Log().Merge(p.log)
		total.merge(p.tally)
		if p.stretch != nil {
			p.stretch.Keep()
		}
		if p.err != nil {
			c.Abort(p.err)
			break
		}
		at = p.to
		k.file.remember(at)
	}
	return total
}

// read walks a part up to the first record at or past its stop. It uses the
// memory of the last part's cursor, and returns its own.
func (k *Check) read(ctx context.Context, p *part, last *cursor.Cursor) *cursor.Cursor {
	progress, reached := annotate.ProgressOf(ctx), k.data.Layout.FileBit(p.from.Pos)/8
	ctx = annotate.WithProgress(ctx, func(offset, size int64) {
		if offset > reached {
			progress(min(k.done.Add(offset-reached), size), size)
			reached = offset
		}
	})
	c := cursor.New(ctx, k.file.src, k.data)
	c.Inherit(last)
	c.MoveTo(p.from.Pos)
	w, s := k.file.walker(c), p.from.State
	w.tally, w.Holds, w.showsKeys = newTally(), k.hooks.Holds, k.hooks.showsKeys || k.hooks.Stretches != nil
	w.Measure = k.hooks.Census
	k.lengths.watch(w)
	if k.hooks.Observer != nil {
		observe := k.hooks.Observer(c.Log().Add)
		w.visit = func(seen *Seen) bool {
			observe(seen)
			return true
		}
	}
	if k.hooks.Stretches != nil {
		k.lend(w, p)
		defer p.stretch.End()
	}
	for c.Pos() < p.stop && w.step(&s) {
	}
	p.to, p.log, p.tally, p.err = mark{Pos: c.Pos(), State: s}, c.Log(), w.tally, c.Err()
	return c
}

// meets reports whether a part is what walking on from the true state would
// give, and if so completes it with what that state knows.
func (w *walker) meets(at mark, p *part) bool {
	truth, guess := &at.State, &p.from.State
	if p.err != nil || at.Pos == 0 {
		return true
	}
	isInDoubt := max(truth.doubtTo, truth.keysTo) > at.Pos || truth.doubted || truth.maybeForeign || truth.disputedAt != 0
	isInStep := truth.phase == inRecords && truth.debt == 0 && truth.pagesOff == 0
	if isInDoubt || !isInStep || !w.headAt(at.Pos, &guess.Preceding) {
		return false
	}
	guessed := w.Key
	if !w.headAt(at.Pos, &truth.Preceding) || !w.Key.Whole() {
		return false
	}
	key := w.Key
	name := func(k *keys.Key) {
		copy(k.Buf[k.GapFrom:k.GapTo], key.Buf[k.GapFrom:k.GapTo])
		k.SetGap(0, 0)
	}
	named := guessed.Whole()
	name(&guessed)
	if guessed.Compare(&key) != 0 || !named && p.stretch != nil {
		return false
	}
	// What differs from here on is harmless only if the part has found nothing,
	// and the wording of a loss at its very start depends on the key before.
	quiet := len(p.log.Findings) == 0 && p.tally.Partial == 0
	joined, agree := truth.Join(p.to.State.Readings)
	if !agree || !quiet && (!named || truth.Readings != guess.Readings || p.tally.Gaps > 0 && !w.sound(at)) {
		return false
	}
	if !named {
		for _, pair := range p.tally.trail {
			name(&pair[0])
			name(&pair[1])
			if pair[1].Compare(&pair[0]) <= 0 || pair[0].Pid == keys.PidRank {
				return false
			}
		}
		name(&p.to.State.Key)
		p.tally.Records, p.tally.unnamed = p.tally.Records+p.tally.unnamed, 0
	}
	p.to.State.Readings = joined
	return true
}

// sound reports whether the record at a mark is.
func (w *walker) sound(at mark) bool {
	a := w.read(at.Pos, &at.State.Preceding, strict)
	return a.clean()
}
