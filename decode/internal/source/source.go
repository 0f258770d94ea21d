// Package source is the one way from paths to documents. It finds the sources in
// and below some paths, reads each in turn, and joins names to what they give.
package source

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"cifoscope/decode/internal/component"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/query"
	"cifoscope/internal/words"
)

// A Source holds documents: a catalog, a lone index, or FIXML.
type Source interface {
	// Docs yields the documents that a request selects. Each holds only until the
	// next. It goes on after an error if it can. One that document.IsNothingToRead
	// accepts says that the source has no documents of the kind that is asked for.
	Docs(context.Context, Request) iter.Seq2[*document.Doc, error]
}

// A Request says what to read. See decode.Request.
type Request struct {
	component.Request
	Query    *query.Query
	Shallow  bool
	Names    Names
	Catalogs func(paths []string)
	Outcomes func([]query.Outcome)

	ledger *query.Ledger
	// replaced counts the matches that are left out only because deleted documents are asked for.
	replaced *int64
	// join adds what other files know of a document. A source calls it before it selects.
	join func(*document.Doc)
}

// A Found is a source, and where it has been found.
type Found struct {
	Source
	Path string
	Kind document.SourceKind
	// Guessed says that no name shows it to be there, so that it may well hold nothing.
	Guessed bool
	Deleted bool // or carved
}

// mostRemembered bounds the notices that are kept, so as not to give them again.
const mostRemembered = 10_000

// Docs reads one source, and gives each notice once. Work that is cancelled fails to read sound files, and what it
// then concludes is not about the evidence. So nothing is told from then on.
func Docs(ctx context.Context, s Source, r Request) iter.Seq2[*document.Doc, error] {
	notice, checked := r.Notice, r.Checked
	told := map[document.Notice]bool{}
	r.Notice = func(n document.Notice) {
		if notice == nil || told[n] || ctx.Err() != nil {
			return
		}
		if len(told) < mostRemembered {
			told[n] = true
		}
		notice(n)
	}
	if checked != nil {
		r.Checked = func(result file.Result) {
			if ctx.Err() == nil {
				checked(result)
			}
		}
	}
	r.Searching = r.Query != nil
	r.join = r.Names.joiner(r.Notice)
	if r.Searching && r.ledger == nil {
		r.ledger, r.replaced = r.Query.NewLedger(), new(int64)
	}
	return func(yield func(*document.Doc, error) bool) {
		sieve := &sieve{Selection: r.Select}
		if sieve.needsFacts() {
			r.Want |= document.WithFacts
		}
		for d, err := range s.Docs(ctx, r) {
			if ctx.Err() != nil {
				break
			}
			if (err != nil || sieve.keeps(d)) && !yield(d, err) {
				return
			}
		}
		sieve.tell(r.Notice)
		if err := ctx.Err(); err != nil {
			yield(nil, err)
		}
	}
}

// A run is one call of Read.
type run struct {
	Request
	yield func(*document.Doc, error) bool

	yielded  int64
	read     []Found // the sources that have had something to read
	empty    []emptySource
	failures []error // the first few
}

type emptySource struct {
	Found
	why error
}

const mostFailures = 100

// Read yields the documents of all sources in and below some paths. See decode.Read.
func Read(ctx context.Context, paths []string, r Request) iter.Seq2[*document.Doc, error] {
	return func(yield func(*document.Doc, error) bool) {
		if r.Names.For == nil {
			r.Names.For = paths
		}
		run := newRun(r, yield)
		run.readAll(ctx, run.find(ctx, paths))
	}
}

// Find returns the sources in and below some paths, and tells of what it leaves out or cannot read.
func Find(ctx context.Context, paths []string, r Request) []Found {
	return newRun(r, nil).find(ctx, paths)
}

// ReadFound is Read for sources that are at hand.
func ReadFound(ctx context.Context, sources []Found, r Request) iter.Seq2[*document.Doc, error] {
	return func(yield func(*document.Doc, error) bool) { newRun(r, yield).readAll(ctx, sources) }
}

func newRun(r Request, yield func(*document.Doc, error) bool) *run {
	if r.Notice == nil {
		r.Notice = func(document.Notice) {}
	}
	if r.Query != nil {
		r.ledger, r.replaced = r.Query.NewLedger(), new(int64)
	}
	return &run{Request: r, yield: yield}
}

