package record

import "cifoscope/decode/internal/cursor"

// These loops take the commonest entries of the documented grammar, from entry i
// of a run up to entry n, and return where they have stopped. They call nothing,
// so their state stays in registers. Each takes a number's bits from a word that
// was loaded for the number before, so that loading overlaps with decoding.

// longestCommon is the most bits that such an entry takes.
const longestCommon = widestID + 8 + headBits + (longOccurrences-1)*(PositionK+8)

const headBits = bucketBits + occCountK + 1

// commonEntries is compiled once for each of these types, so that a check does not pay for collecting.
type (
	checking   [0]struct{}
	collecting [1]struct{}
)

func commonEntries[M checking | collecting](r *Run, i, n uint32, k uint64) uint32 {
	b := r.block
	for w := b.Word(r.at); i < n; i++ {
		at := r.at
		gap, size := cursor.Short(w >> ((56 - k) & 63))
		if size == 0 {
			break
		}
		size += k
		head := w << (size & 63) >> (64 - headBits)
		count := head >> 1 & (1<<occCountK - 1)
		if head&1 != 0 || count == 0 {
			break
		}
		r.docs[i%runLength], r.values[i%runLength], r.buckets[i%runLength] = uint32(gap), uint32(count), uint8(head>>(occCountK+1))
		w = b.Word(at) << ((size + headBits) & 63)
		at += size + headBits
		r.firsts[i%runLength] = uint16(at)
		last, found, doc := count*gapBias, r.foundCount, uint32(r.doc+gap+gapBias)
		for {
			gap, size := cursor.Short(w >> (56 - PositionK))
			if size == 0 {
				return i
			}
			size += PositionK
			w, at, last = b.Word(at)<<(size&63), at+size, last+gap
			count--
			if len(*new(M)) > 0 {
				r.found[found%mostFound] = Occurrence{doc, uint32(last - count*gapBias)}
				found++
			}
			if count == 0 {
				break
			}
		}
		if len(*new(M)) > 0 {
			r.foundCount = found
		}
		r.doc += uint64(r.docs[i%runLength]) + gapBias
		r.at, r.docs[i%runLength], r.lasts[i%runLength] = at, uint32(r.doc), uint32(last)
	}
	return i
}

func (r *Run) commonLengths(i, n uint32, k uint64) uint32 {
	b, at, doc := r.block, r.at, r.doc
	for w := b.Word(at); i < n; i++ {
		gap, size := cursor.Short(w >> ((56 - k) & 63))
		if size == 0 {
			break
		}
		size += k
		length, more := cursor.Short(b.Word(at) << (size & 63) >> (56 - PositionK))
		if more == 0 {
			break
		}
		at, doc = at+size, doc+gap+gapBias
		w, at = b.Word(at)<<((PositionK+more)&63), at+PositionK+more
		r.docs[i%runLength], r.values[i%runLength] = uint32(doc), uint32(length)
	}
	r.at, r.doc = at, doc
	return i
}

func (r *Run) commonIDs(i, n uint32, k uint64) uint32 {
	b, at, doc := r.block, r.at, r.doc
	for w := b.Word(at); i < n; i++ {
		gap, size := cursor.Short(w >> ((56 - k) & 63))
		if size == 0 {
			break
		}
		w, at, doc = b.Word(at)<<((k+size)&63), at+k+size, doc+gap+gapBias
		if k+size > 57-8-k { // too few bits are left of the word
			w = b.Word(at)
		}
		r.docs[i%runLength], r.values[i%runLength] = uint32(doc), 0
	}
	r.at, r.doc = at, doc
	return i
}

// sumOfCodes adds up n BitCompress(k) numbers, and returns where they end, or zero.
func sumOfCodes(b *cursor.Block, at, k, n uint64) (end, sum uint64) {
	for w := b.Word(at); n > 0; n-- {
		t := w >> ((56 - k) & 63)
		value, size := cursor.Short(t)
		if size == 0 {
			if value, size = b.Long(at+k, t>>8); size == 0 {
				return 0, 0
			}
		}
		w, at, sum = b.Word(at)<<((k+size)&63), at+k+size, sum+value
	}
	return at, sum
}
