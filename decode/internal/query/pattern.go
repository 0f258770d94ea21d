package query

import (
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
	"strings"
	"unicode/utf8"
)

// literalMark stands in a wildcard for a ? that is only punctuation.
const literalMark = "？"

// A pattern tests folded tokens for a term.
type pattern struct {
	term    int
	matches func(token string) bool
	// start is what every such token starts with, as it was typed. It may be empty.
	start string
}

func compile(source string) (*regexp.Regexp, error) {
	_, err := syntax.Parse(source, syntax.Perl) // on its own, so that no ) of it closes ours
	if bad, ok := errors.AsType[*syntax.Error](err); ok {
		return nil, fmt.Errorf("this regular expression is not of the RE2 kind: %s", bad.Code)
	}
	return regexp.Compile(`(?is)^(?:` + source + `)$`)
}

func newPattern(number int, t term) pattern {
	p := pattern{term: number}
	switch t.form {
	case expression:
		re, _ := compile(foldLetters(t.text)) // the parser has tried it
		if re == nil {
			re, _ = compile(t.text)
		}
		p.matches = re.MatchString
	case fuzzy:
		want := []rune(fold(t.text))
		p.matches = func(token string) bool {
			lengths := utf8.RuneCountInString(token) - len(want)
			return max(lengths, -lengths) <= t.edits && isWithin([]rune(token), want, t.edits)
		}
	case inside:
		want := fold(t.text)
		p.matches = func(token string) bool { return strings.Contains(token, want) }
	default:
		p.start, p.matches = t.text[:strings.IndexAny(t.text, "*?")], wildcardTest(t.text)
	}
	return p
}

// foldLetters folds what is not ASCII, which has no meaning to a regular expression.
func foldLetters(source string) string {
	var folded strings.Builder
	for _, r := range source {
		if r < utf8.RuneSelf {
			folded.WriteRune(r)
		} else {
			folded.WriteString(regexp.QuoteMeta(fold(string(r))))
		}
	}
	return folded.String()
}

var wildcardPiece = regexp.MustCompile(`\*+|\?|[^*?]+`)

func wildcardTest(text string) func(string) bool {
	source, longest := "", ""
	for _, piece := range wildcardPiece.FindAllString(text, -1) {
		switch piece[0] {
		case '*':
			source += ".*"
		case '?':
			source += "."
		default:
			piece = fold(piece)
			source += regexp.QuoteMeta(piece)
			if len(piece) > len(longest) {
				longest = piece
			}
		}
	}
	re, err := regexp.Compile(`(?s)^` + source + `$`) // only one too long for any token fails
	return func(token string) bool {
		return err == nil && strings.Contains(token, longest) && re.MatchString(token)
	}
}

// isWithin reports whether so many edits make one word of another. An edit adds, drops or
// changes a letter, or swaps two neighbours.
func isWithin(a, b []rune, edits int) bool {
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	switch {
	case len(a) == 0 || len(b) == 0:
		return len(a)+len(b) <= edits
	case edits == 0:
		return false
	}
	edits--
	isSwapped := len(a) > 1 && len(b) > 1 && a[0] == b[1] && a[1] == b[0]
	return isWithin(a[1:], b[1:], edits) || isWithin(a[1:], b, edits) ||
		isWithin(a, b[1:], edits) || isSwapped && isWithin(a[2:], b[2:], edits)
}
