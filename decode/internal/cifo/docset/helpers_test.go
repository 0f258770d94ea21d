package docset

import (
	"encoding/binary"
	"slices"
	"testing"

	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
)

const wid, wsb = "00010001.wid", "00010001.wsb"

// write returns a set of rising ids, of which the marked ones are outdated. A
// list gets a hint for every 50 ids, if there is room.
func write(scheme uint32, ids []uint32) decodetest.Files {
	least, greatest := ids[0]&^topBit, ids[len(ids)-1]&^topBit
	data := make([]byte, dataStart)
	var outdated uint32
	var h1 []uint16
	var masks []byte
	for i, stored := range ids {
		id, fresh := stored&^topBit, byte(1-stored>>31)
		outdated += stored >> 31
		switch scheme {
		case List:
			data = binary.LittleEndian.AppendUint32(data, stored)
			hint := hintsStart + i/50*4
			if len(ids) <= 50*maxHints {
				put(data, hint, ids[i/50*50]|stored&topBit|binary.LittleEndian.Uint32(data[hint:]))
			}
		case Bitmap:
			at := int(id-least&^31) / 8
			masks = append(masks, make([]byte, at/4*4+4-len(masks))...)
			masks[at] |= fresh << (id % 8)
		case Indexed:
			if len(h1) == 0 || h1[len(h1)-1]&^h1Mark != uint16(id>>16) {
				h1, masks = append(h1, uint16(id>>16)), append(masks, make([]byte, pageBytes)...)
			}
			h1[len(h1)-1] |= uint16(stored>>16) & h1Mark
			masks[len(masks)-pageBytes+int(id&0xFFFF)/8] |= fresh << (id % 8)
		}
	}
	count, files := uint32(len(ids)), decodetest.Files{}
	middle := []uint32{0, 0, 0, count}
	switch {
	case scheme == List && count <= 50*maxHints:
		middle[1], middle[2] = (count+49)/50, 50
	case scheme == Bitmap:
		middle, data = []uint32{count, 0, 0, uint32(len(masks) / 4)}, append(data, masks...)
	case scheme == Indexed:
		middle = []uint32{count, 0, 0, uint32(len(h1)+1) / 2}
		for _, entry := range h1 {
			data = binary.LittleEndian.AppendUint16(data, entry)
		}
		data = append(data, 0, 0)
		files[wsb] = append(masks, make([]byte, -len(masks)&(fileStep-1))...)
	}
	put(data, 0, slices.Concat([]uint32{scheme, 5, 0, outdated}, middle, []uint32{least, greatest})...)
	files[wid] = append(data, make([]byte, 64)...)
	return files
}

func put(data []byte, offset int, values ...uint32) {
	for i, v := range values {
		binary.LittleEndian.PutUint32(data[offset+4*i:], v)
	}
}

// spaced returns n ids from 40 on, every tenth of them outdated.
func spaced(n, step uint32) (ids []uint32) {
	for i := range n {
		ids = append(ids, 40+i*step)
		if i%10 == 9 {
			ids[i] |= topBit
		}
	}
	return ids
}

func mustOpen(t *testing.T, in *format.Input) *Set {
	t.Helper()
	s, err := Open(in)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func idsOf(t *testing.T, s *Set, state State) (ids []uint32) {
	t.Helper()
	for e, err := range s.All(t.Context()) {
		if err != nil {
			t.Fatal(err)
		}
		if e.State == state {
			ids = append(ids, e.ID)
		}
	}
	return ids
}
