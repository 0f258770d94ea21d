package carve

import (
	"runtime"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// An extent is the pages in which an index's records were found to start.
type extent struct {
	start, end int64
	reach      int64 // the last record reads on without a fault up to here
	layout     record.Layout
	outcome
}

// settle makes a find of an extent. A fragment may begin and end inside a long
// record, so it takes the pages on both sides that look like more of the same.
func (s *scanner) settle(e *extent, limit int64) (Find, error) {
	start, end := e.start, e.end
	if end < e.reach {
		for last := s.src.Head(end-pageBytes, 4); end+pageBytes <= min(e.reach, limit); end += pageBytes {
			if !continues(s.src.Head(end, pageBytes), last) {
				break
			}
		}
	}
	page := s.src.Head(start, pageBytes)
	first := len(page) == pageBytes && startsFile(page)
	for ; !first && start-pageBytes >= s.taken && s.ctx.Err() == nil; start -= pageBytes {
		before := s.src.Head(start-pageBytes, pageBytes)
		if !continues(before, page) || padded(before) {
			break
		}
		first = startsFile(before)
	}

	f := Find{Offset: start, Length: end - start, Format: e.format(), Unlinked: e.start - start, Undecoded: e.undecoded}
	switch {
	case e.last && (e.sound || first && s.verifies(&f)):
		f.Part, f.Unlinked = Whole, 0
	case e.last && first:
		f.Part = Damaged
	case e.last:
		f.Part = Tail
	case first:
		f.Part = Head
	default:
		f.Part = Middle
	}
	return f, s.ctx.Err()
}

// continues reports whether a page has the signature of another, and may be of an index.
func continues(page, other []byte) bool {
	if !signed(page) || len(other) < 4 || le.Uint32(page) != le.Uint32(other) {
		return false
	}
	t := tallyPage(page)
	return t.mayBeIndex()
}

func (e *extent) format() *format.Format {
	switch {
	case e.layout.Scope:
		return index.Scope
	case e.layout.Click:
		return index.ClickDistance
	}
	return index.Content
}

// verifies reports whether a find passes the check of a lone index. It decides for
// a dialect, which only the whole file can settle.
func (s *scanner) verifies(f *Find) bool {
	ctx, src := annotate.WithProgress(s.ctx, nil), s.section(f.Offset, f.Offset+f.Length)
	d, err := f.Format.Open(ctx, &format.Input{Source: src})
	if err != nil {
		return false
	}
	file, ok := d.Index.(format.Verifier)
	if !ok {
		return false
	}
	c := cursor.New(ctx, src, src.Whole())
	survival := file.Verify(c, runtime.GOMAXPROCS(0))
	return c.Err() == nil && c.Log().Errors == 0 && survival.Gaps == 0
}
