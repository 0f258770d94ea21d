package docset

import (
	"encoding/binary"
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// The schemes.
const (
	List    = 1
	Indexed = 2
	Bitmap  = 3
)

const (
	fieldBytes = 44     // the header's numbers
	hintsStart = 0x800  // in a list's header
	dataStart  = 0x1000 // just past the header
	maxHints   = 512
	topBit     = 1 << 31
	h1Mark     = 1 << 15
	maxH1      = 1 << 15 // entries that can differ
	blockIDs   = 1 << 16 // ids in a page of masks
	pageBytes  = blockIDs / 8
)

// A Number is a field of the header.
type Number struct {
	Value uint32
	Span  annotate.Span
}

// A Header is the start of a .wid file.
type Header struct {
	// Scheme is List, Indexed or Bitmap: as stored or, if that is damaged and the
	// file fits one of them, as inferred.
	Scheme      Number
	Bdate, Flag Number
	Outdated    Number // an estimate
	Count       Number // fresh and outdated together
	Min, Max    Number

	hintPages, hintSize uint32
	dwords              uint32 // of the data, whatever the scheme
	reserved            uint32
}

// Pending reports whether older sets may still call their copies of this set's
// documents fresh.
func (h *Header) Pending() bool { return h.Flag.Value&topBit != 0 }

// room returns the number of ids from the least to the greatest.
func (h *Header) room() int64 { return max(int64(h.Max.Value)-int64(h.Min.Value)+1, 0) }

func (h *Header) inRange(id int64) bool { return id >= int64(h.Min.Value) && id <= int64(h.Max.Value) }

// dense reports whether the set was written with every id of its range.
func (h *Header) dense() bool { return h.Count.Value > 0 && int64(h.Count.Value) == h.room() }

// base returns the id of the first bit of a plain bitmap.
func (h *Header) base() int64 { return int64(h.Min.Value &^ 31) }

// masksNeeded returns the DWORDs that a plain bitmap needs for its range.
func (h *Header) masksNeeded() int64 {
	if h.Count.Value == 0 || h.room() == 0 {
		return 0
	}
	return (int64(h.Max.Value)-h.base())/32 + 1
}

func (h *Header) known() bool { return h.Scheme.Value >= List && h.Scheme.Value <= Bitmap }

// numbers decodes the fields before the reserved bytes. A scheme that is not
// zero takes the place of the stored one.
func numbers(c *cursor.Cursor, scheme uint32) (h Header) {
	number := func(f *annotate.Field) Number { return Number{c.U32(f), c.Last()} }
	h.Scheme = number(schemeField)
	if !h.known() {
		c.Report(annotate.Finding{Rule: badScheme, Span: c.Last(), Stored: uint64(h.Scheme.Value), Detail: zeroed(c, "the header")})
	}
	if scheme != 0 {
		h.Scheme.Value = scheme
	}
	h.Bdate, h.Flag, h.Outdated = number(bdateField), number(flagField), number(outdatedField)
	switch h.Scheme.Value {
	case List:
		c.U32(reserved1)
		h.hintPages = c.U32(hintPagesField)
		hints := c.Last()
		h.hintSize = c.U32(hintSizeField)
		h.Count = number(countField)
		h.dwords = h.Count.Value
		if most := h.mostHints(); h.hintPages > most {
			c.FlagAt(badHintCount, hints, uint64(h.hintPages), uint64(most))
			h.hintPages = 0
		}
	case Indexed, Bitmap:
		h.Count = number(countField)
		c.U32(reserved1)
		h.reserved = c.U32(reserved2)
		c.Expect(badReserved, uint64(h.reserved), 0)
		if h.Scheme.Value == Indexed {
			h.dwords = c.U32(h1SizeField)
		} else {
			h.dwords = c.U32(bitmapSizeField)
		}
	default:
		return h
	}
	size := c.Last()
	h.Min, h.Max = number(minField), number(maxField)
	if int64(h.Count.Value) > h.room() {
		c.FlagAt(badBounds, h.Count.Span, uint64(h.Count.Value), uint64(h.room()))
	}
	if h.Scheme.Value == Bitmap && int64(h.dwords) < h.masksNeeded() {
		c.FlagAt(smallBitmap, size, uint64(h.dwords), uint64(h.masksNeeded()))
	}
	c.U32(deltaField)
	return h
}

func (h *Header) mostHints() uint32 {
	if h.hintSize == 0 || h.Count.Value == 0 {
		return 0
	}
	return min((h.Count.Value-1)/h.hintSize+1, maxHints)
}

// fits returns what shows that the header and the data agree, or nothing.
func (h *Header) fits(src cursor.Source) string {
	if h.Count.Value == 0 || int64(h.Count.Value) > h.room() || h.reserved != 0 {
		return ""
	}
	first, present := dword(src, dataStart)
	switch h.Scheme.Value {
	case List:
		last, whole := dword(src, dataStart+4*int64(h.Count.Value-1))
		if present && h.Max.Value > 0 && first&^topBit == h.Min.Value && (!whole || last&^topBit == h.Max.Value) {
			return "the list at 0x1000 starts with the header's least id"
		}
	case Indexed:
		most := (h.Max.Value>>16-h.Min.Value>>16)/2 + 1
		if present && h.dwords > 0 && h.dwords <= most && first&(h1Mark-1) == h.Min.Value>>16 {
			return "H1 at 0x1000 starts with the page of the header's least id"
		}
	case Bitmap:
		if spare := int64(h.dwords) - h.masksNeeded(); present && spare >= 0 && spare <= 1 {
			return "the size of the bitmap fits the header's range of ids"
		}
	}
	return ""
}

func dword(src cursor.Source, offset int64) (uint32, bool) {
	if b := src.Head(offset, 4); len(b) == 4 {
		return binary.LittleEndian.Uint32(b), true
	}
	return 0, false
}

func sniff(in *format.Input) format.Match {
	stored, _ := dword(in.Source, 0)
	if stored < List || stored > Bitmap || in.Size < fieldBytes {
		return format.Match{}
	}
	h, err := readHeader(in.Source, 0)
	if err != nil {
		return format.Match{}
	}
	scheme := fmt.Sprintf("scheme %d (%s) at offset 0", stored, schemeNames[uint64(stored)])
	if evidence := h.fits(in.Source); evidence != "" {
		return format.Match{Strength: format.Strong, Evidence: []string{scheme, evidence}}
	}
	// A BitStream page may start with the same number, but it also ends with it.
	end, _ := dword(in.Source, dataStart-4)
	modest := h.Bdate.Value > 0 && h.Bdate.Value < 1<<24 && h.Flag.Value&^topBit == 0 && h.reserved == 0
	if modest && end != stored && h.Outdated.Value <= h.Count.Value && int64(h.Count.Value) <= h.room() {
		return format.Match{Strength: format.Weak, Evidence: []string{scheme, "the header's counts fit its range of ids"}}
	}
	return format.Match{}
}
