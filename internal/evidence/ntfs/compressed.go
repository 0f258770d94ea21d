package ntfs

import (
	"context"
	"encoding/binary"
	"math/bits"
	"slices"

	"cifoscope/internal/evidence/container"
)

// compressed is a stream in units, each of which is a hole, stored as it is, or
// LZNT1 followed by a hole.
type compressed struct {
	container.Data
	stored *clusters
	unit   int64
}

func newCompressed(stored *clusters, unit int64) *compressed {
	c := &compressed{stored: stored, unit: unit}
	c.Data = container.Blocks(stored.Size(), unit, c.decode)
	return c
}

func (c *compressed) decode(number int64, p []byte) (damage string, err error) {
	at := number * c.unit
	held := c.stored.Stored(at, c.unit)
	source, err := container.Read(c.stored, at, int(held))
	if err != nil {
		return "", err
	}
	if held == int64(len(p)) {
		copy(p, source)
		return "", nil
	}
	faults, err := c.stored.Faults(context.Background(), at, held)
	if i := slices.IndexFunc(faults, func(f container.Fault) bool { return f.Kind.Zeroed() }); i >= 0 {
		return faults[i].Reason, err
	}
	if !inflate(p, source) {
		return "the compressed clusters that hold these bytes are damaged", err
	}
	return "", err
}

// Faults adds the faults of the stored clusters. One in an LZNT1 unit is the whole unit's.
func (c *compressed) Faults(ctx context.Context, offset, length int64) ([]container.Fault, error) {
	own, err := c.Data.Faults(ctx, offset, length)
	if err != nil {
		return nil, err
	}
	from := offset / c.unit * c.unit
	under, err := c.stored.Faults(ctx, from, (offset+length+c.unit-1)/c.unit*c.unit-from)
	isPacked := func(at int64) bool { return c.stored.Stored(at/c.unit*c.unit, c.unit) < c.unit }
	for _, f := range under {
		start, end := f.Offset, f.Offset+f.Length
		if isPacked(start) {
			start = start / c.unit * c.unit
		}
		if isPacked(end - 1) {
			end = (end + c.unit - 1) / c.unit * c.unit
		}
		own = slices.DeleteFunc(own, func(o container.Fault) bool { return o.Reason == f.Reason && o.Kind != f.Kind })
		own = append(own, container.Fault{Offset: start, Length: end - start, Kind: f.Kind, Reason: f.Reason})
	}
	return container.Clip(own, offset, length), err
}

const chunkSize = 4096

// inflate decodes LZNT1 (MS-XCA 2.5) into all of p. Each chunk stands for 4,096
// bytes, and what it does not give is zeros.
func inflate(p, source []byte) (sound bool) {
	clear(p)
	for first := true; len(source) >= 2 && len(p) > 0; first = false {
		header := binary.LittleEndian.Uint16(source)
		if header == 0 {
			return !first // clusters were not stored to say nothing
		}
		length := int(header&0xFFF) + 1
		if 2+length > len(source) {
			return false
		}
		chunk, out := source[2:2+length], p[:min(chunkSize, len(p))]
		if header&0x8000 == 0 {
			copy(out, chunk)
		} else if !inflateChunk(out, chunk) {
			return false
		}
		source, p = source[2+length:], p[len(out):]
	}
	return true
}

func inflateChunk(out, chunk []byte) (sound bool) {
	for n := 0; len(chunk) > 0; {
		flags := chunk[0]
		chunk = chunk[1:]
		for i := 0; i < 8 && len(chunk) > 0; i, flags = i+1, flags>>1 {
			if flags&1 == 0 {
				if n == len(out) {
					return false
				}
				out[n], n, chunk = chunk[0], n+1, chunk[1:]
				continue
			}
			if len(chunk) < 2 || n == 0 {
				return false
			}
			word, lengthBits := int(binary.LittleEndian.Uint16(chunk)), 16-max(bits.Len(uint(n-1)), 4)
			from, end := n-word>>lengthBits-1, n+word&(1<<lengthBits-1)+3
			if from < 0 || end > len(out) {
				return false
			}
			for n < end {
				n += copy(out[n:end], out[from:n])
			}
			chunk = chunk[2:]
		}
	}
	return true
}
