package documents

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/label"
)

const (
	phraseBreak = "ǂ"
	pieceWords  = 1 << 16 // a longer context comes in pieces
)

// A fixmlItem is what a document of FIXML has in the place of an id and facts.
type fixmlItem struct {
	Offset             int64
	ID, Collection     string
	Allow, Deny, Other string
}

// readFIXML lists the documents of the FIXML in or below the path, or those that match.
// It reports whether there is such a file.
func (l *listing) readFIXML(ctx context.Context) (found bool, _ error) {
	checked := func(r decode.Result) {
		if found = true; r.Errors > 0 {
			l.tell("", l.nameOf(r.Path)+" is damaged, so its documents may be missing or incomplete", true)
		}
	}
	for d, err := range decode.FIXMLDocuments(ctx, l.path, l.config.OptionsFor(l.path), decode.FIXMLOptions{NoText: l.query == nil, Checked: checked}) {
		if err != nil {
			if ctx.Err() == nil {
				l.tell("", "Not all FIXML could be read: "+err.Error(), true)
			}
			continue
		}
		it := item{Source: d.File, File: d.File, State: decode.StateUnknown, Reason: "FIXML does not say whether an item is still in the index", FactsPartial: d.Partial,
			FIXML: &fixmlItem{d.Offset, d.ID, d.Collection, label.Principals(d.Allow), label.Principals(d.Deny), strings.Join(d.OtherAccess, ", ")}}
		if l.query != nil {
			m, matches := l.query.MatchFIXML(&d)
			if !matches {
				continue
			}
			it.take(&m)
			it.Hits = placeHits(&d, m.Hits)
		}
		if err := l.found.add(ctx, it); err != nil {
			return true, err
		}
	}
	return found, nil
}

// contextsOf returns the texts that a query is held against. Their numbers stand for pids.
func contextsOf(d *decode.FIXMLDocument) []decode.FIXMLContext {
	return slices.Concat([]decode.FIXMLContext{{Name: "contentid", Text: d.ID}}, d.Contexts)
}

// wordsOf yields the start and the end of each word, as a query counts them.
func wordsOf(text string) iter.Seq2[int, int] {
	return func(yield func(start, end int) bool) {
		at := 0
		for phrase := range strings.SplitSeq(text, phraseBreak) {
			for start, end := words.Next(phrase, 0); start < end; start, end = words.Next(phrase, end) {
				if !yield(at+start, at+end) {
					return
				}
			}
			at += len(phrase) + len(phraseBreak)
		}
	}
}

// placeHits gives each hit the number of its context. Several may have its name, so the
// words at its position must be its own too.
func placeHits(d *decode.FIXMLDocument, hits []decode.Hit) (placed []hit) {
	type place struct {
		context  string
		position uint32
	}
	at := map[place][]*decode.Hit{}
	for i := range hits {
		p := place{hits[i].Context, hits[i].Position}
		at[p] = append(at[p], &hits[i])
	}
	for n, c := range contextsOf(d) {
		p := place{context: c.Name}
		for start := range wordsOf(c.Text) {
			p.position++
			var longest *decode.Hit
			for _, h := range at[p] {
				if strings.HasPrefix(c.Text[start:], h.Match) && (longest == nil || h.Length > longest.Length) {
					longest = h
				}
			}
			if longest != nil && len(placed) < len(hits) {
				placed = append(placed, hit{Pid: uint32(n), Position: p.position, Length: uint32(longest.Length)})
			}
		}
	}
	return placed
}

// fixmlPassages yields the texts of a batch of one FIXML file.
func (b batch) fixmlPassages(ctx context.Context, l *listing) iter.Seq2[passage, error] {
	return func(yield func(passage, error) bool) {
		last := b.items[len(b.items)-1].FIXML.Offset
		for d, err := range decode.FIXMLDocuments(ctx, b.wanted.file, l.config.OptionsFor(b.wanted.file), decode.FIXMLOptions{}) {
			if err != nil {
				yield(passage{}, err)
				return
			}
			if b.has(textID{file: d.File, doc: d.Offset}) || d.Offset == b.wanted.doc {
				for n, c := range contextsOf(&d) {
					if !yieldContext(&d, n, c, yield) {
						return
					}
				}
			}
			if d.Offset >= last {
				return
			}
		}
	}
}

func yieldContext(d *decode.FIXMLDocument, n int, c decode.FIXMLContext, yield func(passage, error) bool) bool {
	p := passage{doc: d.Offset, title: cmp.Or(c.Name, "a context with no name"),
		Document: decode.Document{File: d.File, Pid: uint32(n), Partial: d.Partial}}
	from, position := 0, uint32(0)
	for start, end := range wordsOf(c.Text) {
		if len(p.Words) == pieceWords {
			if p.Text, p.Continues = c.Text[from:start], true; !yield(p, nil) {
				return false
			}
			from, p.Words = start, nil
		}
		position++
		p.Words = append(p.Words, decode.Word{Text: c.Text[start:end], Offset: start - from, Position: position, Span: annotate.Bytes(d.Offset, 0)})
	}
	p.Text, p.Continues = c.Text[from:], false
	return p.Text == "" || yield(p, nil)
}
