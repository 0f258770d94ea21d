package bitstream

import (
	"fmt"
	"sort"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

var (
	shiftedField = Declarations.Field(annotate.Field{
		Name: "Bytes outside the pages",
		Role: annotate.Undecoded,
		Meaning: "Bytes for which the pages have no room: they were inserted, or inserted bytes have pushed them out of " +
			"their page or split their DWORD.",
	})
	shifted = Declarations.Rule(annotate.Rule{
		ID:       "page.shifted",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.2.1",
		Quick:    true,
		Meaning: "Pages start at multiples of 4096 bytes. If bytes were inserted or removed, all later pages lie elsewhere. " +
			"They are found again by their signatures, " +
			"or by the directory, and read. Offsets stay those of the file; page:bit positions are those that the pages had. " +
			"Only the directory tells how many whole pages are involved.",
		Message: "{detail}",
	})
)

// A Run is pages that follow each other in a file, from an offset on.
type Run struct {
	Offset, Pages int64
	Page          int64 // the number of the first
	Listed        bool  // the directory gives that number; otherwise it is assumed
}

// Shift returns by how many bytes the run lies later than it should.
func (r Run) Shift() int64 { return r.Offset - r.Page*PageBytes }

// End returns the offset just past the run.
func (r Run) End() int64 { return r.Offset + r.Pages*PageBytes }

// A Grid is a file whose pages have shifted, with each put back in its place.
// The nil Grid stands for a file in which none has.
type Grid struct {
	cursor.View
	shifts []annotate.Finding
	broken [][2]int64 // the pages in which bytes were inserted or removed: first and end
}

// NewGrid puts runs, which ascend in offset and in number, in their places. It
// returns nil if they are there already.
func NewGrid(src cursor.Source, runs []Run) *Grid {
	g := &Grid{View: cursor.View{File: src, Between: shiftedField}}
	var last Run
	for _, r := range runs {
		page, gap := last.Page+last.Pages, r.Offset-last.End()
		room := (r.Page - page) * PageBytes
		kept := min(gap, room)
		if last.End() == 0 && room > gap { // the head is gone, so the rest ends a page
			g.add(r.Page*PageBytes-kept, r.Offset-kept, kept)
		} else {
			g.add(page*PageBytes, last.End(), kept)
		}
		if room != gap {
			g.broken = append(g.broken, [2]int64{page, r.Page})
			g.shifts = append(g.shifts, describeShift(src, last, r))
		}
		g.add(r.Page*PageBytes, r.Offset, r.Pages*PageBytes)
		last = r
	}
	if len(g.shifts) == 0 {
		return nil
	}
	g.Size = src.Size - last.Shift()
	g.add(last.End()-last.Shift(), last.End(), src.Size-last.End())
	return g
}

func (g *Grid) add(at, offset, n int64) {
	if i := len(g.Pieces) - 1; i >= 0 && g.Pieces[i].At+g.Pieces[i].Len == at && g.Pieces[i].Offset+g.Pieces[i].Len == offset {
		g.Pieces[i].Len += n
	} else if n > 0 {
		g.Pieces = append(g.Pieces, cursor.Piece{At: at, Offset: offset, Len: n})
	}
}

// describeShift words what has happened between two runs.
func describeShift(src cursor.Source, before, after Run) annotate.Finding {
	by, from, to := after.Shift()-before.Shift(), before.End(), after.Offset
	amount, verb := words.Count(max(by, -by), "byte"), "inserted"
	if by < 0 {
		verb = "removed"
	}
	where := fmt.Sprintf("between offsets %d and %d", from, to)
	switch {
	case by%PageBytes == 0 && from > 0 && to-from == max(by, 0): // no signature shows the place
		where = fmt.Sprintf("shortly before or at offset %d", to)
	case from == 0 && by < 0 && (to == 0 || !isSignature(src.Head(0, 4))):
		where = "at the head of the file"
	case from == to:
		where = fmt.Sprintf("at offset %d", to)
	}
	detail := fmt.Sprintf("the pages are shifted: %s %s %s", amount, verb, where)
	if !after.Listed {
		detail += ", give or take whole pages"
	}
	if after.Pages > 0 {
		detail += "; those after it are found again and read"
	}
	from = min(from, src.Size-1)
	return annotate.Finding{Rule: shifted, Span: annotate.Bytes(from, max(to-from, 1)), Detail: detail}
}

// Renumbered words the finding that a pointer names a page so many after the one it means.
func Renumbered(pointer annotate.Span, pages int64) annotate.Finding {
	verb := "inserted"
	if pages > 0 {
		verb = "removed"
	}
	return annotate.Finding{
		Rule: shifted,
		Span: pointer,
		Detail: fmt.Sprintf("the pages are shifted: by this pointer, %s %s before it, unless it is damaged",
			words.Count(max(pages, -pages), "whole page"), verb),
	}
}

// Source returns the bytes to decode, given those of the file.
func (g *Grid) Source(file cursor.Source) cursor.Source {
	if g == nil {
		return file
	}
	return cursor.Source{ReaderAt: g, Size: g.Size}
}

// GridOf returns the grid that a source has come from, or nil.
func GridOf(src cursor.Source) *Grid {
	g, _ := src.ReaderAt.(*Grid)
	return g
}

// Place turns a span of the decoded bytes into one of the file.
func (g *Grid) Place(s annotate.Span) annotate.Span {
	if g == nil {
		return s
	}
	return g.View.Place(s)
}

// Decode reports the shifts on a cursor of the whole file, and runs decode on a
// cursor of the whole Source.
func (g *Grid) Decode(c *cursor.Cursor, decode func(*cursor.Cursor)) {
	if g == nil {
		decode(c)
		return
	}
	for _, f := range g.shifts {
		c.Report(f)
	}
	c.Through(&g.View, g.Source(g.File), decode)
}

// breaks reports whether bytes were inserted or removed in a page.
func (g *Grid) breaks(page int64) bool {
	if g == nil {
		return false
	}
	i := sort.Search(len(g.broken), func(i int) bool { return g.broken[i][1] > page })
	return i < len(g.broken) && g.broken[i][0] <= page
}
