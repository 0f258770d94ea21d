package decode

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"unicode/utf8"

	"cifoscope/annotate"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/query"
	"cifoscope/internal/evidence"
)

// ErrNothingToSearch says that a path has no content index whose postings can be read.
var ErrNothingToSearch = query.ErrNoIndex

// A Query is a parsed query. It is safe for concurrent use.
type Query struct{ query *query.Query }

// A QueryError says what is wrong with a query, and where.
type QueryError struct {
	Query  string
	Offset int // in bytes; the query's length if something is missing at its end
	Reason string
}

// Error counts the place in characters, from 1.
func (e *QueryError) Error() string {
	return fmt.Sprintf("bad query at character %d: %s", utf8.RuneCountInString(e.Query[:e.Offset])+1, e.Reason)
}

// ParseQuery reads a query: words, all of which a document must hold, in any
// property; "a phrase"; OR; NOT; pre*; and parentheses. Its error is a *QueryError.
func ParseQuery(text string) (*Query, error) {
	q, err := query.Parse(text)
	if err != nil {
		return nil, (*QueryError)(err)
	}
	return &Query{q}, nil
}

// Notes says in sentences what each word with punctuation is looked up as.
func (q *Query) Notes() []string { return slices.Clone(q.query.Notes) }

// FindOptions narrow a search. The zero value searches every component in use.
type FindOptions struct {
	Component   string   // only this one, even if it is not in use
	Pids        []uint32 // only the words of these properties
	DeletedOnly bool
	Unfinished  bool // the target of an unfinished merge too

	// The words around each hit take a pass over the whole index, so only a catalog
	// with up to 16 MiB of content indexes gives them, unless one of these is set.
	Context, NoContext bool

	// Notice, if set, is told what holds for more than one match: a component that is
	// left out, a missing document set, an inferred parameter.
	Notice func(message string)
	// Incomplete is told why matches may be missing, or wrong under a NOT, and whether
	// the cause is damage. If it is not set, Notice is told that.
	Incomplete func(message string, damage bool)
	// Checked, if set, is told the check of each index and document set of a catalog
	// of up to 16 MiB. Of a larger one, only what the answer rests on is read.
	Checked func(Result)
}

// A Match is one component's copy of a document that satisfies a query.
type Match struct {
	File      string // the path of the content index
	Component string
	Doc       uint32
	State     DocumentState
	Reason    string // why the state is unknown
	// DeletedFile says that File is a deleted one of an NTFS volume.
	DeletedFile bool
	// Hits are in the order of pid and position. A document that matches by NOT alone
	// has none. MoreHits counts those past the 65,536 that are kept.
	Hits     []Hit
	MoreHits int64
	// Partial says that the match rests on a word that is in doubt, or on the absence
	// of one that damage may hide.
	Partial bool
}

// A Hit is one place at which a word or a phrase of the query stands.
type Hit struct {
	Pid      uint32
	Context  string // in FIXML, which has no pids, the name of the context
	Position uint32 // of its first word; counts from 1
	Length   int    // in words
	// Span is the field in the match's File that gives the position.
	Span annotate.Span
	// Excerpt has the normalized tokens. Accented is the same with the accents that the
	// index keeps, and zero if that makes no difference.
	Excerpt
	Accented Excerpt
	Partial  bool // a record that it comes from is in doubt
}

// An Excerpt is the words of a hit, written as in a Document's Text.
type Excerpt struct {
	Match string
	// Text is Match with up to six words on each side, or empty if the search has no
	// context. Match starts at byte Offset of it.
	Text   string
	Offset int
}

func newHit(h query.Hit) Hit {
	return Hit{Pid: h.Pid, Context: h.Context, Position: h.Position, Length: h.Length, Span: h.Span, Excerpt: Excerpt(h.Excerpt), Accented: Excerpt(h.Accented), Partial: h.Partial}
}

// Find yields the documents that match a query, deleted ones too, in a catalog folder
// or one content index, in the order of component and document id. It reads past
// damage, and reports progress to the context. An error comes last.
//
// Its memory is bounded: more than a few million occurrences are sorted through a
// temporary file, as in Documents.
func Find(ctx context.Context, path string, q *Query, open Options, o FindOptions) iter.Seq2[Match, error] {
	return func(yield func(Match, error) bool) {
		err := q.query.Find(evidence.Protect(ctx, path), path, o.internal(ctx, open), func(m *query.Match) bool {
			return yield(Match{File: m.File, Component: m.Component, Doc: m.Doc, State: DocumentState(m.State.String()), Reason: m.Reason, DeletedFile: m.DeletedFile,
				Hits: each(m.Hits, newHit), MoreHits: m.MoreHits, Partial: m.Partial}, nil)
		})
		if err != nil {
			yield(Match{}, err)
		}
	}
}

// MatchFIXML holds the query against a document's id and the text of its contexts, in
// which a word is a run of letters and digits. The match has no component, number or
// state, and its hits have no pid or span.
func (q *Query) MatchFIXML(d *FIXMLDocument) (_ Match, matches bool) {
	texts := []query.Text{{Context: "contentid", Text: d.ID}}
	for _, c := range d.Contexts {
		texts = append(texts, query.Text{Context: c.Name, Text: c.Text})
	}
	r, matches := q.query.Match(texts, d.Partial)
	return Match{File: d.File, Hits: each(r.Hits, newHit), MoreHits: r.MoreHits, Partial: r.Partial}, matches
}

func (o FindOptions) internal(ctx context.Context, open Options) query.Options {
	notice := passNotices(ctx, o.Notice)
	if o.Incomplete == nil {
		o.Incomplete = func(message string, _ bool) { notice(message) }
	}
	incomplete := func(message string, damage bool) {
		if ctx.Err() == nil {
			o.Incomplete(message, damage)
		}
	}
	return query.Options{Open: file.Options(open), Component: o.Component, Pids: o.Pids, DeletedOnly: o.DeletedOnly, Unfinished: o.Unfinished,
		Context: o.Context, NoContext: o.NoContext, Notice: notice, Incomplete: incomplete, Checked: passChecks(ctx, o.Checked)}
}
