package rebuild

import "cifoscope/decode/internal/cifo/docset"

// A State says what has become of one component's copy of a document.
type State uint8

// The states.
const (
	Unknown State = iota
	Fresh
	Replaced
	Deleted
)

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

// A setJudge goes by the document sets.
type setJudge struct {
	own   *Component
	newer []*Component
	blind bool // a set that may be newer is missing
	memo  []verdict
}

type verdict struct {
	doc   uint32
	state State
}

// NewJudge returns the judge of one of the components, whose sets are open.
func NewJudge(own *Component, all []*Component) Judge {
	j := &setJudge{own: own}
	var sets []*docset.Set
	for _, c := range all {
		if c.set != nil {
			sets = append(sets, c.set)
		}
		switch {
		case c == own || c.Standing != Live || own.set == nil:
		case c.set == nil:
			// The master is older than every component in use.
			j.blind = j.blind || !c.master || own.Standing == Zombie || own.Standing == Unlisted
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
	upToDate := j.own.Standing == Live || j.own.Standing == Unfinished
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
		j.memo = make([]verdict, memoSize)
	}
	v := &j.memo[doc%memoSize]
	if v.doc != doc {
		*v = verdict{doc, j.State(doc)}
	}
	return v.state == Deleted
}
