// Package lexicon decodes the index lexicon, a text file with the most frequent
// tokens of a catalog's master (MS-CIFO 2.15).
package lexicon

import (
	"context"
	"fmt"
	"strings"
	"unicode"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// Format is the index lexicon file.
var Format = format.Padded(dataEnd, &format.Format{
	ID: "lexicon", Title: "index lexicon", Section: section, Names: "NLGINDEXLEXICON.LEX",
	About: "The most frequent tokens of the master, one to a line in UTF-16, from which spelling suggestions are made. " +
		"A copy that an editor has saved in another encoding is still read, and reported.",
	Declares: []*cursor.Declarations{tokens},
	Named:    func(name string) bool { return strings.HasSuffix(name, ".lex") && strings.Contains(name, "lexicon") },
	Sniff:    sniff,
	Open:     open,
})

const (
	section      = "MS-CIFO 2.15"
	longestToken = 64
	sampleSize   = 4096
)

var tokens = &cursor.Declarations{Title: "Index lexicon"}

var (
	marker = tokens.Field(annotate.Field{Name: "Unicode marker", Section: section,
		Meaning: "The byte order mark. FF FE stands for UTF-16 with the low byte first; index keys have the high byte first."})
	line = tokens.Field(annotate.Field{Name: "Line", Section: section, Role: annotate.Record,
		Meaning: "One token, and the line break after it."})
	token = tokens.Field(annotate.Field{Name: "Token", Section: section,
		Meaning: "A frequent word of the master: 1 to 64 characters, none of them a space."})
	lineBreak = tokens.Field(annotate.Field{Name: "New line", Section: section,
		Meaning: "Ends a token. Any run of CR and LF is accepted.",
		Erratum: "In Microsoft's example every token ends in CR LF, the last one too. Its text gives the list 14 bytes; there are 22."})

	badEncoding = tokens.Rule(annotate.Rule{ID: "lexicon.encoding", Severity: annotate.Error, Section: section, Quick: true,
		Meaning: "A lexicon starts with FF FE and is in UTF-16, low byte first. One that does not was saved by an editor, or is damaged.",
		Message: "the file does not start with the Unicode marker FF FE: it is read as {detail}"})
	badToken = tokens.Rule(annotate.Rule{ID: "lexicon.token", Severity: annotate.Warning, Section: section, Once: true,
		Meaning: "A token has at most 64 characters, and no spaces or control characters.",
		Message: "a token {detail}"})
	notText = tokens.Rule(annotate.Rule{ID: "lexicon.not-text", Severity: annotate.Error, Section: section, Once: true,
		Meaning: "Runs of zeros and broken characters are no text. Part of the file was zeroed or overwritten.",
		Message: "a line holds {detail}"})
)

// dataEnd takes a lexicon for whole if its last token has its line break, as in
// Microsoft's example.
func dataEnd(_ context.Context, in *format.Input, zeros int64) int64 {
	e := encodingOf(in.Head(0, int(min(zeros, sampleSize))))
	end, last := format.RoundUp(zeros, e.unit), "\r"
	if strings.Contains(e.text(in.Head(0, sampleSize)), "\n") {
		last = "\n"
	}
	if e.text(in.Head(end-e.unit, int(e.unit))) != last {
		return in.Size
	}
	return end
}

func sniff(in *format.Input) format.Match {
	b := in.Head(0, sampleSize)
	e := encodingOf(b)
	if !e.standard() {
		return format.Match{}
	}
	text := e.text(b[e.mark:])
	lines := strings.FieldsFunc(text, func(r rune) bool { return r == '\r' || r == '\n' })
	odd := 0
	for _, l := range lines {
		if _, detail := fault(l); detail != "" || strings.ContainsAny(l, "<>=") {
			odd++
		}
	}
	if len(lines) == 0 || odd*10 > len(lines) || !strings.ContainsAny(text, "\r\n") || strings.HasPrefix(lines[0], "<") {
		return format.Match{}
	}
	match := format.Match{Strength: format.Weak, Evidence: []string{"Unicode marker FF FE", "short lines without spaces"}}
	if len(lines) > 1 {
		match.Strength = format.Strong
	}
	return match
}

func open(_ context.Context, in *format.Input) (*format.Decoder, error) {
	e := encodingOf(in.Head(0, cursor.MaxBytes))
	p := format.Parameter{Name: "encoding", Value: e.name, Source: "from the byte order mark"}
	if e.mark == 0 {
		p.Source, p.Inferred = "inferred: there is no byte order mark", true
	}
	return &format.Decoder{Decode: e.decode, Parameters: format.Fixed(p)}, nil
}

func (e encoding) decode(c *cursor.Cursor) {
	if !e.standard() {
		detail := e.name
		if e.mark == 0 {
			detail += ", which is a guess"
		}
		c.Report(annotate.Finding{Rule: badEncoding, Span: annotate.Bytes(0, min(c.Source().Size, 2)), Detail: detail})
	}
	c.Skip(marker, e.mark<<3)
	c.Label(e.name)
	odd := c.Left() >> 3 % e.unit
	c.Limit(c.End()-odd<<3, func() {
		cursor.ListToEnd(c, &cursor.Sequence[struct{}]{Noun: "tokens", Step: e.line}, &struct{}{})
	})
	if odd > 0 {
		c.FlagCut("it ends inside a character")
	}
}

func (e encoding) line(c *cursor.Cursor, _ *struct{}) bool {
	if c.Left() == 0 {
		return false
	}
	c.Open(line)
	text := e.text(c.Bytes(token, e.run(c, false)))
	summary := func() string {
		if characters := []rune(text); len(characters) > 2*longestToken {
			return `"` + string(characters[:2*longestToken]) + `"…`
		}
		return `"` + text + `"`
	}
	c.Describe(summary)
	if rule, detail := fault(text); rule != nil {
		c.Report(annotate.Finding{Rule: rule, Span: c.Last(), Detail: detail})
	}
	breaks := c.Bytes(lineBreak, e.run(c, true))
	c.Describe(func() string {
		return strings.TrimSpace(strings.NewReplacer("\r", "CR ", "\n", "LF ").Replace(e.text(breaks[:min(len(breaks), 16)])))
	})
	c.Close()
	c.Describe(summary)
	return true
}

// run measures the line breaks at the cursor, or the characters before the next one.
func (e encoding) run(c *cursor.Cursor, breaks bool) int64 {
	start := c.Pos()
	defer c.MoveTo(start)
	for {
		b := c.Peek(256)
		for i := 0; i < len(b); i += int(e.unit) {
			if e.isBreak(b[i:]) != breaks {
				return (c.Pos()-start)>>3 + int64(i)
			}
		}
		if len(b) == 0 {
			return (c.Pos() - start) >> 3
		}
		c.MoveTo(c.Pos() + int64(len(b))<<3)
	}
}

// fault says what is wrong with a token, if anything.
func fault(text string) (*annotate.Rule, string) {
	switch length := len([]rune(text)); {
	case strings.Contains(text, "\x00\x00"):
		return notText, "a run of zeros"
	case strings.ContainsRune(text, unicode.ReplacementChar):
		return notText, "bytes that are no character"
	case length > longestToken:
		return badToken, fmt.Sprintf("has more than %d characters", longestToken)
	case strings.ContainsFunc(text, unicode.IsSpace):
		return badToken, "holds a space"
	case strings.ContainsFunc(text, unicode.IsControl):
		return badToken, "holds a control character"
	}
	return nil, ""
}
