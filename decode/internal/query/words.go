package query

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"cifoscope/internal/words"
)

// A word is what stands between white space, and where it starts.
type word struct {
	text   string
	at     int
	quoted bool
}

// longerForms is how many of the first foreign forms go on past their word.
const longerForms = 2

// foreign has the forms of dtSearch and Lucene that this language lacks, with the way to say each.
var foreign = []struct {
	form   *regexp.Regexp
	advice string
}{
	{regexp.MustCompile(`^[\[{]\S+\s+TO\s`), `there are no ranges; --after and --before select by date, and "##…" takes a regular expression`},
	{regexp.MustCompile(`^\pL{2,}::?[\pL\pN*\[{("“]`), "there are no field names; --pid selects a property"},
	{regexp.MustCompile(`^(?i)(W|NEAR|PRE|ONEAR)/|^/\d+$|^/[sp]$`), "a distance is written W/5, NEAR/5 or PRE/5"},
	{regexp.MustCompile(`~~`), `there are no ranges; a regular expression may do, as in "##1[2-9]"`},
	{regexp.MustCompile(`~([03-9]|\d[\d.]+)$|^~`), "a fuzzy word is written word~ or word~2"},
	{regexp.MustCompile(`\^[\d.]+$`), "nothing is ranked, so leave the ^ and its number out"},
	{regexp.MustCompile(`^\+[\pL*?]|^\+$`), "all words are required, so leave the + out"},
	{regexp.MustCompile(`^![\pL\pN*?]|^!$`), "for ! write NOT"},
	{regexp.MustCompile(`^/.+/$|^##.`), `a regular expression is written in quotes, as in "##[0-9]{16}"`},
	{regexp.MustCompile(`\pL%+\pL|^%+\pL`), "for dtSearch's %, write word~ or word~2"},
	{regexp.MustCompile(`^#\pL`), "there is no phonic search; try word~2"},
	{regexp.MustCompile(`\pL&$`), "there are no synonyms; join them by OR"},
	{regexp.MustCompile(`(^|[\pN-])=+($|[\pN-])|\pL==+`), `for dtSearch's =, write a regular expression, as in "##[0-9]{4}"`},
	{regexp.MustCompile(`^(?i)x(firstword|lastword|filter)$`), "this word of dtSearch's has no counterpart here"},
}

func (p *parser) refuseForeign(w word) {
	const ahead = 100
	onwards := p.text[w.at:min(w.at+ahead, len(p.text))]
	for i, f := range foreign {
		if f.form.MatchString(w.text) || i < longerForms && f.form.MatchString(onwards) {
			p.fail(w.at, fmt.Sprintf(`%s; to search for it as text, write "%s"`, f.advice, w.text))
		}
	}
}

// A phraseBuilder takes the words of one phrase.
type phraseBuilder struct {
	*parser
	phrase
}

func (p *parser) phrase(list []word) *node {
	b := &phraseBuilder{parser: p}
	hasLetters := func(w word) bool { return strings.TrimFunc(w.text, words.IsPunctuation) != "" }
	worded := slices.ContainsFunc(list, hasLetters)
	for i, w := range list {
		isBetween := b.end > 0 && slices.ContainsFunc(list[i+1:], hasLetters)
		switch {
		case p.err != nil:
		case w.text == "*" && isBetween:
			b.skipOne()
		case strings.Contains(w.text, "*") && strings.Trim(w.text, "*?") == "":
			p.fail(w.at, `* can stand only in a word, as in budg*, or between the words of a phrase, as in "update * item"`)
		case !hasLetters(w) && worded:
			p.note("%s is left out of its phrase: it is only punctuation", w.text)
		default:
			b.word(w)
		}
	}
	for i := range b.steps {
		s := &b.steps[i]
		s.mayBeUnindexed = s.mayBeUnindexed && s.from > 0 && s.to < b.end && p.terms[s.term].form == exact
	}
	return p.add(b.phrase)
}

// skipOne lets any one position follow the words so far.
func (b *phraseBuilder) skipOne() {
	for i := range b.steps {
		if b.steps[i].to == b.end {
			b.steps[i].skip++
		}
	}
}

var fuzzyWord = regexp.MustCompile(`^([^*?~]+)~([12]?)$`)

