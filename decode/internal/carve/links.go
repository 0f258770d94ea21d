package carve

import (
	"encoding/binary"
	"iter"
	"math/bits"

	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
)

// The code here reads Links and keys a second time, beside the decoder and many
// times faster. It proves nothing: it only names the bits that are worth a trial.

// A stream is some DWORDs of a page in reading order, with spare bytes after them.
type stream []byte

// look returns the n bits at a position, at most 57.
func (s stream) look(pos, n int) int {
	return int(binary.BigEndian.Uint64(s[pos>>3:]) << (pos & 7) >> (64 - n))
}

// turn fills the stream with the DWORDs that follow a page's first signature.
func (s stream) turn(page []byte) {
	for at := 0; at+8 <= len(s); at += 8 {
		binary.BigEndian.PutUint64(s[at:], bits.RotateLeft64(le.Uint64(page[4+at:]), 32))
	}
}

// A head is the Link and the key of a record.
type head struct {
	start, link    int
	prefix, length int
	suffixAt       int
}

// longestHead is more bytes than a record can take before its postings.
const longestHead = 184

func (s stream) head(pos int) head {
	w := s.look(pos, record.LinkBits+24)
	h := head{start: pos, link: w >> 24, prefix: w >> 20 & 15, length: w >> 16 & 15, suffixAt: pos + record.LinkBits + 8}
	if w>>16&255 == 0 {
		h.prefix, h.length, h.suffixAt = w>>8&255, w&255, h.suffixAt+16
	}
	h.length += h.prefix
	return h
}

func (h *head) keyEnd() int { return h.suffixAt + 8*(h.length-h.prefix) }

// keyByte returns a byte of the key that the record stores itself.
func (s stream) keyByte(h *head, i int) int { return s.look(h.suffixAt+8*(i-h.prefix), 8) }

func (s stream) isMax(h *head) bool {
	return h.length == keys.MaxLen && h.prefix == 0 && h.link == 0 && s.look(h.suffixAt, 32) == 0x7FFFFFFF
}

// pid returns the property id of a key, and where it ends.
func (s stream) pid(h *head) (pid, end int) {
	pos := h.keyEnd()
	if s.look(pos, 1) == 0 {
		return 1, pos + 1
	}
	pid, pos = s.look(pos+1, 4), pos+5
	for width := 2; s.look(pos, 1) == 1 && width <= 8; width++ {
		pid, pos = pid<<width|s.look(pos+1, width), pos+1+width
	}
	return pid, pos + 1
}

// plausible reports whether a key has a length that is allowed, and the Link
// leaves room for the documents that are counted.
func (s stream) plausible(h *head) bool {
	const shortestBody = 10 // pid, DocIDCount and AverageDocIDbitcount
	if h.length == 0 || h.length > keys.MaxLen || h.link != 0 && h.start+h.link < h.keyEnd()+shortestBody {
		return false
	}
	if h.link == 0 {
		return true
	}
	count, end := s.count(h)
	return count != 0 && count <= h.start+h.link-end
}

// count returns DocIDCount as it is stored, and where it ends.
func (s stream) count(h *head) (count, end int) {
	_, pos := s.pid(h)
	switch count = s.look(pos, 44); {
	case count>>40 != 0:
		return count >> 40, pos + 4
	case count>>32 != 0:
		return count >> 32, pos + 12
	}
	return count, pos + 44
}

// pointsIntoItself reports whether a record of version 0x54 has skips, and a pointer
// to them that leads into it, whatever the number of its page.
func (s stream) pointsIntoItself(h *head) bool {
	const mostPages = 1 << 24
	_, pos := s.count(h)
	logC, page, offset := s.look(pos+5, 5), s.look(pos+10, 32), s.look(pos+42, 32)
	ahead := (offset - pos%pageBits + pageBits) % pageBits
	return logC != 0 && page < mostPages && offset < pageBits && ahead > 74 && pos+ahead < h.start+h.link
}

// rises reports whether a key may follow another, by the bytes that both store.
func (s stream) rises(prev, h *head) bool {
	if h.prefix > prev.length || h.prefix < prev.prefix {
		return h.prefix < prev.prefix && h.length > h.prefix
	}
	for i := h.prefix; i < min(prev.length, h.length); i++ {
		if a, b := s.keyByte(prev, i), s.keyByte(h, i); a != b {
			return a < b
		}
	}
	if h.length != prev.length {
		return h.length > prev.length
	}
	before, _ := s.pid(prev)
	pid, _ := s.pid(h)
	return pid > before
}

