package rebuild

import (
	"context"
	"errors"
	"slices"
)

// limits bound the memory of a run. Tests lower them.
type limits struct {
	memoryChunks int   // kept before any goes to a file
	batchSize    int64 // occurrences that are sorted at once
	batchChunks  int   // chunks that they may take
	sample       int64 // occurrences that show the range of document ids
	pileBytes    int64 // of an index, for each pile
	words        int   // of one piece of a text
	textBytes    int
}

var standard = limits{
	memoryChunks: 32 << 20 / chunkBytes, batchSize: 1 << indexBits, batchChunks: 16 << 20 / chunkBytes,
	sample: 1 << 17, pileBytes: 512 << 10, words: 1 << 18, textBytes: 8 << 20,
}

const (
	mostPiles    = 4096 // 32 MiB of open chunks
	mostSubpiles = 256
)

// A sorter turns occurrences from the order of their terms to that of their
// sort keys. It distributes them onto piles by range of document ids, and sorts one pile
// at a time. A pile that is too big for that is distributed again: by document, or
// if it holds only one, by pid and then by position.
type sorter struct {
	limits
	store  store
	proofs bool
	top    *partition

	term   term
	serial uint64 // counts the terms, from 1
}

// A partition is piles for consecutive ranges of one part of the sortKey. What lies
// outside all ranges goes to the first or the last.
type partition struct {
	piles []pile
	part  int
	least uint32
	scale uint64 // piles for each value, times 2^32
}

func (d *partition) pile(at sortKey) *pile {
	v := at[d.part]
	return &d.piles[min(uint64(v-min(v, d.least))*d.scale>>32, uint64(len(d.piles)-1))]
}

func (d *partition) count() (n int64) {
	for i := range d.piles {
		n += d.piles[i].count
	}
	return n
}

// begin makes a term the current one. Its occurrences must all have one pid.
func (s *sorter) begin(t term) {
	s.term = t
	s.serial++
}

func (s *sorter) put(at sortKey, pr proof) { s.add(s.top.pile(at), at, pr) }

// spread goes from one pile to n, as soon as that one shows the range of ids.
// It is called between terms, since the ids of each rise.
func (s *sorter) spread(ctx context.Context, n int) {
	if len(s.top.piles) == 1 && n > 1 && s.top.piles[0].count >= s.sample {
		if r := s.bounds(ctx, &s.top.piles[0]); r.least[byDoc] < r.greatest[byDoc] {
			s.top = s.split(ctx, &s.top.piles[0], r, byDoc, n)
		} else {
			s.sample *= 2
		}
	}
}

// scan decodes a pile chunk by chunk.
func (s *sorter) scan(ctx context.Context, p *pile, see func(chunk int, b *batch)) {
	b := &batch{data: make([]byte, 0, chunkBytes)}
	for chunk := 0; chunk < p.chunks() && ctx.Err() == nil; chunk++ {
		b.reset()
		s.read(b, p, chunk)
		see(chunk, b)
	}
}

func (s *sorter) bounds(ctx context.Context, p *pile) bounds {
	r := noBounds()
	s.scan(ctx, p, func(_ int, b *batch) { r.widen(b.occurrences) })
	return r
}

// split distributes a pile onto up to n, by a part that is not the same throughout.
func (s *sorter) split(ctx context.Context, p *pile, r bounds, part, n int) *partition {
	values := uint64(r.greatest[part]-r.least[part]) + 1
	n = int(min(uint64(n), values))
	d := &partition{piles: make([]pile, n), part: part, least: r.least[part], scale: (uint64(n)<<32 + values - 1) / values}
	s.scan(ctx, p, func(chunk int, b *batch) {
		if chunk < len(p.slots) {
			s.store.release(p.slots[chunk])
		}
		for i, o := range b.occurrences {
			if i == 0 || o.term != b.occurrences[i-1].term {
				s.begin(termAt(b.data[o.term:]))
			}
			s.add(d.pile(o.sortKey), o.sortKey, o.proof)
		}
	})
	*p = pile{}
	return d
}

// drain passes all occurrences to take, as sorted batches in order, until it
// returns false. It prepares one batch while take works on the one before.
func (s *sorter) drain(ctx context.Context, take func(*batch) bool) error {
	work, stop := context.WithCancel(ctx)
	queue := batchQueue{empty: make(chan *batch, 2), full: make(chan *batch, 2)}
	queue.empty <- new(batch)
	queue.empty <- new(batch)
	go func() {
		defer close(queue.full)
		s.drainPartition(work, s.top, queue)
	}()
	// Even if take panics, the store is not closed under the other goroutine.
	finish := func() {
		for stop(); <-queue.full != nil; {
		}
	}
	defer finish()
	for b := range queue.full {
		if !take(b) {
			break
		}
		queue.empty <- b
	}
	finish()
	return errors.Join(ctx.Err(), s.store.failure())
}

// A batchQueue passes batches to their reader and back.
type batchQueue struct{ empty, full chan *batch }

func (s *sorter) drainPartition(ctx context.Context, d *partition, queue batchQueue) {
	for i := 0; i < len(d.piles) && ctx.Err() == nil && s.store.err == nil; i++ {
		s.drainPile(ctx, &d.piles[i], queue)
		d.piles[i] = pile{}
	}
}

func (s *sorter) drainPile(ctx context.Context, p *pile, queue batchQueue) {
	if p.count <= s.batchSize && p.chunks() <= s.batchChunks {
		s.send(ctx, p, 0, p.chunks(), queue)
		return
	}
	r := s.bounds(ctx, p)
	for part := range parts {
		if r.least[part] < r.greatest[part] {
			n := 8 * max(p.count/s.batchSize, int64(p.chunks()/s.batchChunks))
			s.drainPartition(ctx, s.split(ctx, p, r, part, int(min(n, mostSubpiles))), queue)
			return
		}
	}
	// They all share one sortKey, so they are in order as they are.
	for chunk := 0; chunk < p.chunks() && ctx.Err() == nil; chunk++ {
		s.send(ctx, p, chunk, chunk+1, queue)
	}
}

// send sorts some chunks of a pile as one batch.
func (s *sorter) send(ctx context.Context, p *pile, first, end int, queue batchQueue) {
	if first == end {
		return
	}
	select {
	case <-ctx.Done():
	case b := <-queue.empty:
		b.reset()
		b.data = slices.Grow(b.data, (end-first)*chunkBytes)
		b.occurrences = slices.Grow(b.occurrences, int(min(p.count, int64(end-first)*chunkBytes)))
		for chunk := first; chunk < end; chunk++ {
			s.read(b, p, chunk)
		}
		if s.store.err == nil {
			b.sort()
			queue.full <- b
		}
	}
}
