package decode

import (
	"context"
	"errors"
	"iter"
	"path/filepath"
	"slices"

	"cifoscope/decode/internal/component"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/source"
	"cifoscope/internal/evidence"
)

// Narrower forms of Read, each for one kind of source and one part of its documents.

// Documents is Read for the texts of one catalog folder or one content index. It
// yields them in the order of component, document id and pid. An error comes last.
func Documents(ctx context.Context, path string, open Options, filter DocumentFilter) iter.Seq2[Document, error] {
	r := filter.request(open, WithText)
	if !filter.TextOnly {
		r.Want |= WithWords
	}
	return adapt(ctx, path, &source.Catalog{Path: path}, r, func(d *Doc, yield func(Document) bool) bool {
		one := Document{
			Component:   d.Component,
			File:        d.File,
			DeletedFile: d.DeletedFile,
			Doc:         d.ID,
			State:       d.State,
			Reason:      d.Reason,
			Proofs:      d.Proofs,
		}
		for t := range d.Texts {
			one.Pid, one.Text, one.Accented = t.Pid, t.Text, t.Accented
			one.Words, one.Partial = t.Words, t.Partial
			one.Lost, one.Continues = t.Lost, t.Continues
			if !yield(one) {
				return false
			}
		}
		return true
	})
}

// ListDocuments is Read for the facts of one catalog folder or one content index. It
// yields them by component and id, those of documents with no text too. An error comes last.
//
// It reads no record of a token unless the index has no sound record of all its documents,
// as those of Index Server have not. So the filter's Checked is told of the scope indexes,
// document sets and sparse arrays, but as a rule not of the content indexes.
func ListDocuments(ctx context.Context, path string, open Options, filter DocumentFilter) iter.Seq2[Facts, error] {
	return adapt(ctx, path, &source.Catalog{Path: path}, filter.request(open, WithFacts), yieldFacts)
}

// ListDocuments is the function of that name, but shares what a check has read while
// its Report is in use.
func (c *Catalog) ListDocuments(ctx context.Context, filter DocumentFilter) iter.Seq2[Facts, error] {
	return adapt(ctx, c.Path, c.source(), filter.request(c.options, WithFacts), yieldFacts)
}

func yieldFacts(d *Doc, yield func(Facts) bool) bool {
	return yield(Facts{
		Component: d.Component, File: d.File, DeletedFile: d.DeletedFile, Doc: d.ID, State: d.State, Reason: d.Reason,
		Folder: d.Folder, Within: d.Within, Scopes: d.Scopes, Lengths: d.Lengths, Partial: d.Partial,
		Dates: each(d.Dates, func(m Moment) Date { return Date{m.Pid, m.UTC()} }),
		Rank:  d.Rank, HasRank: d.HasRank, OtherRanks: d.OtherRanks, Language: d.Language, LanguageName: d.LanguageName,
	})
}

func (f DocumentFilter) request(open Options, want Parts) source.Request {
	selection := Selection{IDs: f.Docs, Component: f.Component, DeletedOnly: f.DeletedOnly, Unfinished: f.Unfinished}
	if f.Doc != 0 {
		selection.IDs = []uint32{}
		if f.Docs == nil || slices.Contains(f.Docs, f.Doc) {
			selection.IDs = []uint32{f.Doc}
		}
	}
	r := withChecks(Request{Open: open, Select: selection, Want: want}, f.Checked)
	r.Page = component.Page{FromComponent: f.FromComponent, FromID: f.FromDoc, Limit: f.Limit}
	if f.Notice != nil {
		r.Notice = func(n Notice) { f.Notice(message(n)) }
	}
	return r
}

