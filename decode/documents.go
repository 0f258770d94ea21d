package decode

import (
	"context"
	"iter"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/rebuild"
	"cifoscope/internal/evidence"
)

// ErrNoDocuments says that a path has no content index whose postings can be read.
var ErrNoDocuments = rebuild.ErrNoDocuments

// A DocumentFilter selects documents. The zero value selects all those of the
// components in use.
type DocumentFilter struct {
	Doc uint32 // keeps one document id
	// Docs, if not nil, keeps these ids. Hundreds take hardly longer than one.
	Docs []uint32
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

	// TextOnly leaves Words and Proofs out, which is faster.
	TextOnly bool
	// Notice, if set, is told what holds for more than one document: a component that
	// is left out, a missing document set, an inferred parameter, a lost key range.
	Notice func(message string)
	// Checked, if set, is told the check of each index and document set that the
	// documents rest on. An index is checked in the pass that reads it.
	Checked func(Result)
}

// A DocumentState says what has become of one component's copy of a document.
type DocumentState string

// The states of a document.
const (
	StateFresh    DocumentState = "fresh"
	StateReplaced DocumentState = "replaced" // another component has a newer copy
	StateDeleted  DocumentState = "deleted"  // outdated, with no newer copy
	StateUnknown  DocumentState = "unknown"  // no sound document set or fresh log tells; Reason says why
)

// A Document is one property of one document, as one component's index has it.
type Document struct {
	Component string
	File      string // the path of the content index
	// DeletedFile says that File is a deleted one of an NTFS volume. The State is then unknown.
	DeletedFile bool
	Doc, Pid    uint32
	State       DocumentState
	// Reason says why the state is unknown. It is empty for any other.
	Reason string
	// Proofs are the bits that give the state, the document's own mark first. For an
	// unknown state they are those that were weighed, if there are any.
	Proofs []Proof
	// Text is the normalized tokens, not the original, in the order of their
	// positions and one space apart. […3] stands for three positions with no token,
	// and {one|another} for tokens that share a position.
	//
	// A property that has a length and no tokens is left out, unless damage may have
	// taken them. A document that has only such properties comes once, with no Text.
	Text string
	// Accented is Text with the accents that the index keeps, and empty if that is the
	// same. [đ|ƌ?] stands for letters or words that the index does not tell apart,
	// and [accents?] follows a token whose accents cannot be worked out.
	Accented string
	Words    []Word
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

// A Proof is a mark in a document set, or a record of Index Server's fresh log.
type Proof struct {
	File string // a path
	Span annotate.Span
	Says string // such as "marks document 3 outdated"
}

// A Word is one token of a Document.
type Word struct {
	Text   string
	Offset int // of its first byte in the document's Text
	// Accented and AccentedOffset are the same for the document's Accented. They
	// are set for all its words if it has one.
	Accented       string
	AccentedOffset int
	Position       uint32 // counts from 1
	Partial        bool   // its record is in doubt
	// Span is the field in the document's File that gives the position.
	Span annotate.Span
}

// Documents rebuilds text from the postings of a catalog folder or of one content
// index, in the order of component, document id and pid. It reads past damage, and
// reports progress to the context. An error comes last.
//
// Each index is read once, in bounded memory. If more than a few million words are
// selected, they are sorted through a temporary file of two to three times the index's
// size, which never lies among the evidence and is gone when the iteration ends.
func Documents(ctx context.Context, path string, open Options, filter DocumentFilter) iter.Seq2[Document, error] {
	return func(yield func(Document, error) bool) {
		var lost []Loss // of the index that is being read
		var lostIn string
		err := rebuild.Documents(evidence.Protect(ctx, path), path, file.Options(open), filter.internal(ctx), func(d *rebuild.Document) bool {
			public := Document{Component: d.Component, File: d.File, DeletedFile: d.DeletedFile, Doc: d.Doc, Pid: d.Pid, State: DocumentState(d.State.String()),
				Text: d.Text.Text, Accented: d.Accented, Words: wordsOf(d), Partial: d.Partial, Continues: d.Continues,
				Reason: d.Reason, Proofs: each(d.Proofs, func(p catalog.Proof) Proof { return Proof(p) })}
			if d.Lost != nil {
				if lostIn != d.File {
					lost, lostIn = each(d.Lost, newLoss), d.File
				}
				public.Lost = lost
			}
			return yield(public, nil)
		})
		if err != nil {
			yield(Document{}, err)
		}
	}
}

func (filter DocumentFilter) internal(ctx context.Context) rebuild.Filter {
	return rebuild.Filter{Doc: filter.Doc, Docs: filter.Docs, Component: filter.Component, DeletedOnly: filter.DeletedOnly, Unfinished: filter.Unfinished,
		FromComponent: filter.FromComponent, FromDoc: filter.FromDoc, Limit: filter.Limit, TextOnly: filter.TextOnly,
		Notice: passNotices(ctx, filter.Notice), Checked: passChecks(ctx, filter.Checked)}
}

func wordsOf(d *rebuild.Document) []Word {
	list := slices.Grow([]Word(nil), len(d.Words))
	for i := range d.Words {
		w := &d.Words[i]
		list = append(list, Word{Text: d.Text.Text[w.Start:w.End], Offset: int(w.Start),
			Accented: d.Accented[w.AccentedStart:w.AccentedEnd], AccentedOffset: int(w.AccentedStart),
			Position: w.Position, Partial: w.Doubtful, Span: d.Index.Place(w.Field.Span(d.Layout))})
	}
	return list
}
