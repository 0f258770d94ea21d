package blob

import (
	"math"

	"cifoscope/annotate"
	"cifoscope/internal/evidence/container"
)

// Voids is a generation's list of what no longer holds in the older ones.
type Voids struct {
	Blob
	// Docs and Pids are pairs, in order. Pid 0 stands for the whole document.
	Docs, Pids []uint32
}

// Read decodes a blob, given what its container does not vouch for.
func (v *Voids) Read(bytes []byte, faults []container.Fault) {
	v.WithPlaces = true
	v.reset(bytes, faults)
	v.Docs, v.Pids = nil, nil
	v.readStreams(1)
	s := v.stream(0)
	if s.count > 0 && s.count%2 == 1 {
		v.report(annotate.Finding{Rule: oddVoids, Span: annotate.Bytes(0, 4), Stored: uint64(s.count)})
		return
	}
	pairs := max(s.count, 0) / 2
	if len(s.values) > pairs {
		v.Pids = s.values[pairs:]
		v.Docs = s.values[:len(v.Pids)]
	}
	var doc, pid int64
	for i := range v.Docs {
		if v.Docs[i] != 0 {
			pid = 0
		}
		doc += int64(v.Docs[i])
		pid += int64(v.Pids[i])
		if doc > math.MaxInt32-1 || pid > math.MaxUint16 {
			v.report(annotate.Finding{Rule: outOfRange, Span: v.spanOfValue(s, i)})
			v.Docs, v.Pids = nil, nil
			return
		}
		v.Docs[i], v.Pids[i] = uint32(doc), uint32(pid)
	}
}