// Find is Read for the matches in one catalog folder or one content index, deleted ones
// too. It yields them in the order of component and document id. An error comes last.
func Find(ctx context.Context, path string, q *Query, open Options, o FindOptions) iter.Seq2[Match, error] {
	selection := Selection{Component: o.Component, Pids: o.Pids, DeletedOnly: o.DeletedOnly, Unfinished: o.Unfinished}
	r := withChecks(Request{Open: open, Select: selection, Query: q}, o.Checked)
	switch {
	case o.NoContext:
	case o.Context:
		r.Want |= WithContext
	default:
		r.WantIfSmall = WithContext
	}
	r.Notice = func(n Notice) {
		switch isIncomplete := n.Kind.Hides() || n.Kind == Damage; {
		case isIncomplete && o.Incomplete != nil:
			o.Incomplete(message(n), n.Kind != NotSearched)
		case o.Notice != nil:
			o.Notice(message(n))
		}
	}
	return adapt(ctx, path, &source.Catalog{Path: path}, r, func(d *Doc, yield func(Match) bool) bool {
		return yield(Match{
			File: d.File, Component: d.Component, Doc: d.ID, State: d.State, Reason: d.Reason, DeletedFile: d.DeletedFile,
			Hits: d.Hits, MoreHits: d.MoreHits, Partial: d.InDoubt,
		})
	})
}

// FIXMLDocuments is Read for a FIXML file, plain or gzipped, or for all those in and
// below a folder. An error says that something could not be read; the rest still follows.
func FIXMLDocuments(ctx context.Context, path string, open Options, o FIXMLOptions) iter.Seq2[FIXMLDocument, error] {
	r := withChecks(Request{Open: open}, o.Checked)
	if !o.NoText {
		r.Want |= WithText
	}
	return func(yield func(FIXMLDocument, error) bool) {
		ctx := evidence.Protect(ctx, path)
		fixml, errs := source.FindFIXML(ctx, path, orIgnore(nil))
		if slices.ContainsFunc(errs, func(err error) bool { return !yield(FIXMLDocument{}, err) }) {
			return
		}
		for d, err := range source.Docs(ctx, fixml, r) {
			if !document.IsNothingToRead(err) && !yield(newFIXMLDocument(d), err) {
				return
			}
		}
	}
}

func newFIXMLDocument(d *Doc) FIXMLDocument {
	if d == nil {
		return FIXMLDocument{}
	}
	item := FIXMLDocument{
		File: d.File, Offset: d.Offset, ID: d.ContentID, Collection: d.Collection, Partial: d.Partial,
		HasAccessList: d.HasAccessList, Allow: d.Allow, Deny: d.Deny, OtherAccess: d.OtherAccess,
	}
	if d.Texts != nil {
		for t := range d.Texts {
			item.Contexts = append(item.Contexts, FIXMLContext{t.Catalog, t.Context, t.Text})
		}
	}
	return item
}

// MatchFIXML holds the query against a document's id and the text of its contexts, in
// which a word is a run of letters and digits. The match has no component, number or
// state, and its hits have no pid or span.
func (q *Query) MatchFIXML(d *FIXMLDocument) (_ Match, matches bool) {
	contexts := each(d.Contexts, func(c FIXMLContext) Text { return Text{Context: c.Name, Text: c.Text} })
	m, matches := q.query.Match(source.Searchable(d.ID, contexts), d.Partial, true)
	for i := range m.Hits {
		m.Hits[i].Pid = 0
	}
	return Match{File: d.File, Hits: m.Hits, MoreHits: m.MoreHits, Partial: m.InDoubt}, matches
}

// withChecks returns a request whose checks go to a function, if there is one.
func withChecks(r Request, checked func(Result)) source.Request {
	in := r.internal()
	if checked != nil {
		in.Want |= WithCheck
		in.Checked = func(r file.Result) { checked(newResult(r)) }
	}
	return in
}

// message words a notice, with the name of its file.
func message(n Notice) string {
	if n.File == "" {
		return n.Text
	}
	return filepath.Base(n.File) + ": " + n.Text
}

// adapt yields what convert makes of each document of one source, and then all errors as one.
func adapt[T any](
	ctx context.Context, path string, s source.Source, r source.Request, convert func(*Doc, func(T) bool) bool,
) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var errs []error
		yieldOne := func(item T) bool { return yield(item, nil) }
		for d, err := range source.Docs(evidence.Protect(ctx, path), s, r) {
			if err != nil {
				errs = append(errs, err)
			} else if !convert(d, yieldOne) {
				return
			}
		}
		var none T
		switch {
		case len(errs) == 1:
			yield(none, errs[0])
		case len(errs) > 1:
			yield(none, errors.Join(errs...))
		}
	}
}
