package carve

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
)

var le = binary.LittleEndian

// signed reports whether some bytes start with a page whose signatures are sound.
func signed(data []byte) bool {
	return len(data) >= pageBytes && le.Uint32(data) != 0 && le.Uint32(data) == le.Uint32(data[pageBytes-4:])
}

// signedByFiller reports whether a page's signature is a large number that its data
// holds too. In programs, that is why most signatures match.
func signedByFiller(page []byte) bool {
	const large = 1 << 16 // writers count up from 1, and postings hold small DWORDs by chance
	return le.Uint32(page) >= large && bytes.Contains(page[4:pageBytes-4], page[:4])
}

// padded reports whether a page ends in zeros, as the last of a file does.
func padded(page []byte) bool { return le.Uint64(page[pageBytes-12:]) == 0 }

// A tally is the statistics of a sector or a page. All but the digest leave out
// each sector's first and last 16 bytes, where signatures may stand.
type tally struct {
	ones, pairs int    // pairs of neighbouring ones, in every fourth word
	columns     uint64 // all words, ORed
	digest      uint64
}

const talliedWords = sectorBytes/8 - 2*2

// tallySector is the scan's inner loop where signatures match throughout.
func tallySector(data []byte) tally {
	sector := (*[sectorBytes]byte)(data)
	var ones, pairs int
	var columns uint64
	digest := mix(mix(mix(le.Uint64(sector[:]), le.Uint64(sector[8:])), le.Uint64(sector[sectorBytes-16:])), le.Uint64(sector[sectorBytes-8:]))
	for at := 16; at <= sectorBytes-48; at += 32 {
		four := (*[32]byte)(sector[at : at+32])
		a, b, c, d := le.Uint64(four[:]), le.Uint64(four[8:]), le.Uint64(four[16:]), le.Uint64(four[24:])
		ones += bits.OnesCount64(a) + bits.OnesCount64(b) + bits.OnesCount64(c) + bits.OnesCount64(d)
		pairs += bits.OnesCount64(a & (a >> 1) & evenBits)
		columns |= a | b | c | d
		digest = mix(digest+a+2*b, c+2*d)
	}
	return tally{ones, pairs, columns, digest}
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
	const onesSpread, pairsSpread = 4 * 88, 4 * 27 // √(n/4) and √(3n/128)
	return max(t.ones-n/2, n/2-t.ones) <= onesSpread && max(t.pairs-n/32, n/32-t.pairs) <= pairsSpread
}
