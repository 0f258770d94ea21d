package sqlite

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"cifoscope/internal/evidence/container"
)

const sectorSize = 512

// A file is the pages of a database, as they are after the last commit of its -wal file.
type file struct {
	geometry
	header    header
	badHeader bool
	encoding  encoding

	main, wal container.Data
	inMain    uint32           // how many pages
	inWAL     map[uint32]int64 // their offsets
	stated    uint32           // how many pages there should be
}

func newFile(d, wal container.Data, first firstPage, log *walLog) *file {
	f := &file{geometry: first.found, header: first.header, encoding: first.encoding(), main: d, wal: wal, inWAL: log.offsets}
	size := int64(f.pageSize)
	f.inMain = uint32(min(d.Size()/size, math.MaxUint32-1))
	switch {
	case log.pages != 0:
		f.stated, f.inMain = log.pages, min(f.inMain, log.pages)
	case first.isValid() && first.pages() != 0:
		f.stated = first.pages()
	default:
		f.stated = uint32(min((d.Size()+size-1)/size, math.MaxUint32))
	}
	return f
}

// held returns a number of pages that is no less than those at hand, and that no field can inflate.
func (f *file) held() int64 { return int64(f.inMain) + int64(len(f.inWAL)) }

// lockPage returns the page that is never used: section 1.4.
func (f *file) lockPage() uint32 { return uint32(1<<30/f.pageSize) + 1 }

func (f *file) missingPages() int64 {
	missing := int64(f.stated) - int64(f.inMain)
	for page := range f.inWAL {
		if page > f.inMain {
			missing--
		}
	}
	if f.inMain < f.lockPage() && f.lockPage() <= f.stated {
		missing--
	}
	return missing
}

// locate returns where a page is, or nil if there is no such page.
func (f *file) locate(page uint32) (d container.Data, offset int64) {
	if at, ok := f.inWAL[page]; ok {
		return f.wal, at
	}
	if page == 0 || page > f.inMain {
		return nil, 0
	}
	return f.main, int64(page-1) * int64(f.pageSize)
}

func (f *file) has(page uint32) bool {
	d, _ := f.locate(page)
	return d != nil
}

// A fault says what is wrong with a page, in words that follow its name. It is empty if nothing is.
type fault string

const (
	pastTheEnd fault = "lies beyond the end of the file"
	allZeros   fault = "is all zeros"
	notHeld    fault = "is missing from the evidence, wholly or in part"
)

// read fills a buffer with the start of a page.
func (f *file) read(ctx context.Context, page uint32, p []byte) (fault, error) {
	d, at := f.locate(page)
	if d == nil {
		return pastTheEnd, nil
	}
	if err := readFull(d, p, at); err != nil {
		return "", err
	}
	if container.IsPlain(d) || !hasEmptySector(p) {
		return "", nil
	}
	faults, err := d.Faults(ctx, at, int64(len(p)))
	if slices.ContainsFunc(faults, isZeroed) {
		return notHeld, err
	}
	return "", err
}

func isZeroed(f container.Fault) bool { return f.Kind.Zeroed() }

func readFull(d container.Data, p []byte, offset int64) error {
	n, err := d.ReadAt(p, offset)
	switch {
	case n == len(p):
		return nil
	case err == nil:
		return io.ErrUnexpectedEOF
	}
	return err
}

func hasEmptySector(p []byte) bool {
	for sector := range slices.Chunk(p, sectorSize) {
		if container.IsZero(sector) {
			return true
		}
	}
	return false
}

// describe puts a page's fault in words.
func (f *file) describe(page uint32, what fault) string {
	if _, ok := f.inWAL[page]; ok {
		return fmt.Sprintf("page %d (in the -wal file) %s", page, what)
	}
	return fmt.Sprintf("page %d %s", page, what)
}

// problemAt returns damage that has the place of a page, if that is in the main file.
func (f *file) problemAt(page uint32, table, message string) container.Problem {
	p := container.Problem{Kind: container.Damaged, Message: message, Table: table}
	if _, ok := f.inWAL[page]; !ok && f.has(page) {
		p.Offset, p.Length = int64(page-1)*int64(f.pageSize), int64(f.pageSize)
	}
	return p
}
