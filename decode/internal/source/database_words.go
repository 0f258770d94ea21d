package source

import (
	"cmp"
	"context"
	"encoding/binary"
	"slices"
	"strconv"

	"cifoscope/annotate"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/rebuild"
	"cifoscope/decode/internal/windows"
	"cifoscope/decode/internal/windows/blob"
	"cifoscope/decode/internal/windows/compose"
	"cifoscope/decode/internal/windows/weights"
)

// The tag of a token has these flags, and above them the number of the terms that it stands for.
const (
	doubtfulToken = 1 << iota
	unconfirmedToken
	partedToken // a part of it stands for some
	tagShift    = iota

	tagBytes = 4 // that precede a token's text while it is sorted
)

// A piece is one generation's text of one property of a copy, or a part of a very long one.
type piece struct {
	document.Text
	generation *generation
	tokens     []compose.Token
}

// sortPlace returns the numbers by which an entry is sorted: its copy, then its pid, then its generation.
func sortPlace(c windows.Copy, pid uint32, rank int) (doc, slot uint32) {
	return uint32(c >> 8), uint32(c.Rank())<<24 | pid<<8 | uint32(rank)
}

// entryAt is the inverse of sortPlace.
func entryAt(t *rebuild.Token) (_ windows.Copy, pid uint32, rank int) {
	return windows.Copy(t.Doc)<<8 | windows.Copy(t.Pid>>24), t.Pid >> 8 & 0xFFFF, int(t.Pid & 0xFF)
}

// A wordReading says which words are read, and what of them.
type wordReading struct {
	*databaseRun
	docs       []uint32
	forSearch  bool
	isSparse   bool // only those of the query
	withPlaces bool

	keep windows.IDs
	text []byte
	// holed has the texts, by their places in the sort, of which some positions are lost or in doubt. A long
	// text comes in pieces, and its first does not show that.
	holed map[[2]uint32]bool
}

// mostHoled bounds those. Beyond it, every long text counts as one.
const mostHoled = 1 << 20

func (w *wordReading) noteHole(doc, slot uint32) {
	if len(w.holed) < mostHoled {
		w.holed[[2]uint32{doc, slot}] = true
	}
}

func (r *databaseRun) openStreams(ctx context.Context) {
	wanted := r.wanted
	if r.search != nil {
		w := &wordReading{databaseRun: r, docs: wanted, forSearch: true, isSparse: !r.search.needsAllWords, withPlaces: true}
		r.tokens = newStream(func(yield func(windows.Copy, *piece) bool) error { return w.read(ctx, yield) })
	}
	if r.request.Select.DeletedOnly {
		wanted = slices.DeleteFunc(slices.Clone(wanted), func(id uint32) bool { return !r.voids.MayHave(id) })
	}
	if r.request.Want.Has(document.WithText) {
		w := &wordReading{databaseRun: r, docs: wanted, withPlaces: r.request.Want.Has(document.WithWords)}
		r.texts = newStream(func(yield func(windows.Copy, *piece) bool) error { return w.read(ctx, yield) })
	}
	r.values = newStream(func(yield func(windows.Copy, *windows.Item) bool) error { return r.readValues(ctx, wanted, yield) })
}

// sortOf prepares to sort the entries of some documents, which take about a share of the database.
func (r *databaseRun) sortOf(docs []uint32, share float64) rebuild.Sort {
	first, _ := sortPlace(windows.NewCopy(docs[0], true, 0), 0, 0)
	last, _ := sortPlace(windows.NewCopy(docs[len(docs)-1], false, 0), 0, 0)
	const bytesOfOne = 64 << 10 // as a rule, at most
	return rebuild.Sort{Size: min(int64(share*float64(r.Size())), bytesOfOne*int64(len(docs))), First: first, Last: last}
}

