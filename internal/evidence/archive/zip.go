package archive

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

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

// isSpanned reports whether the end record gives this file a number (APPNOTE 4.3.16).
func isSpanned(d container.Data) bool {
	const endSize, inZip64 = 22, 0xFFFF
	tail, _ := container.Read(d, max(d.Size()-endSize-math.MaxUint16, 0), endSize+math.MaxUint16) // the directory meets an error again
	at := bytes.LastIndex(tail, []byte(endSignature))
	if at < 0 || at+endSize > len(tail) || at+endSize+int(le.Uint16(tail[at+20:])) != len(tail) {
		return false
	}
	disk, directoryDisk := le.Uint16(tail[at+4:]), le.Uint16(tail[at+6:])
	return disk != 0 && disk != inZip64 && directoryDisk != 0 && directoryDisk <= disk
}

// A zipEntry is a header, and the way to its data.
type zipEntry struct {
	*zip.FileHeader
	offset func() (int64, error)
	header func() int64 // where its own header should be; nil if that is how it was found
}

// listZip reads the directory of a zip archive or, if that is lost, the headers
// before its members.
func listZip(ctx context.Context, in container.Input) (*container.Tree, error) {
	d, b := in.Data, in.Budget
	if isSpanned(d) {
		return nil, container.Unsupported("it is the last part of a spanned zip archive, which is not read", container.Unpack)
	}
	t := builder{Tree: container.NewTree(), budget: b}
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
		return nil, container.Unsupported("it is an encrypted zip archive", container.Unpack)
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
	last   atomic.Int64 // the offset of the latest read after that
	err    error
}

func (r *directoryReader) ReadAt(p []byte, offset int64) (int, error) {
	n, err := r.Data.ReadAt(p, offset)
	if r.ctx == nil {
		r.last.Store(offset)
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
	var one sync.Mutex
	for i, f := range r.File {
		offset := func() (int64, error) {
			one.Lock()
			defer one.Unlock()
			return f.DataOffset()
		}
		header := func() int64 { // which archive/zip keeps to itself, but reads
			one.Lock()
			defer one.Unlock()
			_, _ = f.DataOffset()
			return source.last.Load()
		}
		entries[i] = zipEntry{&f.FileHeader, offset, header}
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
		return nil, container.Unsupported("it is encrypted in the zip archive", container.Unpack)
	case e.Method != zip.Store && e.Method != zip.Deflate:
		method, known := otherMethods[e.Method]
		if !known {
			method = fmt.Sprint("method ", e.Method)
		}
		return nil, container.Unsupported("it is compressed with "+method+", which is not read", container.Unpack)
	case e.Mode()&fs.ModeSymlink != 0:
		return nil, container.Unsupported("it is a link, which is not followed in an archive", "name its target")
	case e.UncompressedSize64 > uint64(m.budget.Inflated) && e.Method != zip.Store:
		return nil, m.budget.TooLarge()
	}
	at, err := e.offset()
	if err != nil {
		return m.withoutHeader(), nil //nolint:nilerr // that is a fault of its bytes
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
	return m.dataAt(at)
}

// withoutHeader looks for a member's data where headers of the usual lengths would end, and
// takes them if they have their CRC-32.
func (m *zipMember) withoutHeader() container.Opener {
	e := m.entry
	size := int64(min(e.UncompressedSize64, uint64(m.archive.Size())*maxDeflateRatio))
	if e.header != nil {
		start := e.header() + localSize + int64(len(e.Name))
		const infoZipMore, zip64Extra = 4, 20
		for _, extra := range slices.Compact([]int{len(e.Extra), 0, len(e.Extra) + infoZipMore, zip64Extra}) {
			if opener, _ := m.dataAt(start + int64(extra)); opener != nil && isSound(opener) {
				reason := "its header in the zip archive is destroyed; its bytes were found without, and have their CRC-32"
				m.faults = []container.Fault{{Length: size, Kind: container.Mended, Reason: reason}}
				return opener
			}
		}
	}
	var lost container.Joined
	lost.AddFault(size, container.Lost, "its header in the zip archive is destroyed or cut off")
	if e.header == nil {
		lost.AddFault(1, container.Cut, "the zip archive is cut short in this member, whose size and bytes are lost")
	}
	return container.Opened(&lost)
}

func isSound(opener container.Opener) bool {
	d, err := opener.Open(context.Background())
	if err != nil {
		return false
	}
	faults, err := d.Faults(context.Background(), 0, d.Size())
	return err == nil && len(faults) == 0
}

func (m *zipMember) dataAt(at int64) (container.Opener, error) {
	e := m.entry
	length := int64(min(e.CompressedSize64, uint64(max(m.archive.Size()-at, 0))))
	stored := container.Slice(m.archive, at, length)
	if e.Method == zip.Store {
		return container.Opened(&summed{Data: stored, crc: e.CRC32}), nil
	}
	if e.UncompressedSize64 > uint64(length+1)*maxDeflateRatio {
		return nil, fmt.Errorf("its entry in the zip archive claims %s, which %s cannot hold",
			words.Size(int64(e.UncompressedSize64)), words.Count(length, "compressed byte"))
	}
	return &member{size: int64(e.UncompressedSize64), stored: stored, crc: e.CRC32, budget: m.budget}, nil
}
