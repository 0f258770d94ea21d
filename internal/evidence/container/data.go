// Package container is what the readers of archives and disk images are written
// against: bytes that know their own faults, a tree of names, and the limits.
// Package evidence presents these as its folders and files.
package container

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"sort"
)

// Data is a run of bytes in a container. It is safe for concurrent use.
//
// Damage does not make ReadAt fail, so that what lies around it can be read.
// Whoever shows the bytes must therefore ask for their Faults.
type Data interface {
	io.ReaderAt
	Size() int64
	// Faults verifies the checksums over a stretch, and returns the parts of it
	// that cannot be trusted.
	Faults(ctx context.Context, offset, length int64) ([]Fault, error)
}

// A Fault is a stretch of bytes that cannot be trusted.
type Fault struct {
	Offset, Length int64
	Kind           FaultKind
	Reason         string
}

// A FaultKind says what is wrong with some bytes.
type FaultKind int

// The kinds of fault.
const (
	Lost       FaultKind = iota // missing or known to be wrong; they read as zeros
	Suspect                     // they fail a checksum that does not tell which are wrong
	Unverified                  // what would vouch for them is missing
	Reused                      // of a deleted file, and now another file's; they read as zeros
	Cut                         // the last byte that is left of a longer file
	Mended                      // they have their checksum, but what leads to them is damaged
)

// Zeroed reports whether zeros stand in for such bytes.
func (k FaultKind) Zeroed() bool { return k == Lost || k == Reused }

// Clip returns the parts of some faults that lie in a stretch, in order. It joins
// neighbours that say the same.
func Clip(faults []Fault, offset, length int64) []Fault {
	var kept []Fault
	for _, f := range faults {
		from, to := max(f.Offset, offset), min(f.Offset+f.Length, offset+length)
		if from < to {
			kept = append(kept, Fault{from, to - from, f.Kind, f.Reason})
		}
	}
	slices.SortStableFunc(kept, func(a, b Fault) int { return cmp.Compare(a.Offset, b.Offset) })
	joined := kept[:0]
	for _, f := range kept {
		joined = appendFault(joined, f)
	}
	return joined
}

func appendFault(faults []Fault, f Fault) []Fault {
	if len(faults) > 0 {
		last := &faults[len(faults)-1]
		if last.Kind == f.Kind && last.Reason == f.Reason && last.Offset <= f.Offset && f.Offset <= last.Offset+last.Length {
			last.Length = max(last.Length, f.Offset+f.Length-last.Offset)
			return faults
		}
	}
	return append(faults, f)
}

// Plain returns bytes that no checksum covers.
func Plain(r io.ReaderAt, size int64) Data { return plain{io.NewSectionReader(r, 0, size)} }

// Bytes returns bytes that are at hand.
func Bytes(p []byte) Data { return Plain(bytes.NewReader(p), int64(len(p))) }

// IsPlain reports whether reading some data is no more than reading a file.
func IsPlain(d Data) bool {
	_, is := d.(plain)
	return is
}

type plain struct{ *io.SectionReader }

func (plain) Faults(context.Context, int64, int64) ([]Fault, error) { return nil, nil }

// WithFaults returns the same bytes with more faults.
func WithFaults(d Data, faults ...Fault) Data {
	if len(faults) == 0 {
		return d
	}
	return marked{d, faults}
}

type marked struct {
	Data
	faults []Fault
}

func (m marked) Faults(ctx context.Context, offset, length int64) ([]Fault, error) {
	faults, err := m.Data.Faults(ctx, offset, length)
	return Clip(append(faults, m.faults...), offset, length), err
}

// Read returns up to n bytes at an offset: fewer at the end, and none outside.
func Read(d Data, offset int64, n int) ([]byte, error) {
	if offset < 0 || offset >= d.Size() {
		return nil, nil
	}
	p := make([]byte, min(int64(n), d.Size()-offset))
	got, err := d.ReadAt(p, offset)
	if got == len(p) {
		err = nil
	}
	return p[:got], err
}

// readAt does what io.ReaderAt asks at the ends of the data. Step fills the
// start of its buffer, and says how much.
func readAt(p []byte, offset, size int64, step func(p []byte, offset int64) (int, error)) (n int, err error) {
	if offset < 0 {
		return 0, errors.New("negative offset")
	}
	want := int(min(int64(len(p)), max(size-offset, 0)))
	for n < want {
		got, err := step(p[n:want], offset+int64(n))
		n += got
		if err != nil {
			return n, err
		}
	}
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

// A Joined is data put together from stretches of other data. Build it before
// it is read.
type Joined struct {
	parts []part
	size  int64
}

type part struct {
	offset, length int64
	from           Data // nil for zeros
	at             int64
	fault          *Fault
}

// Slice returns a stretch of some data. What lies beyond its end is lost.
func Slice(d Data, offset, length int64) Data {
	var j Joined
	j.Add(d, offset, length)
	return &j
}

// Add appends a stretch of some data. What lies beyond its end is lost.
func (j *Joined) Add(d Data, offset, length int64) {
	var held int64
	if offset >= 0 {
		held = min(length, max(d.Size()-offset, 0))
	}
	j.add(part{length: held, from: d, at: offset})
	j.AddFault(length-held, Lost, "the container ends before these bytes")
}

// AddZeros appends zeros that belong there.
func (j *Joined) AddZeros(length int64) { j.add(part{length: length}) }

// AddFault appends zeros in place of other bytes.
func (j *Joined) AddFault(length int64, kind FaultKind, reason string) {
	if length > 0 {
		j.add(part{length: length, fault: &Fault{j.size, length, kind, reason}})
	}
}

func (j *Joined) add(p part) {
	if p.length > 0 {
		p.offset = j.size
		j.parts, j.size = append(j.parts, p), j.size+p.length
	}
}

// from returns the parts from the one that holds an offset.
func (j *Joined) from(offset int64) []part {
	return j.parts[sort.Search(len(j.parts), func(i int) bool { return j.parts[i].offset+j.parts[i].length > offset }):]
}

// Stored returns how many bytes of a stretch are not from AddZeros.
func (j *Joined) Stored(offset, length int64) (n int64) {
	for _, p := range j.from(offset) {
		if p.offset >= offset+length {
			break
		}
		if p.from != nil || p.fault != nil {
			n += min(p.offset+p.length, offset+length) - max(p.offset, offset)
		}
	}
	return n
}

// Size implements Data.
func (j *Joined) Size() int64 { return j.size }

// ReadAt implements Data.
func (j *Joined) ReadAt(p []byte, offset int64) (int, error) {
	return readAt(p, offset, j.size, func(p []byte, offset int64) (int, error) {
		part := j.from(offset)[0]
		p = p[:min(int64(len(p)), part.offset+part.length-offset)]
		if part.from == nil {
			clear(p)
			return len(p), nil
		}
		n, err := part.from.ReadAt(p, part.at+offset-part.offset)
		if n == len(p) {
			err = nil
		}
		return n, err
	})
}

// Faults implements Data.
func (j *Joined) Faults(ctx context.Context, offset, length int64) ([]Fault, error) {
	var all []Fault
	for _, p := range j.from(offset) {
		from, to := max(p.offset, offset), min(p.offset+p.length, offset+length)
		if from >= to {
			break
		}
		if p.fault != nil {
			all = append(all, *p.fault)
		} else if p.from != nil {
			faults, err := p.from.Faults(ctx, p.at+from-p.offset, to-from)
			if err != nil {
				return nil, err
			}
			for _, f := range faults {
				f.Offset += p.offset - p.at
				all = append(all, f)
			}
		}
	}
	return Clip(all, offset, length), nil
}
