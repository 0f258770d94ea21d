package windows

import (
	"slices"
	"strings"
	"time"
	"unicode"
)

// token is one key of a text. Its term is folded, and is good only during the call that gets it.
type token struct {
	term     []rune
	position uint32
	kind     tokenKind
}

type tokenKind int

const (
	simple     tokenKind = iota // a word that stands alone
	part                        // of a compound
	compound                    // or a piece of a long one
	normalised                  // a number, date or time
)

const (
	maxWordLength = 64
	sentenceStep  = 3
	lineStep      = 5
)

// breaker breaks text as the word breaker of Windows does in its commonest cases.
type breaker struct {
	emit     func(token)
	position uint32
	parts    [][]rune
}

// breakWords passes on the tokens of a text, in order of position.
func breakWords(text string, emit func(token)) {
	folded := make([]rune, 0, len(text))
	for _, r := range text {
		switch {
		case 'a' <= r && r <= 'z': // most of any text
			folded = append(folded, r)
		case r != '\'':
			folded = append(folded, fold(r))
		}
	}
	b := breaker{emit: emit}
	step := uint32(1)
	for i := 0; i < len(folded); i++ {
		switch r := folded[i]; {
		case isWordCharacter(r):
			if b.position > 0 {
				b.position += step - 1
			}
			step = 1
			i += b.group(folded[i:]) - 1
		case r == '\n' || r == '\r':
			step = lineStep
		case r == ' ' && i > 0 && endsSentence(folded[i-1]):
			step = max(step, sentenceStep)
		}
	}
}

func isWordCharacter(folded rune) bool {
	if folded <= unicode.MaxASCII {
		return 'a' <= folded && folded <= 'z' || isDigit(folded)
	}
	return unicode.IsLetter(folded)
}

func endsSentence(r rune) bool { return r == '.' || r == '!' || r == '?' }

// group passes on the word or compound that text begins with, and returns its length.
func (b *breaker) group(text []rune) int {
	isPath := len(text) > 3 && text[1] == ':' && (text[2] == '\\' || text[2] == '/')
	b.parts = b.parts[:0]
	start, end := 0, 0
	for {
		for end < len(text) && isWordCharacter(text[end]) && end-start < maxWordLength {
			end++
		}
		b.parts = append(b.parts, text[start:end])
		start = nextPart(text, end, isPath)
		if start < 0 {
			break
		}
		end = start
	}
	if len(b.parts) == 1 {
		b.word(text[:end], simple)
	} else {
		b.compound(string(text[:end]))
	}
	return end
}

// nextPart returns where a compound goes on after a part that ends at end, or -1.
func nextPart(text []rune, end int, isPath bool) int {
	if isPath && end == 1 && isWordCharacter(text[3]) {
		return 3
	}
	if end+1 >= len(text) || !isWordCharacter(text[end+1]) {
		return -1
	}
	joins := false
	switch text[end] {
	case '.', '_', '-':
		joins = true
	case '\\', '/':
		joins = isPath
	case ':':
		joins = isDigit(text[end-1]) && isDigit(text[end+1])
	}
	if joins {
		return end + 1
	}
	return -1
}

// word passes on a word, with its normalised form if it is a number, and takes a step.
func (b *breaker) word(word []rune, kind tokenKind) {
	b.emit(token{word, b.position, kind})
	if isNumber(word) && len(word) <= maxWordLength-2 {
		digits := strings.TrimLeft(string(word), "0")
		if digits == "" {
			digits = string(word)
		}
		b.normal("nn" + digits)
	}
	b.position++
}

func (b *breaker) normal(term string) { b.emit(token{[]rune(term), b.position, normalised}) }

func isNumber(word []rune) bool {
	return !slices.ContainsFunc(word, func(r rune) bool { return !isDigit(r) })
}

func (b *breaker) compound(text string) {
	whole := []rune(strings.ReplaceAll(text, "-", ""))
	isDate := false
	if isDigit(whole[0]) {
		if term := decimalOrTime(text, b.parts); term != "" {
			b.emit(token{whole, b.position, simple})
			b.normal(term)
			b.position++
			return
		}
		if date, err := time.Parse("02.01.2006", text); err == nil {
			isDate = true
			b.normal(date.Format("dd20060102"))
		}
	}
	for i := 0; i < len(b.parts) || len(whole) > 0; i++ {
		piece := whole[:min(len(whole), maxWordLength)]
		whole = whole[len(piece):]
		if len(piece) > 0 {
			b.emit(token{piece, b.position, compound})
		}
		switch {
		case i >= len(b.parts):
			b.position++
		case isDate:
			b.emit(token{b.parts[i], b.position, part})
			b.position++
		default:
			b.word(b.parts[i], part)
		}
	}
}

// decimalOrTime returns the normalised form of 1.5 or 20:41, each of which is one word, or else "".
func decimalOrTime(text string, parts [][]rune) string {
	if t, err := time.Parse("15:04", text); err == nil {
		return "tt24" + t.Format("150405")
	}
	isDecimal := len(parts) == 2 && isNumber(parts[0]) && isNumber(parts[1]) && strings.Contains(text, ".")
	if isDecimal && len(text) <= maxWordLength-2 {
		return "nn" + strings.Replace(text, ".", "d", 1)
	}
	return ""
}
