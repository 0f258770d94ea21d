package documents

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"cifoscope/decode"
)

const (
	partWords  = 200_000 // a longer document is shown in parts; the others of a batch share as many
	neighbours = 60      // on each side of a document, that are read with it at the least
	mostReach  = 2000    // and at the most
)

// A textID names a part of one component's copy of a document.
type textID struct {
	file string
	doc  int64 // in FIXML, its offset
	part int
}

// A passage is the text of a property, or of a context of FIXML, or a piece of that.
type passage struct {
	decode.Document
	doc   int64 // as in a textID
	title string
}

// An entry is the text of a document, or one part of a long one.
type entry struct {
	texts []passage // one or more for each property; never none
	parts int       // of the whole document
}

func (e *entry) head() *decode.Document { return &e.texts[0].Document }

// A batch is documents of one index whose texts are read together. Postings are
// stored by word, so any text costs a pass over the index, and many cost no more.
type batch struct {
	wanted textID
	items  []item
}

func (b batch) has(id textID) bool {
	return id == b.wanted || slices.ContainsFunc(b.items, func(it item) bool { return it.id(0) == id })
}

// passages yields the texts of the batch.
func (b batch) passages(ctx context.Context, l *listing) iter.Seq2[passage, error] {
	if b.items[0].FIXML != nil {
		return b.fixmlPassages(ctx, l)
	}
	source := b.items[0].Source
	filter := decode.DocumentFilter{Component: b.items[0].Component, Unfinished: l.unfinished, Checked: l.checked(source),
		Notice: func(text string) { l.tell(source, text, false) }}
	for _, it := range b.items {
		filter.Docs = append(filter.Docs, it.Doc)
	}
	return func(yield func(passage, error) bool) {
		for d, err := range decode.Documents(ctx, source, l.config.OptionsFor(source), filter) {
			if !yield(passage{withAccents(d), int64(d.Doc), fmt.Sprint("pid ", d.Pid)}, err) {
				return
			}
		}
	}
}

// read returns the wanted text, and those of the others that fit in so many words.
func (b batch) read(ctx context.Context, l *listing, mostWords int) map[textID]*entry {
	entries, wanted := map[textID]*entry{}, &entry{parts: 1} // a nil entry has not fitted
	inPart, inOthers := 0, 0
	absent := "No text was found."
	for d, err := range b.passages(ctx, l) {
		switch id := (textID{file: d.File, doc: d.doc}); {
		case err != nil:
			if absent = "The text could not be read."; ctx.Err() == nil {
				l.tell(b.items[0].Source, "Not all texts could be read: "+err.Error(), false)
			}
		case d.File != b.wanted.file:
		case d.doc == b.wanted.doc:
			if inPart >= mostWords {
				wanted.parts, inPart = wanted.parts+1, 0
			}
			if inPart += len(d.Words) + 1; wanted.parts-1 == b.wanted.part {
				wanted.texts = append(wanted.texts, d)
			}
		default:
			if inOthers += len(d.Words) + 1; inOthers > mostWords {
				entries[id] = nil
				continue
			}
			if entries[id] == nil {
				entries[id] = &entry{parts: 1}
			}
			entries[id].texts = append(entries[id].texts, d)
		}
	}
	entries[b.wanted] = wanted
	for _, it := range b.items {
		id := it.id(0)
		if id.doc == b.wanted.doc {
			id = b.wanted
		} else if _, met := entries[id]; !met {
			entries[id] = &entry{parts: 1}
		}
		if e := entries[id]; e != nil && e.texts == nil {
			e.texts = []passage{{Document: decode.Document{Text: absent}}}
		} else if e != nil && e.head().Text == "" {
			e.head().Text = absent
		}
	}
	return entries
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

// withAccents puts the text with accents, if there is one, in the place of the plain one.
func withAccents(d decode.Document) decode.Document {
	if d.Accented != "" {
		d.Text = d.Accented
		for i, w := range d.Words {
			d.Words[i].Text, d.Words[i].Offset = w.Accented, w.AccentedOffset
		}
	}
	return d
}
