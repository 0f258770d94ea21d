package documents

import (
	"bytes"
	"context"
	"encoding/gob"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"slices"
	"sort"
	"sync"

	"cifoscope/decode"
	"cifoscope/internal/evidence"
	"cifoscope/internal/evidence/spool"
)

const (
	blockItems = 256
	blockBytes = 256 << 10
	heldBytes  = 2 << 20 // of blocks in memory; the later ones go to a temporary file
)

// An item is a document as the list has it: without its text.
type item = decode.Doc

// weightOf is about the bytes that an item takes.
func weightOf(it *item) int {
	const ofItem, ofValue, ofHit = 512, 64, 256
	values := len(it.Dates) + len(it.Scopes) + len(it.Lengths) + len(it.Allow) + len(it.Deny) + len(it.OtherAccess)
	texts := len(it.Reason) + len(it.Name) + len(it.Folder.Value) + len(it.ContentID) + len(it.Collection)
	return ofItem + texts + ofValue*values + ofHit*len(it.Hits)
}

// A block is items that follow each other, in memory or else in the table's file.
type block struct {
	items           []item
	at, size        int64
	pids            []*decode.PidNames // of the items in the file, which share them
	counts          [len(filters)]int32
	least, greatest uint32 // ids
}

// A table takes the items of one pass over a catalog, and gives any of them back
// while it still grows. It keeps about 70 bytes in memory for each block.
type table struct {
	weight, held int // of the last block, and of all before it; only the writer's

	mu     sync.Mutex
	blocks []block // these never change
	last   block
	file   *spool.Spool // nil until it is needed
	closed bool
}

// add appends an item. Only one goroutine may call it.
func (t *table) add(ctx context.Context, it item) error {
	b := t.last
	if len(b.items) == 0 {
		b.least = it.ID
	}
	b.items, b.least, b.greatest = append(b.items, it), min(b.least, it.ID), max(b.greatest, it.ID)
	b.counts[everyState]++
	b.counts[filterOf(it.State)]++
	t.weight += weightOf(&it)
	full := len(b.items) == blockItems || t.weight >= blockBytes
	if full {
		t.held, t.weight = min(t.held+t.weight, heldBytes), 0
		if t.held == heldBytes {
			if err := t.store(ctx, &b); err != nil {
				return fmt.Errorf("the rest of the list cannot be kept in a temporary file: %w", err)
			}
		}
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.last = b
	if full {
		t.blocks, t.last = append(t.blocks, b), block{}
	}
	return nil
}

// store moves a block's items to the file.
func (t *table) store(ctx context.Context, b *block) error {
	var data bytes.Buffer
	items := slices.Clone(b.items)
	for i := range items {
		b.pids, items[i].Pids = append(b.pids, items[i].Pids), nil
	}
	if len(slices.Compact(slices.Clone(b.pids))) == 1 {
		b.pids = []*decode.PidNames{b.pids[0]}
	}
	if err := gob.NewEncoder(&data).Encode(items); err != nil {
		return err
	}
	t.mu.Lock()
	if t.file == nil && !t.closed {
		t.file = evidence.NewSpool(ctx, 0)
	}
	file := t.file
	t.mu.Unlock()
	if file == nil {
		return fs.ErrClosed
	}
	b.items = nil
	b.at, b.size = file.Size(), int64(data.Len())
	_, err := file.Write(data.Bytes())
	return err
}

// load reads a block's items back, if they are in the file.
func (b *block) load(ctx context.Context, file io.ReaderAt) error {
	if err := ctx.Err(); err != nil || b.size == 0 {
		return err
	}
	err := gob.NewDecoder(io.NewSectionReader(file, b.at, b.size)).Decode(&b.items)
	for i := range b.items {
		b.items[i].Pids = b.pids[min(i, len(b.pids)-1)]
	}
	return err
}

func (t *table) close() {
	t.mu.Lock()
	file := t.file
	t.closed = true
	t.mu.Unlock()
	if file != nil {
		_ = file.Close() // nothing in it is needed any more
	}
}

// A view is the items that a table had at one time, and that pass a filter. Any
// goroutine may read it.
type view struct {
	filter   filter
	blocks   []block
	ends     []int // for each block, the items up to its end
	counts   [len(filters)]int
	greatest uint32
	file     io.ReaderAt
}

// refresh returns a view of the table as it is now, which may be the old one.
func (t *table) refresh(old view, f filter) view {
	t.mu.Lock()
	blocks, last, file := t.blocks, t.last, t.file
	t.mu.Unlock()
	if old.filter == f && len(old.blocks) == len(blocks)+1 && old.blocks[len(blocks)].counts == last.counts {
		return old
	}
	v := view{filter: f, blocks: append(slices.Clip(blocks), last), file: file}
	for _, b := range v.blocks {
		for i, n := range b.counts {
			v.counts[i] += int(n)
		}
		v.ends, v.greatest = append(v.ends, v.len()), max(v.greatest, b.greatest)
	}
	return v
}

func (v view) len() int { return v.counts[v.filter] }

// blockOf returns the block that has an item.
func (v view) blockOf(i int) int { return sort.SearchInts(v.ends, i+1) }

// inMemory reports whether some items can be had without waiting for the disk.
func (v view) inMemory(from, to int) bool {
	return !slices.ContainsFunc(v.blocks[v.blockOf(from):v.blockOf(to-1)+1], func(b block) bool { return b.size > 0 })
}

// A numbered is an item with its place in a view.
type numbered struct {
	item
	index int
}

// items yields those from one place up to another. With an id that is not zero, it
// yields only the copies of that document. An error comes last.
func (v view) items(ctx context.Context, from, to int, doc uint32) iter.Seq2[numbered, error] {
	return func(yield func(numbered, error) bool) {
		for n := v.blockOf(from); from < to && n <= v.blockOf(to-1); n++ {
			b := v.blocks[n]
			if b.counts[v.filter] == 0 || doc != 0 && (doc < b.least || doc > b.greatest) {
				continue
			}
			if err := b.load(ctx, v.file); err != nil {
				yield(numbered{}, fmt.Errorf("the list cannot be read back from its temporary file: %w", err))
				return
			}
			i := v.ends[n] - int(b.counts[v.filter])
			for _, it := range b.items {
				if v.filter != everyState && v.filter != filterOf(it.State) {
					continue
				}
				if i >= from && i < to && (doc == 0 || it.ID == doc) && !yield(numbered{it, i}, nil) {
					return
				}
				i++
			}
		}
	}
}
