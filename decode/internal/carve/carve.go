// Package carve finds index files in bytes that have no file system.
//
// It asks ever costlier questions of ever fewer places. Does a sector start a
// page, by its signatures? Can the page hold records, by the statistics of its
// bits? Do Links lead from key to key in it? Do those records end at their Links?
// Only then are the records followed through the pages, to where the index or
// the fragment ends.
package carve

import (
	"context"
	"errors"
	"io"
	"iter"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/evidence/container"
)

const (
	sectorBytes = 512
	pageBytes   = bitstream.PageBytes
	pageBits    = bitstream.PageBits
)

// A Part says how much of a file a find is.
type Part string

// The parts of a file.
const (
	Whole   Part = "whole"   // its records run soundly from the first bit to the max key
	Head    Part = "head"    // it has the first record and lacks the last
	Middle  Part = "middle"  // it has neither
	Tail    Part = "tail"    // it has the last record and lacks the first
	Damaged Part = "damaged" // it has both, and a fault between them
)

// A Find is a file, or a stretch of one.
type Find struct {
	Offset, Length int64
	Format         *format.Format
	Part           Part
	// Unlinked is how many of its first bytes are pages that no Link ties to the rest.
	Unlinked int64
	// Undecoded says that some records were followed by their Links and keys alone.
	Undecoded bool
	// Doubt says why the container does not vouch for its bytes, or is empty.
	Doubt string
	// Ext is what such a file's name ends in, if that tells its format.
	Ext string
}

// Scan yields the finds in some bytes, in order and without overlap. It goes on
// after a *Fault; any other error is the last.
func Scan(ctx context.Context, data container.Data) iter.Seq2[Find, error] {
	return func(yield func(Find, error) bool) {
		data := data
		if !container.IsPlain(data) {
			reader := &ahead{Data: data}
			defer reader.busy.Wait()
			data = reader
		}
		s := &scanner{ctx: ctx, data: data, yield: yield, block: newBlock(data)}
		s.src = cursor.Source{ReaderAt: present{ctx, data}, Size: data.Size()}
		if err := s.scan(); err != nil && !errors.Is(err, errStopped) {
			yield(Find{}, err)
		}
	}
}

// errStopped ends a scan whose listener has had enough.
var errStopped = errors.New("stopped")

type scanner struct {
	ctx   context.Context
	data  container.Data
	src   cursor.Source // of data, what is present
	yield func(Find, error) bool
	block *block
	links links

	// barren holds the digests of pages that were searched in vain, so that a
	// pattern that repeats is searched once.
	barren [1024]uint64
	// pending is the last find, which may yet lose its last pages to the next.
	pending *extent
	taken   int64 // where the find before that ends
	run     run   // the last that was measured
	wasted  int64 // bytes that were followed, and will be scanned again
}

func (s *scanner) scan() error {
	progress := annotate.ProgressOf(s.ctx)
	for offset := int64(0); offset < s.src.Size; {
		if err := s.ctx.Err(); err != nil {
			return err
		}
		progress(offset, s.src.Size)
		if err := s.block.load(s.ctx, offset); err != nil {
			return errors.Join(s.flush(offset), err)
		}
		for offset = s.block.next(offset); offset < s.block.end; offset = s.block.next(offset) {
			next, err := s.examine(offset)
			if err != nil {
				return err
			}
			offset = next
		}
		if err := s.pass(offset); err != nil {
			return err
		}
	}
	progress(s.src.Size, s.src.Size)
	return s.tellFaults()
}

// pass yields what is settled once the scan has come to an offset.
func (s *scanner) pass(offset int64) error {
	if s.pending != nil && s.pending.reach <= offset {
		if err := s.flush(offset); err != nil {
			return err
		}
	}
	return s.tellUnreadable(offset)
}

// examine looks at a sector that starts with signatures, and returns where to go on.
func (s *scanner) examine(offset int64) (next int64, err error) {
	if storage.IsHeader(s.block.from(offset)) && storage.IsHeader(s.src.Head(offset, storage.HeaderSize)) {
		if err := s.flush(offset); err != nil {
			return 0, err
		}
		return offset + sectorBytes, s.tell(Find{
			Offset: offset,
			Length: storage.HeaderSize,
			Format: storage.HeaderFormat,
			Part:   Whole,
			Ext:    ".000",
		})
	}
	e, err := s.search(offset)
	if e == nil || err != nil {
		return offset + sectorBytes, err
	}
	if err := s.flush(offset); err != nil {
		return 0, err
	}
	s.pending = e
	return e.end, nil
}

// search returns the index whose records start in the page at an offset, or nil.
func (s *scanner) search(offset int64) (*extent, error) {
	b := s.block
	if !signed(b.from(offset)) {
		return nil, nil
	}
	first := startsFile(b.from(offset))
	tally := b.tally(offset)
	if !first && !tally.mayBeIndex() {
		return nil, nil
	}
	window, digest := b.from(offset)[:pageBytes], tally.digest
	if signed(b.from(offset + pageBytes)) {
		window, digest = b.from(offset)[:2*pageBytes], mix(digest, b.tally(offset+pageBytes).digest)
	}
	known := &s.barren[digest>>32%uint64(len(s.barren))]
	if *known == digest {
		return nil, nil
	}
	opens := first && s.mayOpen(window)
	if opens {
		if e, err := s.follow(offset, seed{first: true}); e != nil || err != nil {
			return e, err
		}
	}
	var at seed
	found := false
	if tally.mayBeIndex() && !signedByFiller(window) {
		at, found = s.seed(window, first)
	}
	if !found && !opens {
		*known = digest
	}
	if !found || b.overlapsBetter(offset) {
		return nil, nil
	}
	return s.follow(offset, at)
}

// flush yields the pending find. The next one has records in the page at limit.
func (s *scanner) flush(limit int64) error {
	e := s.pending
	if e == nil {
		return nil
	}
	s.pending = nil
	find, err := s.settle(e, limit)
	if err != nil {
		return err
	}
	return s.tell(find)
}

func (s *scanner) tell(f Find) error {
	if err := s.tellUnreadable(f.Offset); err != nil {
		return err
	}
	faults, err := s.data.Faults(s.ctx, f.Offset, f.Length)
	if err != nil {
		return err
	}
	if len(faults) > 0 {
		f.Doubt = faults[0].Reason
	}
	s.taken = f.Offset + f.Length
	if !s.yield(f, nil) {
		return errStopped
	}
	return nil
}

func (s *scanner) section(from, to int64) cursor.Source {
	return cursor.Source{ReaderAt: io.NewSectionReader(s.src, from, to-from), Size: to - from}
}
