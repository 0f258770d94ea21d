package campaign

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode"
)

// A statement is a kind of thing that the library says, and that may be false.
type statement int

const (
	state    statement = iota // of a document
	record                    // an unmarked key or posting
	text                      // an unmarked text or word
	noDamage                  // though terms or docs give something else
	share                     // of the records that survive
	blame                     // errors, and none names the damaged file
	statements
)

func (s statement) String() string {
	return [...]string{"State", "Term", "Text", "No damage", "Share", "Blame"}[s]
}

// A result is how one trial has come out.
type result struct {
	wrong map[statement]string // the first example of each
	// unseen is the rule by which no reader could have told, if there is one.
	unseen         string
	reported       bool // the check has an error or a warning for it
	intact, missed int  // records of the struck index, and those of them that are not listed
	mending
}

func (r *result) add(s statement, example string, args ...any) {
	if r.wrong == nil {
		r.wrong = map[statement]string{}
	}
	if r.wrong[s] == "" {
		r.wrong[s] = fmt.Sprintf(example, args...)
	}
}

// compare holds what is read after some damage against what was written.
func compare(d *damage, got *reading, bare bool) (r result) {
	// An index that is now wholly another holds what was written to that.
	then, source := d.source()
	for name, terms := range got.terms {
		truth := d.history.records[name]
		if name == d.name {
			truth = then.records[source]
		}
		r.compareTerms(name, terms, truth)
		listed, count := listedOf(truth, terms)
		if s, real := got.survival[name], float64(count)/float64(len(truth)); s != nil && !s.Unknown && math.Abs(s.Share()-real) > 0.1 {
			r.add(share, "%.2f of %s is said to survive, and %.2f does", s.Share(), name, real)
		}
		for i, t := range truth {
			if name == d.name && then == d.history.written && d.spares(t) {
				r.intact++
				if !listed[i] {
					r.missed++
				}
			}
		}
	}
	r.compareDocuments(got, d.history.written, then)
	r.compareFindings(d, got, d.history.sound[bare])
	if len(r.wrong) > 0 {
		r.unseen = whyUnseen(d, got, bare)
	}
	return r
}

type keyID struct {
	key string
	pid uint32
}

func (r *result) compareTerms(name string, terms, truth []term) {
	byKey := make(map[keyID]*term, len(truth))
	for i, t := range truth {
		byKey[keyID{t.key, t.pid}] = &truth[i]
	}
	for _, t := range terms {
		switch real := byKey[keyID{t.key, t.pid}]; {
		case t.partial:
		case real == nil:
			r.add(record, "%s never had the key %.40s %q in pid %d, at bit %d", name, t.key, t.text, t.pid, t.start)
		case !t.says(*real):
			r.add(record, "%s had other postings for %.40s %q in pid %d, at bit %d", name, t.key, t.text, t.pid, t.start)
		}
	}
}

// listedOf tells which written records are listed, even if marked: by their key, their
// place, or their size and postings.
func listedOf(truth, terms []term) (listed []bool, count int) {
	type shape struct {
		bits  int64
		pid   uint32
		first posting
	}
	shapeOf := func(t term) shape {
		if len(t.postings) == 0 {
			return shape{bits: t.bits, pid: t.pid}
		}
		return shape{t.bits, t.pid, t.postings[0]}
	}
	keys, starts, shapes := map[keyID]bool{}, map[int64]bool{}, map[shape]bool{}
	for _, t := range terms {
		keys[keyID{t.key, t.pid}] = true
		starts[t.start] = true
		shapes[shapeOf(t)] = shapes[shapeOf(t)] || t.partial
	}
	listed = make([]bool, len(truth))
	for i, t := range truth {
		listed[i] = keys[keyID{t.key, t.pid}] || starts[t.start] || shapes[shapeOf(t)]
		if listed[i] {
			count++
		}
	}
	return listed, count
}

// compareDocuments takes states from now, and texts from now or then.
func (r *result) compareDocuments(got *reading, now, then *written) {
	for _, d := range got.documents {
		id := textID{copyID{d.Component, d.Doc}, d.Pid}
		if real := now.states[id.copyID]; d.State != decode.StateUnknown && string(d.State) != string(real) && (real != "" || !d.Partial) {
			r.add(state, "%v is called %s, and is %q", id.copyID, d.State, real)
		}
		words := now.texts[id]
		if words == nil {
			words = then.texts[id]
		}
		if !d.Partial && d.Text != strings.Join(words, " ") {
			r.add(text, "%v reads %.60q, and was %.60q", id, d.Text, strings.Join(words, " "))
		}
		for _, w := range d.Words {
			if !w.Partial && w.Text != wordAt(words, w.Position) {
				r.add(text, "%v has %q at %d, and had %q", id, w.Text, w.Position, wordAt(words, w.Position))
			}
		}
	}
}

// compareFindings goes by those that the undamaged folder does not have.
func (r *result) compareFindings(d *damage, got, sound *reading) {
	var errors []finding
	named := false
	for _, f := range got.findings {
		if slices.Contains(sound.findings, f) {
			continue
		}
		r.reported = true
		if f.rule.Severity == annotate.Error {
			errors = append(errors, f)
		}
		for name := range d.files {
			named = named || f.names(name)
		}
	}
	for _, sentence := range got.verdict {
		for name := range d.files {
			named = named || strings.Contains(sentence, name) && !slices.Contains(sound.verdict, sentence)
		}
	}
	switch {
	case named:
	case len(errors) > 0:
		r.add(blame, "%v", errors[0])
	case got.differs(sound):
		r.add(noDamage, "what is read has changed")
	}
}
