// Package stats counts what a catalog or FIXML holds, and what takes the space.
package stats

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/source"
	"cifoscope/decode/internal/windows"
)

// Stats is the figures of one catalog or lone index, or of the FIXML in and below a path.
type Stats struct {
	Path       string
	Pids       *format.PidNames
	Components []Component
	Properties []Property // the largest first
	// Largest is the terms that take most space, and Commonest those in most documents.
	Largest, Commonest []Term
	Longest            []Document
	Bits               index.Bits // of all content indexes
	// Collections and Contexts are those of FIXML, the largest first.
	Collections, Contexts []Group
}

// A Component counts the copies of documents in one, by their states.
type Component struct {
	ID                                           string
	Bytes                                        int64 // of all its files
	Documents, Fresh, Replaced, Deleted, Unknown int64
	// Updated counts, in a database, the documents of older generations that it has further words of.
	Updated int64
	// Reclaimable estimates the bytes that a merge would free: the share of its content
	// index that the outdated copies have of its words.
	Reclaimable int64

	words, outdatedWords int64
}

// A Property sums up the records of the tokens of one pid, in one index.
type Property struct {
	File string
	Pid  uint32
	index.Use
}

// A Term is one record.
type Term struct {
	File, Text    string
	Pid, DocCount uint32
	Span          annotate.Span
	Bits          int64 // in a database, those of its positions too
}

// A Document is one copy, and its length in all properties.
type Document struct {
	document.Ref
	State document.State
	Words int64
}

// A Group is the documents of a collection or with a context, and the bytes of that text.
type Group struct {
	Name             string
	Documents, Bytes int64
}

// mostGroups bounds the collections and the contexts that are told apart.
const mostGroups = 4096

// Of reads a source. With an error it returns the figures of what could be read.
func Of(ctx context.Context, found source.Found, r source.Request) (Stats, error) {
	s := Stats{Path: found.Path}
	c, isCatalog := found.Source.(*source.Catalog)
	if !isCatalog {
		err := s.countFIXML(ctx, found, r)
		return s, err
	}
	folder, only, err := c.Locate(ctx)
	if err != nil {
		return s, err
	}
	defer folder.Hold()()
	if db := windows.Of(ctx, folder); db != nil && only == "" {
		err := s.countDatabase(ctx, db, &source.Catalog{Path: c.Path, Folder: folder}, r)
		return s, err
	}
	// The documents are listed beside the pass over the indexes, which leaves a core idle at times.
	var notices []document.Notice
	var components []Component
	listed, listing := make(chan error), r
	listing.Notice = func(n document.Notice) { notices = append(notices, n) }
	go func() {
		var err error
		components, err = s.countDocuments(annotate.WithProgress(ctx, nil), &source.Catalog{Path: c.Path, Folder: folder, Only: only}, listing)
		listed <- err
	}()
	model := catalog.Of(folder)
	var errs []error
	var read []*catalog.Component
	for _, m := range model.Indexes(ctx, only) {
		if only == "" && m.InUse || only != "" && model.Index(m) == only {
			read = append(read, m)
			errs = append(errs, s.takeCensus(ctx, folder, model.Index(m), r))
		}
	}
	errs = append(errs, <-listed)
	for _, n := range notices {
		r.Notice(n)
	}
	for _, m := range read {
		s.addComponent(ctx, model, m, components)
	}
	slices.SortStableFunc(s.Properties, func(a, b Property) int { return cmp.Compare(b.Bits, a.Bits) })
	return s, errors.Join(errs...)
}

func (s *Stats) addComponent(ctx context.Context, model *catalog.Catalog, m *catalog.Component, counted []Component) {
	c := Component{ID: m.Name()}
	if i := slices.IndexFunc(counted, func(other Component) bool { return other.ID == c.ID }); i >= 0 {
		c = counted[i]
	}
	names := m.Files
	if names == nil {
		names = []string{model.Index(m)}
	}
	for _, name := range names {
		_, size, _ := detect.In(ctx, model.Folder, name) // the folder keeps the error
		c.Bytes += size
		if name == model.Index(m) {
			c.Reclaimable = int64(float64(size) * float64(c.outdatedWords) / float64(max(c.words, 1)))
		}
	}
	s.Components = append(s.Components, c)
}

