package sample

import "math"

// sbriCount returns how many of a record's documents its SBRI data lists.
func sbriCount(docs int) int { return log2(docs) * 1024 }

// hasSBRI reports whether a record gets SBRI data: one that is long enough for
// the format, and holds at least a quarter of all documents.
func hasSBRI(docs, all int) bool { return docs > sbriCount(docs) && docs*4 >= all }

// scoreShift drops the low bits of a positive float32, which keeps the order.
const scoreShift = 15

// score returns a document's fRank, cut to 16 bits.
func score(occurrences int, bucket uint8, averageLength uint32) uint16 {
	relative := float32(bucketBounds[bucket]) / float32(max(1, averageLength))
	rank := 0.05 * float32(occurrences) / (0.25 + float32(0.75*relative))
	return uint16(math.Float32bits(rank) >> scoreShift)
}

// storedRank returns the Rank field for a score. The formula for an fRank of 1
// or more overflows the field, which keeps the low 12 bits.
func storedRank(score uint16) uint32 {
	const resolution, divider = 26612.566117305021, 0.0099503308531680828
	rank, base := float64(math.Float32frombits(uint32(score)<<scoreShift)), uint32(0xFFF)
	if rank < 1 {
		rank, base = 1/rank, 0
	}
	return (base + min(0x7FF, uint32(math.Log1p((rank-1)*resolution)/divider))) & 0xFFF
}

// sbriData lists the documents with the best of w.scores, and fills in SBRIOffset at field.
func (w *contentIndex) sbriData(docs []uint32, field int64) {
	w.Align()
	distance := w.Len() - field
	if w.readings.SBRIOffsetRoundedUp {
		distance += 31
	}
	w.patch(field, uint32(distance/32), 32)

	var tally [1 << 16]int32
	for _, s := range w.scores {
		tally[s]++
	}
	wanted := sbriCount(len(docs))
	lowest, ties := uint16(math.MaxUint16), wanted
	for ; int(tally[lowest]) < ties; lowest-- {
		ties -= int(tally[lowest])
	}

	width := log2(int(w.docIDMax) / wanted)
	if w.readings.SBRISevenBits {
		width = 7
	}
	var previous uint32
	for i, s := range w.scores {
		if s == lowest {
			ties--
		}
		if s > lowest || s == lowest && ties >= 0 {
			w.Compress(docs[i]-previous-unless(w.dialect.IDsUnchanged), width)
			w.Bits(storedRank(s), 12)
			previous = docs[i]
		}
	}
}
