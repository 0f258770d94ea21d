package ese

import (
	"errors"
	"fmt"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/words"
)

const (
	signature     = 0x89ABCDEF
	formatVersion = 0x620
	cleanShutdown = 3

	smallestPage, smallestLargePage, largestPage = 2 << 10, 16 << 10, 32 << 10
)

// A header is what is needed of the file's header.
type header struct {
	version, fileType uint32
	pageSize          int64
	unclean           bool
}

// readHeader reads the header, or else its copy.
func readHeader(d container.Data) (h header, problems container.Problems, err error) {
	start, err := container.Read(d, 0, 2*largestPage)
	if err != nil {
		return h, nil, err
	}
	h, sound := parseHeader(start)
	if !sound {
		if h, sound = findShadowHeader(start); !sound {
			return h, nil, errors.New("the header of the ESE database and its copy are both damaged or cut short")
		}
		const message = "the database's header is damaged, so its copy was read"
		problems.Append(container.Problem{Kind: container.Damaged, Message: message, Length: h.pageSize})
	}
	if err := h.refusal(); err != nil {
		return h, nil, err
	}
	if _, hasCopy := findShadowHeader(start); !hasCopy && d.Size() >= 2*h.pageSize {
		const message = "the copy of the database's header is damaged"
		problems.Append(container.Problem{Kind: container.Damaged, Message: message, Offset: h.pageSize, Length: h.pageSize})
	}
	if h.unclean {
		problems.Add(container.NotRead,
			"the database was not shut down cleanly and its logs are not replayed, so its latest changes may be missing")
	}
	if part := d.Size() % h.pageSize; part != 0 {
		const message = "the file ends in the middle of a page"
		problems.Append(container.Problem{Kind: container.Damaged, Message: message, Offset: d.Size() - part, Length: part})
	}
	return h, problems, nil
}

// findShadowHeader looks for the copy, which is the second page, at each size of page.
func findShadowHeader(start []byte) (header, bool) {
	for size := smallestPage; size < len(start); size *= 2 {
		if h, sound := parseHeader(start[size:]); sound && h.pageSize == int64(size) {
			return h, true
		}
	}
	return header{}, false
}

func parseHeader(b []byte) (h header, sound bool) {
	if len(b) < smallestPage || !Sniff(b) {
		return h, false
	}
	h = header{
		version:  le.Uint32(b[8:]),
		fileType: le.Uint32(b[12:]),
		unclean:  le.Uint32(b[52:]) != cleanShutdown,
		pageSize: int64(le.Uint32(b[236:])),
	}
	if h.pageSize == 0 { // in the oldest files
		h.pageSize = 4 << 10
	}
	isPowerOfTwo := h.pageSize&(h.pageSize-1) == 0
	if !isPowerOfTwo || h.pageSize < smallestPage || h.pageSize > min(largestPage, int64(len(b))) {
		return h, false
	}
	return h, le.Uint32(b) == headerChecksum(b[:h.pageSize])
}

func (h header) refusal() error {
	const remedy = "export its tables with another tool, such as esedbexport"
	switch {
	case h.fileType != 0:
		return container.Unsupported("it is a file of the ESE engine, but not a database", "name the .edb file")
	case h.version != formatVersion:
		return container.Unsupported(fmt.Sprintf("it is an ESE database of format 0x%X, which is not read", h.version), remedy)
	case h.pageSize < smallestLargePage:
		return container.Unsupported("it is an ESE database with pages of "+words.Size(h.pageSize)+", which are not read", remedy)
	}
	return nil
}
