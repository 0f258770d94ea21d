package extension

import (
	"context"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/format"
)

// An Incomplete is the pages after the last whole key of a finished file. They
// may be the Incomplete KeyExtensionData that 2.6 says to ignore, or what damage
// has left of a key: only the links of the content index tell.
type Incomplete struct {
	Page int64 // the first
	// Sound says that they are whole pages with good signatures, which begin a key.
	Sound bool
}

// Incomplete returns what follows the last whole key, if anything does. A file
// with no whole key must at least begin one.
func (f *File) Incomplete(ctx context.Context) (Incomplete, bool) {
	if f.merge.Unfinished {
		return Incomplete{}, false // the merge log says where the valid part ends
	}
	rest := Incomplete{Page: pagesOf(f.src.Size), Sound: true}
	for ; rest.Page > 0; rest.Page-- {
		h := f.head(rest.Page - 1)
		if h.unread || ctx.Err() != nil {
			return Incomplete{}, false
		}
		whole := h.sound() && rest.Page*bitstream.PageBytes <= f.src.Size
		if whole && h.final {
			break
		}
		rest.Sound = rest.Sound && whole && h.exact
	}
	first := f.head(rest.Page)
	begun := first.kind == tableKind && first.sound()
	rest.Sound = rest.Sound && begun
	return rest, rest.Page < pagesOf(f.src.Size) && (rest.Page > 0 || begun)
}

func pagesOf(size int64) int64 { return (size + bitstream.PageBytes - 1) / bitstream.PageBytes }

// dataEnd is the End of a .cix file. Nothing in it marks its last key, so only
// the links of the content index show that zeros have replaced whole keys.
func dataEnd(ctx context.Context, in *format.Input, zeros int64) int64 {
	pages := pagesOf(zeros)
	end := pages * bitstream.PageBytes
	if format.PaddingFrom(in, end).IsNone() {
		return in.Size
	}
	f := Open(in)
	last := f.head(pages - 1)
	whole := last.sound() && (last.final || pages == 1 && last.kind == otherKind)
	switch linked, sure := index.LinksFrom(ctx, in, pages); {
	case f.unused != bitstream.All && f.unused <= pages:
	case linked, f.unused != bitstream.All, !whole && !sure:
		return in.Size
	case !whole:
		// An incomplete key may follow the last whole one, if no record links to it.
		f.src.Size = end
		rest, _ := f.Incomplete(ctx)
		if linked, _ = index.LinksFrom(ctx, in, rest.Page); linked {
			return in.Size
		}
	}
	return end
}
