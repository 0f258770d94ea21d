package directory

import (
	"bytes"
	"encoding/binary"
	"math"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

const (
	entryHeadBytes = 14
	longestEntry   = entryHeadBytes + keys.MaxLen
	countsBytes    = 8
	// chain is how many ascending entries in a row tell a real one from chance.
	chain = 3
	// cutShort is the fault of an entry of which only a part is there.
	cutShort = "it is cut short"
)

var le = binary.LittleEndian

// closingEntry ends each level: position 0:0, pid 0xFFFFFFFF, the max key.
var closingEntry = append([]byte{keys.MaxLen, 9: 0}, bytes.Repeat([]byte{0xFF}, 4+keys.MaxLen)...)

func (e *Entry) closesLevel() bool { return e.Key.Pid == math.MaxUint32 }

func (e *Entry) size() int { return entryHeadBytes + int(e.Key.Len) }

func (e *Entry) follows(before *Entry) bool {
	return e.closesLevel() || e.Pos > before.Pos && e.Key.Compare(&before.Key) > 0
}

// parseServerEntry returns the entry that b starts with, or what is wrong with it.
func parseServerEntry(b []byte) (e Entry, fault string) {
	if len(b) < entryHeadBytes {
		return e, cutShort
	}
	length, page, bit, pid := int(le.Uint16(b)), le.Uint32(b[2:]), le.Uint32(b[6:]), le.Uint32(b[10:])
	switch {
	case length == 0 || length > keys.MaxLen:
		return e, "its key is empty, or longer than 129 bytes"
	case int64(bit) >= bitstream.Bare.Bits:
		return e, "its bit lies outside its page"
	case len(b) < entryHeadBytes+length:
		return e, cutShort
	case pid == math.MaxUint32 && !bytes.HasPrefix(b, closingEntry):
		return e, "it has the pid of a closing entry, but not its key or position"
	}
	e = Entry{Key: keys.New(b[entryHeadBytes:][:length], pid), Pos: int64(page)*bitstream.Bare.Bits + int64(bit)}
	e.Key.Older = true
	return e, ""
}

// chains reports whether b starts with entries that ascend: enough of them, or
// any up to a closing one.
func chains(b []byte) bool {
	var last Entry
	for n := range chain {
		e, fault := parseServerEntry(b)
		if fault != "" || n > 0 && !e.follows(&last) {
			return false
		}
		if e.closesLevel() {
			break
		}
		last, b = e, b[e.size():]
	}
	return true
}

// nextChain returns the first offset from one on and below another at which
// entries chain, or else that other.
func nextChain(src cursor.Source, from, to int64) int64 {
	for ; from < to; from += pageBytes {
		b := src.Head(from, pageBytes+chain*longestEntry)
		for i := range min(pageBytes, int64(len(b)), to-from) {
			if b[i] != 0 && chains(b[i:]) {
				return from + i
			}
		}
	}
	return to
}

// serverEnd returns the offset after the two counts that follow the last closing
// entry, or the size of the file. Neither count is zero.
func serverEnd(src cursor.Source, zeros int64) int64 {
	for end := zeros; end < zeros+4 && end < src.Size; end++ {
		if bytes.Equal(src.Head(end-countsBytes-longestEntry, longestEntry), closingEntry) {
			return end
		}
	}
	return src.Size
}

// serverEvidence says what shows a directory to be one of Index Server. The
// first page of MS-CIFO starts with zeros, which no entry does.
func serverEvidence(src cursor.Source) (evidence []string) {
	head := src.Head(0, chain*longestEntry)
	if first, _ := parseServerEntry(head); first.Pos == 0 && chains(head) {
		evidence = append(evidence, "it starts with ascending directory entries of Index Server, the first at position 0:0")
	}
	if tail := src.Size - countsBytes - longestEntry; tail >= 0 && bytes.Equal(src.Head(tail, longestEntry), closingEntry) {
		evidence = append(evidence, "it ends in the max key of Index Server and two counts")
	}
	return evidence
}

// level1End returns the offset of the entry that closes level 1, or the size of
// a file that has lost it.
func level1End(src cursor.Source) int64 {
	src.Size = serverEnd(src, format.ZerosFrom(src))
	const share = 6 // level 2 is less than a sixth of the file, even with the longest keys
	least := src.Size - src.Size/share - pageBytes
	// The last byte of level 2's closing entry is left out, so that it is not found.
	for end := src.Size - countsBytes - 1; end > max(least, 0); end -= pageBytes - longestEntry {
		start := max(end-pageBytes, 0)
		if i := bytes.Index(src.Head(start, int(end-start)), closingEntry); i >= 0 {
			return start + int64(i)
		}
	}
	return src.Size
}

// readStretch stands in for readPage, since these directories have no pages. It
// returns the entries that start in a stretch of pageBytes and before an end.
// Damage may reach into the entries on both sides of it, so those are left out.
func readStretch(src cursor.Source, number, end int64) (entries []Entry, whole bool) {
	from, to := number*pageBytes, min((number+1)*pageBytes, end)
	base := max(from-2*longestEntry, 0)
	b := src.Head(base, int(to-base)+2*longestEntry)
	at, linked := base, base == 0 // linked: the entry before agrees with the one here
	if !linked {
		at = nextChain(src, base, to)
	}
	whole = at <= from
	for gap := !whole; at < to && at-base < int64(len(b)); {
		e, fault := parseServerEntry(b[at-base:])
		if fault == "" && e.closesLevel() {
			break
		}
		sound := fault == "" && (at > 0 || e.Pos == 0)
		if sound {
			next, fault := parseServerEntry(b[at-base+int64(e.size()):])
			sound = fault == cutShort || fault == "" && next.follows(&e)
		}
		switch n := len(entries); {
		case at < from && sound:
		case sound && linked && (n == 0 || e.follows(&entries[n-1])):
			e.Span, e.AfterGap, gap = annotate.Bytes(at, int64(e.size())), gap, false
			entries = append(entries, e)
		default:
			whole, gap = false, true
		}
		linked = sound
		if sound {
			at += int64(e.size())
		} else {
			at = nextChain(src, at+1, to)
		}
	}
	return entries, whole
}
