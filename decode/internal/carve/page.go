package carve

import (
	"encoding/binary"
	"math"
	"math/bits"
)

var le = binary.LittleEndian

// signed reports whether some bytes start with a page whose signatures are sound.
func signed(data []byte) bool {
	return len(data) >= pageBytes && le.Uint32(data) != 0 && le.Uint32(data) == le.Uint32(data[pageBytes-4:])
}

// padded reports whether a page ends in zeros, as the last of a file does.
func padded(page []byte) bool { return le.Uint64(page[pageBytes-12:]) == 0 }

// A tally is the statistics of a sector or a page. All but the digest leave out
// each sector's first and last eight bytes, where signatures may stand.
type tally struct {
	ones, pairs int    // pairs of neighbouring ones
	columns     uint64 // all words, ORed
	digest      uint64
}

const talliedWords = sectorBytes/8 - 2

func tallySector(data []byte) tally {
	sector := (*[sectorBytes]byte)(data)
	var ones, pairs int
	var columns uint64
	even, odd := le.Uint64(sector[:]), le.Uint64(sector[sectorBytes-8:])
	for at := 8; at < sectorBytes-16; at += 16 {
		a, b := le.Uint64(sector[at:]), le.Uint64(sector[at+8:])
		ones += bits.OnesCount64(a) + bits.OnesCount64(b)
		pairs += bits.OnesCount64(a&(a>>1)&evenBits | b&(b<<1)&^evenBits)
		columns |= a | b
		even, odd = mix(even, a), mix(odd, b)
	}
	return tally{ones, pairs, columns, mix(mix(0, even), odd)}
}

const evenBits = 0x5555555555555555

func mix(digest, word uint64) uint64 {
	return bits.RotateLeft64((digest^word)*0x9E3779B97F4A7C15, 29)
}

func (t *tally) add(sector *tally) {
	t.ones, t.pairs, t.columns = t.ones+sector.ones, t.pairs+sector.pairs, t.columns|sector.columns
	t.digest = mix(t.digest, sector.digest)
}

func tallyPage(page []byte) (t tally) {
	for at := 0; at < pageBytes; at += sectorBytes {
		sector := tallySector(page[at:])
		t.add(&sector)
	}
	return t
}

// mayBeIndex reports whether a page's bits are worth a search for records.
func (t *tally) mayBeIndex() bool {
	const fewestOnes = 16 // of two records and a key
	return t.ones >= fewestOnes && !t.isAligned() && !t.isNoise()
}

// isAligned reports whether some bit of a DWORD is never set, though many are, as
// in text and in tables of numbers. Records start at any bit.
func (t *tally) isAligned() bool {
	const many = 512
	return t.ones >= many && uint32(t.columns|t.columns>>32) != math.MaxUint32
}

// isNoise reports whether both counts are within four standard deviations of those
// of random bits, as in compressed or encrypted data. Records are mostly zeros.
func (t *tally) isNoise() bool {
	const n = pageBytes / sectorBytes * talliedWords * 64
	const onesSpread, pairsSpread = 4 * 89, 4 * 55 // √(n/4) and √(3n/32)
	return max(t.ones-n/2, n/2-t.ones) <= onesSpread && max(t.pairs-n/8, n/8-t.pairs) <= pairsSpread
}
