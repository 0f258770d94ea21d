package xmltext

import (
	"encoding/xml"
	"errors"
	"fmt"
	"strings"
	"sync"
)

// A tag is a parsed start or end tag. It does not change, and holds no offset
// into the file, so that equal tags can share one.
type tag struct {
	name   string
	stored string // the name as it is stored
	attrs  []attribute
	flaw   flaw
	broken bool // the attributes cannot be told
}

// An attribute's bounds count bytes from the start of its tag.
type attribute struct {
	name, value string
	from, to    int
}

// A parser feeds single tokens to encoding/xml.
type parser struct {
	input   strings.Reader
	decoder *xml.Decoder
}

var parsers = sync.Pool{New: func() any { return new(parser) }}

// parse returns the one token that text holds, or else the index of the fault.
func parse(text string, entities map[string]string) (xml.Token, int, error) {
	p := parsers.Get().(*parser)
	defer parsers.Put(p)
	p.input.Reset(text)
	if p.decoder == nil {
		p.decoder = xml.NewDecoder(&p.input)
	}
	p.decoder.Entity = entities
	t, err := p.decoder.RawToken()
	if _, isStart := t.(xml.StartElement); isStart && strings.HasSuffix(text, "/>") {
		_, err = p.decoder.RawToken() // the end that the slash implies
	}
	if err == nil {
		return t, 0, nil
	}
	p.decoder = nil // its error sticks
	if syntax := new(xml.SyntaxError); errors.As(err, &syntax) {
		err = errors.New(shorten(syntax.Msg))
	}
	return nil, max(len(text)-p.input.Len()-1, 0), err
}

const longestShared = 96 // bytes of a tag that is worth remembering

// tag parses a tag. Files repeat a few tags all the time, so the latest are
// kept: that makes a check several times faster.
func (f *File) tag(t *token) *tag {
	if len(t.raw) > longestShared {
		return f.parseTag(t)
	}
	slot := f.tags.slot(t.raw)
	known := slot.Load()
	if known == nil || known.raw != string(t.raw) {
		known = &knownTag{string(t.raw), f.parseTag(t)}
		slot.Store(known)
	}
	return known.tag
}

var lineEnds = strings.NewReplacer("\n", " ", "\t", " ")

func (f *File) parseTag(t *token) *tag {
	if f.encoding == nil && !f.undo {
		if g := plainTag(t.raw); g != nil {
			return g
		}
	}
	return f.anyTag(t)
}

// anyTag leaves the syntax to encoding/xml, and finds where the attributes lie.
func (f *File) anyTag(t *token) *tag {
	text, w := f.decode(t.raw, 0, false)
	_, nameEnd := nameBounds([]byte(text.Value))
	g := &tag{name: strings.TrimLeft(text.Value[:nameEnd], "</"), stored: string(f.storedName(t)), flaw: w}
	if countValues(text.Value) > maxAttrs {
		g.flaw.note(pastLimit, 0, func() string { return fmt.Sprintf("refused: a tag has more attributes than the limit of %d", maxAttrs) })
		g.broken = true
		return g
	}
	parsed, at, err := parse(joinSurrogates(text, &g.flaw), f.entities(text, &g.flaw))
	if err != nil {
		g.flaw.note(malformed, int(text.offset(at)), err.Error)
		g.broken = true
		return g
	}
	start, _ := parsed.(xml.StartElement)
	g.attrs = make([]attribute, len(start.Attr))
	seen, to := make(map[xml.Name]bool), nameEnd
	for i, a := range start.Attr {
		// The tag is well-formed, so each attribute ends at its second quote.
		from := text.SkipSpace(to)
		if from == to {
			g.flaw.note(malformed, int(text.offset(from)), func() string { return "no space parts two attributes" })
		}
		quote := from + strings.IndexAny(text.Value[from:], `"'`)
		to = quote + 2 + strings.IndexByte(text.Value[quote+1:], text.Value[quote])
		name := strings.TrimRight(text.Value[from:quote], "="+spaces)
		if seen[a.Name] {
			g.flaw.note(malformed, int(text.offset(from)), func() string { return "the attribute " + Quote(name) + " is given twice" })
		}
		seen[a.Name] = true
		if strings.ContainsAny(text.Value[quote:to], "\t\r\n") {
			a.Value = lineEnds.Replace(a.Value)
		}
		g.attrs[i] = attribute{name, a.Value, int(text.offset(from)), int(text.offset(to))}
	}
	return g
}

// countValues counts the quoted strings of a tag.
func countValues(text string) (n int) {
	for ; ; n++ {
		i := strings.IndexAny(text, `"'`)
		if i < 0 {
			return n
		}
		_, text, _ = strings.Cut(text[i+1:], text[i:i+1])
	}
}
