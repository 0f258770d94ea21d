package source

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/query"
	"cifoscope/internal/sample"
)

// TestMain makes the property tests the same in every run, unless flags say otherwise.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "20", "rapid.nofailfile": "true"} {
		if flag.Set(name, value) != nil {
			os.Exit(2)
		}
	}
	m.Run()
}

// A plainDocument is one copy of a document, as it was indexed.
type plainDocument struct {
	name  string // its component and id
	state string
	pids  []uint32
	words [][]string
}

func plainDocuments(texts []sample.Text) (docs []*plainDocument) {
	slices.SortStableFunc(texts, func(a, b sample.Text) int {
		return cmp.Or(cmp.Compare(a.Component, b.Component), cmp.Compare(a.Doc, b.Doc), cmp.Compare(a.Pid, b.Pid))
	})
	for _, t := range texts {
		if name := fmt.Sprint(t.Component, " ", t.Doc); len(docs) == 0 || docs[len(docs)-1].name != name {
			docs = append(docs, &plainDocument{name: name, state: string(t.State)})
		}
		d := docs[len(docs)-1]
		d.pids, d.words = append(d.pids, t.Pid), append(d.words, strings.Fields(t.Text))
	}
	return docs
}

// A plainHit is a stretch of the words of one of a document's properties.
type plainHit struct{ property, from, to int }

// A plainQuery is a query with a search that shares nothing with the package. That
// returns whether a document matches, and the hits that make it so or not so.
type plainQuery struct {
	text   string
	search func(*plainDocument) (bool, []plainHit)
}

func (q plainQuery) GoString() string { return q.text }

func plainPhrase(words []string) plainQuery {
	text := strings.Join(words, " ")
	if len(words) > 1 || strings.HasPrefix(text, "##") {
		text = `"` + text + `"`
	}
	return plainQuery{text, func(d *plainDocument) (_ bool, hits []plainHit) {
		for property, have := range d.words {
			for at := 0; at+len(words) <= len(have); at++ {
				if slices.EqualFunc(have[at:at+len(words)], words, standsFor) {
					hits = append(hits, plainHit{property, at, at + len(words)})
				}
			}
		}
		return hits != nil, hits
	}}
}

// standsFor reports whether a word of a query, in any of its forms, matches a token.
func standsFor(have, want string) bool {
	if source, ok := strings.CutPrefix(want, "##"); ok {
		return regexp.MustCompile("^(" + source + ")$").MatchString(have)
	}
	if word, edits, ok := strings.Cut(want, "~"); ok {
		return distance([]rune(have), []rune(word)) <= 1+len(edits)
	}
	matches, _ := path.Match(want, have)
	return matches || have == want || want == "*"
}

// distance is the optimal string alignment distance, by the table of all prefixes.
func distance(a, b []rune) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			d[i][j] = i + j
			if i == 0 || j == 0 {
				continue
			}
			d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
			if a[i-1] == b[j-1] {
				d[i][j] = d[i-1][j-1]
			}
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				d[i][j] = min(d[i][j], d[i-2][j-2]+1)
			}
		}
	}
	return d[len(a)][len(b)]
}

// drawPattern makes a pattern of a word, or a phrase with a hole of three.
func drawPattern(t *rapid.T, words []string) []string {
	word := words[0]
	if !regexp.MustCompile(`^[a-z0-9]{3,}$`).MatchString(word) {
		return words
	}
	switch form := rapid.IntRange(0, 6).Draw(t, "form"); {
	case form == 6 && len(words) == 3:
		return []string{word, "*", words[2]}
	case form == 6:
		return words
	default:
		return [][]string{
			{"*" + word[1:]}, {word[:1] + "*" + word[2:]}, {word[:1] + "?" + word[2:]}, {word + "~"}, {word + "~2"},
			{"##[a-z0-9]" + word[1:2] + "+" + word[2:]},
		}[form]
	}
}

