package e01

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"context"
	"hash/adler32"
	"io"
	"slices"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/words"
)

const (
	descriptorSize  = 76
	tableHeaderSize = 24
	maxChunkSize    = 32 << 20
	maxTableEntries = 1 << 22
	maxBody         = 1 << 20 // of the sections that are read whole
)

// sections gathers what the sections of all segments say.
type sections struct {
	volume     *volume
	tables     []*table // nil where some may be missing
	md5, sha1  []byte
	details    []container.Fact
	unread     []container.Fault // in sectors
	more, done bool              // how the latest segment ends
	problems   container.Problems
}

type volume struct {
	size, sectorSize, chunkSize int64
	set                         [16]byte // the same in all segments of an image
}

// fits reports whether a later section may be of the same image. Not every writer fills
// in the set, and one that streams does not know the size at first.
func (v volume) fits(later volume) bool {
	v.set, v.size = cmp.Or(v.set, later.set), cmp.Or(v.size, later.size)
	return v == later
}

func (v volume) chunkCount() int64 { return (v.size + v.chunkSize - 1) / v.chunkSize }

// sealed reports whether some bytes end in the Adler-32 of the rest.
func sealed(p []byte) bool {
	return len(p) >= 4 && adler32.Checksum(p[:len(p)-4]) == le.Uint32(p[len(p)-4:])
}

func isDescriptor(p []byte) bool {
	return len(p) == descriptorSize && p[0] >= 'a' && p[0] <= 'z' && p[14] == 0 && p[15] == 0 && sealed(p)
}

// lose records damage that may have taken tables with it.
func (r *sections) lose(format string, args ...any) {
	r.problems.Add(container.Damaged, format, args...)
	r.tables = append(r.tables, nil)
}

func (r *sections) readSegment(ctx context.Context, s segment, want int) error {
	r.more = false
	head, err := container.Read(s, 0, headerSize)
	if err != nil {
		return err
	}
	if n, ok := segmentNumber(head); !ok || n != want {
		r.lose("%s does not begin as segment %d of an E01 image does, and is not read", s.name, want)
		return nil
	}
	before, previous := len(r.tables), ""
	for at := int64(headerSize); ; {
		found, err := container.Find(ctx, s, at, 1, descriptorSize, isDescriptor)
		if err != nil {
			return err
		}
		if found < 0 {
			r.lose("%s is cut short or damaged: it has no sound section from offset %d on", s.name, at)
			return nil
		}
		if found != at {
			r.lose("the section %s fails its checksum", s.place(at))
			at, previous = found, ""
		}
		p, err := container.Read(s, at, descriptorSize)
		if err != nil {
			return err
		}
		name, _, _ := bytes.Cut(p[:16], []byte{0})
		kind, body, next := string(name), at+descriptorSize, int64(le.Uint64(p[16:]))
		if kind == "next" || kind == "done" {
			r.more, r.done = kind == "next", kind == "done"
			return nil
		}
		if next < body {
			r.lose("the section %s leads backwards", s.place(at))
			return nil
		}
		switch kind {
		case "table", "table2":
			err = r.readTable(s, body, next, kind == "table2" && previous == "table")
		case "volume", "disk", "data", "hash", "digest", "error2", "header", "header2":
			if p, err = container.Read(s, body, int(min(next-body, maxBody))); err != nil {
				return err
			}
			known := r.volume
			if next-body <= maxBody && !r.readBody(kind, p) {
				r.problems.Add(container.Damaged, "the %s section %s fails its checksum or makes no sense", kind, s.place(at))
			}
			if known != nil && !known.fits(*r.volume) {
				r.volume, r.tables = known, r.tables[:before]
				r.lose("%s belongs to another image, and is not read", s.name)
				return nil
			}
		}
		if err != nil {
			return err
		}
		at, previous = min(next, s.Size()), kind
	}
}

