package windows

import (
	"cmp"
	"context"
	"sort"
	"strconv"

	"cifoscope/decode/internal/windows/blob"
	"cifoscope/internal/evidence/container"
)

// Positions reads those of a generation's words. It is quickest in the order of the rows.
type Positions struct {
	// Err says why a blob could not be read. Incomplete says that some positions asked for were not known.
	Err        error
	Incomplete bool

	reading *Reading
	ctx     context.Context
	table   string
	extents map[int]Extent

	row      *Row
	segments []segment // nil until they are needed
	current  int
	doubtful bool // the lists may be those of other words

	occ    blob.Occ
	loaded int
}

// Positions returns a reader of them.
func (r *Reading) Positions(ctx context.Context, g *Generation, withPlaces bool) *Positions {
	p := &Positions{reading: r, ctx: ctx, table: g.OccTable(), extents: map[int]Extent{}, loaded: -1}
	p.occ.WithPlaces = withPlaces
	return p
}

// Enter makes a row of words the current one.
func (p *Positions) Enter(row *Row) { p.row, p.segments, p.current, p.doubtful = row, nil, 0, false }

func (p *Positions) bytesOf(occ int) (bytes []byte, faults []container.Fault, isThere bool) {
	stored := p.reading.Blob(p.table, strconv.Itoa(occ))
	if stored == nil {
		return nil, nil, false
	}
	bytes, faults, err := p.reading.read(p.ctx, stored)
	p.Err = cmp.Or(p.Err, err)
	return bytes, faults, true
}

// extent goes by a blob's header.
func (p *Positions) extent(occ int) Extent {
	e, known := p.extents[occ]
	if !known {
		bytes, _, _ := p.bytesOf(occ)
		e.Lists, e.GoesOn = blob.OccExtent(bytes)
		p.extents[occ] = e
	}
	return e
}

// soundExtent does not trust the header of a blob that is damaged.
func (p *Positions) soundExtent(occ int) Extent {
	if occ >= 0 {
		p.load(occ)
	}
	if occ < 0 || p.occ.Doubtful {
		return Extent{Lists: -1}
	}
	return p.extent(occ)
}

func (p *Positions) align() {
	row, budget := p.row, p.reading.budget
	a := Alignment{Start: row.Start, Next: row.Next, IsLast: row.IsLast, Postings: row.Postings(), Extent: budget.Metered(p.extent)}
	segments, fits := a.segments()
	if !fits {
		a.Extent = budget.Metered(p.soundExtent)
		segments, fits = a.segments()
	}
	p.Err = cmp.Or(p.Err, budget.Spend(len(segments)))
	p.segments, p.doubtful = append(segments, segment{posting: max(a.Postings, 0)}), !fits
	if !fits {
		p.reading.Tell(Cause{}.Kind(), row.Path, "the positions of its words are in doubt: their lists do not end where the next row's begin")
	}
}

func (p *Positions) load(occ int) {
	if p.loaded == occ {
		return
	}
	p.loaded = occ
	bytes, faults, isThere := p.bytesOf(occ)
	p.occ.Read(bytes, faults)
	p.Err = cmp.Or(p.Err, p.reading.budget.Spend(p.occ.Cost()))
	if cause := CauseOf(&p.occ.Blob); cause.Text != "" && isThere && p.Err == nil {
		p.reading.Tell(cause.Kind(), p.PathOf(occ), "the positions of some words are not known ("+cause.Text+")")
	}
}

// PathOf returns the path of a blob.
func (p *Positions) PathOf(occ int) string { return p.reading.PathOf(p.table, strconv.Itoa(occ)) }

// A Run is the positions of one word in one document that one blob has. They count from 0.
type Run struct {
	Positions []uint32
	Doubtful  bool
	Occ       int

	first int
	blob  *blob.Occ
}

// Place returns the bits that give a position.
func (r *Run) Place(i int) blob.Place { return r.blob.Place(r.first + i) }

// Of shows the positions of a posting of the current row, and reports whether those are all.
// A run holds only until the next.
func (p *Positions) Of(posting int, visit func(*Run)) (isWhole bool) {
	at, found := p.find(posting)
	for found {
		p.load(at.Occ)
		run := Run{Positions: p.occ.List(at.List), Doubtful: p.doubtful || p.occ.Doubtful, Occ: at.Occ, blob: &p.occ}
		if run.Positions == nil {
			break
		}
		run.first, _ = p.occ.Bounds(at.List)
		visit(&run)
		if !p.occ.GoesOn || at.List < p.occ.Count()-1 {
			return true
		}
		at = blob.ListPlace{Occ: at.Occ + 1}
	}
	if !p.Incomplete && p.Err == nil && (!found || p.occ.Count() < 0) {
		p.reading.Tell(Cause{}.Kind(), p.reading.PathOf(p.table), "the positions of some words are lost")
	}
	p.Incomplete = true
	return false
}

// AreSure reports whether the positions of some postings are all known, and none in doubt.
func (p *Positions) AreSure(first, count int) bool {
	areSure := true
	visit := func(run *Run) { areSure = areSure && !run.Doubtful }
	for i := 0; i < count && areSure; i++ {
		areSure = p.Of(first+i, visit) && areSure
	}
	return areSure
}

func (p *Positions) find(posting int) (_ blob.ListPlace, found bool) {
	if p.segments == nil {
		p.align()
	}
	holds := func(s *segment) bool { return s.posting <= posting && posting < s.posting+s.count }
	if !holds(&p.segments[p.current]) {
		last := len(p.segments) - 1
		p.current = sort.Search(last, func(i int) bool { return p.segments[i].posting+p.segments[i].count > posting })
	}
	s := &p.segments[p.current]
	return blob.ListPlace{Occ: s.Occ, List: s.List + posting - s.posting}, holds(s)
}