// read yields the pieces by copy.
func (w *wordReading) read(ctx context.Context, yield func(windows.Copy, *piece) bool) error {
	if len(w.docs) == 0 {
		return nil
	}
	w.keep.Add(w.docs...)
	w.holed = map[[2]uint32]bool{}
	sort := w.sortOf(w.docs, 1)
	sort.WithFields, sort.Fill = w.withPlaces, w.fill
	var (
		composer = compose.Composer{Sparse: w.isSparse}
		last     rebuild.Token
		begun    bool
	)
	finish := func(continues bool) bool {
		c, pid, rank := entryAt(&last)
		g := w.generationAt(rank)
		isHoled := w.holed[[2]uint32{last.Doc, last.Pid}] || continues && len(w.holed) == mostHoled
		composer.MarkGaps = g.lost != nil || isHoled || last.Position == compose.Unplaced
		return yield(c, w.newPiece(g, pid, composer.Finish(continues), composer.MarkGaps, continues))
	}
	more := true
	err := sort.Run(ctx, func(t *rebuild.Token) bool {
		isSame := t.Doc == last.Doc && t.Pid == last.Pid
		if begun && (!isSame || composer.IsFull(t.Position)) {
			more = finish(isSame)
		}
		last, begun = *t, true
		composer.Add(t.Bytes[tagBytes:], compose.Token{Position: t.Position, Tag: binary.LittleEndian.Uint32(t.Bytes), Field: t.Field})
		return more
	})
	if begun && more && ctx.Err() == nil {
		finish(false)
	}
	return err
}

func (r *databaseRun) generationAt(rank int) *generation {
	i, _ := slices.BinarySearchFunc(r.generations, rank, func(g *generation, rank int) int { return g.Rank - rank })
	return r.generations[i]
}

func (w *wordReading) fill(ctx context.Context, feed *rebuild.Feed) error {
	for _, g := range w.generations {
		if !g.isChosen || !slices.ContainsFunc(g.docs, w.keep.Has) {
			continue
		}
		positions := w.Positions(ctx, g.Generation, w.withPlaces)
		walk := windows.Walk{Ranges: []windows.Range{allWords}, Lose: func(loss windows.Loss) { w.loseWords(g, loss) }}
		if w.isSparse {
			walk.Ranges, walk.Lose = g.found, func(windows.Loss) {} // the look at the keys has told
		}
		walk.Visit = func(row *windows.Row) bool {
			if row.Partition == blob.Words {
				positions.Enter(row)
				for e := range row.Entries() {
					w.feedWord(feed, g, row, e, positions)
				}
			}
			return positions.Err == nil
		}
		if err := cmp.Or(w.Walk(ctx, g.Generation, walk), positions.Err); err != nil {
			return err
		}
	}
	return nil
}

func (r *databaseRun) wantsPid(pid uint32) bool {
	return len(r.request.Select.Pids) == 0 || slices.Contains(r.request.Select.Pids, pid)
}

// spell puts a word into w.text, and returns its tag. It is not wanted if the query has no use for it.
func (w *wordReading) spell(key []byte) (tag uint32, isWanted bool) {
	var doubt weights.Doubt
	w.text, doubt = weights.AppendWord(append(w.text[:0], make([]byte, tagBytes)...), key)
	if w.forSearch {
		tag = w.search.tagOf(w.text[tagBytes:])
	}
	if w.isSparse && tag == 0 {
		return 0, false
	}
	if doubt&weights.Unconfirmed != 0 {
		tag |= unconfirmedToken
	}
	if doubt != 0 && !w.forSearch {
		w.tellOfWeights(doubt)
	}
	return tag, true
}

func (r *databaseRun) tellOfWeights(doubt weights.Doubt) {
	if doubt&weights.Unconfirmed != 0 {
		r.Tell(document.Doubt, "", "letters beyond a to z are unconfirmed: they come from a table of sort weights alone")
	}
	if doubt&weights.Unknown != 0 {
		r.Tell(document.Doubt, "", "some characters have sort weights that are not known, and are shown like [w9E21]")
	}
}

