package windows

import (
	"cmp"
	"maps"
	"slices"
)

// State tells what has become of a copy of a document.
type State string

// The states.
const (
	Fresh     State = "fresh"
	Replaced  State = "replaced"  // a later generation voids it whole, and has it again
	Deleted   State = "deleted"   // a later generation voids it whole, and lacks it
	Unknown   State = "unknown"   // the store lacks it, and nothing voids it whole
	Unindexed State = "unindexed" // only the store has it
)

// Posting is where a word stands in one property of one copy of a document.
type Posting struct {
	Generation int
	Term       string // in lower case, without accents and hyphens
	Pid        uint16
	Doc        uint32
	Positions  []uint32 // from 0
	Voided     bool     // by a later generation
}

// Postings returns all of partition 0, in stored order.
func Postings(db Database) []Posting {
	var all []Posting
	for i, g := range db.Generations {
		start := len(all)
		for d := range byID(g.Documents) {
			state, voided := db.fate(i, d.ID)
			for _, pid := range wordPids {
				isVoided := state == Replaced || state == Deleted || slices.Contains(voided, pid)
				for term, positions := range d.positions(pid) {
					all = append(all, Posting{g.Number, term, pid, d.ID, slices.Compact(positions), isVoided})
				}
			}
		}
		slices.SortFunc(all[start:], func(a, b Posting) int {
			byKey := slices.Compare(appendWeights(nil, []rune(a.Term)), appendWeights(nil, []rune(b.Term)))
			return cmp.Or(byKey, cmp.Compare(a.Pid, b.Pid), cmp.Compare(a.Doc, b.Doc))
		})
	}
	return all
}

func (d Document) positions(pid uint16) map[string][]uint32 {
	terms := map[string][]uint32{}
	if d.indexes(pid) {
		breakWords(d.text(pid), func(t token) { terms[string(t.term)] = append(terms[string(t.term)], t.position) })
	}
	return terms
}

// Copy is a document as one generation has it, or as the store does if it is Unindexed.
type Copy struct {
	Document
	Generation int // 0 if it is Unindexed
	State      State
	Voided     []uint16 // the pids that later generations void one by one, which leaves the state alone
	// The two ways to read each pid that has words, both without normalised forms: each
	// compound as its parts ("hal", "dll"), or whole in their place ("hal.dll").
	Words, Compounds map[uint16][]string
}

// Copies returns those of each generation, then the store's own, each by id.
func Copies(db Database) []Copy {
	var all []Copy
	for i, g := range db.Generations {
		for d := range byID(g.Documents) {
			c := Copy{Document: d, Generation: g.Number, Words: map[uint16][]string{}, Compounds: map[uint16][]string{}}
			c.State, c.Voided = db.fate(i, d.ID)
			for _, pid := range wordPids {
				c.read(pid)
			}
			all = append(all, c)
		}
	}
	for d := range byID(db.Store) {
		if !slices.ContainsFunc(db.Generations, func(g Generation) bool { return g.has(d.ID) }) {
			all = append(all, Copy{Document: d, State: Unindexed})
		}
	}
	return all
}

func (c Copy) read(pid uint16) {
	if !c.indexes(pid) {
		return
	}
	breakWords(c.text(pid), func(t token) {
		if t.kind == simple || t.kind == part {
			c.Words[pid] = append(c.Words[pid], string(t.term))
		}
		if t.kind == simple || t.kind == compound {
			c.Compounds[pid] = append(c.Compounds[pid], string(t.term))
		}
	})
}

// fate returns what the generations after the i-th, and the store, say of its copy of a document.
func (db Database) fate(i int, doc uint32) (State, []uint16) {
	pids := map[uint16]bool{}
	for _, g := range db.Generations[i+1:] {
		if slices.Contains(g.Voids, Void{doc, 0}) {
			if g.has(doc) {
				return Replaced, slices.Sorted(maps.Keys(pids))
			}
			return Deleted, slices.Sorted(maps.Keys(pids))
		}
		for _, v := range g.Voids {
			if v.Doc == doc {
				pids[v.Pid] = true
			}
		}
	}
	if slices.ContainsFunc(db.Store, func(d Document) bool { return d.ID == doc }) {
		return Fresh, slices.Sorted(maps.Keys(pids))
	}
	return Unknown, slices.Sorted(maps.Keys(pids))
}
