package directory

import (
	"bytes"
	"slices"
	"testing"

	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/sample"
)

// The directory of an index with no other key lists the max key, and then closes.
func TestAMaxKeyMayHaveThePidOfTheClosingRecord(t *testing.T) {
	const recordsAt = 28
	record := slices.Concat([]byte{0x92, 129, 0x7F}, bytes.Repeat([]byte{0xFF}, 128), sample.Words(0x7FFFFFFF), []byte{0, 0})
	page := make([]byte, sample.PageSize)
	copy(page, slices.Concat(sample.Words(0, 0, 2, 2, 1, 1, 1), record, record))
	copy(page[sample.PageSize-4:], []byte{recordsAt + byte(len(record)), 0, recordsAt, 0})
	in := decodetest.Files{name: page}.Input(name)
	decodetest.Decode(t, Format, in).Clean(t)
	if got := slices.Collect(NewReader(t.Context(), in.Source).From(0)); len(got) != 1 || got[0].Span.Start != 8*recordsAt {
		t.Errorf("got %d entries, want only the first record", len(got))
	}
}