// word adds a way through a word as a whole and, if it has parts, one through those.
func (b *phraseBuilder) word(w word) {
	text := norm.NFC.String(w.text)
	if parts := fuzzyWord.FindStringSubmatch(text); parts != nil && !w.quoted {
		b.count(w, 1)
		b.through(term{parts[1], fuzzy, 1 + strings.Count(parts[2], "2")})
		return
	}
	// A ? is punctuation in quotes and at the end.
	lead := strings.TrimRight(text, "?")
	hasMarks := !w.quoted && strings.Contains(lead, "?")
	if hasMarks {
		text = lead
	}
	parts := strings.FieldsFunc(text, func(r rune) bool { return words.IsPunctuation(r) && r != '*' && (r != '?' || !hasMarks) })
	isStars := func(part string) bool { return strings.Trim(part, "*") == "" }
	if last := len(parts) - 1; last > 0 && isStars(parts[last]) { // in plan_* the word plan is whole
		parts = parts[:last]
	}
	if len(parts) > 1 && isStars(parts[0]) {
		parts = parts[1:]
	}
	b.count(w, max(len(parts), 1))
	if len(parts) == 0 || parts[0] == text || isStars(parts[0]) {
		b.part(text, hasMarks, w)
		return
	}
	whole := len(b.steps)
	b.steps = append(b.steps, step{from: b.end, term: b.number(termOf(text, hasMarks))})
	b.parts(text, parts, hasMarks, w)
	b.steps[whole].to = b.end
	b.note(`%s is looked up both as one word and, without its punctuation, as "%s"`, w.text, strings.Join(parts, " "))
}

// parts adds those of a word. Some word breakers do not cut at a hyphen or an apostrophe, so there
// is a way through each run that these join, too.
func (b *phraseBuilder) parts(text string, parts []string, hasMarks bool, w word) {
	const longestRun = 8
	type start struct{ state, at int }
	var run []start
	end := 0
	for _, part := range parts {
		at := end + strings.Index(text[end:], part)
		if strings.Trim(text[end:at], "-'’") != "" || len(run) == longestRun {
			run = nil
		}
		state := b.end
		end = at + len(part)
		b.part(part, hasMarks, w)
		for _, from := range run {
			if text[from.at:end] != text {
				b.steps = append(b.steps, step{from: from.state, term: b.number(termOf(text[from.at:end], hasMarks)), to: b.end})
			}
		}
		run = append(run, start{state, at})
	}
}

func (b *phraseBuilder) count(w word, n int) {
	b.words += n
	if b.words > mostWords {
		b.fail(w.at, fmt.Sprintf("a query has at most %d words", mostWords))
	}
}

func termOf(text string, hasMarks bool) term {
	start, isPrefix := strings.CutSuffix(text, "*")
	switch {
	case hasMarks && strings.Contains(text, "?"):
		return term{text: text, form: wildcard}
	case strings.Contains(start, "*"):
		return term{text: strings.ReplaceAll(text, "?", literalMark), form: wildcard}
	case isPrefix:
		return term{text: start, form: prefix}
	}
	return term{text: text}
}

func (b *phraseBuilder) through(t term) {
	b.steps = append(b.steps, step{from: b.end, term: b.number(t), to: b.end + 1, mayBeUnindexed: true})
	b.end++
}

// part adds a word with no punctuation. In a script without spaces it may have been cut into
// tokens anywhere, so there is a way through each cutting.
func (b *phraseBuilder) part(text string, hasMarks bool, w word) {
	const longestToken = 8
	t := termOf(text, hasMarks)
	if t.form != exact || !strings.ContainsFunc(text, isUnspaced) {
		b.through(t)
		return
	}
	var cuts []int
	before := rune(0)
	for at, r := range text {
		isMark := unicode.IsMark(r) || r == 'ﾞ' || r == 'ﾟ'
		if at == 0 || !isMark && (isUnspaced(r) || isUnspaced(before)) {
			cuts = append(cuts, at)
		}
		before = r
	}
	last := len(cuts)
	cuts = append(cuts, len(text))
	b.count(w, last)
	if b.err != nil {
		return
	}
	if !w.quoted {
		b.steps = append(b.steps, step{from: b.end, term: b.number(term{text: text, form: inside}), to: b.end + last})
	}
	for from := range last {
		for to := from + 1; to <= last; to++ {
			if to-from <= longestToken || to-from == last {
				b.steps = append(b.steps, step{from: b.end + from, term: b.number(term{text: text[cuts[from]:cuts[to]]}), to: b.end + to})
			}
		}
	}
	b.end += last
}

func isUnspaced(r rune) bool {
	return r >= utf8.RuneSelf &&
		unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar)
}

func (p *parser) number(t term) int {
	n, known := p.numbers[t]
	if !known {
		n = len(p.terms)
		p.numbers[t], p.terms = n, append(p.terms, t)
	}
	return n
}
