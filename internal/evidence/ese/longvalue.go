package ese

import (
	"bytes"
	"cmp"
	"context"
	"math"
	"slices"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/words"
)

// spareSteps is how many leaves and losses a walk for one long value may meet besides those of its chunks.
const spareSteps = 2 * deepestTree

// A longValue is kept apart from its row. Its id is the key of a node that has its size, and
// its id and an offset that of each chunk.
type longValue struct {
	*file
	tree *tree
	id   []byte
	size int64
}

// findLongValue returns the value that a row refers to, or else says why it cannot be read.
func (f *file) findLongValue(ctx context.Context, t *tree, reference []byte) (v *longValue, why string, err error) {
	if len(reference) != 4 && len(reference) != 8 {
		return nil, "the row's reference to it is malformed", nil
	}
	if t == nil {
		return nil, "the list of tables does not say where its table's long values are", nil
	}
	id := bytes.Clone(reference)
	slices.Reverse(id)
	why = f.missing()
	for s, err := range f.walk(ctx, t, span{id, after(id)}) {
		if err != nil {
			return nil, "", err
		}
		if s.lost != nil {
			why = f.explain(s.lost)
		}
		for i := range s.live {
			size, why := parseLongValueRoot(s.leaf.data(i))
			if why != "" {
				return nil, why, nil
			}
			return &longValue{f, t, id, size}, "", nil
		}
	}
	return nil, why, nil
}

func (f *file) missing() string {
	if f.unclean {
		return "it is missing from its table's long values; the likely cause is that the logs are not replayed"
	}
	return "it is missing from its table's long values"
}

// parseLongValueRoot reads a count of references, a size and perhaps flags.
func parseLongValueRoot(b []byte) (size int64, why string) {
	switch {
	case len(b) < 8:
		return 0, "the record of its size is malformed"
	case le.Uint32(b) == math.MaxUint32:
		return 0, "it is partly deleted"
	case len(b) > 8 && b[8]&1 != 0:
		return 0, encrypted
	case le.Uint32(b[4:]) > container.MaxValue:
		return 0, "it is larger than the limit of " + words.Size(container.MaxValue)
	}
	return int64(le.Uint32(b[4:])), ""
}

// Open implements container.Opener.
func (v *longValue) Open(ctx context.Context) (container.Data, error) {
	b, faults, err := v.read(ctx)
	if err != nil {
		return nil, err
	}
	held := container.Bytes(b)
	if len(faults) == 0 {
		return held, nil
	}
	var joined container.Joined
	var at int64
	for _, f := range faults {
		sound := f.Offset - joined.Size()
		joined.Add(held, at, sound)
		joined.AddFault(f.Length, f.Kind, f.Reason)
		at += sound
	}
	joined.Add(held, at, held.Size()-at)
	return &joined, nil
}

// read returns the bytes that are sound, and the stretches that are missing between them.
func (v *longValue) read(ctx context.Context) ([]byte, []container.Fault, error) {
	a := assembly{chunkSize: v.chunkSize(), missing: v.missing()}
	keys := span{be.AppendUint32(slices.Clip(v.id), 0), be.AppendUint32(slices.Clip(v.id), uint32(v.size))}
	if keys.isEmpty() {
		return nil, nil, nil
	}
	steps := spareSteps + v.size/1024
	var key []byte
	for s, err := range v.walk(ctx, v.tree, keys) {
		if err != nil {
			return nil, nil, err
		}
		if s.lost != nil && a.loss == "" {
			a.loss = v.explain(s.lost)
		}
		for i := range s.live {
			key = s.leaf.appendKey(key[:0], i)
			if len(key) == len(keys.low) {
				a.add(int64(be.Uint32(key[len(v.id):])), s.leaf.data(i))
			}
		}
		steps -= int64(max(s.to-s.from, 1))
		if steps < 0 {
			a.loss = "it is stored in more pieces than its size allows"
			break
		}
	}
	a.add(v.size, nil)
	return a.bytes, a.faults, nil
}

// chunkSize returns how many bytes the engine puts in every chunk but the last, unless it is told otherwise.
func (f *file) chunkSize() int64 {
	if f.pageSize == largestPage {
		return 8150
	}
	return 4050
}

// An assembly puts chunks together. No flag says whether one is compressed: it is if it is not
// as long as it should be. So each waits for the offset of the next.
type assembly struct {
	chunkSize int64
	missing   string // why bytes are absent, if no page is to blame

	offset  int64
	waiting []byte
	loss    string // met since that chunk

	bytes  []byte
	faults []container.Fault
}

// add takes the next chunk, and settles all that comes before it.
func (a *assembly) add(offset int64, chunk []byte) {
	room, start := offset-a.offset, len(a.bytes)
	fits := func(n int) bool { return int64(n) == room || int64(n) == a.chunkSize && a.chunkSize < room }
	why := ""
	if fits(len(a.waiting)) {
		a.bytes = append(a.bytes, a.waiting...)
	} else if len(a.waiting) > 0 {
		a.bytes, why = appendDecompressed(a.bytes, a.waiting)
		if why == "" && !fits(len(a.bytes)-start) {
			a.bytes, why = a.bytes[:start], "a piece of it has the wrong size"
		}
	}
	if got := int64(len(a.bytes) - start); got < room {
		reason := cmp.Or(a.loss, why, a.missing)
		a.faults = append(a.faults, container.Fault{Offset: a.offset + got, Length: room - got, Kind: container.Lost, Reason: reason})
	}
	a.offset, a.waiting, a.loss = offset, chunk, ""
}
