package cursor

import (
	"context"
	"io"
	"slices"
	"sort"
	"sync"

	"cifoscope/annotate"
	"cifoscope/internal/words"
)

// A Piece is Len bytes that lie at Offset in a file, and belong at At.
type Piece struct{ At, Offset, Len int64 }

// A View is a file with its bytes put back where they belong, after some were
// inserted or removed. Decoders read the view, and what they find is placed in
// the file. A span of a stream keeps its positions: its Layout takes the shift.
type View struct {
	File   Source
	Pieces []Piece // ascending both in the file and in the view
	Size   int64
	// Between is the field of the file's bytes that lie in no piece.
	Between *annotate.Field
}

// ReadAt reads the view. What lies in no piece is zero.
func (v *View) ReadAt(b []byte, at int64) (int, error) {
	var eof error
	if left := max(v.Size-at, 0); left < int64(len(b)) {
		b, eof = b[:left], io.EOF
	}
	clear(b)
	for _, p := range v.from(at) {
		from, to := max(p.At, at), min(p.At+p.Len, at+int64(len(b)))
		if from >= to {
			break
		}
		if n, err := v.File.ReadAt(b[from-at:to-at], p.Offset+from-p.At); int64(n) < to-from {
			return int(from-at) + n, err
		}
	}
	return len(b), eof
}

// from returns the pieces that end after an offset of the view.
func (v *View) from(at int64) []Piece {
	return v.Pieces[sort.Search(len(v.Pieces), func(i int) bool { return v.Pieces[i].At+v.Pieces[i].Len > at }):]
}

// shown returns the part of a piece that has nodes: its whole DWORDs, since the
// bits of any other lie in no layout.
func (v *View) shown(p Piece) Piece {
	at, end := (p.At+3)&^3, p.At+p.Len
	if end < v.Size {
		end &^= 3
	}
	at = min(at, p.At+p.Len)
	return Piece{at, p.Offset + at - p.At, max(end-at, 0)}
}

// place returns the part of a span that lies in the piece, as a span of the file.
func (p Piece) place(s annotate.Span) (annotate.Span, bool) {
	index := func(offset int64) int64 {
		i, _ := s.Layout.Index(offset << 3)
		if s.Layout != nil && s.Layout.Word != 0 {
			i -= i % (s.Layout.Word << 3)
		}
		return i
	}
	first, last := index(p.At), index(p.At+p.Len)
	from, to := max(s.Start, first), min(s.End(), last)
	if from > to || from == to && (s.Len > 0 || from == last) {
		return s, false
	}
	s.Start, s.Len = from, to-from
	shift := p.Offset - p.At
	if s.Layout == nil {
		s.Start += shift << 3
	} else if shift != 0 {
		shifted := *s.Layout
		shifted.Skip += shift
		s.Layout = &shifted
	}
	return s, true
}

// Place turns a span of the view into one of the file, as far as it lies in one
// piece. If the file has none of it, the result is the nearest byte.
func (v *View) Place(s annotate.Span) annotate.Span {
	if s == (annotate.Span{}) {
		return s
	}
	from, to := s.Extent()
	for _, p := range v.from(from) {
		if p.At > to {
			break
		}
		if placed, ok := v.shown(p).place(s); ok {
			return placed
		}
	}
	return annotate.Bytes(v.offset(from), 1)
}

// offset returns where a byte of the view lies in the file, or the next that does.
func (v *View) offset(at int64) int64 {
	if rest := v.from(at); len(rest) > 0 {
		return rest[0].Offset + max(at-rest[0].At, 0)
	}
	return v.File.Size - 1
}

func (v *View) placeFindings(findings []annotate.Finding) []annotate.Finding {
	findings = slices.Clone(findings)
	for i := range findings {
		if f := &findings[i]; f.Other == "" || f.Span.Layout != nil { // or else it lies in the other file
			f.Span = v.Place(f.Span)
			if f.Rule == Truncated {
				f.Stored = uint64(v.File.Size)
			}
		}
	}
	return findings
}

// Through runs decode on src, the bytes of a view of the cursor's whole file. The
// tree has the view's nodes once for each piece, cut to it.
func (c *Cursor) Through(v *View, src Source, decode func(*Cursor)) {
	inner := New(c.ctx, src, src.Whole())
	if c.tree == nil {
		decode(inner)
	} else {
		top, _ := inner.record(inner.end, decode) // the error is inner's
		(&viewTree{View: v, top: top.Nodes}).pieces(c, v.Pieces, v.File.Size)
	}
	inner.log.Findings = v.placeFindings(inner.log.Findings)
	c.log.Merge(inner.log)
	if inner.err != nil {
		c.Abort(inner.err)
	}
}

// A viewTree places the nodes of a view.
type viewTree struct {
	*View
	top []annotate.Node

	mu     sync.Mutex
	opened map[*annotate.Node]annotate.Branch // lately, since the next piece needs the same
}

// pieces records the file up to an offset, which holds some of the pieces.
func (t *viewTree) pieces(c *Cursor, pieces []Piece, end int64) {
	for len(pieces) > foldSize {
		for size := (len(pieces) + foldSize - 1) / foldSize; len(pieces) > 0; {
			group, to := pieces[:min(max(size, foldSize), len(pieces))], end
			pieces = pieces[len(group):]
			if len(pieces) > 0 {
				to = pieces[0].Offset
			}
			c.fold(c.pos, to<<3, words.Size(to-c.Offset())+" in "+words.Count(len(group), "piece"), func(c *Cursor) { t.pieces(c, group, to) })
			c.MoveTo(to << 3)
		}
	}
	for _, p := range pieces {
		if p = t.shown(p); p.Len > 0 {
			c.Slack(t.Between, p.Offset<<3-c.pos)
			c.tree.nodes = append(c.tree.nodes, t.place(t.top, p)...)
			c.MoveTo((p.Offset + p.Len) << 3)
		}
	}
	c.Slack(t.Between, end<<3-c.pos)
}

// place returns what a piece holds of some nodes.
func (t *viewTree) place(nodes []annotate.Node, p Piece) (placed []annotate.Node) {
	for i := range nodes {
		whole := &nodes[i]
		span, ok := p.place(whole.Span)
		if !ok {
			continue
		}
		n := *whole
		n.Span = span
		if span.Len < whole.Span.Len {
			n.Encoding, n.Text = nil, "a part of: "+whole.Summary()
			if whole.Summary() == "" {
				n.Text = "a part"
			}
		}
		if to := n.Target; to != nil && to.File == "" {
			n.Target = &annotate.Target{Bit: t.offset(to.Bit>>3)<<3 | to.Bit&7}
		}
		n.Children = t.place(whole.Children, p)
		if whole.Expand != nil {
			n.Expand = func(ctx context.Context) (annotate.Branch, error) {
				branch, err := t.open(ctx, whole)
				return annotate.Branch{Nodes: t.place(branch.Nodes, p), Findings: t.placeFindings(branch.Findings)}, err
			}
		}
		placed = append(placed, n)
	}
	return placed
}

func (t *viewTree) open(ctx context.Context, n *annotate.Node) (annotate.Branch, error) {
	const kept = 32
	t.mu.Lock()
	branch, ok := t.opened[n]
	t.mu.Unlock()
	if ok {
		return branch, nil
	}
	branch, err := n.Expand(ctx)
	if err == nil {
		t.mu.Lock()
		defer t.mu.Unlock()
		if len(t.opened)%kept == 0 {
			t.opened = map[*annotate.Node]annotate.Branch{}
		}
		t.opened[n] = branch
	}
	return branch, err
}