// readBody takes in a small section, and reports whether it is sound.
func (r *sections) readBody(kind string, p []byte) bool {
	stored := func(hash []byte) []byte {
		if container.IsZero(hash) {
			return nil
		}
		return hash
	}
	switch kind {
	case "hash":
		if len(p) < 36 || !sealed(p[:36]) {
			return false
		}
		r.md5 = stored(p[:16])
	case "digest":
		if len(p) < 80 || !sealed(p[:80]) {
			return false
		}
		r.md5, r.sha1 = stored(p[:16]), stored(p[16:36])
	case "error2":
		return r.readErrors(p)
	case "header", "header2":
		z, err := zlib.NewReader(bytes.NewReader(p))
		if err == nil {
			p, err = io.ReadAll(io.LimitReader(z, maxBody))
		}
		if err == nil && r.details == nil { // header2, which has all characters, comes first
			r.details = detailsOf(p, kind == "header2")
		}
		return err == nil
	default:
		return r.readVolume(p)
	}
	return true
}

func (r *sections) readVolume(p []byte) bool {
	const shortSize, longSize = 94, 1052
	var v volume
	var sectors uint64
	switch {
	case len(p) >= longSize && sealed(p[:longSize]):
		sectors, v.set = le.Uint64(p[16:]), [16]byte(p[64:])
	case len(p) == shortSize && sealed(p):
		sectors = uint64(le.Uint32(p[16:]))
	default:
		return false
	}
	perChunk := int64(le.Uint32(p[8:]))
	v.sectorSize = int64(le.Uint32(p[12:]))
	if v.sectorSize == 0 || v.sectorSize > 1<<16 || perChunk == 0 || perChunk*v.sectorSize > maxChunkSize || sectors > 1<<44 {
		return false
	}
	v.size, v.chunkSize = int64(sectors)*v.sectorSize, perChunk*v.sectorSize
	if r.volume != nil {
		v.set, v.size = cmp.Or(v.set, r.volume.set), cmp.Or(v.size, r.volume.size)
	}
	r.volume = &v
	return true
}

// readErrors takes in the sectors that the imager could not read.
func (r *sections) readErrors(p []byte) bool {
	const header = 520
	if len(p) < header || !sealed(p[:header]) {
		return false
	}
	end := header + 8*int64(le.Uint32(p))
	if end+4 > int64(len(p)) || !sealed(p[header:end+4]) {
		return false
	}
	r.unread = nil
	for e := range slices.Chunk(p[header:end], 8) {
		r.unread = append(r.unread, container.Fault{Offset: int64(le.Uint32(e)), Length: int64(le.Uint32(e[4:])),
			Kind: container.Suspect, Reason: "the imager could not read these sectors from the disk"})
	}
	return true
}

// readTable takes in a table, or the second copy of the one before. It verifies
// the entries, but does not keep them.
func (r *sections) readTable(s segment, body, end int64, isCopy bool) error {
	t, damage, err := openTable(s, body, end)
	if err != nil {
		return err
	}
	if damage {
		r.problems.Add(container.Damaged, "the table %s fails its checksum", s.place(body-descriptorSize))
	}
	if !isCopy {
		r.tables = append(r.tables, t)
	} else if first := &r.tables[len(r.tables)-1]; t != nil && (*first == nil || (*first).damaged) {
		*first = t
	}
	return nil
}

// place numbers the chunks of the tables. If some tables are missing, it counts
// up from the start to the first gap, and down from the end to the last.
func (r *sections) place() []*table {
	total, held := r.volume.chunkCount(), int64(0)
	present := slices.DeleteFunc(slices.Clone(r.tables), func(t *table) bool { return t == nil })
	for _, t := range present {
		held += t.count
	}
	if held == total+1 && r.volume.size%r.volume.chunkSize == 0 && len(present) == len(r.tables) {
		total++ // for less than a sector
	}
	if held == total {
		r.tables = present
	} else {
		r.problems.Add(container.Damaged, "the tables hold %s, but the medium has %s", words.Count(held, "chunk"), words.Number(total))
	}
	var front, back []*table
	low, high := int64(0), total
	for _, t := range r.tables {
		if t == nil || low >= total {
			break
		}
		t.first, low, front = low, low+t.count, append(front, t)
	}
	for _, t := range slices.Backward(r.tables[len(front):]) {
		if t == nil || !r.done || held > total {
			break
		}
		high -= t.count
		t.first, back = high, append(back, t)
	}
	slices.Reverse(back)
	return slices.DeleteFunc(append(front, back...), func(t *table) bool { return t.damaged || t.count == 0 })
}