func (w *wordReading) feedWord(feed *rebuild.Feed, g *generation, row *windows.Row, e *blob.Entry, positions *windows.Positions) {
	from := slices.IndexFunc(e.Docs, w.keep.Has)
	if from < 0 || !w.wantsPid(e.Pid) {
		return
	}
	tag, isWanted := w.spell(e.Key)
	if !isWanted {
		return
	}
	var doc, slot uint32
	begun := [2]uint32{^uint32(0)}
	begin := func(isDoubtful bool) {
		next := [2]uint32{tag, slot}
		if isDoubtful || row.Doubtful || w.Doubtful {
			next[0] |= doubtfulToken
		}
		if next != begun {
			binary.LittleEndian.PutUint32(w.text, next[0])
			feed.Begin(w.text, slot)
			begun = next
		}
	}
	add := func(run *windows.Run) {
		begin(run.Doubtful)
		if run.Doubtful {
			w.noteHole(doc, slot)
		}
		for i, position := range run.Positions {
			feed.Add(doc, position+1, uint64(run.Occ)<<32|uint64(run.Place(i)))
		}
	}
	first, _ := row.Bounds(e.Index)
	for i := from; i < len(e.Docs); i++ {
		if !w.keep.Has(e.Docs[i]) {
			continue
		}
		c, _ := w.voids.CopyOf(e.Docs[i], e.Pid, g.Rank)
		doc, slot = sortPlace(c, e.Pid, g.Rank)
		if !positions.Of(first+i, add) {
			begin(false)
			w.noteHole(doc, slot)
			feed.Add(doc, compose.Unplaced, 0)
		}
	}
}

// placeOf returns the bits that give a token's position, and that position.
func (r *databaseRun) placeOf(g *generation, field uint64, position uint32) (file string, _ annotate.Span, _ uint32) {
	if position == compose.Unplaced {
		return "", annotate.Span{}, 0
	}
	occ := int(field >> 32)
	if g.paths[occ] == "" {
		g.paths[occ] = r.PathOf(g.OccTable(), strconv.Itoa(occ))
	}
	return g.paths[occ], blob.Place(field).Span(), position
}

func (w *wordReading) newPiece(g *generation, pid uint32, composed *compose.Text, isHoled, continues bool) *piece {
	p := &piece{generation: g, tokens: composed.Tokens}
	p.Text = document.Text{Pid: pid, Text: composed.Text, Breaks: slices.Clone(composed.Breaks), Continues: continues}
	p.Missing, p.Lost, p.Partial = composed.Empty, g.lost, isHoled
	for i := range p.tokens {
		t := &p.tokens[i]
		p.Partial = p.Partial || t.Tag&doubtfulToken != 0
		p.Unconfirmed = p.Unconfirmed || t.Tag&unconfirmedToken != 0
		if t.Shown && w.withPlaces && !w.forSearch {
			word := document.Word{Text: p.Text.Text[t.Start:t.End], Offset: int(t.Start), Partial: t.Tag&doubtfulToken != 0}
			word.File, word.Span, word.Position = w.placeOf(g, t.Field, t.Position)
			p.Words = append(p.Words, word)
		}
	}
	return p
}

// attachTexts gives a copy its texts, if it has any.
func (r *databaseRun) attachTexts(d *document.Doc, c *heldCopy) {
	if r.texts == nil {
		return
	}
	if !r.texts.seek(c.Copy) {
		d.TextLost = c.generation.lost != nil || r.texts.err != nil
		return
	}
	d.Texts = func(yield func(document.Text) bool) {
		for p := r.texts.take(c.Copy); p != nil; p = r.texts.take(c.Copy) {
			if p.generation != c.generation {
				p.Component = p.generation.Name
			}
			if !yield(p.Text) {
				return
			}
		}
	}
}
