package campaign

import (
	"maps"
	"slices"
)

// A judgement is how one trial on a database has come out.
type judgement struct {
	wrong map[subject]string // an example of each
	// unmarked is an example of what is wrong and bears no mark of its own, though a notice warns.
	unmarked string
	// unseen is the rule by which no reader could have told, if there is one.
	unseen       string
	reported     bool
	words, facts portion // that docs still gives
}

type portion struct{ kept, of int }

func (j *judgement) isFalse() bool { return len(j.wrong) > 0 && j.unseen == "" }

// judge holds what is read after some damage against the answers of the sound database.
func (db *database) judge(got *databaseReading) judgement {
	j := judgement{wrong: map[subject]string{}, reported: got.reported}
	isTold := got.reported || hasMore(got.verdict, db.answers.verdict)
	for i, a := range got.answers {
		sound := db.answers.answers[i]
		j.compare(a, sound, db.truths)
		if !isTold && !maps.Equal(a.claims, sound.claims) {
			j.wrong[aboutDamage] = a.command + " has changed"
		}
	}
	j.words = surviving(aboutWord, got.answers[0], db.answers.answers[0])
	j.facts = surviving(aboutFacts, got.answers[0], db.answers.answers[0])
	return j
}

func hasMore(got, sound map[string]bool) bool {
	return slices.ContainsFunc(slices.Collect(maps.Keys(got)), func(text string) bool { return !sound[text] })
}

// compare takes a new warning for all of an answer, and a new mark for what its document lacks.
func (j *judgement) compare(got, sound *answer, truths map[claim]bool) {
	warns, marked := hasMore(got.warnings, sound.warnings), map[uint32]bool{}
	for c, isMarked := range got.claims {
		switch {
		case isMarked:
			marked[c.doc] = marked[c.doc] || !sound.claims[c]
		case truths[c]:
		case warns:
			j.unmarked = c.String()
		default:
			j.wrong[c.subject] = c.String()
		}
	}
	if warns {
		return
	}
	for c := range sound.claims {
		if _, isThere := got.claims[c]; !isThere && !marked[c.doc] {
			j.wrong[aboutAbsence] = got.command + ": " + c.String()
			return
		}
	}
}

func surviving(s subject, got, sound *answer) (p portion) {
	for c := range sound.claims {
		if c.subject != s {
			continue
		}
		p.of++
		if _, isThere := got.claims[c]; isThere {
			p.kept++
		}
	}
	return p
}
