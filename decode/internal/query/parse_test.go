package query

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"cifoscope/decode/internal/document"
)

func parsed(t testing.TB, text string) *Query {
	t.Helper()
	q, err := Parse(text)
	if err != nil {
		t.Fatalf("%q: %s at %d", text, err.Reason, err.Offset)
	}
	return q
}

func TestBadQueries(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ before, rest, reason string }{
		{" \n", "", "no words"},
		{"a ", `"b c`, "quote is not closed"},
		{"a ", `""`, "no word between"},
		{"é ", "(b OR c", "( is not closed"},
		{"a ", ") b", "closes nothing"},
		{"a (", ")", "must follow ("},
		{"a OR ", "", "must follow OR"},
		{"a AND", "", "must follow AND"},
		{"a NOT", "", "must follow NOT"},
		{"", "OR a", "OR needs a word"},
		{"a OR ", "OR b", "OR needs a word"},
		{"a ", "*", "* can stand only"},
		{`"a `, `*"`, "* can stand only"},
		{"a W/5 b ", "w/2 c", "cannot be chained"},
		{"(a b) ", "W/5 c", "each side"},
		{"a ", "W/0 c", "from 1 to"},
		{"a ", "w/s c", "a distance is written"},
		{`"a b"`, "~5", "write a W/5 b"},
		{"a ", `"##(?<=x)"`, "RE2"},
		{"a ", "b~3", "word~2"},
		{"a ", "title:b", "no field names"},
		{"a ", `title:"b c"`, "no field names"},
		{"a ", "+b", "leave the + out"},
		{"a ", "[1 TO 2]", "no ranges"},
		{"a ", "ba%nana", "dtSearch"},
		{"a ", "b^2", "nothing is ranked"},
		{"a", "\xFF", "not UTF-8"},
		{strings.Repeat("(", mostNesting), "(a", "deep"},
		{strings.Repeat("a ", mostWords), "b", "at most"},
	} {
		if _, err := Parse(c.before + c.rest); err == nil || err.Offset != len(c.before) || !strings.Contains(err.Reason, c.reason) {
			t.Errorf("%.20q: %.100v, want %q at %d", c.before+c.rest, err, c.reason, len(c.before))
		}
	}
}

func TestMatchText(t *testing.T) {
	t.Parallel()
	texts := []document.Text{
		{Context: "title", Text: "Straße: the Café's e-mail"},
		{Context: "body", Text: "one two ǂ three or four, a a a b"},
	}
	for query, want := range map[string]string{
		"\uFEFF STRASSE\r\n":    "title 1 Straße",
		"cafe\u0301":            "title 3 Café",
		`“the caf*”`:            "title 2 the Café",
		"e-mail":                "title 5 e-mail",
		`"one - two"`:           "body 1 one two",
		`"two three"`:           "no",
		`"mail one"`:            "no",
		`"OR" AND four`:         "body 4 or; body 5 four",
		`"a a b"`:               "body 7 a a b",
		"one OR on* OR one":     "body 1 one",
		"one five OR two":       "body 2 two",
		"one (five OR NOT six)": "body 1 one",
		"NOT (five OR six)":     "",
		"NOT (one five)":        "",
		"NOT NOT two":           "body 2 two",
		"NOT one two":           "no",
		"one: [two]":            "body 1 one; body 2 two",
		"one -two":              "no",
		"five|one&&two":         "body 1 one; body 2 two",
		"two w/1 three":         "body 2 two ǂ three",
		"three PRE/2 one":       "no",
		"a W/1 a":               "body 6 a a; body 7 a a",
		`"three * four"`:        "body 3 three or four",
		"th?ee four?":           "body 3 three; body 5 four",
		`"th?ee"`:               "no",
		"*trasse":               "title 1 Straße",
		"fuor~":                 "body 5 four",
		`"##T[a-z]O"`:           "body 2 two",
	} {
		r, matches := parsed(t, query).Match(texts, false, true)
		var got []string
		for _, h := range r.Hits {
			got = append(got, fmt.Sprint(h.Context, " ", h.Position, " ", h.Text[h.Offset:][:len(h.Match)]))
		}
		if !matches {
			got = []string{"no"}
		}
		if strings.Join(got, "; ") != want || r.MoreHits != 0 || r.InDoubt {
			t.Errorf("%q: %q and %d more, want %q", query, got, r.MoreHits, want)
		}
	}
}

