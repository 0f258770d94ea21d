package app

import (
	"image"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	uv "github.com/charmbracelet/ultraviolet"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/sample"
)

// The offset of a row of the hex pane, and the bytes after it.
var byteRow = regexp.MustCompile(`^.([0-9a-f]{4,})((?:[][ ]{1,2}(?:[01]{8}|[0-9a-f]{2}))+)`)

// digits reads the hex or binary pane as a person would. It returns the cell of
// each digit by the first file bit that it shows, and the bits of a digit.
func (u *user) digits() (cells map[int64]image.Point, width int64) {
	u.Helper()
	title, width := "Hex", int64(4)
	if strings.Contains(u.frame, " Binary ") {
		title, width = "Binary", 1
	}
	r, cells := u.pane(title), map[int64]image.Point{}
	for y, row := range strings.Split(u.text(r), "\n") {
		if m := byteRow.FindStringSubmatch(row); m != nil {
			bit := must(strconv.ParseInt(m[1], 16, 64)) * 8
			for x, c := range m[2] {
				if !strings.ContainsRune("[] ", c) {
					cells[bit], bit = r.Min.Add(image.Pt(1+len(m[1])+x, y)), bit+width
				}
			}
		}
	}
	return cells, width
}

// digitsWhere returns the first file bit of each digit that passes a test.
func (u *user) digitsWhere(test func(*uv.Cell) bool) (bits []int64) {
	u.Helper()
	cells, _ := u.digits()
	for _, bit := range slices.Sorted(maps.Keys(cells)) {
		if test(u.cell(cells[bit].X, cells[bit].Y)) {
			bits = append(bits, bit)
		}
	}
	return bits
}

// seesLit asserts that exactly some file bits are lit: a digit wholly if it has
// no others, or else partly.
func (u *user) seesLit(bits []int64) *user {
	u.Helper()
	_, width := u.digits()
	covered := map[int64]int64{}
	for _, bit := range bits {
		covered[bit-bit%width]++
	}
	var whole, partly []int64
	for _, digit := range slices.Sorted(maps.Keys(covered)) {
		if covered[digit] == width {
			whole = append(whole, digit)
		} else {
			partly = append(partly, digit)
		}
	}
	if got := u.digitsWhere(lit); !slices.Equal(got, whole) || len(bits) == 0 {
		u.fail("the digits at bits %v are lit, want %v", got, whole)
	}
	if got := u.digitsWhere(partlyLit); !slices.Equal(got, partly) {
		u.fail("the digits at bits %v are partly lit, want %v", got, partly)
	}
	return u
}

// streamBits returns the file bits of a part of a BitStream, in reading order. It
// asks the writer where they lie, not the decoder.
func streamBits(s annotate.Span) (bits []int64) {
	for i := s.Start; i < s.End(); i++ {
		offset, mask := sample.FileBit(i)
		bit := offset * 8
		for ; mask != 0x80; mask <<= 1 {
			bit++
		}
		bits = append(bits, bit)
	}
	return bits
}

func byteBits(offset, n int64) (bits []int64) {
	for bit := offset * 8; bit < (offset+n)*8; bit++ {
		bits = append(bits, bit)
	}
	return bits
}

// firstNode returns the first node of a file that passes a test.
func firstNode(t *testing.T, path string, test func(*annotate.Node) bool) annotate.Node {
	t.Helper()
	f := must(decode.Open(t.Context(), path, decode.Options{}))
	defer func() { check(t, f.Close()) }()
	root := f.Root()
	for visit, err := range root.Walk(t.Context()) {
		check(t, err)
		if test(visit.Node) {
			return *visit.Node
		}
	}
	t.Fatal("the file has no such node")
	return annotate.Node{}
}
