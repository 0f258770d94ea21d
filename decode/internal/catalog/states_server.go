package catalog

import (
	"fmt"
	"strings"
	"sync"

	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/document"
)

// logRules tell the states of an Index Server component's documents. There are no
// document sets: only the fresh log speaks of them.
type logRules struct {
	*States
	id    uint32
	blind string // why no state can be told
	// Each gives its notice once.
	unlisted, disagreeing func()
}

func (s *States) newLogRules(own *Component) *logRules {
	tell := func(which string) func() {
		return sync.OnceFunc(func() {
			s.notice(document.Note, fmt.Sprintf("the states of the documents of %s %s", own.Name(), which))
		})
	}
	id, numbered := storage.ComponentID(own.Name())
	r := &logRules{
		States: s,
		id:     id,
		unlisted: tell("that the fresh log does not list are unknown: such a document may be unchanged, or have " +
			"changed before that log was begun"),
		disagreeing: tell("whose records in the fresh log disagree, or are not understood, are unknown"),
	}
	switch {
	case s.freshLog.TooLong:
		r.blind = "the fresh log is too long to be read"
	case len(s.freshLog.Files) == 0:
		r.blind = "there is no readable fresh log (CiFL*.001 or .002) beside it"
	case !numbered:
		r.blind = "its name has no index identifier to look for in the fresh log"
	}
	if r.blind != "" {
		tell("are unknown: " + r.blind)()
	}
	return r
}

// logCaveat says how far the states from a fresh log can be trusted, if it gives any.
func logCaveat(log *storage.FreshLog) string {
	if len(log.Files) == 0 || log.TooLong {
		return ""
	}
	text := "the states are those of the fresh log (" + strings.Join(log.Files, ", ") +
		"): its meaning is inferred, and it may be from another time than an index"
	if log.Headerless {
		text += "; with its header lost, its last records may be stale"
	}
	if len(log.Files) == 1 {
		text += "; it has no checksums, and no second copy bears it out"
	}
	return text
}

func (r *logRules) decide(doc uint32, proofs *[]document.Proof) (State, string) {
	if r.blind != "" {
		return Unknown, r.blind
	}
	records := r.freshLog.Of(doc)
	if len(records) == 0 {
		r.unlisted()
		return Unknown, "the fresh log does not list it"
	}
	const mostProofs = 4
	state := r.stateBy(records[0].FreshRecord)
	for i, record := range records {
		if r.stateBy(record.FreshRecord) != state {
			state = Unknown
		}
		if proofs != nil && i < mostProofs {
			path := r.Folder.PathOf(r.freshLog.FileOf(record))
			*proofs = append(*proofs, document.Proof{File: path, Span: record.Span(), Says: wordRecord(record.FreshRecord)})
		}
	}
	if state == Unknown {
		r.disagreeing()
		return Unknown, "its records in the fresh log disagree, or are not understood"
	}
	return state, ""
}

func (r *logRules) stateBy(record storage.FreshRecord) State {
	switch {
	case !record.Understood():
		return Unknown
	case record.Deleted():
		return Deleted
	case record.IndexID == r.id:
		return Fresh
	}
	return Replaced
}

func wordRecord(r storage.FreshRecord) string {
	switch {
	case !r.Understood():
		return fmt.Sprintf("names document %d, but is in doubt", r.Doc)
	case r.Deleted():
		return fmt.Sprintf("says that document %d is deleted", r.Doc)
	}
	return fmt.Sprintf("puts the current copy of document %d in %08X", r.Doc, r.IndexID)
}
