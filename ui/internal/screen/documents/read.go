package documents

import (
	"context"
	"iter"
	"slices"

	"cifoscope/decode"
	"cifoscope/internal/evidence"
	"cifoscope/ui/internal/columns"
)

const (
	partWords  = 200_000 // a longer document is shown in parts; the others of a batch share as many
	neighbours = 60      // on each side of a document, that are read with it at the least
	mostReach  = 2000    // and at the most
)

// A textID names a part of the text of one copy of a document.
type textID struct {
	file, component string
	id              uint32
	remnant         bool
	offset          int64
	part            int
}

func idOf(it *item, part int) textID {
	return textID{it.File, it.Component, it.ID, it.Remnant, it.Offset, part}
}

type rebuilt = decode.Text

// A passage is the text of a property, or a piece of that.
type passage struct {
	rebuilt
	title string // empty if Text only says that there is none
}

// An entry is the text of a document, or one part of a long one.
type entry struct {
	texts  []passage // one or more for each property; never none
	parts  int       // of the whole document
	proofs []decode.Proof
}

func (e *entry) head() *decode.Text { return &e.texts[0].rebuilt }

// A batch is documents of one index whose texts are read together. Postings are
// stored by word, so any text costs a pass over the index, and many cost no more.
type batch struct {
	wanted textID
	items  []item
}

func (b batch) has(id textID) bool {
	return id == b.wanted || slices.ContainsFunc(b.items, func(it item) bool { return idOf(&it, 0) == id })
}

// documents yields those of the batch that have a text.
func (b batch) documents(ctx context.Context, l *listing) iter.Seq2[*decode.Doc, error] {
	first, left := &b.items[0], map[textID]bool{}
	r := decode.Request{
		Open:    l.config.OptionsFor(first.Source),
		Select:  decode.Selection{Component: first.Only, Unfinished: l.unfinished},
		Shallow: true,
		Want:    decode.WithText | decode.WithWords | decode.WithCheck,
		Notice:  l.remark,
	}
	for i := range b.items {
		it := &b.items[i]
		left[idOf(it, 0)] = true
		if it.Numbered() {
			r.Select.IDs = append(r.Select.IDs, it.ID)
		}
	}
	return func(yield func(*decode.Doc, error) bool) {
		for d, err := range decode.Read(evidence.Protect(ctx, l.config.Path, l.path), []string{first.Source}, r) {
			id := idOf(&d, 0)
			if (err != nil || left[id]) && !yield(&d, err) {
				return
			}
			delete(left, id)
			if len(left) == 0 {
				return
			}
		}
	}
}

// read returns the wanted text, and those of the others that fit in so many words.
func (b batch) read(ctx context.Context, l *listing, mostWords int) map[textID]*entry {
	entries := map[textID]*entry{} // a nil entry has not fitted
	room := mostWords
	absent := "No text was found."
	for d, err := range b.documents(ctx, l) {
		row := (&columns.Row{Doc: d, Names: &l.config.Properties})
		switch {
		case err != nil:
			absent = "The text could not be read."
		case idOf(d, b.wanted.part) == b.wanted:
			entries[b.wanted] = readPart(row, b.wanted.part, mostWords)
		default:
			entries[idOf(d, 0)] = readWhole(row, &room)
		}
	}
	for i := range b.items {
		id := idOf(&b.items[i], 0)
		if idOf(&b.items[i], b.wanted.part) == b.wanted {
			id = b.wanted
		}
		if _, met := entries[id]; !met {
			entries[id] = &entry{parts: 1}
		}
		if e := entries[id]; e != nil && e.texts == nil {
			e.texts = []passage{{rebuilt: decode.Text{Text: absent}}}
		} else if e != nil && e.head().Text == "" {
			e.head().Text = absent
		}
	}
	return entries
}

// readPart keeps one part of a text, and counts them all.
func readPart(d *columns.Row, part, mostWords int) *entry {
	e, inPart := &entry{parts: 1, proofs: d.Proofs}, 0
	for t := range d.Texts {
		if inPart >= mostWords {
			e.parts++
			inPart = 0
		}
		inPart += len(t.Words) + 1
		if e.parts-1 == part {
			e.texts = append(e.texts, passageOf(d, t))
		}
	}
	return e
}

// readWhole takes a text's words from the room that is left, and returns nil if they do not fit.
func readWhole(d *columns.Row, room *int) *entry {
	e := &entry{parts: 1, proofs: d.Proofs}
	for t := range d.Texts {
		*room -= len(t.Words) + 1
		if *room < 0 {
			return nil
		}
		e.texts = append(e.texts, passageOf(d, t))
	}
	return e
}

// reachAfter returns how many neighbours to read on each side, if the next documents
// are as long as these. It leaves half of the words to spare.
func reachAfter(texts map[textID]*entry, mostWords int) int {
	words := 1
	for _, e := range texts {
		if e == nil {
			return neighbours
		}
		for i := range e.texts {
			words += len(e.texts[i].Words) + 1
		}
	}
	return min(max(len(texts)*mostWords/(4*words), neighbours), mostReach)
}

// passageOf puts the text with accents, if there is one, in the place of the plain one.
func passageOf(d *columns.Row, t decode.Text) passage {
	if t.Accented != "" {
		t.Text = t.Accented
		for i, w := range t.Words {
			t.Words[i].Text, t.Words[i].Offset = w.Accented, w.AccentedOffset
		}
	}
	return passage{t, d.TitleOf(&t)}
}
