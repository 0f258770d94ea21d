package documents

import (
	"context"
	"slices"

	"cifoscope/decode"
)

// What a page may hold. It ends with the text that reaches a limit.
const (
	pageDocuments = 500
	pageWords     = 100_000
	pageNotices   = 50
)

// A query says which documents are listed.
type query struct {
	path        string
	deletedOnly bool
	unfinished  bool
}

// A start is where a page begins. The zero start is that of the first page.
type start struct {
	component string
	doc       uint32
	skip      int // texts of that document that are on earlier pages
}

// An entry is one component's copy of a document, or as much as a page has of it.
type entry struct {
	texts     []decode.Document // one or more for each property
	continued bool              // it began on an earlier page
}

func (e entry) head() *decode.Document { return &e.texts[0] }

func (e entry) partial() bool {
	return slices.ContainsFunc(e.texts, func(d decode.Document) bool { return d.Partial })
}

// A page is the only documents that are in memory. Each costs one reading of the
// indexes, since postings are stored by word and not by document.
type page struct {
	entries []entry
	next    *start // nil on the last page
	notices []string
	err     error
}

func readPage(ctx context.Context, q query, open decode.Options, from start, mostWords int) (p page) {
	filter := decode.DocumentFilter{
		DeletedOnly: q.deletedOnly, Unfinished: q.unfinished, FromComponent: from.component, FromDoc: from.doc,
		Limit: pageDocuments + 1, // one more shows whether there is a next page
		Notice: func(text string) {
			if len(p.notices) < pageNotices {
				p.notices = append(p.notices, text)
			}
		},
	}
	var here start
	words := 0
	for d, err := range decode.Documents(ctx, q.path, open, filter) {
		if p.err = err; err != nil {
			break
		}
		if here.skip++; d.Component != here.component || d.Doc != here.doc {
			here = start{component: d.Component, doc: d.Doc}
		}
		if here.component == from.component && here.doc == from.doc && here.skip < from.skip {
			continue
		}
		another := here.skip == 0 || len(p.entries) == 0
		// A document is parted only if it alone would outgrow a page.
		if another && (len(p.entries) == pageDocuments || words >= mostWords) || words >= 2*mostWords {
			p.next = &here
			break
		}
		if another {
			p.entries = append(p.entries, entry{continued: here.skip > 0})
		}
		last := &p.entries[len(p.entries)-1]
		last.texts, words = append(last.texts, d), words+len(d.Words)+1
	}
	return p
}
