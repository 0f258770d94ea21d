package record

import (
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/keys"
)

// ShortLink is the longest Link of a record that a scan for keys alone starts on.
const ShortLink = 1 << 13

// MayStart reports whether a record may start at a position, by a look at the
// fields that come before the postings. It decides nothing: it only spares most
// bits of a scan an attempt, which costs several times as much.
func (r *Reader) MayStart(pos int64, widths WidthSet) bool { return r.sieve(pos, widths, false) }

// Sieve is MayStart for the first record of a chain. Long runs of zeros read as
// postings without any fault, so it refuses a long record that has no skips.
func (r *Reader) Sieve(pos int64, widths WidthSet) bool { return r.sieve(pos, widths, true) }

func (r *Reader) sieve(pos int64, widths WidthSet, first bool) bool {
	const look = 57
	c := r.Cursor
	word := c.Look(pos, look)
	size := int64(word >> (look - LinkBits))
	prefix, suffix, at := word>>33&15, word>>29&15, pos+LinkBits+8
	if prefix == 0 && suffix == 0 {
		prefix, suffix, at = word>>21&255, word>>13&255, at+16
	}
	length := prefix + suffix
	if length == 0 || length > keys.MaxLen {
		return false
	}
	if length == keys.MaxLen && size == 0 { // the max key has no more fields
		return true
	}
	at += 8 * int64(suffix)
	if r.Decoded == OnlyKeys {
		return size <= ShortLink && pos+size > at
	}
	pid, n := c.PidAt(at, r.usualPid())
	stored, m := c.CountAt(at + n)
	if stored == 0 {
		return false
	}
	end := pos + size
	if size == 0 {
		end = c.End() + Longest // it may be cut short
	}
	return r.ranked(uint32(pid)) || r.mayHavePostings(at+n+m, end, stored-uint64(r.CountBias), size == 0, first, widths)
}

// mayHavePostings judges the fields from after DocIDCount up to the first skip.
func (r *Reader) mayHavePostings(at, end int64, count uint64, unlinked, first bool, widths WidthSet) bool {
	c := r.Cursor
	if r.hasExact { // a list that is not exact may be of any length
		const shortestEntry = 16
		return at < end && (c.Look(at, 1) == 0 || int64(count*shortestEntry) <= end-at)
	}
	if count >= 1<<widths.widest() {
		return false
	}
	if r.HasSBRI {
		at++
		if c.Look(at-1, 1) == 1 {
			at += 32
			if uint64(sbriCount(uint32(count))) >= count {
				return false
			}
		}
	}
	codes := c.Look(at, 10) // AverageDocIDbitcount and logCDocIDs
	shortestEntry, logC := codes>>5+2, uint(0)
	at += 5
	if r.Skips != NoSkips {
		logC, at = uint(codes&31), at+5
	}
	if int64(count*shortestEntry) > end-at {
		return false
	}
	if logC != 0 && r.Skips == tailSkips {
		// The page's number says little, since pages may have been inserted or removed.
		const mostPages = 1 << 24
		offset := int64(c.Look(at+32, 32))
		if offset > bitstream.PageBits || c.Look(at, 32) >= mostPages {
			return false
		}
		if nearest := at + (offset+bitstream.PageBits-at%bitstream.PageBits)%bitstream.PageBits; nearest > end {
			return false
		}
		at += 64
	}
	if r.hasCIX {
		at++
		if c.Look(at-1, 1) == 1 {
			at += 64
			if c.Look(at-64, 32) != NoCIXPage && c.Look(at-32, 32) >= bitstream.PageBits {
				return false
			}
		}
	}

	const mostUnchecked = 256
	switch stride := 4 * uint64(logC); {
	case logC == 0:
		return !first || count <= mostUnchecked && (!unlinked || !r.Scope)
	case r.Skips == tailSkips || count == 0:
		return true
	case count <= stride: // the only skip is the last
		return c.Look(at, DistanceBits(logC)+min(widths.Narrowest(), 25)) == 0
	default:
		hop := c.Look(at, DistanceBits(logC))
		tooFar := !unlinked && uint64(end-at)*stride/count>>DistanceBits(logC) != 0 // for its field
		return tooFar || hop >= stride*shortestEntry && int64(hop) < end-at
	}
}
