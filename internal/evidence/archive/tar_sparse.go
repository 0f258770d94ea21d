package archive

import (
	"archive/tar"
	"bytes"
	"errors"
	"slices"
	"strconv"
	"strings"

	"cifoscope/internal/evidence/container"
)

func isSparse(h *tar.Header) bool {
	return h.Typeflag == tar.TypeGNUSparse || h.PAXRecords["GNU.sparse.major"] != "" || h.PAXRecords["GNU.sparse.map"] != ""
}

// sparse returns a member with holes, which is read in place, and how many of its bytes
// are stored. Its headers lie from one offset to another.
func (t tarReader) sparse(h *tar.Header, from, to int64) (_ container.Opener, stored int64) {
	const longestHeaders = 8 << 20 // archive/tar refuses less
	headers, err := container.Read(t.data, from, int(min(max(to-from, 0), longestHeaders)))
	if err != nil {
		return container.Refused(err), 0
	}
	var whole container.Joined
	for pair := range slices.Chunk(sparseMap(h, headers), 2) {
		if len(pair) < 2 || pair[0] < whole.Size() || pair[1] < 0 || pair[1] > h.Size-pair[0] {
			return container.Refused(errors.New("its map of holes in the tar archive is damaged")), stored
		}
		whole.AddZeros(pair[0] - whole.Size())
		whole.Add(t.data, to+stored, pair[1])
		stored += pair[1]
	}
	if h.Size > t.budget.Inflated {
		return container.Refused(t.budget.TooLarge()), stored
	}
	whole.AddZeros(h.Size - whole.Size())
	return container.Opened(&whole), stored
}

// sparseMap returns the offsets and lengths of a member's data, in turn. Package tar has
// read and verified them, but keeps them to itself.
func sparseMap(h *tar.Header, headers []byte) []int64 {
	if list, ok := h.PAXRecords["GNU.sparse.map"]; ok {
		return decimals(strings.Split(list, ","))
	}
	for len(headers) >= tarBlock && strings.IndexByte("xgLK", headers[156]) >= 0 { // long names and the like
		headers = headers[min(tarBlock+wholeBlocks(max(tarNumber(headers[124:136]), 0)%(1<<32)), int64(len(headers))):]
	}
	if len(headers) < tarBlock {
		return []int64{-1}
	}
	if h.Typeflag != tar.TypeGNUSparse { // a count and the numbers, a line each, stand before the data
		text, _, _ := bytes.Cut(headers[tarBlock:], []byte{0})
		numbers := decimals(strings.Fields(string(text)))
		return numbers[min(len(numbers), 1):]
	}
	entries := slices.Clone(headers[386:482])
	for more := range slices.Chunk(headers[tarBlock:], tarBlock) {
		entries = append(entries, more[:min(len(more), 504)]...)
	}
	var numbers []int64
	for field := range slices.Chunk(entries, 12) {
		if field[0] != 0 {
			numbers = append(numbers, tarNumber(field))
		}
	}
	return numbers
}

// decimals gives -1 for a text that is no number.
func decimals(texts []string) (numbers []int64) {
	for _, text := range texts {
		n, err := strconv.ParseInt(text, 10, 64)
		if err != nil {
			n = -1
		}
		numbers = append(numbers, n)
	}
	return numbers
}

// tarNumber reads a field in octal or, after a set top bit, in base 256.
func tarNumber(field []byte) (n int64) {
	if field[0]&0x80 == 0 {
		n, _ = strconv.ParseInt(strings.Trim(string(field), " \x00"), 8, 64) // an empty one is zero
		return n
	}
	for _, b := range field[1:] {
		n = n<<8 | int64(b)
	}
	return n
}
