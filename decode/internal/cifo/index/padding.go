package index

import (
	"bytes"
	"context"
	"runtime"
	"sync/atomic"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// maxKeyReach is how many pages of slack may lie between the max key and padding.
const maxKeyReach = 256

// dataEnd returns the End of an index: its last written page, if the max key
// comes before the zeros. In the target of a merge, the log says what must.
func dataEnd(p *bitstream.Paging, maxKeyStart byte) format.End {
	return func(ctx context.Context, in *format.Input, zeros int64) int64 {
		end := format.RoundUp(zeros, bitstream.PageBytes)
		if end == 0 || format.PaddingFrom(in, end).IsNone() {
			return in.Size
		}
		for _, pages := range []int64{2, maxKeyReach} {
			if past, found := findMaxKey(ctx, in.Source, p.Data(end), pages, maxKeyStart); found {
				return max(end, format.RoundUp(past+1, p.Bits)/p.Bits*bitstream.PageBytes) // a pid follows
			}
		}
		m, _ := storage.FindComponent(in.Folder, in.Name)
		isMergeTarget := m.Unfinished && p == bitstream.Signed
		if isMergeTarget && (in.Ext() != ".ci" || m.IndexEnd <= p.Data(end).Len) {
			return end
		}
		return in.Size
	}
}

// findMaxKey searches the last pages of a stream for the lengths and the string
// of the max key, and returns the bit after them.
func findMaxKey(ctx context.Context, src cursor.Source, data annotate.Span, pages int64, first byte) (past int64, found bool) {
	const lengths = 24 // the long form: 0, prefix 0, suffix 129
	want := append([]byte{0, 0, keys.MaxLen, first}, bytes.Repeat([]byte{0xFF}, keys.MaxLen-1)...)
	c := cursor.New(annotate.WithProgress(ctx, nil), src, data)
	matches := func(pos int64) bool {
		for i, b := range want {
			if c.Look(pos+8*int64(i), 8) != uint64(b) {
				return false
			}
		}
		return true
	}
	// Wherever the key lies, one in every so many DWORDs is all ones.
	const stride = 8*(keys.MaxLen-1) - 32
	for pos := max(data.Len-pages*bitstream.PageBits, 0); pos < data.Len && c.OK(); pos += stride {
		if c.Look(pos, 32) != 1<<32-1 {
			continue
		}
		for start := max(pos-stride-lengths-8-32, 0); start < pos; start++ {
			if matches(start) {
				return start + 8*int64(len(want)), true
			}
		}
	}
	return 0, false
}

// LinksFrom reports whether a record of a .cix file's content index links to a
// page or past it, and whether all records could be asked.
func LinksFrom(ctx context.Context, cix *format.Input, page int64) (linked, sure bool) {
	in, err := cix.Folder.Open(cix.Stem() + ".ci")
	if err != nil || in.Size == 0 {
		return false, false
	}
	d, err := Content.Open(ctx, in)
	if err != nil {
		return false, false
	}
	file, ok := d.Index.(*File)
	if !ok {
		return false, false
	}
	var found atomic.Bool
	check := file.NewCheck(Hooks{Observer: func(func(annotate.Finding)) func(*Seen) {
		return func(seen *Seen) {
			if seen.HasCIX && int64(seen.CIXPage) >= page {
				found.Store(true)
			}
		}
	}})
	c := cursor.New(annotate.WithProgress(ctx, nil), in.Source, in.Whole())
	Content.Run(c, d, func(c *cursor.Cursor) { check.Verify(c, runtime.GOMAXPROCS(0)) })
	return found.Load(), check.Summary.Sound && c.Err() == nil
}
