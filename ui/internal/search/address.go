package search

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/label"
)

// AddressForms shows what Address accepts.
const AddressForms = "4096, 0x1000, -8 from the end, 50%, page:bit, or #7 for a record"

// streamOf returns the span of a file's BitStream; if its pages are shifted, of the
// part that holds a page. For a file that has none it returns one in the pages of MS-CIFO.
func streamOf(ctx context.Context, f *decode.File, page int64) annotate.Span {
	stream := annotate.Span{Layout: &annotate.Layout{Period: label.PageBytes, Skip: 4, Take: label.PageBytes - 8, Word: 4}}
	root := f.Root()
	branch, _ := root.Open(ctx) // what cannot be read is reported on the way there
	for _, n := range branch.Nodes {
		if label.InStream(n.Span) && (stream.Len == 0 || n.Span.Start/label.PageBits(n.Span) <= page) {
			stream = n.Span
		}
	}
	return stream
}

// Address returns the place that typed text names.
func Address(ctx context.Context, f *decode.File, text string) (Place, error) {
	text = strings.ToLower(strings.NewReplacer(" ", "", ",", "", "_", "").Replace(text))
	var failed bool
	number := func(digits string) int64 {
		n, err := parseNumber(digits)
		failed = failed || err != nil
		return int64(min(n, math.MaxInt64/(8*label.PageBytes))) // past any file, and safe to multiply
	}
	var bit int64
	switch page, within, paged := strings.Cut(text, ":"); {
	case strings.HasPrefix(text, "#"):
		n := number(text[1:])
		if !failed {
			span, err := f.Record(ctx, n)
			return AtRecord(span), err
		}
	case paged:
		stream := streamOf(ctx, f, number(page))
		if number(within) >= label.PageBits(stream) && !failed {
			return Place{}, fmt.Errorf("a page has the bits 0 to %d", label.PageBits(stream)-1)
		}
		bit = stream.Layout.FileBit(number(page)*label.PageBits(stream) + number(within))
	case strings.HasSuffix(text, "%"):
		bit = max(f.Size()-1, 0) * min(number(text[:len(text)-1]), 100) / 100 * 8
	case strings.HasPrefix(text, "-"):
		bit = (f.Size() - number(text[1:])) * 8
	default:
		bit = number(text) * 8
	}
	if failed {
		return Place{}, fmt.Errorf("%q is no address; try %s", text, AddressForms)
	}
	if bit < 0 || bit>>3 >= f.Size() {
		return Place{}, fmt.Errorf("%s is outside the file, which has %s", text, words.Count(f.Size(), "byte"))
	}
	return AtBit(bit), nil
}

// parseNumber reads decimal, or hex after 0x. A leading zero is not octal.
func parseNumber(text string) (uint64, error) {
	if digits, ok := strings.CutPrefix(text, "0x"); ok {
		return strconv.ParseUint(digits, 16, 64)
	}
	return strconv.ParseUint(text, 10, 64)
}
