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
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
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
	*catalog.Stock
	Options
	yield  func(*Match) bool
	only   string // the file that is asked for, if not its folder
	states *catalog.States

	whole, withContext    bool
	progress              annotate.Progress
	done, reported, total int64 // bytes of indexes
	searched              int
	stopped               bool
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
	s := &search{Query: q, Stock: catalog.Of(folder).TakeStock(), Options: o, yield: yield, only: name, progress: annotate.ProgressOf(ctx)}
	errs := s.run(annotate.WithProgress(ctx, nil), path)
	if s.stopped {
		return nil
	}
	for _, failure := range format.Errors(folder.Failures()) {
		if !slices.ContainsFunc(errs, func(err error) bool { return strings.Contains(err.Error(), failure.Error()) }) {
			errs = append(errs, failure)
		}
	}
	return cmp.Or(ctx.Err(), errors.Join(errs...))
}

func (s *search) run(ctx context.Context, path string) (errs []error) {
	all := s.Indexes(ctx, s.only)
	if s.only == "" {
		for _, note := range s.Stock.Notes(ctx) {
			s.Notice(strings.TrimSuffix(note, "."))
		}
	}
	chosen := s.choose(all)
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
	sizes := make([]int64, len(chosen))
	for i, m := range chosen {
		_, sizes[i], _ = detect.In(ctx, s.Folder, s.Index(m)) // opening it meets the error again
		s.total += sizes[i]
	}
	s.whole = s.total <= cmp.Or(s.small, SmallCatalog)
	s.withContext = !s.NoContext && (s.Context || s.whole)
	for i, m := range chosen {
		if s.stopped || ctx.Err() != nil {
			break
		}
		if err := s.component(ctx, m); err != nil {
			errs = append(errs, err)
		}
		s.done += sizes[i]
		s.report(0)
	}
	if s.searched == 0 && errs == nil {
		return []error{fmt.Errorf("%s: %w", path, ErrNoIndex)}
	}
	return errs
}

// choose returns the components to search, and says which it leaves out.
func (s *search) choose(all []*catalog.Component) (chosen []*catalog.Component) {
	asked := s.only != "" || s.Component != ""
	missing := func(name string) string { return "component " + name + " is left out: its content index is missing" }
	for _, name := range s.AbsentIndexes {
		if stem := strings.TrimSuffix(name, ".ci"); !asked && !slices.ContainsFunc(all, func(m *catalog.Component) bool { return m.Name() == stem }) {
			s.Incomplete(missing(stem), false)
		}
	}
	for _, m := range all {
		switch wanted := m.InUse || asked || m.Unfinished && s.Unfinished; {
		case s.only != "" && s.Index(m) != s.only, s.Component != "" && !strings.EqualFold(m.Name(), s.Component):
		case s.Index(m) == "" && wanted:
			s.Incomplete(missing(m.Name()), slices.Contains(s.Missing, catalog.Absence{Name: m.Name() + ".ci"}))
		case s.Index(m) == "":
			s.Notice(missing(m.Name()))
		case !wanted:
			s.Notice(fmt.Sprintf("component %s is left out unless asked for: it %s", m.Name(), m.WhyUnused()))
		default:
			chosen = append(chosen, m)
		}
	}
	return chosen
}

// report passes progress on, which never goes back.
func (s *search) report(bytes int64) {
	s.reported = min(max(s.reported, s.done+bytes), s.total)
	s.progress(s.reported, s.total)
}
