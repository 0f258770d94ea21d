package docset

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// A State is what a set says about one id.
type State uint8

// The states.
const (
	Unknown  State = iota // the part of the set that would tell is missing or damaged
	Absent                // a list does not hold it
	NotFresh              // its bit is zero: outdated if it has postings, or else absent
	Outdated
	Fresh
)

// A Set is an opened document set. It is safe for concurrent use.
type Set struct {
	Header
	// Recovered says that the header is lost. Its scheme and range are then inferred
	// from the body, and Bdate, Flag and the estimate are not known.
	Recovered bool

	inferred  string // the evidence for a scheme that is not the stored one
	start     int64  // of the body
	confirmed bool   // see Confirmed
	wid       *format.Input
	bits      *format.Input // the file that holds the masks; nil if there is none
	h1        []uint16      // without their marks
	h1Rises   bool          // H1 is whole and in order
	h1Marked  bool          // some entry says that its page has outdated documents

	auditing sync.Mutex
	audit    atomic.Pointer[audit]
	cache    *cache
}

// An Entry is one document of a set.
type Entry struct {
	ID    uint32
	State State         // Fresh or Outdated
	Span  annotate.Span // in the file that DataFile names
}

// Open reads the header of a .wid file, and finds its .wsb file if it needs
// one. A damaged set still opens, if it has a header or a body: ids may then be Unknown.
func Open(wid *format.Input) (*Set, error) {
	s, err := newSet(wid)
	switch {
	case err != nil:
		return nil, err
	case wid.Size < fieldBytes:
		return nil, errors.New("its header is cut short")
	case !s.known() && !s.Recovered:
		return nil, fmt.Errorf("its scheme, %d, is unknown", s.Scheme.Value)
	}
	return s, nil
}

func newSet(wid *format.Input) (*Set, error) {
	h, err := readHeader(wid.Source, 0)
	s := &Set{Header: h, wid: wid, start: dataStart}
	for scheme := uint32(List); err == nil && !s.known() && scheme <= Bitmap; scheme++ {
		if h, err = readHeader(wid.Source, scheme); h.fits(wid.Source) != "" {
			s.Header, s.inferred = h, h.fits(wid.Source)
		}
	}
	// What a file starts with that has lost its first bytes may look like a scheme.
	start := startOfShortened(wid.Size)
	looksShortened := func() bool { return start < dataStart && s.Count.Value > 0 && s.fits(wid.Source) == "" }
	if err == nil && wid.Size > start && (!s.known() || looksShortened()) {
		err = s.recoverBody()
	}
	ShareMemory([]*Set{s})
	switch {
	case err != nil:
		return nil, err
	case s.Scheme.Value == Bitmap:
		s.bits = wid
	case s.Scheme.Value == Indexed:
		s.bits, _ = wid.Folder.Open(wid.Stem() + ".wsb") // without it, every id is Unknown
		return s, s.readH1()
	}
	return s, nil
}

func readHeader(src cursor.Source, scheme uint32) (Header, error) {
	c := cursor.New(context.Background(), src, src.Whole())
	return numbers(c, scheme), c.Err()
}

func (s *Set) readH1() error {
	data := make([]byte, min(4*s.present(), 2*maxH1))
	if err := read(s.wid, data, s.start); err != nil {
		return err
	}
	for i := 0; i < len(data); i += 2 {
		if entry := binary.LittleEndian.Uint16(data[i:]); entry != 0 || i != len(data)-2 {
			s.h1, s.h1Marked = append(s.h1, entry&^h1Mark), s.h1Marked || entry&h1Mark != 0
		}
	}
	s.h1Rises = s.present() == int64(s.dwords) && len(slices.Compact(slices.Clone(s.h1))) == len(s.h1) && slices.IsSorted(s.h1)
	return nil
}

func read(in *format.Input, p []byte, offset int64) error {
	if len(p) == 0 {
		return nil
	}
	n, err := in.ReadAt(p, offset)
	switch {
	case n == len(p):
		return nil
	case err == nil || errors.Is(err, io.EOF):
		return cursor.ErrShrunk
	}
	return fmt.Errorf("cannot read %s at offset %d: %w", in.Name, offset+int64(n), err)
}

