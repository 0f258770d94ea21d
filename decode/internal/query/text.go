package query

import (
	"encoding/binary"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"cifoscope/decode/internal/document"
	"cifoscope/internal/words"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

const (
	// PhraseBreak stands in FIXML where no phrase goes across.
	PhraseBreak = "ǂ"

	passageTokens = 1 << 16
)

// Match holds the query against the texts of a document that is not in an index.
// Partial says that some of them may be missing or wrong.
func (q *Query) Match(texts []document.Text, partial, withContext bool) (_ document.Match, matches bool) {
	m, spelled := newMatcher(q, slices.Repeat([]bool{partial}, len(q.terms))), q.inText()
	var folded []byte
	p := passage{whole: withContext}
	for _, t := range texts {
		position := uint32(0)
		for rest := range strings.SplitSeq(t.Text, PhraseBreak) {
			for rest = strings.TrimSpace(rest); rest != ""; {
				end := 0
				for p.tokens = p.tokens[:0]; len(p.tokens) < passageTokens; {
					var start int
					if start, end = words.Next(rest, end); start == end {
						break
					}
					position++
					folded = foldText(folded[:0], rest[start:end])
					p.tokens = append(p.tokens, token{start: [forms]int32{int32(start), int32(start)}, end: [forms]int32{int32(end), int32(end)},
						position: position, doubtful: partial, terms: spelled.match(nil, folded, nil)})
				}
				p.pid, p.context = t.Pid, t.Context
				p.text = [forms]string{rest[:end], rest[:end]}
				p.continues = end < len(rest)
				m.read(&p)
				rest = rest[end:]
			}
		}
	}
	return m.finish()
}

// foldText appends a word as a token, without its case and its accents.
func foldText(token []byte, text string) []byte {
	if strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
		text = norm.NFD.String(cases.Fold().String(text))
	}
	var units [2]uint16
	for _, r := range text {
		if r < 0x300 || r > 0x36F { // the marks of other scripts are no accents
			for _, unit := range utf16.AppendRune(units[:0], unicode.ToLower(r)) {
				token = binary.BigEndian.AppendUint16(token, unit)
			}
		}
	}
	return token
}
