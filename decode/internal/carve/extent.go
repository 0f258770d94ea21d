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
	first      bool // they were followed from the first of the file
	outcome
}

// settle makes a find of an extent. A fragment may begin and end inside a long
// record, so it takes the pages on both sides that look like more of the same.
func (s *scanner) settle(e *extent, limit int64) (Find, error) {
	start, end := e.start, e.end
	if end < e.reach {
		for last := s.src.Head(end-pageBytes, 4); end+pageBytes <= min(e.reach, limit); end += pageBytes {
			if t, same := tallyLike(s.src.Head(end, pageBytes), last); !same || t.isNoise() || e.undecoded && !t.mayBeIndex() {
				break
			}
		}
	}
	page := s.src.Head(start, pageBytes)
	first := e.first || s.opensFile(start)
	for ; !first && start-pageBytes >= s.taken && s.ctx.Err() == nil; start -= pageBytes {
		before := s.src.Head(start-pageBytes, pageBytes)
		if t, same := tallyLike(before, page); !same || !t.mayBeIndex() || padded(before) {
			break
		}
		first = s.opensFile(start - pageBytes)
	}

	f := Find{Offset: start, Length: end - start, Unlinked: e.start - start, Undecoded: e.undecoded}
	f.Format, f.Ext = e.format()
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

// opensFile reports whether a page starts an index whose first records are not
// understood: with a BOF key, or with Links that lead on from a first key.
func (s *scanner) opensFile(offset int64) bool {
	const fewestHeads = 4
	window := s.src.Head(offset, 2*pageBytes)
	if !signed(window) || !startsFile(window) {
		return false
	}
	s.links.load(window)
	h := stream(s.links.buf[:]).head(0)
	return h.length == 1 && !s.links.scopeAt(0) || s.links.chain(0, fewestHeads).heads == fewestHeads
}

// tallyLike returns the tally of a page, if it has the signature of another.
func tallyLike(page, other []byte) (_ tally, same bool) {
	if !signed(page) || len(other) < 4 || le.Uint32(page) != le.Uint32(other) {
		return tally{}, false
	}
	return tallyPage(page), true
}

func (e *extent) format() (_ *format.Format, ext string) {
	switch {
	case e.layout.Scope && e.basic:
		return index.Scope, ".bsi"
	case e.layout.Scope:
		return index.Scope, ".csi"
	case e.layout.Click:
		return index.ClickDistance, ".bin" // only its whole name tells it from a content index
	}
	return index.Content, ".ci"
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