// present returns how many DWORDs of its data the .wid file has.
func (s *Set) present() int64 { return min(int64(s.dwords), max(s.wid.Size-s.start, 0)/4) }

// DataFile returns the name of the file that holds the ids: the .wsb file of an
// indexed bitmap, or else the .wid file. It is empty if that file is missing.
func (s *Set) DataFile() string {
	switch {
	case s.Scheme.Value == List:
		return s.wid.Name
	case s.bits != nil:
		return s.bits.Name
	}
	return ""
}

// All yields, in the order of the file, the documents that the set names: all
// of a list; of a bitmap the fresh ones, and the outdated ones only if they can
// be told from absent ids. The states are as stored, even where [Set.State] has
// doubts. An error ends it.
func (s *Set) All(ctx context.Context) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		if err := s.each(ctx, math.MaxInt64, func(e Entry) bool { return yield(e, nil) }); err != nil {
			yield(Entry{}, err)
		}
	}
}

// errLong says that a set has more data than was to be read.
var errLong = errors.New("the set is longer")

// each yields the documents in about the first so many bytes of data.
func (s *Set) each(ctx context.Context, bytes int64, yield func(Entry) bool) error {
	if s.Scheme.Value == List {
		return s.allListed(ctx, bytes, yield)
	}
	return s.allBits(ctx, bytes, yield)
}

func (s *Set) allListed(ctx context.Context, bytes int64, yield func(Entry) bool) error {
	var buf [4 * fenceIDs]byte
	for page := int64(0); page*fenceIDs < s.present(); page++ {
		if page*int64(len(buf)) >= bytes {
			return errLong
		}
		data, err := s.listPage(page, &buf)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return err
		}
		for i := 0; i < len(data); i += 4 {
			id, state := listEntry(data[i:])
			if !yield(Entry{id, state, annotate.Bytes(s.start+4*page*fenceIDs+int64(i), 4)}) {
				return nil
			}
		}
	}
	return nil
}

func (s *Set) allBits(ctx context.Context, bytes int64, yield func(Entry) bool) error {
	var buf [pageBytes]byte
	for base, offset := range s.stretches() {
		bytes -= pageBytes
		if bytes < 0 {
			return errLong
		}
		data := buf[:max(min(pageBytes, s.bitsEnd()-offset), 0)]
		if err := errors.Join(read(s.bits, data, offset), ctx.Err()); err != nil {
			return err
		}
		for i, b := range data {
			for bit := int64(0); bit < 8 && (b != 0 || s.dense()); bit++ {
				id, state := base+8*int64(i)+bit, Fresh
				if b>>bit&1 == 0 {
					state = s.unset(id)
				}
				at := annotate.Span{Start: (offset+int64(i))<<3 + 7 - bit, Len: 1}
				if state != NotFresh && id <= math.MaxUint32 && !yield(Entry{uint32(id), state, at}) {
					return nil
				}
			}
		}
	}
	return nil
}

// stretches yields the first id and the offset of every 8192 bytes of a bitmap.
func (s *Set) stretches() iter.Seq2[int64, int64] {
	return func(yield func(base, offset int64) bool) {
		for i := int64(0); s.bits != nil; i++ {
			base, offset := s.base()+i*blockIDs, s.start+i*pageBytes
			if s.Scheme.Value == Indexed && i < int64(len(s.h1)) {
				base, offset = int64(s.h1[i])*blockIDs, i*pageBytes
			}
			if offset >= s.bitsEnd() || base > math.MaxUint32 || !yield(base, offset) {
				return
			}
		}
	}
}

// bitsEnd returns the offset at which the masks that are there end.
func (s *Set) bitsEnd() int64 {
	if s.Scheme.Value == Indexed {
		return min(int64(len(s.h1))*pageBytes, s.bits.Size)
	}
	return s.start + 4*s.present()
}

// whole reports whether the files have all the data that the header calls for.
func (s *Set) whole() bool {
	return s.present() == int64(s.dwords) && (s.Scheme.Value != Indexed || s.bits != nil && s.bitsEnd() == int64(len(s.h1))*pageBytes)
}