func TestFIXMLFoldsAsCatalogsDo(t *testing.T) {
	t.Parallel()
	texts := []document.Text{{Text: "Søren łódź secretºplan o’hara 東京 支店 ｶﾞｲﾄﾞ 大阪本社長"}}
	for _, query := range []string{"soren", "lodz", "plan", "o'hara", "東京支店", "ガイド", "本社", "l?dz"} {
		if _, matches := parsed(t, query).Match(texts, false, false); !matches {
			t.Errorf("%s is not found", query)
		}
	}
}

func TestAListHasPhrasesAndOperatorsInAnyCase(t *testing.T) {
	t.Parallel()
	q, bad := ParseList([]string{"two three", "", "three two", "one and (", "four not five", "one near four", "one OR on*"})
	r, _ := q.Match([]document.Text{{Text: "one two three four four"}}, false, false)
	if got := fmt.Sprint(r.Lines); got != "[{1 1 false} {5 2 false} {6 2 false} {7 1 false}]" || len(bad) != 1 || bad[4] == nil {
		t.Errorf("the lines are %s, and the bad ones %v", got, bad)
	}
}

func TestLongText(t *testing.T) {
	t.Parallel()
	texts := []document.Text{{Context: "body", Text: strings.Repeat("a ", passageTokens-1) + "b c " + strings.Repeat("a ", 9)}}
	r, _ := parsed(t, `"a b c"`).Match(texts, false, true)
	if len(r.Hits) != 1 || r.Hits[0].Match != "a b c" || r.Hits[0].Position != passageTokens-1 {
		t.Errorf("a phrase across two passages gives %+v", r.Hits)
	}
	if r, _ = parsed(t, "a").Match(texts, false, true); len(r.Hits) != mostHits || r.MoreHits != passageTokens+8-mostHits {
		t.Errorf("%d hits and %d more", len(r.Hits), r.MoreHits)
	}
}

func TestExcerptKeepsASharedPositionWhole(t *testing.T) {
	t.Parallel()
	const text = "a {b|c} d {e|f} g"
	if from, to := widen(text, strings.Index(text, "c"), strings.Index(text, "|f")); text[from:to] != "{b|c} d {e|f}" {
		t.Errorf("%q", text[from:to])
	}
}

func TestPunctuationIsExplained(t *testing.T) {
	t.Parallel()
	want := []string{`e-mai* is looked up both as one word and, without its punctuation, as "e mai*"`,
		"& is left out of its phrase: it is only punctuation"}
	if got := parsed(t, `e-mai* "a & b" plain &`).Notes; !slices.Equal(got, want) {
		t.Errorf("%q", got)
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		`a "b c*" OR (NOT d AND e-f)`, `"(`, "NOT", "é* )", "\x00\xff", "a\u0301*", `(a|"b * c") w/2 *d?e -f~2 "##a+" 東京`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		ParseList(strings.Split(text, "\n"))
		q, err := Parse(text)
		if err != nil {
			if err.Offset < 0 || err.Offset > len(text) || !utf8.ValidString(text[:err.Offset]) {
				t.Fatalf("the error is at byte %d", err.Offset)
			}
			return
		}
		q.spell(folding{sensitive: true, upper: true})
		texts := []document.Text{{Text: text}}
		_, matches := q.Match(texts, false, true)
		if opposite, err := Parse("NOT (" + text + ")"); err == nil {
			if _, also := opposite.Match(texts, false, true); also == matches {
				t.Fatalf("the query and its opposite both give %t", matches)
			}
		}
	})
}