func (r *run) readAll(ctx context.Context, sources []Found) {
	r.announce(sources)
	for _, s := range sources {
		if ctx.Err() == nil && !r.readOne(ctx, s) {
			return
		}
	}
	r.tellEmpty(ctx)
	if r.Query != nil && ctx.Err() == nil && len(sources) > 0 {
		r.tellOfQuery(sources[0].Path)
	}
	if err := errors.Join(append(r.failures, ctx.Err())...); err != nil {
		r.yield(nil, err)
	}
}

// tellOfQuery tells what the search has learnt beside its matches. Of a long list of patterns,
// the later ones are filed under a source.
func (r *run) tellOfQuery(source string) {
	const mostOnTheirOwn = 5
	for i, text := range r.ledger.Expansions() {
		n := document.Notice{Kind: document.Note, Text: text}
		if i >= mostOnTheirOwn {
			n.Source = source
		}
		r.Notice(n)
	}
	if *r.replaced > 0 && r.yielded == 0 {
		r.Notice(document.Notice{Kind: document.Note, Text: "no deleted document matches, but the older copy of " +
			words.Count(*r.replaced, "replaced document") + " does; ask for the state replaced"})
	}
	if r.Outcomes != nil {
		r.Outcomes(r.ledger.Outcomes())
	}
}

// announce tells the caller which catalogs there are.
func (r *run) announce(sources []Found) {
	var catalogs []string
	named := 0
	for _, s := range sources {
		if s.Kind != document.FromIndex {
			continue
		}
		catalogs = append(catalogs, s.Path)
		if !s.Deleted || r.Names.areFor(s.Path) {
			named++
		}
	}
	if r.Catalogs != nil {
		r.Catalogs(catalogs)
	}
	if r.Names.Of != nil && named > 1 {
		r.Notice(document.Notice{Kind: document.Doubt,
			Text: "each catalog numbers its own documents, so the names are right only for the one that they were exported from"})
	}
}

// readOne reports whether the caller wants more.
func (r *run) readOne(ctx context.Context, s Found) bool {
	if r.isBesideCatalog(s) {
		r.leaveOut(ctx, s)
		return true
	}
	var nothing error
	for d, err := range Docs(ctx, s.Source, r.Request) {
		switch {
		case document.IsNothingToRead(err):
			nothing = err
		case err != nil:
			r.fail(ctx, s.Path, err)
		case !r.yield(d, nil):
			return false
		default:
			r.yielded++
		}
	}
	if nothing != nil {
		r.empty = append(r.empty, emptySource{s, nothing})
	} else {
		r.read = append(r.read, s)
	}
	return true
}

// isBesideCatalog reports whether a source is left out for another of a different kind:
// because one kind is asked for, or because a listing names that other itself.
func (r *run) isBesideCatalog(s Found) bool {
	return slices.ContainsFunc(r.read, func(other Found) bool {
		isNamed := r.Query == nil && other.Path == s.Path
		return other.Kind != s.Kind && (r.Select.OneKind || isNamed)
	})
}

// leaveOut tells of a source that is not read, if it has any document.
func (r *run) leaveOut(ctx context.Context, s Found) {
	var glance Request
	glance.Options = r.Options
	for d, err := range Docs(ctx, s.Source, glance) {
		if err == nil {
			text := fmt.Sprintf("%s, such as %s, is left out beside a catalog; name its folder alone", s.Kind, d.File)
			r.Notice(document.Notice{Source: s.Path, Kind: leftOutKind(r.Select), Text: text})
			return
		}
	}
}

// leftOutKind is the kind of notice about documents that have no numbers. Whoever asks
// for a number does not miss them.
func leftOutKind(s document.Selection) document.NoticeKind {
	if s.IDs != nil || s.Component != "" {
		return document.Note
	}
	return document.LeftOut
}

func (r *run) fail(ctx context.Context, source string, err error) {
	if ctx.Err() != nil {
		return
	}
	n := document.Failure(source, err)
	if n.Kind == document.Unreadable && len(r.failures) < mostFailures {
		r.failures = append(r.failures, err)
	}
	r.Notice(n)
}

// tellEmpty tells of the sources that had nothing to read. That is a failure if all are such.
func (r *run) tellEmpty(ctx context.Context) {
	accountedFor := map[string]bool{}
	for _, s := range r.read {
		accountedFor[s.Path] = true
	}
	for _, s := range r.empty {
		// FIXML is looked for everywhere, so that its absence is no news.
		isNews := s.Kind == document.FromIndex && (!s.Guessed || !accountedFor[s.Path])
		switch {
		case !isNews || ctx.Err() != nil:
		case r.read == nil:
			r.fail(ctx, s.Path, s.why)
		default:
			n := document.Failure(s.Path, s.why)
			n.Kind = document.NotSearched
			r.Notice(n)
		}
	}
}
