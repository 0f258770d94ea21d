package catalog

import (
	"fmt"
	"strings"

	"cifoscope/decode/internal/cifo/storage"
)

// A logJudge tells the states of an Index Server component's documents. There
// are no document sets: only the fresh log speaks of them.
type logJudge struct {
	log    *storage.FreshLog
	name   string
	id     uint32
	blind  string // why no state can be told
	notice func(string)
	told   map[string]bool
}

// newLogJudge returns the judge of a component of Index Server. Notice hears
// once of each reason for which a state is unknown.
func newLogJudge(own *Component, log *storage.FreshLog, notice func(string)) Judge {
	j := &logJudge{log: log, name: own.Name(), notice: notice, told: map[string]bool{}}
	id, numbered := storage.ComponentID(own.Name())
	switch j.id = id; {
	case log.TooLong:
		j.blind = "the fresh log is too long to be read"
	case len(log.Files) == 0:
		j.blind = "there is no readable fresh log (CiFL*.001 or .002) beside it"
	case !numbered:
		j.blind = "its name has no index identifier to look for in the fresh log"
	}
	if j.blind != "" {
		notice(fmt.Sprintf("the states of the documents of %s are unknown: %s", j.name, j.blind))
	}
	return j
}

// logCaveat says how far the states from a fresh log can be trusted, if it gives any.
func logCaveat(log *storage.FreshLog) string {
	if len(log.Files) == 0 || log.TooLong {
		return ""
	}
	text := "the states are those of the fresh log (" + strings.Join(log.Files, ", ") + "): its meaning is inferred, and it may be from another time than an index"
	if log.Headerless {
		text += "; with its header lost, its last records may be stale"
	}
	return text
}

func (j *logJudge) State(doc uint32) State {
	if j.blind != "" {
		return Unknown
	}
	records := j.log.Of(doc)
	if len(records) == 0 {
		return j.unknown("that the fresh log does not list are unknown: such a document may be unchanged, or have changed before that log was begun")
	}
	state := j.stateBy(records[0])
	for _, r := range records {
		if state == Unknown || j.stateBy(r) != state {
			return j.unknown("whose records in the fresh log disagree, or are not understood, are unknown")
		}
	}
	return state
}

func (j *logJudge) stateBy(r storage.FreshRecord) State {
	switch {
	case !r.Understood():
		return Unknown
	case r.Deleted():
		return Deleted
	case r.IndexID == j.id:
		return Fresh
	}
	return Replaced
}

func (j *logJudge) unknown(which string) State {
	if !j.told[which] {
		j.told[which] = true
		j.notice(fmt.Sprintf("the states of the documents of %s %s", j.name, which))
	}
	return Unknown
}

func (j *logJudge) CanTellDeleted() bool { return j.blind == "" }

func (j *logJudge) IsDeleted(doc uint32) bool { return j.State(doc) == Deleted }
