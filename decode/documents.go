package decode

import (
	"cmp"
	"context"
	"errors"
	"iter"

	"cifoscope/annotate"
	"cifoscope/decode/internal/rebuild"
	"cifoscope/internal/evidence"
)

// ErrNoDocuments says that a path has no content index whose postings can be read.
var ErrNoDocuments = errors.New("no content index to rebuild documents from")

// A DocumentFilter selects documents. The zero value selects all those of the
// components in use.
type DocumentFilter struct {
	Doc uint32 // keeps one document id
	// Component keeps one component, such as "00010006", even one that is not in use.
	Component   string
	DeletedOnly bool
	// Unfinished includes the target of a merge under way. It repeats the
	// documents of the merge's sources, with only the words merged so far.
	Unfinished bool

	// FromComponent and FromDoc skip what comes before that document, and Limit
	// ends after so many documents, each with all its properties. For the next
	// page, start from the last Component and Doc + 1. A page reads its indexes
	// once, but is spared sorting them.
	FromComponent string
	FromDoc       uint32
	Limit         int

	// TextOnly leaves Words out, which is faster.
	TextOnly bool
	// Notice, if set, hears what holds for more than one document: a component that
	// is left out, a missing document set, an inferred parameter, a lost key range.
	Notice func(message string)
}

// A DocumentState says what has become of one component's copy of a document.
type DocumentState string

// The states of a document.
const (
	StateFresh    DocumentState = "fresh"
	StateReplaced DocumentState = "replaced" // a newer component has a copy
	StateDeleted  DocumentState = "deleted"  // outdated, with no newer copy
	StateUnknown  DocumentState = "unknown"  // no sound document set or fresh log tells; a notice says why
)

var documentStates = [...]DocumentState{
	rebuild.Unknown: StateUnknown, rebuild.Fresh: StateFresh, rebuild.Replaced: StateReplaced, rebuild.Deleted: StateDeleted,
}

// A Document is one property of one document, as one component's index has it.
type Document struct {
	Component string
	File      string // the path of the content index
	Doc, Pid  uint32
	State     DocumentState
	// Text is the normalized tokens, not the original, in the order of their
	// positions and one space apart. […3] stands for three positions with no token,
	// and {one|another} for tokens that share a position.
	Text  string
	Words []Word
	// Partial says that a word is in doubt, or that words may be missing because the
	// index is damaged or unfinished.
	Partial bool
	// Lost lists the key ranges of a damaged index that the missing words may be in.
	// Documents share it, so do not change it.
	Lost []Loss
	// Continues says that the next Document is more of the same text. A text comes
	// in pieces of at most 262,144 words and about 8 MiB.
	Continues bool
}

// A Word is one token of a Document.
type Word struct {
	Text     string
	Offset   int    // of its first byte in the document's Text
	Position uint32 // counts from 1
	Partial  bool   // its record is in doubt
	// Span is the field in the document's File that gives the position.
	Span annotate.Span
}

// Documents rebuilds text from the postings of a catalog folder or of one content
// index, in the order of component, document id and pid. It reads past damage, and
// reports progress to the context. An error comes last.
//
// Each index is read once, in bounded memory. If more than a few million words are
// selected, they are sorted through a temporary file of about twice the index's
// size, which never lies among the evidence and is gone when the iteration ends.
func Documents(ctx context.Context, path string, open Options, filter DocumentFilter) iter.Seq2[Document, error] {
	return func(yield func(Document, error) bool) {
		r := &documentRun{filter: filter, options: open, yield: yield, progress: annotate.ProgressOf(ctx)}
		if r.filter.Notice == nil {
			r.filter.Notice = func(string) {}
		}
		if err := r.run(annotate.WithProgress(evidence.Protect(ctx, path), nil), path); err != nil && !r.stopped {
			yield(Document{}, cmp.Or(ctx.Err(), err))
		}
	}
}
