// Package bits is the pane that shows the selected bits twice: as they lie on
// disk, and in the order in which they are read.
package bits

import (
	"fmt"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/blocks"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/theme"
)

const (
	wordBytes   = 4
	wordColumns = wordBytes*9 + 1
	labelWidth  = 9

	// MinWidth is the least width, frame included, that shows a whole DWORD.
	MinWidth = 2 + 6 + wordColumns - 1
	// GoodWidth leaves room for the full labels.
	GoodWidth = MinWidth + labelWidth - 5
)

// A Scene is what the pane shows.
type Scene struct {
	Bytes *blocks.Cache
	Span  annotate.Span
	// Node is the node whose span that is, if there is one.
	Node *annotate.Node
	// Cursor is a file bit. Of a long span, the part from there on is shown.
	Cursor int64
}

// A word is the offsets of up to four bytes.
type word []int64

// Draw draws the pane.
func Draw(a canvas.Area, s Scene) {
	frame := canvas.Frame{Title: "Bits"}
	if s.Node != nil && s.Node.Encoding != nil && s.Node.Encoding.Name != "bits" {
		frame.Detail = s.Node.Encoding.Name
	}
	inside := a.Frame(frame)
	inside = inside.Part(1, 0, inside.Width()-1, inside.Height())
	if inside.Empty() {
		return
	}
	if s.Span.Len == 0 {
		inside.PutLines(inside.Wrap("This takes no bits of the file.", theme.Muted.Plain()))
		return
	}

	labels := []string{"on disk  ", "as read  ", "field    "}
	if inside.Width() < labelWidth+wordColumns-2 {
		labels = []string{"disk ", "read ", "bits "}
	}
	perRow := max((inside.Width()-len(labels[0])+2)/wordColumns, 1)
	field := s.fieldLines(labels[2], inside.Width())
	rows := max((inside.Height()-min(len(field), 1))/2, 1)
	if s.Span.Len > 64 && rows > 1 {
		rows = max((inside.Height()-1)/4, 1) // leave room for the offsets
	}
	disk, read, more := s.words(perRow * rows)

	// Offsets, then blank lines, are added as far as there is room.
	rows = (len(disk) + perRow - 1) / perRow
	offsets := 4*rows+len(field) <= inside.Height()
	var gap []canvas.Line
	if offsets && 4*rows+len(field)+2 <= inside.Height() {
		gap = []canvas.Line{nil}
	}
	asRead := s.wordLines(labels[1], read, perRow, offsets)
	if s.Span.Layout == nil && slices.EqualFunc(disk, read, slices.Equal) {
		// The fields within a group or a range may each have an order of their own.
		asRead = nil
		if s.Node != nil && s.Node.Leaf() {
			asRead = []canvas.Line{canvas.Styled(labels[1]+"in the same order", theme.Muted.Plain())}
		}
	}
	inside.PutLines(slices.Concat(s.wordLines(labels[0], disk, perRow, offsets), gap, asRead, gap, field))
	a.Foot(s.remark(more))
}

// words returns up to n words of the span, with their bytes in both orders.
func (s Scene) words(n int) (disk, read []word, more bool) {
	layout := s.Span.Layout
	first, end := s.Span.Start>>3, (s.Span.End()+7)>>3
	size := int64(wordBytes)
	if layout != nil && layout.Word != 0 {
		size = layout.Word
		first, end = first/size*size, (end+size-1)/size*size
		n = max(n*wordBytes/int(size), 1) * int(size) / wordBytes
	}
	more = end-first > int64(n)*wordBytes
	if more {
		if at, ok := layout.Index(s.Cursor); ok && s.Span.Contains(s.Cursor) {
			first += (at>>3 - first) / size * size
		}
		end = min(end, first+int64(n)*wordBytes)
	}
	var inOrder []int64
	for i := first; i < end; i++ {
		inOrder = append(inOrder, layout.FileBit(i<<3)>>3)
	}
	disk = slices.Collect(slices.Chunk(word(slices.Sorted(slices.Values(inOrder))), wordBytes))
	if s.littleEndian() {
		slices.Reverse(inOrder)
	}
	return disk, slices.Collect(slices.Chunk(word(inOrder), wordBytes)), more
}

func (s Scene) littleEndian() bool {
	return s.Node != nil && s.Node.Encoding != nil && s.Node.Encoding.Name == "little-endian"
}

