package campaign

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/decode/internal/document"
	"cifoscope/internal/sample/windows"
)

// A subject is a kind of thing that is said of a database, and that may be false.
type subject int

const (
	aboutState   subject = iota // of a copy of a document
	aboutFacts                  // its name, folder, size and dates
	aboutText                   // of one property
	aboutWord                   // at one position of that
	aboutTerm                   // a posting
	aboutMatch                  // of a query, or one hit
	aboutAbsence                // any of those is left out
	aboutDamage                 // there is none, though an answer has changed
)

func (s subject) String() string {
	return [...]string{"State", "Facts", "Text", "Word", "Term", "Match", "Left out", "No damage"}[s]
}

// A claim is one thing that is said. Its component is the generation that it rests on,
// so it stays the same if damage joins or parts the copies of a document.
type claim struct {
	subject            subject
	component          string
	doc, pid, position uint32
	value              string
}

func (c claim) String() string {
	return fmt.Sprintf("%v of document %d in %s, pid %d, position %d, is %.200q", c.subject, c.doc, c.component, c.pid, c.position, c.value)
}

// An answer is what one command says.
type answer struct {
	command string
	claims  map[claim]bool // whether each is marked as partial, unknown or in doubt
	// warnings has its errors and the notices that hide or doubt, without their numbers.
	warnings map[string]bool
}

var numbers = regexp.MustCompile(`\d[\d,]*`)

func (a *answer) notice(n decode.Notice) {
	if n.Kind.Hides() || n.Kind == document.Doubt || n.Kind == document.Damage {
		a.warnings[numbers.ReplaceAllString(n.Text, "N")] = true
	}
}

func (a *answer) fails(err error) bool {
	if err != nil {
		a.warnings[err.Error()] = true
	}
	return err != nil
}

// A databaseReading is what check, docs, terms and find say of a folder.
type databaseReading struct {
	reported bool            // the check has an error or a warning, or calls it other than sound
	verdict  map[string]bool // its sentences, without their numbers
	answers  []*answer       // that of docs first
	// outline has, by generation, each term's number of postings, negated if its key does not rise.
	outline map[string][]int
}

var queries = []string{`"of the" OR harb*`, "NOT and"}

func readDatabase(t *testing.T, dir string) *databaseReading {
	r := &databaseReading{verdict: map[string]bool{}, outline: map[string][]int{}}
	r.check(t, dir)
	r.ask("docs").readDocuments(t, dir)
	r.readTerms(t, dir, r.ask("terms"))
	for _, text := range queries {
		r.ask("find "+text).readMatches(t, dir, text)
	}
	return r
}

func (r *databaseReading) ask(command string) *answer {
	a := &answer{command: command, claims: map[claim]bool{}, warnings: map[string]bool{}}
	r.answers = append(r.answers, a)
	return a
}

func (r *databaseReading) check(t *testing.T, dir string) {
	isSound := false
	for report, err := range decode.Check(t.Context(), dir, decode.Options{}, decode.CheckOptions{Workers: 1}) {
		r.reported = r.reported || err != nil || report.Severity >= annotate.Warning
		isSound = isSound || report.Outlook == "sound" && report.Catalog.Kind == "database"
		for _, sentence := range report.Verdict {
			r.verdict[numbers.ReplaceAllString(sentence, "N")] = true
		}
	}
	r.reported = r.reported || !isSound
}

func (a *answer) readDocuments(t *testing.T, dir string) {
	request := decode.Request{Want: decode.WithFacts | decode.WithText | decode.WithWords, Notice: a.notice}
	for d, err := range decode.Read(t.Context(), []string{dir}, request) {
		if a.fails(err) {
			return
		}
		a.describe(&d, d.Component)
		if d.TextLost {
			a.claims[claim{subject: aboutText, component: d.Component, doc: d.ID}] = true
		}
		for text := range d.Texts {
			c := claim{subject: aboutText, component: cmp.Or(text.Component, d.Component), doc: d.ID, pid: text.Pid, value: text.Text}
			a.describe(&d, c.component)
			a.claims[c] = text.Partial
			for _, w := range text.Words {
				c.subject, c.position, c.value = aboutWord, w.Position, w.Text
				a.claims[c] = w.Partial || text.Partial && d.Kind == document.FromStore
			}
		}
	}
}

func (a *answer) describe(d *decode.Doc, component string) {
	c := claim{subject: aboutState, component: component, doc: d.ID, value: fmt.Sprint(d.State, " remnant: ", d.Remnant)}
	a.claims[c] = d.State == decode.StateUnknown
	c.subject, c.value = aboutFacts, fmt.Sprint(d.Name, " in ", d.Folder.Value, " ", d.Size)
	for _, date := range d.Dates {
		c.value += " " + date.Name + "=" + date.UTC()
	}
	a.claims[c] = d.Partial || d.State == decode.StateUnknown
}

func (r *databaseReading) readTerms(t *testing.T, dir string, a *answer) {
	catalog, err := decode.OpenCatalog(t.Context(), filepath.Join(dir, windows.FileName), decode.Options{})
	if a.fails(err) {
		return
	}
	last := map[string]keyID{}
	for term, err := range catalog.Terms(t.Context(), decode.TermFilter{}, a.notice) {
		if a.fails(err) {
			return
		}
		count := 0
		if term.Postings != nil {
			for p := range term.Postings {
				isUnplaced := term.Kind == "content" && p.Position == 0
				a.claims[claim{aboutTerm, term.Component, p.Doc, term.Pid, p.Position, term.KeyHex}] = term.Partial || isUnplaced
				count++
			}
		}
		before := last[term.Component]
		if cmp.Or(cmp.Compare(before.key, term.KeyHex), cmp.Compare(before.pid, term.Pid)) > 0 {
			count = -count
		}
		last[term.Component] = keyID{term.KeyHex, term.Pid}
		r.outline[term.Component] = append(r.outline[term.Component], count)
	}
}

func (a *answer) readMatches(t *testing.T, dir, text string) {
	query, err := decode.ParseQuery(text)
	must(t, err)
	for d, err := range decode.Read(t.Context(), []string{dir}, decode.Request{Query: query, Notice: a.notice}) {
		if a.fails(err) {
			return
		}
		c := claim{subject: aboutMatch, component: d.Component, doc: d.ID, value: text}
		inDoubt := d.InDoubt || d.State == decode.StateUnknown // copies may have been joined
		a.claims[c] = inDoubt
		for _, hit := range d.Hits {
			c.pid, c.position = hit.Pid, hit.Position
			a.claims[c] = inDoubt || hit.Partial || hit.Position == 0
		}
	}
}
