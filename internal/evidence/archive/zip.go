package archive

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"
	"strings"
	"sync"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/words"
)

const (
	localSignature   = "PK\x03\x04"
	centralSignature = "PK\x01\x02"
	endSignature     = "PK\x05\x06"
	maxDeflateRatio  = 1032
)

// Zip is a zip archive.
var Zip = &container.Kind{
	Title:      "zip archive",
	Extensions: []string{".zip"},
	Sniff:      container.Magic(0, localSignature, endSignature),
	SniffEnd:   endsAsZip,
	List:       listZip,
	Lists:      container.Members,
}

// endsAsZip reports whether a file ends as a zip archive without a comment does.
func endsAsZip(d container.Data) bool {
	tail, _ := container.Read(d, d.Size()-22, 22) // what cannot be read is not recognised
	return bytes.HasPrefix(tail, []byte(endSignature)) && bytes.HasSuffix(tail, []byte{0, 0})
}

// A zipEntry is a header, and the way to its data.
type zipEntry struct {
	*zip.FileHeader
	offset func() (int64, error)
}

// listZip reads the directory of a zip archive or, if that is lost, the headers
// before its members.
func listZip(ctx context.Context, in container.Input) (*container.Tree, error) {
	d, b := in.Data, in.Budget
	t := builder{container.NewTree(), b}
	entries, err := centralDirectory(ctx, d, b)
	if errors.Is(err, zip.ErrFormat) {
		t.Problems.Add(container.Damaged,
			"the zip archive's directory is missing or damaged; its members were found by their own headers, and some may be missing")
		entries, err = localHeaders(ctx, d, b.Entries+1)
	}
	if err != nil {
		return nil, err
	}
	var stored int64
	var files, encrypted int
	for _, e := range entries {
		var node *container.Node
		if !strings.HasSuffix(e.Name, "/") && !strings.HasSuffix(e.Name, `\`) {
			node = &container.Node{Modified: e.Modified, Opener: &zipMember{entry: e, archive: d, budget: b}}
			files++
			if e.isEncrypted() {
				encrypted++
			}
		}
		if e.CompressedSize64 < uint64(d.Size()) {
			stored += int64(e.CompressedSize64)
		}
		if err := t.add(e.Name, node); err != nil {
			return nil, err
		}
	}
	switch {
	case stored/3 > d.Size(): // more than one damaged size explains
		return nil, &container.Refusal{What: "its members share their bytes, as those of a zip bomb do", Remedy: "it is not read"}
	case files > 0 && encrypted == files:
		return nil, &container.Refusal{What: "it is an encrypted zip archive", Remedy: container.Unpack}
	}
	t.Verify = func(ctx context.Context) (problems container.Problems, err error) {
		err = verifyMembers(ctx, t.Root, "", &problems)
		return problems, err
	}
	return t.Tree, nil
}

// A directoryReader stops archive/zip at the limit on entries, before it has
// them all in memory.
type directoryReader struct {
	container.Data
	ctx    context.Context // nil once the directory is read
	budget *container.Budget
	seen   int64
	err    error
}

func (r *directoryReader) ReadAt(p []byte, offset int64) (int, error) {
	n, err := r.Data.ReadAt(p, offset)
	if r.ctx == nil {
		return n, err
	}
	const readTwice = 4096 // at most, in search of the directory
	r.seen += int64(bytes.Count(p[:n], []byte(centralSignature)))
	if r.seen > r.budget.Entries+readTwice {
		r.err = r.budget.SpendEntries(r.seen)
	} else {
		r.err = r.ctx.Err()
		if err != nil && !errors.Is(err, io.EOF) && offset >= 0 {
			r.err = err
		}
	}
	if r.err != nil {
		return 0, r.err
	}
	return n, err
}

func centralDirectory(ctx context.Context, d container.Data, b *container.Budget) ([]zipEntry, error) {
	source := &directoryReader{Data: d, ctx: ctx, budget: b}
	r, err := zip.NewReader(source, d.Size())
	source.ctx = nil
	if source.err != nil {
		return nil, source.err
	}
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, zip.ErrFormat
	}
	entries := make([]zipEntry, len(r.File))
	for i, f := range r.File {
		entries[i] = zipEntry{&f.FileHeader, f.DataOffset}
	}
	// A cut archive may end in the directory of another that it holds.
	first, start, err := localHeader(d, 0)
	if first != nil && !slices.ContainsFunc(entries, func(e zipEntry) bool { return e.Name == first.Name }) {
		if len(entries) == 0 {
			return nil, zip.ErrFormat
		}
		if at, _ := entries[0].offset(); at != start {
			return nil, zip.ErrFormat
		}
	}
	return entries, err
}

func (e zipEntry) isEncrypted() bool { return e.Flags&1 != 0 }

type zipMember struct {
	entry   zipEntry
	archive container.Data
	budget  *container.Budget

	once   sync.Once
	opener container.Opener
	faults []container.Fault
}

func (m *zipMember) Open(ctx context.Context) (container.Data, error) {
	m.once.Do(func() {
		var err error
		if m.opener, err = m.prepare(); err != nil {
			m.opener = container.Refused(err)
		}
	})
	d, err := m.opener.Open(ctx)
	return container.WithFaults(d, m.faults...), err
}

// namedBefore reports whether the header before a member's data has the name that
// the directory gives. No checksum covers either.
func (m *zipMember) namedBefore(at int64) bool {
	return slices.ContainsFunc([]int{256, math.MaxUint16}, func(extra int) bool {
		n := min(at, int64(len(m.entry.Name)+extra))
		p, _ := container.Read(m.archive, at-n, int(n)) // reading the data meets the error again
		return bytes.Contains(p, []byte(m.entry.Name))
	})
}

var otherMethods = map[uint16]string{9: "Deflate64", 12: "bzip2", 14: "LZMA", 93: "Zstandard", 95: "xz", 98: "PPMd"}

func (m *zipMember) prepare() (container.Opener, error) {
	e := m.entry
	switch {
	case e.isEncrypted():
		return nil, &container.Refusal{What: "it is encrypted in the zip archive", Remedy: container.Unpack}
	case e.Method != zip.Store && e.Method != zip.Deflate:
		method, known := otherMethods[e.Method]
		if !known {
			method = fmt.Sprint("method ", e.Method)
		}
		return nil, &container.Refusal{What: "it is compressed with " + method + ", which is not read", Remedy: container.Unpack}
	case e.Mode()&fs.ModeSymlink != 0:
		return nil, errors.New("it is a link, which is not followed in an archive")
	case e.UncompressedSize64 > uint64(m.budget.Inflated) && e.Method != zip.Store:
		return nil, m.budget.TooLarge()
	}
	at, err := e.offset()
	if err != nil {
		return nil, fmt.Errorf("its header in the zip archive is damaged: %w", err)
	}
	if !m.namedBefore(at) {
		m.faults = []container.Fault{
			{
				Length: m.budget.Inflated,
				Kind:   container.Unverified,
				Reason: "the zip archive's directory and the member's own header give it different names",
			},
		}
	}
	length := int64(min(e.CompressedSize64, uint64(max(m.archive.Size()-at, 0))))
	stored := container.Slice(m.archive, at, length)
	if e.Method == zip.Store {
		return container.Opened(&summed{Data: stored, crc: e.CRC32}), nil
	}
	if e.UncompressedSize64 > uint64(length+1)*maxDeflateRatio {
		return nil, fmt.Errorf("its entry in the zip archive claims %s, which %s cannot hold",
			words.Size(int64(e.UncompressedSize64)), words.Count(length, "compressed byte"))
	}
	return &member{size: int64(e.UncompressedSize64), stored: stored, crc: &e.CRC32, budget: m.budget,
		decode: func(r io.Reader) (io.Reader, error) { return flate.NewReader(r), nil }}, nil
}