// wordLines shows words in rows. A byte has the same colour in both orders.
func (s Scene) wordLines(label string, all []word, perRow int, offsets bool) (lines []canvas.Line) {
	blank := strings.Repeat(" ", len(label))
	for row := range slices.Chunk(all, perRow) {
		heads, line := canvas.Styled(blank, theme.Style{}), canvas.Styled(label, theme.Muted.Plain())
		for i, offset := range slices.Concat(row...) {
			space := " "
			if i == 0 {
				space = ""
			} else if i%wordBytes == 0 {
				space = "  "
			}
			ink := theme.Hue(int(offset % wordBytes))
			heads = append(heads, canvas.Piece{Text: fmt.Sprintf("%s%-8s", space, shortOffset(offset)), Style: theme.Faint.Plain()})
			line = append(line, canvas.Piece{Text: space})
			for bit := offset * 8; bit < offset*8+8; bit++ {
				line = append(line, s.digit(bit, ink))
			}
		}
		if offsets {
			lines = append(lines, heads)
		}
		lines, label = append(lines, line), blank
	}
	return lines
}

func shortOffset(offset int64) string {
	if offset > 0xFFFFFF {
		return fmt.Sprintf("…%06x", offset&0xFFFFFF)
	}
	return fmt.Sprintf("0x%x", offset)
}

func (s Scene) digit(bit int64, ink theme.Ink) canvas.Piece {
	p := canvas.Piece{Text: "·", Style: ink.Plain()}
	if b, ok := s.Bytes.At(bit >> 3); ok {
		p.Text = "01"[b>>(7-bit&7)&1:][:1]
	}
	if s.Span.Contains(bit) {
		p.Style.Fill = theme.Lit
		if i, _ := s.Span.Layout.Index(bit); s.steers(i) {
			p.Style.Fill = theme.LitFlag
		}
	}
	return p
}

// steers reports whether a bit of the span's sequence is a flag of its code.
func (s Scene) steers(i int64) bool {
	if s.Node == nil || s.Node.Encoding == nil || s.Node.Encoding.Flags == nil {
		return false
	}
	return s.Node.Encoding.Flags(s.Node)>>(s.Span.End()-1-i)&1 != 0
}

// fieldLines shows the bits of a coded number alone, in groups, with a letter
// under each that tells value from flag.
func (s Scene) fieldLines(label string, width int) []canvas.Line {
	if s.Node == nil || s.Node.Encoding == nil || s.Span.Len > 64 {
		return nil
	}
	line := canvas.Styled(label, theme.Muted.Plain())
	if s.Node.Encoding.Flags == nil {
		return []canvas.Line{line.Add(words.BothBases(s.Node.Value), theme.Value.Plain())}
	}
	kinds, columns := canvas.Styled(strings.Repeat(" ", len(label)), theme.Style{}), len(label)
	for i := s.Span.Start; i < s.Span.End(); i++ {
		if i > s.Span.Start && s.steers(i) != s.steers(i-1) {
			line, kinds, columns = append(line, canvas.Piece{Text: " "}), append(kinds, canvas.Piece{Text: " "}), columns+1
		}
		kind := canvas.Piece{Text: "v", Style: theme.Accent.Plain()}
		if s.steers(i) {
			kind = canvas.Piece{Text: "f", Style: theme.Flag.Plain()}
		}
		digit := s.digit(s.Span.Layout.FileBit(i), theme.Text)
		digit.Style = kind.Style.Ink.Bold()
		line, kinds, columns = append(line, digit), append(kinds, kind), columns+1
	}
	if legend := "  v value, f flag"; columns+len(legend) <= width {
		kinds = kinds.Add(legend, theme.Muted.Plain())
	}
	return []canvas.Line{line.Add("  = "+words.BothBases(s.Node.Value), theme.Value.Plain()), kinds}
}

// remark says what is not plain to see: that the span goes on, or is broken up.
func (s Scene) remark(more bool) canvas.Line {
	first, last := s.Span.Start, s.Span.End()-1
	switch {
	case more:
		return canvas.Styled("part of "+label.Length(s.Span), theme.Muted.Plain())
	case !label.InStream(s.Span):
		return nil
	case first/label.PageBits(s.Span) != last/label.PageBits(s.Span):
		return canvas.Styled(fmt.Sprintf("crosses from page %d to %d", first/label.PageBits(s.Span), last/label.PageBits(s.Span)),
			theme.Flag.Plain())
	case first/32 != last/32:
		return canvas.Styled("crosses a DWORD", theme.Muted.Plain())
	}
	return nil
}
