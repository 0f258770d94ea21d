package blob

import (
	"encoding/binary"

	"cifoscope/annotate"
	"cifoscope/internal/evidence/container"
)

const occHeader = 8

// An Occ is a blob of positions: a list for each document of each word.
type Occ struct {
	Blob
	Lists
	// GoesOn says that the first list of the next blob is more of its last.
	GoesOn bool
}

// Read decodes a blob, given what its container does not vouch for.
func (o *Occ) Read(bytes []byte, faults []container.Fault) {
	o.reset(bytes, faults)
	o.Lists, o.GoesOn = Lists{count: -1}, false
	if !o.hasHeader(occHeader) {
		return
	}
	flag := binary.LittleEndian.Uint32(bytes)
	o.GoesOn = flag == 1
	o.readStreams(2)
	o.Lists = o.readLists(o.stream(0), o.stream(1), 0)
	if flag > 1 {
		o.report(annotate.Finding{Rule: badFlag, Span: annotate.Bytes(0, 4), Stored: uint64(flag)})
		o.count = -1
	}
}

// OccExtent returns from a blob's first bytes alone how many lists it has, and whether the
// last goes on. The count is -1 if they are not such.
func OccExtent(bytes []byte) (lists int, goesOn bool) {
	if len(bytes) < occHeader+wordBytes {
		return -1, false
	}
	flag, count := binary.LittleEndian.Uint32(bytes), binary.LittleEndian.Uint32(bytes[occHeader:])
	if flag > 1 || count == 0 {
		return -1, false
	}
	return int(count), flag == 1
}
