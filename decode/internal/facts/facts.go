// Package facts lists a catalog's documents with what is known of them beside their
// text. It reads the scope indexes, the sparse arrays and the records of lengths,
// and the records of tokens only if nothing else names the documents.
package facts

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/rebuild"
)

// Facts are what is known of one copy of a document. See decode.Facts.
type Facts struct {
	Component, File string
	DeletedFile     bool
	Doc             uint32
	State           catalog.State
	Reason          string

	Folder, Within Scope
	Scopes         []Scope
	Dates          []Date
	Lengths        []Length
	Rank           float32
	HasRank        bool
	OtherRanks     []Rank
	Language       uint32
	Partial        bool
}

// A Scope is a value of a property in the scope index.
type Scope struct {
	Pid        uint32
	Value, MD5 string
}

// A Date is a value of a property to the hour or, after damage, less exactly.
type Date struct {
	Pid uint32
	UTC string
}

// A Length counts the positions of a property.
type Length struct{ Pid, Tokens uint32 }

// A Rank is a value in the query-independent rank file of a property.
type Rank struct {
	Pid   uint32
	Value float32
}

// A lister is one call of List.
type lister struct {
	*catalog.Inventory
	rebuild.Filter
	options file.Options
	yield   func(*Facts) bool
	only    string // the file that is asked for, if not its folder
	budget  int    // for a table

	states       *catalog.States
	arrays       arrays
	said         map[string]bool
	read, listed int // components; documents
	stopped      bool
}

// List yields the facts of the documents of a catalog folder or, with a name, of one
// content index in it, until yield returns false. Only if the filter has Checked are
// files checked for it.
func List(ctx context.Context, folder *format.Folder, name string, open file.Options, filter rebuild.Filter, yield func(*Facts) bool) error {
	return (&lister{Filter: filter, options: open, yield: yield, budget: tableBytes}).list(ctx, folder, name)
}

func (l *lister) list(ctx context.Context, folder *format.Folder, name string) (err error) {
	path := folder.Path
	if name != "" {
		path = folder.PathOf(name)
	} else if _, err := folder.Folders(); err != nil {
		return err
	}
	defer folder.Hold()()
	progress := annotate.ProgressOf(ctx)
	ctx = annotate.WithProgress(ctx, nil)
	l.Inventory, l.only, l.said = catalog.Of(folder).Inventory(), name, map[string]bool{}

	selection := l.Selection(name)
	all, candidates := l.Candidates(ctx, selection, l.say)
	var chosen []*catalog.Component // one that has lost its content index still has its scopes
	for _, m := range candidates {
		if !selection.Wants(m) {
			l.say(catalog.NotAskedFor(m))
		} else if selection.Reaches(m) {
			chosen = append(chosen, m)
		}
	}
	l.states = l.States(all, chosen, l.say)
	if len(chosen) > 0 {
		l.openArrays(ctx)
	}
	var errs []error
	for i, m := range chosen {
		if progress(int64(i), int64(len(chosen))); !l.done(ctx) {
			errs = append(errs, l.component(ctx, m))
		}
	}
	switch err = errors.Join(errs...); {
	case l.stopped:
		return nil
	case len(candidates) == 0 && l.Component != "":
		err = fmt.Errorf("%s has no component %q: %w", path, l.Component, rebuild.ErrNoDocuments)
	case err == nil && l.read == 0 && (len(candidates) == 0 || len(chosen) > 0):
		err = fmt.Errorf("%s: %w", path, rebuild.ErrNoDocuments)
	}
	return cmp.Or(ctx.Err(), l.WithFailures(err))
}

func (l *lister) done(ctx context.Context) bool {
	return l.stopped || ctx.Err() != nil || l.Limit > 0 && l.listed == l.Limit
}

// say gives a notice once.
func (l *lister) say(message string) {
	if !l.said[message] {
		l.said[message] = true
		l.Notice(message)
	}
}

// check tells of a file that facts rest on, if that is asked for.
func (l *lister) check(ctx context.Context, name string) {
	if l.Checked == nil {
		return
	}
	if slices.Contains(l.Missing, catalog.Absence{Name: name}) && l.only == "" {
		l.Checked(file.Result{Name: name, Path: l.Folder.PathOf(name), Missing: true, Errors: 1})
	} else if name, there := l.Folder.Find(name); there {
		result := file.Checked(ctx, l.Folder, name, file.Options{}, func(f *file.File) file.Result { return f.Check(ctx, file.CheckOptions{}) })
		if result.Format != nil && ctx.Err() == nil { // else the folder keeps the error
			l.Checked(result)
		}
	}
}

// firstSpan is how many ids are gathered at least, so that records are held against
// each other on more documents than the few that may be wanted.
const firstSpan = 4096

// component lists the documents of one component, a table at a time.
func (l *lister) component(ctx context.Context, m *catalog.Component) (err error) {
	c := &component{lister: l, Component: m}
	defer c.close()
	if ok, err := c.open(ctx); !ok {
		return err
	}
	l.read++
	from, to := uint64(l.Doc), uint64(cmp.Or(l.Doc, math.MaxUint32))
	wanted := slices.Sorted(slices.Values(l.Docs))
	if len(wanted) > 0 {
		from, to = max(from, uint64(wanted[0])), min(to, uint64(wanted[len(wanted)-1]))
	}
	if l.FromComponent == "" || strings.EqualFold(m.Name(), l.FromComponent) {
		from = max(from, uint64(l.FromDoc))
	}
	span := uint64(math.MaxUint32)
	if l.Doc != 0 || l.Limit > 0 {
		span = firstSpan + uint64(min(l.Limit, math.MaxInt32))
	}
	for first := from - from%firstSpan; first <= to && !l.done(ctx); span = min(8*span, math.MaxUint32) {
		t := newTable(uint32(first), uint32(min(first+span, math.MaxUint32)), l.budget)
		if err := c.gather(ctx, t); err != nil {
			return err
		}
		c.crossCheck(ctx, t)
		for doc, entries := range t.documents() {
			if uint64(doc) > to || l.done(ctx) {
				break
			} else if _, is := slices.BinarySearch(wanted, doc); uint64(doc) >= from && (is || l.Docs == nil) {
				c.listOne(doc, entries)
			}
		}
		first = t.next
	}
	if undecided := c.states.Undecided(); l.DeletedOnly && undecided != "" && !l.stopped {
		l.say(undecided)
	}
	return nil
}