// startsFile reports whether a page starts with a record that can be the first of
// an index: the max key, or one of a token or a scope that keeps no byte. All
// later tokens, and BOF keys, keep at least their leading zero.
func startsFile(page []byte) bool {
	if le.Uint32(page[4:])>>8&15 != 0 { // a prefix length
		return false
	}
	var buf [longestHead]byte
	s := stream(buf[:])
	s[:16].turn(page)
	h := s.head(0)
	if h.prefix != 0 || h.length == 0 || h.length > keys.MaxLen {
		return false
	}
	s.turn(page)
	pid, _ := s.pid(&h)
	return s.isMax(&h) || (s.keyByte(&h, 0) == 0 || isScope(uint32(pid))) && s.plausible(&h)
}

func isScope(pid uint32) bool { return pid == keys.PidScope || pid == keys.PidCompoundScope }

// links searches a page for Links that lead from key to key, into the next page.
type links struct {
	buf  [2*pageBits/8 + longestHead]byte
	bits int
}

func (l *links) load(pages []byte) {
	const data = pageBits / 8
	n := len(pages) / pageBytes
	for i := range n {
		stream(l.buf[i*data:][:data]).turn(pages[i*pageBytes:])
	}
	l.bits = n * pageBits
	clear(l.buf[n*data:][:longestHead])
}

// starts yields the bits of the first page at which two records lie in a row, with
// the head of a third behind them, or one record and the max key.
func (l *links) starts() iter.Seq[int] {
	return func(yield func(int) bool) {
		s := stream(l.buf[:])
		for base := 0; base < pageBits; base += 32 {
			for mask := shortLinks(binary.BigEndian.Uint64(s[base>>3:])); mask != 0; {
				i := bits.LeadingZeros32(mask)
				mask &^= 1 << 31 >> i
				pos := base + i
				next := pos + s.look(pos, record.LinkBits)
				if next >= l.bits {
					continue
				}
				if second := s.look(next, record.LinkBits); next+second >= l.bits || second == 0 && s.look(next+record.LinkBits, 24) != keys.MaxLen {
					continue
				}
				if c := l.chain(pos, 3); (c.heads == 3 || c.max) && !yield(pos) {
					return
				}
			}
		}
	}
}

// shortLinks marks those of a word's first 32 bits at which a Link from 32 up to
// 32,767 would start: five zeros, and a one among the next ten bits.
func shortLinks(w uint64) uint32 {
	two := w | w<<1
	five := two | two<<2 | w<<4
	return uint32(^five & (five<<5 | five<<10) >> 32)
}

// A chain is records whose Links lead from one to the next, and whose keys rise.
type chain struct {
	heads int
	max   bool   // the last is the max key
	end   int    // where the first record that is not in it would start
	sizes uint32 // a bit for each Link's remainder by 32
}

// chain follows the Links from a position, for up to so many heads.
func (l *links) chain(pos, most int) chain {
	s, c := stream(l.buf[:]), chain{end: pos}
	var prev head
	for c.heads < most && c.end < l.bits {
		h := s.head(c.end)
		if !s.plausible(&h) || c.heads > 0 && !s.rises(&prev, &h) {
			break
		}
		c.heads++
		if h.link == 0 {
			c.max, c.end = s.isMax(&h), l.bits
			break
		}
		prev, c.end, c.sizes = h, c.end+h.link, c.sizes|1<<(h.link&31)
	}
	return c
}

// byChance is how many Links may lead into a chain, and be those of no record.
const byChance = 2

// convincing reports whether the Links are an index's, whatever
// lies between them. They must be many, go on to the end of the page, and be of
// many sizes, which those of an array with a counter in it are not; or else lead to the max key.
func (c chain) convincing() bool {
	const fewestHeads, fewestSizes = 12, 6
	return c.max && c.heads > byChance+2 ||
		c.heads >= fewestHeads && c.end >= pageBits-8*longestHead && bits.OnesCount32(c.sizes) >= fewestSizes
}

func (l *links) scopeAt(pos int) bool {
	s := stream(l.buf[:])
	h := s.head(pos)
	pid, _ := s.pid(&h)
	return isScope(uint32(pid))
}
