package hex

import "math/bits"

// A layout says in which columns the parts of a row stand:
//
//	✗01000  06 00 00 00  10 a0 68 00  ······h·
type layout struct {
	digits int  // of an offset
	perRow int  // bytes
	cells  int  // of a byte: 2 in hex, 8 in binary
	text   bool // there is a text column
}

func newLayout(size int64, binary bool, perRow int) layout {
	l := layout{digits: max((bits.Len64(uint64(max(size-1, 0)))+3)/4, 4), perRow: perRow, cells: 2, text: true}
	if binary {
		l.cells = 8
	}
	return l
}

// fit returns the layout with the most bytes in a row that a width allows.
func fit(size int64, binary bool, width int) layout {
	for perRow := 32; ; perRow /= 2 {
		l := newLayout(size, binary, perRow)
		if l.width() <= width {
			return l
		}
		// A whole DWORD in a row is worth more than the text column.
		l.text = false
		if perRow == 1 || perRow <= 4 && l.width() <= width {
			return l
		}
	}
}

// byteColumn returns where the i-th byte of a row starts. DWORDs stand apart.
func (l layout) byteColumn(i int) int { return 1 + l.digits + 2 + i*(l.cells+1) + i/4 }

func (l layout) textColumn() int { return l.byteColumn(l.perRow-1) + l.cells + 2 }

func (l layout) width() int {
	if l.text {
		return l.textColumn() + l.perRow + 1
	}
	return l.textColumn() - 1
}

// bitAt returns the bit of a row that a column shows first.
func (l layout) bitAt(x int) int {
	if l.text && x >= l.textColumn() {
		return min(x-l.textColumn(), l.perRow-1) * 8
	}
	i := l.perRow - 1
	for i > 0 && x < l.byteColumn(i) {
		i--
	}
	return i*8 + min(max(x-l.byteColumn(i), 0), l.cells-1)*8/l.cells
}

// Width returns the width, frame included, that suits the pane best if it may
// take up to room columns. It never asks for less than two DWORDs in hex or one
// in binary.
func Width(size int64, binary bool, room int) int {
	least := newLayout(size, false, 8)
	if binary {
		least = newLayout(size, true, 4)
		least.text = false
	}
	return max(fit(size, binary, room-2).width(), least.width()) + 2
}