func (s *Stats) countDocuments(ctx context.Context, c *source.Catalog, r source.Request) (components []Component, failure error) {
	r.Want = document.OnlyLengths | document.WithCheck
	for d, err := range source.Docs(ctx, c, r) {
		if err != nil {
			failure = errors.Join(failure, err)
			continue
		}
		if len(components) == 0 || components[len(components)-1].ID != d.Component {
			components = append(components, Component{ID: d.Component})
		}
		var words int64
		for _, length := range d.Lengths {
			words += int64(length.Tokens)
		}
		components[len(components)-1].add(d.State, words)
		s.rankDocument(d, words)
	}
	return components, failure
}

func (s *Stats) rankDocument(d *document.Doc, words int64) {
	if words > 0 && (len(s.Longest) < index.MostRanked || words > s.Longest[len(s.Longest)-1].Words) {
		s.Longest = index.Top(append(s.Longest, Document{d.Ref, d.State, words}), func(d *Document) int64 { return d.Words })
	}
}

func (s *Stats) rankTerms(large, common []Term) {
	s.Largest = index.Top(append(s.Largest, large...), func(t *Term) int64 { return t.Bits })
	s.Commonest = index.Top(append(s.Commonest, common...), func(t *Term) int64 { return int64(t.DocCount) })
}

func (c *Component) add(state document.State, words int64) {
	words = max(words, 1) // so that without lengths each document counts alike
	c.Documents++
	c.words += words
	switch state {
	case document.Fresh:
		c.Fresh++
	case document.Replaced:
		c.Replaced++
		c.outdatedWords += words
	case document.Deleted:
		c.Deleted++
		c.outdatedWords += words
	case document.Unknown:
		c.Unknown++
	}
}

// takeCensus checks a content index, and adds its figures. The listing tells of one that is none.
func (s *Stats) takeCensus(ctx context.Context, folder *format.Folder, name string, r source.Request) error {
	if name == "" {
		return nil
	}
	f, err := file.Open(ctx, folder, name, r.Options)
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }() // only read
	if f.Format != index.Content && f.Format != index.Older {
		return nil
	}
	s.Pids = f.Decoder.Pids
	opened := f.Decoder.Index.(*index.File)
	check := opened.NewCheck(index.Hooks{Census: true})
	result := f.CheckWith(ctx, file.CheckOptions{}, check)
	for _, n := range result.Notices() {
		n.Source = s.Path
		r.Notice(n)
	}
	if !check.Summary.Sound || result.Undecoded {
		r.Notice(document.Notice{Source: s.Path, File: f.Path, Kind: document.Doubt, Text: "its figures are those of what can be read"})
	}
	census := check.Summary.Census
	s.Bits.Add(census.Bits)
	for _, pid := range slices.Sorted(maps.Keys(census.Properties)) {
		s.Properties = append(s.Properties, Property{f.Path, pid, census.Properties[pid]})
	}
	terms := func(ranked []index.Ranked) (list []Term) {
		for _, t := range ranked {
			list = append(list, Term{f.Path, t.Key.Text(), t.Key.Pid, t.DocCount, opened.Place(t.Span), t.Span.Len})
		}
		return list
	}
	s.rankTerms(terms(census.Largest), terms(census.Commonest))
	return nil
}

func (s *Stats) countFIXML(ctx context.Context, found source.Found, r source.Request) (failure error) {
	collections, contexts := groups{}, groups{}
	r.Want = document.WithText
	for d, err := range source.Docs(ctx, found.Source, r) {
		if err != nil {
			failure = errors.Join(failure, err)
			continue
		}
		sizes, all := map[string]int64{}, int64(0)
		for t := range d.Texts {
			sizes[t.Catalog+"/"+t.Context] += int64(len(t.Text))
			all += int64(len(t.Text))
		}
		collections.add(d.Collection, all)
		for _, name := range slices.Sorted(maps.Keys(sizes)) {
			contexts.add(name, sizes[name])
		}
	}
	s.Collections, s.Contexts = collections.sorted(), contexts.sorted()
	return failure
}

type groups map[string]Group

func (g groups) add(name string, bytes int64) {
	if _, known := g[name]; !known && len(g) >= mostGroups {
		name = "(further ones)"
	}
	g[name] = Group{name, g[name].Documents + 1, g[name].Bytes + bytes}
}

func (g groups) sorted() []Group {
	return slices.SortedFunc(maps.Values(g), func(a, b Group) int {
		return cmp.Or(cmp.Compare(b.Bytes, a.Bytes), cmp.Compare(a.Name, b.Name))
	})
}
