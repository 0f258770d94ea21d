package sample

import "encoding/binary"

// The layout of a document set (MS-CIFO 2.7).
const (
	listScheme    = 1
	indexedScheme = 2
	bitmapScheme  = 3

	hintsAt      = 0x800
	setHeader    = 0x1000
	mostHints    = 512
	maskPageSize = 8192
	outdatedBit  = 1 << 31
)

// documentSet writes the .wid of a component's documents, and the .wsb if the scheme has one.
func (o *output) documentSet(c *component, docs []uint32, scheme Scheme) {
	if scheme == MixedSchemes {
		scheme = List
		if c.master {
			scheme = IndexedBitmap
		}
	}
	var outdated uint32
	for _, doc := range docs {
		if c.outdated(doc) {
			outdated++
		}
	}
	count, lowest, highest := uint32(len(docs)), docs[0], docs[len(docs)-1]
	file := make([]byte, setHeader)
	var kind, hints, hintSize, size uint32
	switch scheme {
	case Bitmap:
		base := lowest &^ 31
		kind, size = bitmapScheme, (highest-base)/32+1
		file = append(file, make([]byte, 4*size)...)
		for _, doc := range docs {
			setBit(file[setHeader:], doc-base, !c.outdated(doc))
		}
	case IndexedBitmap:
		h1, masks := indexedBitmap(c, docs)
		kind, size = indexedScheme, uint32(len(h1)+1)/2
		for _, entry := range h1 {
			file = binary.LittleEndian.AppendUint16(file, entry)
		}
		o.writePadded(c.file(".wsb"), masks)
	default:
		if scheme == ListWithHints {
			hintSize = max(16, (count+mostHints-1)/mostHints)
			hints = (count + hintSize - 1) / hintSize
		}
		kind, size = listScheme, count
		file = appendList(file, c, docs, int(hintSize))
	}
	bdate := c.id&0xFF - 1 // later components have higher ids
	copy(file, Words(kind, bdate, 0, outdated, count, hints, hintSize, size, lowest, highest, 0))
	o.writePadded(c.file(".wid"), file)
}

func setBit(bitmap []byte, n uint32, set bool) {
	if set {
		bitmap[n/8] |= 1 << (n % 8)
	}
}

func indexedBitmap(c *component, docs []uint32) (h1 []uint16, masks []byte) {
	for i, doc := range docs {
		if i == 0 || doc>>16 != docs[i-1]>>16 {
			h1 = append(h1, uint16(doc>>16))
			masks = append(masks, make([]byte, maskPageSize)...)
		}
		setBit(masks[len(masks)-maskPageSize:], doc&0xFFFF, !c.outdated(doc))
		if c.outdated(doc) {
			h1[len(h1)-1] |= outdatedBit >> 16
		}
	}
	return h1, masks
}

// appendList appends the ids to the header and, unless hintSize is 0, fills in its hints.
func appendList(file []byte, c *component, docs []uint32, hintSize int) []byte {
	for i, doc := range docs {
		var mark uint32
		if c.outdated(doc) {
			mark = outdatedBit
		}
		file = appendWords(file, doc|mark)
		if hintSize > 0 {
			hint := file[hintsAt+4*(i/hintSize):]
			binary.LittleEndian.PutUint32(hint, binary.LittleEndian.Uint32(hint)|docs[i-i%hintSize]|mark)
		}
	}
	return file
}
