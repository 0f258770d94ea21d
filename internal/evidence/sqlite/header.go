package sqlite

import (
	"context"
	"errors"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/words"
)

// The database header: section 1.3.
const (
	headerSize  = 100
	minPageSize = 512
	maxPageSize = 65536
	minUsable   = 480
)

type header [headerSize]byte

func (h *header) pageSize() int {
	if size := int(be.Uint16(h[16:])); size != 1 {
		return size
	}
	return maxPageSize
}

func (h *header) geometry() geometry { return geometry{h.pageSize(), h.pageSize() - int(h[20])} }
func (h *header) usesWAL() bool      { return h[18] == 2 || h[19] == 2 }
func (h *header) firstTrunk() uint32 { return be.Uint32(h[32:]) }
func (h *header) freePages() uint32  { return be.Uint32(h[36:]) }
func (h *header) autoVacuum() bool   { return be.Uint32(h[52:]) != 0 }
func (h *header) encoding() encoding { return encoding(be.Uint32(h[56:])) }

// pages returns the size of the database, or zero if the last writer did not keep it.
func (h *header) pages() uint32 {
	if be.Uint32(h[24:]) != be.Uint32(h[92:]) {
		return 0
	}
	return be.Uint32(h[28:])
}

func (h *header) isValid() bool {
	knownVersions := (h[18] == 1 || h[18] == 2) && (h[19] == 1 || h[19] == 2) && be.Uint32(h[44:]) <= 4
	fixedFractions := h[21] == 64 && h[22] == 32 && h[23] == 32
	return Sniff(h[:]) && h.geometry().isValid() && knownVersions && fixedFractions && h.encoding() <= utf16BE
}

// A geometry is the size of a page, and how much of it is not reserved.
type geometry struct{ pageSize, usable int }

func isPageSize(n int) bool { return minPageSize <= n && n <= maxPageSize && n&(n-1) == 0 }

func (g geometry) isValid() bool { return isPageSize(g.pageSize) && g.usable >= minUsable }

// fits reports whether the cells and the free space of the first page add up to it.
func (g geometry) fits(first []byte) bool {
	if !g.isValid() || len(first) < g.pageSize {
		return false
	}
	n, fault := layOut(1, first[:g.usable], true)
	return fault == "" && n.flaw == ""
}

// A firstPage is the header, and the geometry that the page bears out or else the likeliest.
type firstPage struct {
	header
	found     geometry
	confirmed bool
}

func readFirstPage(d container.Data, offset int64, most int) (firstPage, error) {
	data, err := container.Read(d, offset, most)
	var p firstPage
	copy(p.header[:], data)
	candidates := []geometry{p.geometry()}
	for size := minPageSize; size <= maxPageSize; size *= 2 {
		candidates = append(candidates, geometry{size, size})
	}
	for _, g := range candidates {
		if g.fits(data) {
			p.found, p.confirmed = g, true
			return p, err
		}
	}
	p.found = p.geometry()
	if !p.found.isValid() {
		p.found = geometry{4096, 4096}
	}
	return p, err
}

// openFile lays the committed pages of a -wal file over a database.
func openFile(ctx context.Context, d, wal container.Data, problems *container.Problems) (*file, error) {
	first, err := readFirstPage(d, 0, maxPageSize)
	if err != nil {
		return nil, err
	}
	log, err := readWAL(ctx, wal)
	if err != nil {
		return nil, err
	}
	at, isReplaced := log.offsets[1]
	if isReplaced && (!first.confirmed || first.found.pageSize == log.pageSize) {
		if first, err = readFirstPage(wal, at, log.pageSize); err != nil {
			return nil, err
		}
		if first.found.pageSize != log.pageSize {
			first.found = geometry{log.pageSize, log.pageSize}
		}
	}
	if !Sniff(first.header[:]) && !first.confirmed {
		return nil, errors.New("it does not begin as a SQLite database does")
	}
	if log.pageSize != 0 && log.pageSize != first.found.pageSize {
		problems.Add(container.Damaged, "the -wal file is not applied: its pages have %s bytes, and those of the database %s",
			words.Number(log.pageSize), words.Number(first.found.pageSize))
		log = &walLog{}
	}
	*problems = append(*problems, log.problems...)
	if wal == nil && first.usesWAL() {
		problems.Add(container.NotVerified, "there is no -wal file beside it; if one existed, the latest changes are missing")
	}
	f := newFile(d, wal, first, log)
	if !first.isValid() || first.found != first.geometry() {
		f.reportHeader(problems)
	}
	if missing := f.missingPages(); missing > 0 {
		problems.Add(container.Damaged, "the file is shorter than it says: %s of its %s %s missing",
			words.Number(missing), words.Count(f.stated, "page"), words.IsOrAre(missing))
	}
	return f, nil
}

func (f *file) reportHeader(problems *container.Problems) {
	if f.badHeader {
		return
	}
	f.badHeader = true
	p := f.problemAt(1, "", "the header of the database is damaged; the rest is read without it")
	p.Length = min(p.Length, headerSize)
	problems.Append(p)
}
