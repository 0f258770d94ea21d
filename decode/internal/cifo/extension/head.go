package extension

import (
	"encoding/binary"
	"fmt"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// A kind is what a page looks like.
type kind uint8

const (
	otherKind kind = iota
	tableKind
	dataKind
)

// A head is the first fields of a page: enough to find where keys start and
// end without decoding them.
type head struct {
	src  cursor.Source
	page int64

	unread            bool // the file has the bytes, but reading them has failed
	kind              kind
	exact             bool // every sign of its kind is there
	final             bool // it is a key's last data page
	first, last, left int64
}

// readHead goes by the majority of three signs, so that one damaged field does
// not hide what a page is.
func readHead(src cursor.Source, page int64) head {
	var stream [24]byte // in reading order
	offset := page*bitstream.PageBytes + 4
	raw := src.Head(offset, len(stream))
	if page >= 0 && int64(len(raw)) < min(int64(len(stream)), src.Size-offset) {
		return head{src: src, page: page, unread: true}
	}
	for i := 0; i+4 <= len(raw); i += 4 {
		binary.BigEndian.PutUint32(stream[i:], binary.LittleEndian.Uint32(raw[i:]))
	}
	u16 := func(at int) int64 { return int64(binary.BigEndian.Uint16(stream[at:])) }
	u32 := func(at int) int64 { return int64(binary.BigEndian.Uint32(stream[at:])) }
	tag, size := stream[0], stream[1]
	h := head{src: src, page: page}
	if n := signs(u16(0) == tableSignature, u32(2) == categories, u32(6) == symbolsEach && u32(10) == threshold); n >= 2 {
		h.kind, h.exact = tableKind, n == 3
	} else if n := signs(tag == lastTag || tag == moreTag, size >= 1 && size <= maxBookmarks, u32(14) == streamsStart); n >= 2 {
		h.kind, h.exact, h.final = dataKind, n == 3, tag == lastTag
		h.last, h.left, h.first = u32(2), u32(6), u32(10)
	} else if len(raw) < len(stream) && u16(0) == tableSignature {
		h.kind = tableKind
	}
	if h.kind != otherKind && !h.exact && h.cause().Wiped() { // noise shows two signs now and then
		return head{src: src, page: page}
	}
	return h
}

func signs(seen ...bool) (n int) {
	for _, yes := range seen {
		if yes {
			n++
		}
	}
	return n
}

func (h head) cause() bitstream.Cause { return bitstream.Diagnose(h.src, h.page) }

func (h head) sound() bool { return !h.unread && h.cause() == bitstream.Sound }

func sniff(in *format.Input) format.Match {
	// A later page counts too, in case the first ones are overwritten.
	const pages = 4
	for page := range int64(pages) {
		switch h := readHead(in.Source, page); {
		case h.exact && h.kind == tableKind:
			return strong("signature 0x4B52 and five symbol categories on page %d", page)
		case h.exact && h.first <= h.last && h.left > 0:
			return strong("the tag and directory of an extension data page on page %d", page)
		}
	}
	return format.Match{}
}

func strong(evidence string, page int64) format.Match {
	return format.Match{Strength: format.Strong, Evidence: []string{fmt.Sprintf(evidence, page)}}
}
