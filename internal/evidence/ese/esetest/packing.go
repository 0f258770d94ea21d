package esetest

import "slices"

// A Packing is how a long value is compressed, if that makes it shorter.
type Packing int

// The ways to pack.
const (
	Plain    Packing = iota
	SevenBit         // for ASCII, in bytes or in UTF-16; anything else stays plain
	Xpress
)

func (p Packing) pack(value []byte) []byte {
	switch {
	case p == Xpress:
		return packXpress(value)
	case p == SevenBit && len(value) > 0 && slices.Max(value) < 0x80:
		return packSevenBit(value)
	}
	return value
}

func packSevenBit(value []byte) []byte {
	const ascii, unicode = 1 << 3, 2 << 3
	wide := len(value)%2 == 0
	for i := 1; i < len(value); i += 2 {
		wide = wide && value[i] == 0
	}
	packed, stride := []byte{ascii}, 1
	if wide {
		packed[0], stride = unicode, 2
	}
	count := 7 * len(value) / stride
	for bit := range count {
		if bit%8 == 0 {
			packed = append(packed, 0)
		}
		packed[1+bit/8] |= value[bit/7*stride] >> (bit % 7) & 1 << (bit % 8)
	}
	packed[0] |= byte((count - 1) % 8)
	return packed
}

type xpressWriter struct {
	out               []byte
	items             int
	flagsAt, nibbleAt int // the second is zero if no byte has a free half
}

func packXpress(value []byte) []byte {
	const scheme, shortest, farthest = 3 << 3, 3, 8192
	w := xpressWriter{out: le.AppendUint16([]byte{scheme}, uint16(len(value)))}
	latest := map[[shortest]byte]int{}
	for at := 0; at < len(value); {
		from, length := 0, 0
		if at+shortest <= len(value) {
			start := [shortest]byte(value[at:])
			var seen bool
			from, seen = latest[start]
			latest[start] = at
			for seen && at-from <= farthest && at+length < len(value) && value[from+length] == value[at+length] {
				length++
			}
		}
		if length == 0 {
			w.flag(0)
			w.out = append(w.out, value[at])
		} else {
			w.match(at-from, length-shortest)
		}
		at += max(length, 1)
	}
	w.flag(1) // a match with no bytes ends the stream
	return w.out
}

func (w *xpressWriter) flag(bit uint32) {
	if w.items%32 == 0 {
		w.flagsAt, w.out = len(w.out), append(w.out, 0, 0, 0, 0)
	}
	flags := w.out[w.flagsAt:]
	le.PutUint32(flags, le.Uint32(flags)|bit<<(31-w.items%32))
	w.items++
}

func (w *xpressWriter) match(distance, extra int) {
	w.flag(1)
	w.out = le.AppendUint16(w.out, uint16((distance-1)<<3|min(extra, 7)))
	if extra < 7 {
		return
	}
	nibble := byte(min(extra-7, 15))
	if w.nibbleAt == 0 {
		w.nibbleAt, w.out = len(w.out), append(w.out, nibble)
	} else {
		w.out[w.nibbleAt] |= nibble << 4
		w.nibbleAt = 0
	}
	if extra >= 22 {
		w.out = append(w.out, byte(min(extra-22, 255)))
	}
	if extra >= 22+255 {
		w.out = le.AppendUint16(w.out, uint16(extra))
	}
}
