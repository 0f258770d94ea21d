package query

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/file"
)

// ErrNoIndex says that a path has no content index that can be searched.
var ErrNoIndex = errors.New("no content index to search")

// SmallCatalog is the size of its content indexes up to which a catalog is read
// whole: it is checked, and its hits have context.
const SmallCatalog = 16 << 20

// Options say what to search and whom to tell. See decode.FindOptions.
type Options struct {
	Open                    file.Options
	Component               string
	Pids                    []uint32
	DeletedOnly, Unfinished bool
	Context, NoContext      bool
	Notice                  func(message string)
	Incomplete              func(message string, damage bool)
	Checked                 func(file.Result)

	small int64 // in place of SmallCatalog, if not zero
}

// A Match is one copy of a document that satisfies the query.
type Match struct {
	Result
	File, Component string
	Doc             uint32
	State           catalog.State
	Reason          string
	DeletedFile     bool
}

// A search is one call of Find.
type search struct {
	*Query
	*catalog.Inventory
	Options
	yield  func(*Match) bool
	only   string // the file that is asked for, if not its folder
	states *catalog.States

	whole, withContext bool
	meter              *catalog.Meter
	searched           int
	stopped            bool
}

// Find yields the matches in a catalog folder or in one content index, by
// component and document, until yield returns false.
func (q *Query) Find(ctx context.Context, path string, o Options, yield func(*Match) bool) error {
	folder, name, err := file.Locate(ctx, path)
	if err == nil && name == "" {
		_, err = folder.Folders()
	}
	if err != nil {
		return err
	}
	defer folder.Hold()()
	s := &search{Query: q, Inventory: catalog.Of(folder).Inventory(), Options: o, yield: yield, only: name}
	errs := s.run(annotate.WithProgress(ctx, nil), path, annotate.ProgressOf(ctx))
	if s.stopped {
		return nil
	}
	return cmp.Or(ctx.Err(), s.WithFailures(errors.Join(errs...)))
}

func (s *search) run(ctx context.Context, path string, progress annotate.Progress) (errs []error) {
	all, chosen := s.choose(ctx)
	if len(chosen) == 0 && s.Component != "" {
		return []error{fmt.Errorf("%s has no component %q: %w", path, s.Component, ErrNoIndex)}
	}
	said := map[string]bool{} // the sets may be read twice
	s.states = s.States(all, chosen, func(message string) {
		if !said[message] {
			said[message] = true
			s.Notice(message)
		}
	})
	s.meter = s.Meter(ctx, chosen, progress)
	s.whole = s.meter.Total <= cmp.Or(s.small, SmallCatalog)
	s.withContext = !s.NoContext && (s.Context || s.whole)
	for _, m := range chosen {
		if s.stopped || ctx.Err() != nil {
			break
		}
		if err := s.component(ctx, m); err != nil {
			errs = append(errs, err)
		}
		s.meter.Next()
	}
	if s.searched == 0 && errs == nil {
		return []error{fmt.Errorf("%s: %w", path, ErrNoIndex)}
	}
	return errs
}

// choose returns all components and those to search, and says which it leaves out.
func (s *search) choose(ctx context.Context) (all, chosen []*catalog.Component) {
	selection := catalog.Selection{Only: s.only, Component: s.Component, Unfinished: s.Unfinished}
	all, candidates := s.Candidates(ctx, selection, s.Notice)
	for _, name := range s.AbsentIndexes {
		if stem := strings.TrimSuffix(name, ".ci"); !selection.IsNarrowed() && !slices.ContainsFunc(all, func(m *catalog.Component) bool { return m.Name() == stem }) {
			s.Incomplete(catalog.WithoutIndex(stem), false)
		}
	}
	for _, m := range candidates {
		switch wanted := selection.Wants(m); {
		case s.Index(m) == "" && wanted:
			s.Incomplete(catalog.WithoutIndex(m.Name()), slices.Contains(s.Missing, catalog.Absence{Name: m.Name() + ".ci"}))
		case s.Index(m) == "":
			s.Notice(catalog.WithoutIndex(m.Name()))
		case !wanted:
			s.Notice(catalog.NotAskedFor(m))
		default:
			chosen = append(chosen, m)
		}
	}
	return all, chosen
}