// plainNear pairs each hit of one side with the nearest of the other that ends before it.
func plainNear(a, b plainQuery, operator string, most int) plainQuery {
	return plainQuery{fmt.Sprintf("(%s %s/%d %s)", a.text, operator, most, b.text), func(d *plainDocument) (_ bool, hits []plainHit) {
		_, inA := a.search(d)
		_, inB := b.search(d)
		for i, sides := range [][2][]plainHit{{inA, inB}, {inB, inA}} {
			for _, later := range sides[1] {
				var nearest plainHit
				for _, h := range sides[0] {
					if h.property == later.property && h.to <= later.from && later.from-h.to < most && h.to > nearest.to {
						nearest = h
					}
				}
				if nearest.to > 0 && (i == 0 || operator != "PRE") {
					hits = append(hits, plainHit{later.property, nearest.from, later.to})
				}
			}
		}
		return hits != nil, hits
	}}
}

func drawNear(t *rapid.T, docs []*plainDocument) plainQuery {
	words := slices.Concat(docs[rapid.IntRange(0, len(docs)-1).Draw(t, "document")].words...)
	side := func() plainQuery {
		some := words[rapid.IntRange(0, len(words)-1).Draw(t, "word"):]
		q := plainPhrase(some[:min(len(some), rapid.IntRange(1, 2).Draw(t, "length"))])
		if strings.Contains(q.text, " ") || rapid.Bool().Draw(t, "alone") {
			return q
		}
		other := plainPhrase(words[:1])
		return plainQuery{"(" + q.text + " | " + other.text + ")", func(d *plainDocument) (bool, []plainHit) {
			_, hits := q.search(d)
			_, more := other.search(d)
			return true, append(hits, more...)
		}}
	}
	return plainNear(side(), side(), rapid.SampledFrom([]string{"W", "near", "PRE"}).Draw(t, "operator"),
		rapid.IntRange(1, 12).Draw(t, "distance"))
}

func drawQuery(t *rapid.T, docs []*plainDocument, depth int) plainQuery {
	switch kind := rapid.SampledFrom([]string{"", " ", " OR ", "", "NOT ", "near"}).Draw(t, "kind"); {
	case kind == "near":
		return drawNear(t, docs)
	case kind == "" || depth == 0:
		d := docs[rapid.IntRange(0, len(docs)-1).Draw(t, "document")]
		words := slices.Concat(d.words...) // a phrase may cross into another property, and so not match
		words = words[rapid.IntRange(0, len(words)-1).Draw(t, "word"):]
		words = words[:min(len(words), rapid.SampledFrom([]int{1, 2, 1, 3}).Draw(t, "length"))]
		last := []rune(words[len(words)-1])
		if rapid.IntRange(0, 3).Draw(t, "prefix") == 3 {
			words[len(words)-1] = string(last[:rapid.IntRange(1, len(last)).Draw(t, "letters")]) + "*"
		} else if rapid.Bool().Draw(t, "pattern") {
			words = drawPattern(t, words)
		}
		q := plainPhrase(words)
		if upper := strings.ToUpper(q.text); rapid.Bool().Draw(t, "upper") && !slices.Contains([]string{"OR", "AND", "NOT"}, upper) {
			q.text = upper
		}
		return q
	case kind == "NOT ":
		q := drawQuery(t, docs, depth-1)
		return plainQuery{kind + q.text, func(d *plainDocument) (bool, []plainHit) {
			matches, hits := q.search(d)
			return !matches, hits
		}}
	default:
		a, b := drawQuery(t, docs, depth-1), drawQuery(t, docs, depth-1)
		return plainQuery{"(" + a.text + kind + b.text + ")", func(d *plainDocument) (matches bool, hits []plainHit) {
			inA, hitsA := a.search(d)
			inB, hitsB := b.search(d)
			matches = inA && inB || kind == " OR " && (inA || inB)
			if inA == matches {
				hits = hitsA
			}
			if inB == matches {
				hits = append(hits, hitsB...)
			}
			return matches, hits
		}}
	}
}

