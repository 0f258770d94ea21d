// Package component is the one place in which a catalog's components are chosen,
// opened and refused, for whatever is then read from them.
package component

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
)

// SmallCatalog is the size of its content indexes up to which a catalog is read whole.
const SmallCatalog = 16 << 20

// A Request says what to read from a catalog.
type Request struct {
	Options file.Options
	Select  document.Selection
	Page    Page
	// Want is read in any case, and WantIfSmall from a small catalog.
	Want, WantIfSmall document.Parts
	Searching         bool // only the content indexes can say which documents are wanted

	Finds []string // if set, the only indexes of the folder that are meant

	Notice func(document.Notice)
	// Checked, if set, is given the checks that would else become notices.
	Checked func(file.Result)

	SmallSize int64 // in place of SmallCatalog, if not zero
}

// A Page skips the documents before one, and ends after so many.
type Page struct {
	FromComponent string
	FromID        uint32
	Limit         int // zero for no end
}

// A Plan is the components that a request means. It is good while their folder is held.
type Plan struct {
	*catalog.Inventory
	Request
	Path string // of the folder, or of the one index
	Only string // the name of that index

	Chosen []*catalog.Component
	Small  bool
	Meter  *Meter
	// Skipped says that the page starts after some components that the request means.
	Skipped bool

	states  *catalog.States
	checked map[string]bool // by path
}

// NewPlan chooses among the components of a folder or, with a name, takes the one
// of that index. It tells which it leaves out, and settles what Want has.
func NewPlan(ctx context.Context, folder *format.Folder, only, path string, r Request, progress annotate.Progress) (*Plan, error) {
	p := &Plan{Inventory: catalog.Of(folder).Inventory(), Request: r, Path: path, Only: only}
	p.checked = map[string]bool{}
	all := p.Indexes(ctx, only)
	candidates := slices.DeleteFunc(slices.Clone(all), func(m *catalog.Component) bool { return !p.couldMean(m) })
	if only == "" {
		for _, note := range p.Notes(ctx) {
			p.Tell(document.Note, "", strings.TrimSuffix(note, "."))
		}
	}
	if len(candidates) == 0 && r.Select.Component != "" {
		return p, fmt.Errorf("%s has no component %q: %w", path, r.Select.Component, p.ErrNothing())
	}
	p.tellAbsent(all)
	wanted := slices.DeleteFunc(candidates, func(m *catalog.Component) bool { return !p.wants(m) })

	p.Meter = newMeter(ctx, p.Catalog, wanted, progress)
	p.Small = p.Meter.total <= cmp.Or(r.SmallSize, SmallCatalog)
	if p.Small {
		p.Want |= p.WantIfSmall
	}
	p.Chosen = wanted
	p.states = p.States(all, p.Chosen, func(kind document.NoticeKind, text string) { p.Tell(kind, "", text) })
	return p, nil
}

// isNarrowed reports whether one component is asked for.
func (p *Plan) isNarrowed() bool { return p.Only != "" || p.Select.Component != "" }

func (p *Plan) couldMean(m *catalog.Component) bool {
	if p.Only != "" && p.Index(m) != p.Only || p.Finds != nil && !slices.Contains(p.Finds, p.Index(m)) {
		return false
	}
	return p.Select.Component == "" || strings.EqualFold(m.Name(), p.Select.Component)
}

// wants reports whether a candidate is to be read, and tells of one that is not asked for.
func (p *Plan) wants(m *catalog.Component) bool {
	askedFor := m.InUse || p.isNarrowed() || m.Unfinished && p.Select.Unfinished
	from := p.Page.FromComponent
	switch {
	case !askedFor && p.Index(m) == "":
		p.Tell(document.Note, "", withoutIndex(m.Name()))
	case !askedFor:
		p.Tell(document.LeftOut, p.Index(m), fmt.Sprintf("component %s is left out unless asked for: it %s", m.Name(), m.WhyUnused()))
	case m.Name() < from && !strings.EqualFold(m.Name(), from):
		p.Skipped = true
	default:
		return true
	}
	return false
}

