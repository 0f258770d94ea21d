package catalog

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"cifoscope/decode/internal/cifo/docset"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/format"
)

// A State says what has become of one component's copy of a document.
type State uint8

// The states.
const (
	Unknown State = iota
	Fresh
	Replaced
	Deleted
)

// String returns the state's stable name.
func (s State) String() string { return [...]string{"unknown", "fresh", "replaced", "deleted"}[s] }

const memoSize = 1 << 20

// A Judge tells the states of one component's documents. It is not safe for
// concurrent use, and only the latest Judge of a catalog may be used.
type Judge interface {
	// State returns the state of a document that has postings in the component.
	State(doc uint32) State
	// CanTellDeleted reports whether the files are there that show a document to be deleted.
	CanTellDeleted() bool
	// IsDeleted is quick enough to be asked about every posting.
	IsDeleted(doc uint32) bool
}

// States reads the files that give the states of a catalog's documents, when they
// are first needed. It is not safe for concurrent use.
type States struct {
	*Catalog
	all, chosen []*Component
	notice      func(string)

	sets     map[*Component]*componentSet // nil until they are read
	freshLog *storage.FreshLog
}

// A componentSet is what a component's document set says.
type componentSet struct {
	*Component
	set      *docset.Set // nil if it is missing or unreadable
	allFresh bool        // by its header and by its marks
	outdated []uint32    // see findOutdated
}

// States prepares to tell the states of the documents of some of all components.
// Notice hears what limits that.
func (c *Catalog) States(all, chosen []*Component, notice func(string)) *States {
	if c.Folder.IsDeleted() {
		notice("the files here are deleted ones, each read on its own: the states of their documents are unknown")
		notice = func(string) {} // that their neighbours are missing
	}
	return &States{Catalog: c, all: all, chosen: chosen, notice: notice}
}

// Of returns what tells the states of one chosen component, by the format of its index.
func (s *States) Of(ctx context.Context, m *Component, older bool) (_ Judge, err error) {
	if !older {
		if s.sets == nil {
			err = s.openSets(ctx)
		}
		return s.newSetJudge(m), err
	}
	if s.freshLog == nil {
		s.freshLog, err = storage.ReadFreshLog(ctx, s.Folder)
		if caveat := logCaveat(s.freshLog); caveat != "" {
			s.notice(caveat)
		}
	}
	return newLogJudge(m, s.freshLog, s.notice), err
}

func (s *States) openSets(ctx context.Context) error {
	s.sets = map[*Component]*componentSet{}
	for _, m := range s.all {
		s.sets[m] = &componentSet{Component: m}
	}
	others := slices.DeleteFunc(slices.Clone(s.all), func(m *Component) bool { return !m.InUse || slices.Contains(s.chosen, m) })
	for _, group := range [][]*Component{s.chosen, others} {
		for _, m := range group {
			if trouble := s.sets[m].open(ctx, s.Folder); ctx.Err() != nil {
				return ctx.Err()
			} else if trouble != "" {
				s.notice(trouble)
			}
		}
		if !s.anyChosen(func(c *componentSet) bool { return c.set != nil }) {
			return nil // the others' sets would tell nothing
		}
	}
	if !s.listsAll && s.anyChosen((*componentSet).hasOutdated) {
		s.notice("no sound index table lists the components: a document that is called deleted may have a newer copy in one that is not in the folder")
	}
	for _, m := range s.all {
		if c := s.sets[m]; c.InUse && c.hasOutdated() && c.set.Scheme.Value != docset.List && s.anyChosen(c.newerThan) {
			s.findOutdated(ctx, c)
		}
	}
	return ctx.Err()
}

func (s *States) anyChosen(is func(*componentSet) bool) bool {
	return slices.ContainsFunc(s.chosen, func(m *Component) bool { return is(s.sets[m]) })
}

// open reads the component's document set, and returns what is wrong with it.
func (c *componentSet) open(ctx context.Context, folder *format.Folder) string {
	name := c.Name() + ".wid"
	wid, err := folder.Open(name)
	if err == nil {
		name = wid.Name
		c.set, err = docset.Open(wid)
	}
	var doubt string
	if err == nil {
		doubt, err = c.set.Doubt(ctx)
	}
	if err == nil {
		var outdated int64
		_, outdated, err = c.set.Counts(ctx)
		c.allFresh = outdated == 0 && c.set.Outdated.Value == 0
	}
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Sprintf("the document set %s is missing: the states that depend on it are unknown", name)
	case err != nil:
		c.set = nil
		return fmt.Sprintf("the document set %s cannot be read, so the states that depend on it are unknown: %v", name, err)
	case doubt != "":
		return fmt.Sprintf("the states that depend on the document set %s may be wrong or unknown: %s", name, doubt)
	}
	return ""
}

func (c *componentSet) hasOutdated() bool { return c.set != nil && !c.allFresh }

// A setJudge goes by the document sets.
type setJudge struct {
	own   *componentSet
	newer []*componentSet
	blind bool // a set that may be newer is missing
	memo  []knownState
}

type knownState struct {
	doc   uint32
	state State
}

func (s *States) newSetJudge(m *Component) Judge {
	own := s.sets[m]
	j := &setJudge{own: own}
	var sets []*docset.Set
	for _, other := range s.all {
		c := s.sets[other]
		if c.set != nil {
			sets = append(sets, c.set)
		}
		switch {
		case c == own || !c.InUse || own.set == nil:
		case c.set == nil:
			// The master is older than every component in use.
			j.blind = j.blind || !c.Master || !own.InUse && !own.Unfinished
		case c.newerThan(own):
			j.newer = append(j.newer, c)
		}
	}
	docset.ShareMemory(sets)
	return j
}

func (j *setJudge) State(doc uint32) State {
	if j.own.set == nil {
		return Unknown
	}
	mark := j.own.set.State(doc)
	if mark == docset.NotFresh && (doc < j.own.set.Min.Value || doc > j.own.set.Max.Value) {
		return Unknown // the set has never held it, so damage has made up its id
	}
	// Whether a newer copy may be hidden, and whether it may be one that the
	// component's own set has not been told of.
	hidden, untold := j.blind, false
	for _, c := range j.newer {
		switch c.mark(doc) {
		case docset.Fresh, docset.Outdated:
			return Replaced
		case docset.Unknown:
			hidden, untold = true, untold || c.set.Pending()
		case docset.Absent, docset.NotFresh:
		}
	}
	upToDate := j.own.InUse || j.own.Unfinished
	switch {
	case mark == docset.Fresh && !untold && upToDate:
		return Fresh
	case (mark == docset.Outdated || mark == docset.NotFresh) && !hidden:
		return Deleted
	}
	return Unknown
}

func (j *setJudge) CanTellDeleted() bool { return j.own.set != nil && !j.blind }

func (j *setJudge) IsDeleted(doc uint32) bool {
	if j.own.set == nil || j.own.set.State(doc) == docset.Fresh {
		return false
	}
	if j.memo == nil {
		j.memo = make([]knownState, memoSize)
	}
	v := &j.memo[doc%memoSize]
	if v.doc != doc {
		*v = knownState{doc, j.State(doc)}
	}
	return v.state == Deleted
}
