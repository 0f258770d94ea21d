package record

import (
	"encoding/binary"
	"iter"
	"math/bits"

	"cifoscope/decode/internal/cifo/bitstream"
)

// A scan need not stop at every record: once it has found one, the Links lead
// back to those before. So it tries only the places where two records in a row
// may be of a kind that shows at a glance: short, or with 256 documents or more.
// That is tested for 40 places at once; each word below has one bit for each.

const (
	sieveStep  = 40
	sieveBytes = bitstream.PageBytes + ShortLink/8 + 32
	// afterLengths is where the key's new bytes start, if its lengths take 4 bits each.
	afterLengths = LinkBits + 8
	shortest     = 32 // bits of a record
)

// Candidates yields those places from from up to limit, at most a page apart.
func (r *Reader) Candidates(from, limit int64) iter.Seq[int64] {
	return func(yield func(int64) bool) {
		var marks [sieveBytes]byte
		r.markRecords(&marks, from, min(limit+ShortLink, r.Cursor.End()))
		for i, b := range marks[:(limit-from+7)/8] {
			for b != 0 {
				n := bits.LeadingZeros8(b)
				b &^= 0x80 >> n
				at := int64(8*i + n)
				link := int64(r.Cursor.Look(from+at, LinkBits))
				if next := at + link; link < ShortLink && marks[next/8]<<(next%8) < 0x80 {
					continue
				}
				if from+at >= limit || !yield(from+at) {
					return
				}
			}
		}
	}
}

func (r *Reader) word(pos int64) uint64 { return r.Cursor.Look(pos, 57) << 7 }

// markRecords sets a bit for each place where a record of those kinds may start.
func (r *Reader) markRecords(marks *[sieveBytes]byte, from, limit int64) {
	var counts [sieveBytes]byte
	if r.Decoded != OnlyKeys {
		r.markCounts(&counts, from+afterLengths, limit+afterLengths+8*16)
	}
	for pos := from; pos < limit; pos += sieveStep {
		link := r.word(pos)
		short := ^(anyOf4(link) | anyOf4(link<<3)) // the top 7 bits of its 20
		// Below shortest, only a Link of zero is possible.
		low := r.word(pos + 15)
		tooShort := short &^ anyOf8(link<<7) & (anyOf4(low) | low<<4)

		// Lengths of 8 bits each follow eight zeros, and are not both zero.
		lengths := r.word(pos + LinkBits)
		small, after := anyOf8(lengths), r.word(pos+afterLengths)
		large := ^small & (anyOf8(after) | anyOf8(after<<8))

		// The four bits of a small SuffixLength choose among 16 places for the pid.
		places := (*[24]byte)(counts[(pos-from)/8:])
		choose := func(bit int, set, unset uint64) uint64 { return unset ^ (set^unset)&(lengths<<bit) }
		two := func(i int) uint64 {
			return choose(7, binary.BigEndian.Uint64(places[i+1:]), binary.BigEndian.Uint64(places[i:]))
		}
		many := choose(4, choose(5, choose(6, two(14), two(12)), choose(6, two(10), two(8))),
			choose(5, choose(6, two(6), two(4)), choose(6, two(2), two(0))))
		binary.BigEndian.PutUint64(marks[(pos-from)/8:], (large|small&(short|many))&^tooShort&^(1<<(64-sieveStep)-1))
	}
}

// markCounts sets a bit for each place where a pid may be followed by the twelve
// zeros that announce a DocIDCount of 32 bits, and by its first four.
func (r *Reader) markCounts(marks *[sieveBytes]byte, from, limit int64) {
	for pos := from; pos < limit; pos += sieveStep {
		var found uint64
		at, goesOn := pos, ^uint64(0)
		for _, group := range [...]int64{5, 3, 4, 5, 6, 7, 8, 9, 0} { // of PidCompress, each up to the next flag
			w := r.word(at)
			found |= goesOn &^ (w | anyOf8(w<<1) | anyOf8(w<<9))
			goesOn &= w
			if goesOn>>(64-sieveStep) == 0 {
				break
			}
			at += group
		}
		binary.BigEndian.PutUint64(marks[(pos-from)/8:], found)
	}
}

// anyOf4 sets each bit that starts four of which any is set.
func anyOf4(w uint64) uint64 {
	w |= w << 1
	return w | w<<2
}

func anyOf8(w uint64) uint64 { return anyOf4(w | w<<4) }

// LinkTo returns the last position from from up to limit that holds a Link to a target.
func (r *Reader) LinkTo(target, from, limit int64) (int64, bool) {
	const step = 32
	from = max(from, target-Longest+1)
	for end := min(limit, target-shortest+1); end > from; end -= step {
		n := min(step, end-from)
		w := r.Cursor.Look(end-n, uint(n)+LinkBits-1)
		for link := uint64(target - end + 1); n > 0; n, link, w = n-1, link+1, w>>1 {
			if w&(Longest-1) == link {
				return target - int64(link), true
			}
		}
	}
	return 0, false
}