// tellAbsent tells of the indexes that a catalog of Index Server lists, and has no file of.
func (p *Plan) tellAbsent(all []*catalog.Component) {
	for _, name := range p.AbsentIndexes {
		stem := strings.TrimSuffix(name, ".ci")
		hasFiles := slices.ContainsFunc(all, func(m *catalog.Component) bool { return m.Name() == stem })
		if !hasFiles && !p.isNarrowed() {
			p.Tell(document.NotSearched, name, withoutIndex(stem))
		}
	}
}

func withoutIndex(component string) string {
	return "component " + component + " is left out: its content index is missing"
}

// ErrNothing returns the error that says that there is no index to read.
func (r *Request) ErrNothing() error {
	if r.Searching {
		return document.ErrNothingToSearch
	}
	return document.ErrNoDocuments
}

// Tell gives a notice. The name is that of a file in the folder, or empty.
func (p *Plan) Tell(kind document.NoticeKind, name, text string) {
	n := document.Notice{Kind: kind, Text: text}
	if name != "" {
		n.File = p.Folder.PathOf(name)
	}
	p.tell(n)
}

func (p *Plan) tell(n document.Notice) {
	n.Source = p.Path
	if p.Only != "" && n.File == p.Folder.PathOf(p.Only) {
		n.File = p.Path // as it was written
	}
	p.Notice(n)
}

// Check verifies a file that the answer rests on, if checks are wanted.
func (p *Plan) Check(ctx context.Context, name string) {
	if p.checkIsThere(name) {
		name = p.Spelled(name)
		p.Report(file.Checked(ctx, p.Folder, name, file.Options{}, func(f *file.File) file.Result {
			return f.Check(ctx, file.CheckOptions{})
		}))
	}
}

// CheckContainer verifies what a container has over the files that have been opened, and not checked.
func (p *Plan) CheckContainer(ctx context.Context) {
	if p.Folder.Containers() == nil || !p.Want.Has(document.WithCheck) {
		return
	}
	for _, in := range p.Folder.Opened() {
		if p.Folder.IsDeleted() && !p.isChosen(in.Name) {
			continue
		}
		if result := file.Faults(ctx, in); result.Findings != nil {
			p.Report(result)
		}
	}
}

func (p *Plan) isChosen(index string) bool {
	return slices.ContainsFunc(p.Chosen, func(m *catalog.Component) bool { return p.Index(m) == index })
}

// checkIsThere tells of a file that should be there and is not. It reports whether
// the file is there, and still to be checked.
func (p *Plan) checkIsThere(name string) bool {
	if p.isMissing(name) {
		p.Report(file.Result{Name: name, Path: p.Folder.PathOf(name), Missing: true, Errors: 1})
	}
	return p.Has(name) && p.Want.Has(document.WithCheck) && !p.checked[p.Folder.PathOf(p.Spelled(name))]
}

// isMissing reports whether a whole folder is read, and lacks a file that it must have.
func (p *Plan) isMissing(name string) bool {
	return p.Only == "" && slices.Contains(p.Missing, catalog.Absence{Name: name})
}

// Report passes on a file's check, once, if checks are wanted.
func (p *Plan) Report(r file.Result) {
	unopened := r.Format == nil && !r.Missing // the folder keeps the error
	if unopened || p.checked[r.Path] || !p.Want.Has(document.WithCheck) {
		return
	}
	p.checked[r.Path] = true
	for _, f := range r.Findings {
		if f.Rule == detect.Misnamed && p.ReliesOnFormatOf(r.Name) {
			p.Tell(document.Damage, r.Name, f.Message())
		}
	}
	if p.Checked != nil {
		p.Checked(r)
		return
	}
	for _, n := range r.Notices() {
		p.tell(n)
	}
}
