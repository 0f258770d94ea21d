package fixml

import (
	"regexp"
	"strconv"
	"strings"
	"time"

	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/fast/xmltext"
)

// The rules on the syntax of values.

const longestValue = 64 << 10 // bytes of a value that is checked as a whole

var (
	integer  = regexp.MustCompile(`^[-+]?\d+$`)
	number   = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
	datelike = regexp.MustCompile(`^-?\d+([-/:]\d|\.\d+\.\d)`)
	datetime = regexp.MustCompile(`^(-?\d{4,5})(-\d\d-\d\dT\d\d:\d\d:\d\d)(\.\d{1,7})?Z$`)
	concept  = regexp.MustCompile(`^\[[^\[\]]+, ?([^\[\],]+)\] ?`)
)

// checkProperty checks the value of a property with a syntax of its own, and
// reports whether it is one.
func checkProperty(c *cursor.Cursor, e *xmltext.Element, name string) bool {
	switch property(name) {
	case "docrank", "siterank", "urldepthrank":
		if v := e.Value(c, longestValue); v.Whole && bare(v.Text) != "" && !integer.MatchString(bare(v.Text)) {
			xmltext.Flag(c, badRank, v.Span, xmltext.Quote(v.Text))
		}
	case "docvector":
		if v := e.Value(c, longestValue); v.Whole {
			if rest := afterConcepts(bare(v.Text)); rest != "" {
				xmltext.Flag(c, badVector, v.Span, xmltext.Quote(rest))
			}
		}
	default:
		return false
	}
	return true
}

// afterConcepts returns what follows the valid pairs of a docvector.
func afterConcepts(text string) string {
	for {
		pair := concept.FindStringSubmatch(text)
		if pair == nil {
			return text
		}
		if weight, err := strconv.ParseFloat(strings.TrimSpace(pair[1]), 64); err != nil || !(weight >= 0 && weight <= 1) {
			return text
		}
		text = text[len(pair[0]):]
	}
}

func checkNumeric(c *cursor.Cursor, e *xmltext.Element) {
	v := e.Value(c, longestValue)
	if !v.Whole {
		return
	}
	for value := range strings.FieldsFuncSeq(v.Text, func(r rune) bool { return r == ' ' || r == ';' || r == phraseBreak }) {
		switch {
		case isDatetime(value) || number.MatchString(value):
			continue
		case datelike.MatchString(value):
			xmltext.Flag(c, badDatetime, v.Span, xmltext.Quote(v.Text))
		default:
			xmltext.Flag(c, badNumber, v.Span, xmltext.Quote(v.Text))
		}
		return
	}
}

func isDatetime(value string) bool {
	parts := datetime.FindStringSubmatch(value)
	if parts == nil {
		return false
	}
	year, _ := strconv.Atoi(parts[1]) // at most five digits
	// The calendar repeats every 400 years, and package time parses four digits.
	_, err := time.Parse("2006-01-02T15:04:05", strconv.Itoa(2000+year%400)+parts[2])
	return err == nil && year >= -29000 && year <= 29000
}
