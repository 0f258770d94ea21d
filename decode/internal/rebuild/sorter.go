package rebuild

import (
	"context"
	"math"
	"sync"

	"cifoscope/decode/internal/cifo/index/record"
)

// limits bound the memory of a run. Tests lower them.
type limits struct {
	blockBytes   int
	memoryBlocks int   // kept before any goes to a file
	batchBytes   int64 // of the chunks that are sorted at once
	cells        int   // that sorting them may use
	pileBytes    int64 // of an index, for each pile
	collected    int   // occurrences of a record that are kept while it is checked
	words        int   // of one piece of a text
	textBytes    int
}

var standard = limits{
	blockBytes: 256 << 10, memoryBlocks: 128, batchBytes: 4 << 20, cells: 4 << 20,
	pileBytes: 384 << 10, collected: 1 << 20, words: 1 << 18, textBytes: 8 << 20,
}

const (
	mostPiles    = 4096
	mostSubpiles = 256
	batchesAhead = 3
	mostWorkers  = 3 // each takes up to 32 MiB
)

// A sorter passes the occurrences of a partition on in the order of their sort keys.
// It sorts one pile at a time, a few ahead of their use. A pile that is too big for
// that is distributed again: by document, or if it holds only one, by pid and then
// by position.
type sorter struct {
	limits
	withFields bool
	// take is given each sorted batch, with the share of all that it stands for.
	take func(b *batch, share float64)

	ahead []*sorting // in order
}

// A sorting is a batch that is being sorted.
type sorting struct {
	batch
	share float64
	done  sync.WaitGroup
}

// drain passes on all of a partition, which is some share of all, or stops when the context ends.
func (s *sorter) drain(ctx context.Context, d *partition, share float64) {
	defer func() { // even if take panics, the store is not closed under a goroutine
		for _, b := range s.ahead {
			b.done.Wait()
		}
	}()
	var total int64
	for _, p := range d.piles {
		total += p.bytes
	}
	for i := 0; i < len(d.piles) && ctx.Err() == nil; i++ {
		p := d.piles[i]
		d.piles[i] = pile{}
		share := share * float64(p.bytes) / float64(total)
		if p.bytes > s.batchBytes {
			s.split(ctx, d.store, p, share)
		} else if p.bytes > 0 {
			s.send(ctx, d.store, p.chunks, share)
		}
	}
	for len(s.ahead) > 0 {
		s.next(ctx)
	}
}

// send starts to sort some chunks as one batch.
func (s *sorter) send(ctx context.Context, from *store, chunks []extent, share float64) {
	b := new(sorting)
	if len(s.ahead) == batchesAhead {
		b = s.next(ctx)
	}
	b.share, s.ahead = share, append(s.ahead, b)
	b.done.Go(func() {
		b.load(from, chunks, s.withFields)
		b.sort(s.cells)
	})
}

// next passes on the first batch that is ahead, and returns its memory.
func (s *sorter) next(ctx context.Context) *sorting {
	b := s.ahead[0]
	b.done.Wait()
	s.ahead = s.ahead[1:]
	if ctx.Err() == nil {
		s.take(&b.batch, b.share)
	}
	return b
}

// scan decodes a pile chunk by chunk.
func (s *sorter) scan(ctx context.Context, from *store, p pile, see func(b *batch, i int)) {
	var b batch
	for chunk := 0; chunk < len(p.chunks) && ctx.Err() == nil; chunk++ {
		b.load(from, p.chunks[chunk:chunk+1], s.withFields)
		for i := range b.occurrences {
			see(&b, i)
		}
	}
}

// split drains a big pile, by way of a partition by the first part of the sortKey
// that is not the same throughout.
func (s *sorter) split(ctx context.Context, from *store, p pile, share float64) {
	least, greatest, part := sortKey{math.MaxUint32, math.MaxUint32, math.MaxUint32}, sortKey{}, 0
	s.scan(ctx, from, p, func(b *batch, i int) {
		for part, v := range b.key(&b.occurrences[i]) {
			least[part], greatest[part] = min(least[part], v), max(greatest[part], v)
		}
	})
	for part < parts && least[part] >= greatest[part] {
		part++
	}
	if part == parts { // they are in order as they are
		for chunk := 0; chunk < len(p.chunks) && ctx.Err() == nil; chunk++ {
			s.send(ctx, from, p.chunks[chunk:chunk+1], share/float64(len(p.chunks)))
		}
		return
	}
	to := &store{blockBytes: from.blockBytes, inMemory: from.inMemory / 2, create: from.create, fail: from.fail}
	defer func() { to.check(to.close()) }()
	d := newPartition(to, part, least[part], greatest[part], int(min(8*p.bytes/s.batchBytes, mostSubpiles)))
	w := d.newWriter()
	s.scan(ctx, from, p, func(b *batch, i int) {
		o := &b.occurrences[i]
		if i == 0 || o.term != b.occurrences[i-1].term || o.property != b.occurrences[i-1].property {
			w.begin(termAt(b.data[o.term:]), b.pids[o.property])
		}
		w.put(d.pileOf(b.key(o)[part]), record.Occurrence{Doc: o.doc, Position: o.position}, b.fields[min(i, len(b.fields)):])
	})
	d.add(w.take())
	w.close()
	s.drain(ctx, d, share)
}
