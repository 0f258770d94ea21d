// Package extension decodes the content index extension of MS-CIFO 2.6, the
// .cix file: for the most frequent keys of an index, a second copy of their
// documents in a prefix code. [Open] reads one for the rules between files.
package extension

import (
	"context"
	"fmt"
	"sync/atomic"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// Format is the .cix file.
var Format = &format.Format{
	ID:      "index-extension",
	Title:   "index extension",
	Section: fileSection,
	Names:   "0001000X.cix",
	About: "Repeats the documents of some keys of a content index, with their occurrence counts or length buckets but " +
		"without positions, so that ranking can pass over them quickly. " +
		"Each key has a page with a prefix code of its own, then data pages that decode independently of each other. " +
		"It holds nothing that the content index does not, and does not exist in version 0x52.",
	Declares: []*cursor.Declarations{files, tables, dataPages, bitstream.Declarations},
	Named:    format.HasExt(".cix"),
	Sniff:    sniff,
	Open: format.End(dataEnd).Open(func(ctx context.Context, in *format.Input) (*format.Decoder, error) {
		f := Open(in)
		if _, err := f.poll(ctx, openingScan); err != nil {
			return nil, err
		}
		return &format.Decoder{
			Parameters: f.parameters,
			Decode:     func(c *cursor.Cursor) { bitstream.GridOf(f.src).Decode(c, f.decode) },
			Quick:      func(c *cursor.Cursor) { bitstream.GridOf(f.src).Decode(c, f.checkPages) },
		}, nil
	}),
}

// A File is an opened .cix file. It is safe for concurrent use.
type File struct {
	src    cursor.Source
	data   annotate.Span
	pages  int64 // that count, whole or not
	unused int64 // the first page that an unfinished merge does not vouch for
	merge  storage.Component
	vote   atomic.Pointer[vote]
}

// Open prepares a file for reading. It accepts any bytes.
func Open(in *format.Input) *File {
	src := bitstream.FindGrid(in.Source).Source(in.Source)
	f := &File{src: src, data: bitstream.Data(src.Size), unused: bitstream.All}
	f.merge, _ = storage.FindComponent(in.Folder, in.Name)
	if f.merge.Unfinished && f.merge.ExtensionEnd >= 0 {
		f.unused = pagesFor(f.merge.ExtensionEnd)
	}
	f.pages = min(pagesFor(f.data.Len), f.unused)
	return f
}

func (f *File) decode(c *cursor.Cursor) { bitstream.Signed.Decode(c, streamField, f.unused, f.stream) }

func (f *File) checkPages(c *cursor.Cursor) { bitstream.Signed.Check(c, f.unused) }

func pagesFor(bits int64) int64 { return (bits + bitstream.PageBits - 1) / bitstream.PageBits }

func (f *File) parameters() (list []format.Parameter) {
	if f.unused != bitstream.All {
		list = append(list, format.Parameter{Name: "unfinished merge", Value: words.Count(f.unused, "valid page"), Source: "from the merge log"})
	} else if f.merge.Unfinished {
		list = append(list, format.Parameter{Name: "unfinished merge", Value: "valid part unknown", Source: "from " + f.merge.Source})
	}
	if v := f.vote.Load(); v != nil && v.pages > 0 {
		list = append(list, v.parameter())
	}
	return list
}

func (f *File) head(page int64) head { return readHead(f.src, page) }

// span returns the stream bits that the file has of some pages.
func (f *File) span(first, end int64) annotate.Span {
	start := first * bitstream.PageBits
	return annotate.Span{Start: start, Len: min(end*bitstream.PageBits, f.data.Len) - start, Layout: bitstream.Stream}
}

// cursor returns a cursor of its own on one page.
func (f *File) cursor(ctx context.Context, page int64) *cursor.Cursor {
	return cursor.New(annotate.WithProgress(ctx, nil), f.src, f.span(page, page+1))
}

func (f *File) stream(c *cursor.Cursor) {
	if f.src.Size == bitstream.PageBytes && f.head(0).kind == otherKind {
		c.Slack(fillerField, c.Left())
		return
	}
	if f.pages > 0 {
		c.Limit(f.span(0, f.pages).End(), func() {
			cursor.ListToEnd(c, &cursor.Sequence[struct{}]{Noun: "keys", Step: f.step, Name: name, Split: f.split}, new(struct{}))
		})
	}
	c.Slack(incompleteField, c.Left())
	if f.unused != bitstream.All && f.pages < f.unused {
		bitstream.Signed.FlagEnd(c, "the merge log vouches for "+words.Count(f.unused, "page"))
	}
}

func name(c *cursor.Cursor, _ struct{}) string {
	return fmt.Sprint("page ", c.Pos()/bitstream.PageBits)
}

// split finds table pages near evenly spaced places.
func (f *File) split(c *cursor.Cursor, from cursor.Mark[struct{}], end int64, n int) (marks []cursor.Mark[struct{}]) {
	const reach = 1024 // pages that are searched from each place
	first, last := from.Pos/bitstream.PageBits, pagesFor(end)
	page := first
	for i := 1; i <= n && c.Context().Err() == nil; i++ {
		page = max(page+1, first+(last-first)*int64(i)/int64(n+1))
		for stop := min(page+reach, last); page < stop; page++ {
			if f.head(page).kind == tableKind {
				marks = append(marks, cursor.Mark[struct{}]{Pos: page * bitstream.PageBits, Index: -1})
				break
			}
		}
	}
	return marks
}
