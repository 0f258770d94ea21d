package carve

import (
	"bytes"
	"slices"

	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
)

// documented lists the layouts of MS-CIFO, in the order in which ties are broken.
var documented = []record.Layout{
	record.Layout{Scope: true}.Documented(),
	record.Layout{Version: record.Version52, Click: true}.Documented(),
	record.Layout{Version: record.Version53}.Documented(),
	record.Layout{Version: record.Version54}.Documented(),
	record.Layout{Version: record.Version52}.Documented(),
}

// A seed is a record from which an index can be followed.
type seed struct {
	pos    int64
	first  bool // of its file
	layout record.Layout
	// fitted says that the layout was fitted to the records, and its biases are open.
	fitted bool
}

func (s *seed) preceding() record.Preceding {
	if s.first {
		return record.Preceding{Readings: record.Readings{Widths: record.AnyWidth}}
	}
	return index.Unknown()
}

func (s *scanner) follower(window []byte) index.Follower {
	return index.NewFollower(s.ctx, cursor.Source{ReaderAt: bytes.NewReader(window), Size: int64(len(window))})
}

// mayOpen reports whether a page, with the next one if that is signed, starts with
// sound records, or with one that is too long to tell.
func (s *scanner) mayOpen(window []byte) bool {
	f := s.follower(window)
	unlinked := le.Uint32(window[4:])>>(32-record.LinkBits) == 0 // as in much that is no index, and costly to try
	if unlinked && !slices.ContainsFunc(documented, func(l record.Layout) bool { return f.MayStart(&l, 0) }) {
		return false
	}
	_, e := bestLayout(f, seed{first: true})
	return e.proves() || e.cut
}

// seed searches such a page for the first record that is worth following.
func (s *scanner) seed(window []byte, first bool) (seed, bool) {
	var f index.Follower
	s.links.load(window)
	linked, most := -1, 0
	for pos := range s.links.starts() {
		if f == (index.Follower{}) {
			f = s.follower(window)
		}
		for i := range documented {
			if l := &documented[i]; !l.Click && s.mayStartTwo(f, l, pos) && weigh(f, &seed{pos: int64(pos), layout: *l}).proves() {
				return seed{pos: int64(pos)}, true
			}
		}
		if c := s.links.chain(pos, pageBits); c.convincing() && c.heads > most && (!first || linked != 0) {
			linked, most = pos, c.heads
		}
	}
	if linked < 0 {
		return seed{}, false
	}
	return s.fit(f, linked, first && linked == 0)
}

// mayStartTwo spares most Links a trial, by a look at two records in a row.
func (s *scanner) mayStartTwo(f index.Follower, l *record.Layout, pos int) bool {
	const eofLength = 2
	bits := stream(s.links.buf[:])
	for range 2 {
		h := bits.head(pos)
		if bits.isMax(&h) {
			break
		}
		ofOtherKind := l.Scope != s.links.scopeAt(pos) && h.length != eofLength
		if ofOtherKind {
			return false
		}
		mayBeRecord := f.MayStart(l, int64(pos)) || l.Version == record.Version54 && bits.pointsIntoItself(&h)
		if !mayBeRecord {
			return false
		}
		pos += h.link
	}
	return true
}

// fit returns a seed for a chain of Links whose records have no documented layout.
func (s *scanner) fit(f index.Follower, pos int, first bool) (seed, bool) {
	if !first {
		pos = s.links.chain(pos, byChance).end
	}
	at, kind := seed{pos: int64(pos), first: first, fitted: true}, record.Layout{Version: record.Version53}
	if s.links.scopeAt(pos) {
		kind = record.Layout{Scope: true}
	}
	at.layout = f.Fit(kind.Documented(), at.pos, at.preceding())
	return at, weigh(f, &at).proves()
}

// An evidence is how the records from a seed fare.
type evidence struct {
	sound     int // records in a row that have documents, and end at their Links
	undecoded int // those among them of which only the Link and the key are read
	max       bool
	all       bool  // they run from the first record to the max key
	cut       bool  // the record after them has no fault up to the end of its page
	skips     bool  // and it is a long one, which agrees with its skips
	end       int64 // how far they can be read
}

// proves reports whether the records are beyond chance. One record fits its Link
// by chance about once in a million bits.
func (e evidence) proves() bool {
	const fewestKeys = 10
	decoded := e.sound - e.undecoded
	return decoded >= 3 || decoded == 2 && e.cut || e.sound >= 1 && e.max || e.all || e.skips || e.sound >= fewestKeys
}

// bestLayout returns a seed with the documented layout that reads farthest.
func bestLayout(f index.Follower, at seed) (best seed, most evidence) {
	for _, at.layout = range documented {
		if at.layout.Click && !at.first {
			continue
		}
		if e := weigh(f, &at); e.proves() && !most.proves() || e.proves() == most.proves() && e.end > most.end {
			best, most = at, e
		}
	}
	return best, most
}

// weigh reads the first records from a seed.
func weigh(f index.Follower, at *seed) (e evidence) {
	const mostRecords = 48
	pos, prev := at.pos, at.preceding()
	for range mostRecords {
		o := f.Read(&at.layout, at.fitted, pos, &prev)
		if o.KeyEnd == 0 && !o.Cut || o.KeyEnd != 0 && !fitsKind(o.Reader) {
			break
		}
		e.end = o.End
		if !o.Sound {
			e.cut = o.Cut || o.End > (pos/pageBits+1)*pageBits
			e.skips = e.cut && at.first && agreesWithSkips(o.Reader)
			break
		}
		if o.Kind == keys.Max {
			e.max, e.all = true, at.first
			break
		}
		if o.Undecoded {
			e.undecoded++
		}
		if o.Undecoded || o.Count > 0 {
			e.sound++
		}
		pos, prev = o.End, o.Next()
	}
	return e
}

// fitsKind reports whether a record's pid is one that its kind of index has. The
// decoder cannot ask that of a key whose first byte is unknown.
func fitsKind(r *record.Reader) bool {
	switch {
	case r.Kind == keys.Max:
		return true
	case r.Click:
		return r.Key.Pid == keys.PidClickDistance && r.Kind != keys.Content
	}
	return !r.Scope || isScope(r.Key.Pid) || r.Kind == keys.EOF
}

// agreesWithSkips reports whether an unfinished record has passed several of its
// skips or, where those follow the entries, points to a place that suits their number.
func agreesWithSkips(r *record.Reader) bool {
	const strides, shortestEntry, longestEntry = 4, 2, 64
	if r.EntriesAt == 0 || r.LogC == 0 || r.Entries.N <= strides*r.Entries.Stride() {
		return false
	}
	size, count := r.Tail.To-r.EntriesAt, int64(r.Count)
	return r.UsedWidth || size >= shortestEntry*count && size <= longestEntry*count && (r.Link == 0 || r.Tail.To < r.Start+r.Link)
}