// answer returns a line for each match, as lines does.
func (q plainQuery) answer(docs []*plainDocument, withContext bool) (list []string) {
	for _, d := range docs {
		matches, hits := q.search(d)
		if !matches {
			continue
		}
		slices.SortFunc(hits, func(a, b plainHit) int { return cmp.Or(a.property-b.property, a.from-b.from, a.to-b.to) })
		line := d.name + " " + d.state
		for _, h := range slices.Compact(hits) {
			words := d.words[h.property]
			line += fmt.Sprintf("; %d %d %d %s…%s", d.pids[h.property], h.from+1, h.to-h.from, words[h.from], words[h.to-1])
			if withContext {
				line += " in " + strings.Join(words[max(h.from-contextWords, 0):min(h.to+contextWords, len(words))], " ")
			}
		}
		list = append(list, line)
	}
	return list
}

// An answer is all that a search has said.
type answer struct {
	matches             []document.Doc
	notices, incomplete []string
	damage              bool
	err                 error
}

const contextWords = 6

type options struct {
	small              int64 // the size up to which a catalog is read whole, if not the usual
	Context, NoContext bool
}

func parsed(t *testing.T, text string) *query.Query {
	t.Helper()
	q, err := query.Parse(text)
	if err != nil {
		t.Fatalf("%q: %s at %d", text, err.Reason, err.Offset)
	}
	return q
}

func find(t *testing.T, path string, q *query.Query, o options) (a answer) {
	r := Request{Query: q}
	r.SmallSize = o.small
	if o.Context {
		r.Want = document.WithContext
	} else if !o.NoContext {
		r.WantIfSmall = document.WithContext
	}
	r.Notice = func(n document.Notice) {
		if n.Kind.Hides() {
			a.incomplete = append(a.incomplete, n.Text)
		} else {
			a.notices = append(a.notices, n.Text)
		}
		a.damage = a.damage || n.Kind == document.Lost
	}
	for d, err := range Docs(t.Context(), &Catalog{Path: path}, r) {
		a.err = errors.Join(a.err, err)
		if err == nil {
			a.matches = append(a.matches, *d)
		}
	}
	return a
}

func (a answer) lines() (list []string) {
	for _, m := range a.matches {
		line := fmt.Sprint(m.Component, " ", m.ID, " ", m.State)
		for _, h := range m.Hits {
			words := strings.Fields(h.Match) // without context, those between may be left out
			line += fmt.Sprintf("; %d %d %d %s…%s", h.Pid, h.Position, h.Length, words[0], words[len(words)-1])
			if h.Text != "" {
				line += " in " + h.Text[:h.Offset] + h.Match + h.Text[h.Offset+len(h.Match):]
			}
		}
		list = append(list, strings.ToLower(line))
	}
	return list
}

// agree holds the answers to random queries against a plain search, both as those of
// a small catalog and of a large one.
func agree(t *testing.T, dir string, docs []*plainDocument) {
	rapid.Check(t, func(rt *rapid.T) {
		q := drawQuery(rt, docs, 2)
		o := rapid.SampledFrom([]options{{small: 1}, {small: 1, Context: true}, {}, {small: 1}, {NoContext: true}}).Draw(rt, "options")
		a := find(t, dir, parsed(t, q.text), o)
		if a.err != nil || a.incomplete != nil {
			rt.Fatalf("%s: %v, %q", q.text, a.err, a.incomplete)
		}
		got, want := a.lines(), q.answer(docs, o.Context || o.small == 0 && !o.NoContext)
		got, want = append(got, "the end"), append(want, "the end")
		for i := range got {
			if got[i] != strings.ToLower(want[i]) {
				rt.Fatalf("%s: match %d:\n got %.500s\nwant %.500s", q.text, i, got[i], want[i])
			}
		}
	})
}
