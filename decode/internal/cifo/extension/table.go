package extension

import (
	"cmp"
	"fmt"
	"slices"
	"sort"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

const (
	tableSignature = 0x4B52
	categories     = 5
	symbolsEach    = 0x82
	threshold      = 0x80
	shortCode      = 8 // bits of the codes that one look-up decodes
)

// A table is the prefix code of one key.
type table struct {
	widths [categories]uint32
	codes  []code                // by their bits
	short  [1 << shortCode]int16 // by a code's first bits: its place in codes, plus one
}

type code struct {
	bits   uint32 // at the top
	length uint8
	symbol uint16
	at     int32 // from the start of the page
}

func (k code) starts(bits uint32) bool { return (bits^k.bits)>>(32-k.length) == 0 }

// extraBits returns the width of the gap that follows a symbol of a category.
func extraBits(rest int) int64 { return 16 * max(int64(rest)-threshold+1, 0) }

// tablePage decodes an ExtensionCompressionTablePage. The table is nil if the
// page cannot be used to decode data.
func tablePage(c *cursor.Cursor) (*table, fault) {
	start, t := c.Pos(), new(table)
	first := fault{c: c}
	constant := func(f *annotate.Field, width uint, want uint32) {
		if got := c.Bits(f, width); got != want {
			first.note(annotate.Finding{Rule: badConstant, Span: c.Last(), Stored: uint64(got), Expected: uint64(want), Detail: f.Name})
		}
	}
	constant(signatureField, 16, tableSignature)
	constant(categoryCount, 32, categories)
	usable := true
	for i := range uint32(categories) {
		c.Open(categoryField)
		constant(symbolsField, 32, symbolsEach)
		constant(thresholdField, 32, threshold)
		t.widths[i] = c.Bits(bitsUsedField, 32)
		if t.widths[i] > 32 {
			first.flag(badWidth, c.Last(), int64(t.widths[i]), 32)
			usable = false
		}
		constant(baseField, 32, i*symbolsEach)
		c.Close()
		c.Describe(func() string {
			return fmt.Sprintf("symbols %d–%d · %s", i*symbolsEach, (i+1)*symbolsEach-1, widthText(t.widths[i]))
		})
	}
	if c.OK() {
		t.codingTable(c, start)
	}
	if !c.OK() {
		return nil, first
	}
	c.Slack(paddingField, c.Left())
	if clash := t.arrange(); clash > 0 {
		k := t.codes[clash]
		first.flag(ambiguous, c.Span(start+int64(k.at), int64(k.length)), int64(k.symbol), int64(t.codes[clash-1].symbol))
		return nil, first
	}
	if !usable {
		return nil, first
	}
	return t, first
}

func (t *table) codingTable(c *cursor.Cursor, page int64) {
	widths, start := t.widths, c.Pos()
	t.codes = make([]code, 0, categories*symbolsEach)
	c.Silently(func() {
		for symbol := 0; symbol < cap(t.codes) && c.OK(); symbol++ {
			if k := codeEntry(c, symbol, &widths); k.length > 0 {
				k.at = int32(c.Last().Start - page)
				t.codes = append(t.codes, k)
			}
		}
	})
	c.Replay(start, func() {
		c.Open(codingField)
		cursor.List(c, &cursor.Sequence[int]{Noun: "symbols", Step: func(c *cursor.Cursor, symbol *int) bool {
			if *symbol == categories*symbolsEach {
				return false
			}
			codeEntry(c, *symbol, &widths)
			*symbol++
			return true
		}}, new(int))
		c.Close()
		c.Describe(func() string { return words.Count(len(t.codes), "code") })
	})
}

func codeEntry(c *cursor.Cursor, symbol int, widths *[categories]uint32) code {
	c.Open(codingEntry)
	var bits uint32
	length := c.Bits(lengthField, 5)
	if length > 0 {
		bits = c.Bits(codeField, uint(length))
	}
	c.Close()
	c.Describe(func() string {
		digits := "no code"
		if length > 0 && c.OK() {
			digits = fmt.Sprintf("%0*b", int(length), bits)
		}
		return fmt.Sprintf("symbol %d · %s · %s, %s", symbol, digits, gapText(symbol%symbolsEach), widthText(widths[symbol/symbolsEach]))
	})
	return code{bits: bits << (32 - length), length: uint8(length), symbol: uint16(symbol)}
}

// arrange makes the codes fit for look-up. It returns the place of one that
// starts with the one before it, or zero.
func (t *table) arrange() int {
	slices.SortFunc(t.codes, func(a, b code) int {
		return cmp.Or(cmp.Compare(a.bits, b.bits), cmp.Compare(a.length, b.length), cmp.Compare(a.symbol, b.symbol))
	})
	for i, k := range t.codes {
		if i > 0 && t.codes[i-1].starts(k.bits) {
			return i
		}
		if k.length <= shortCode {
			for n := range uint32(1) << (shortCode - k.length) {
				t.short[k.bits>>(32-shortCode)+n] = int16(i + 1)
			}
		}
	}
	return 0
}

// match returns the code at the top of 32 bits.
func (t *table) match(bits uint32) (code, bool) {
	if i := t.short[bits>>(32-shortCode)]; i > 0 {
		return t.codes[i-1], true
	}
	i := sort.Search(len(t.codes), func(i int) bool { return t.codes[i].bits > bits })
	if i > 0 && t.codes[i-1].starts(bits) {
		return t.codes[i-1], true
	}
	return code{}, false
}

// A delta is an EncodedDOCIDDelta.
type delta struct {
	code
	gap   uint32
	size  int64 // of the code and what follows it
	width uint32
}

// deltaAt decodes the EncodedDOCIDDelta at a position, and moves nothing.
func (t *table) deltaAt(c *cursor.Cursor, pos int64) (delta, bool) {
	k, ok := t.match(uint32(c.Look(pos, 32)))
	rest := int(k.symbol % symbolsEach)
	d := delta{k, uint32(rest), int64(k.length), t.widths[k.symbol/symbolsEach]}
	if extra := extraBits(rest); extra > 0 {
		d.gap = uint32(c.Look(pos+d.size, uint(extra)))
		d.size += extra
	}
	return d, ok
}
