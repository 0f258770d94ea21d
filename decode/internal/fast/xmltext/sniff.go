package xmltext

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/fast/gzipped"
	"cifoscope/decode/internal/format"
)

const (
	sniffBytes = 128 << 10 // of a gzip stream
	sniffTags  = 8
)

// An opening is what the first tokens of a file show.
type opening struct {
	hasDTD  bool
	dtdRoot string
	root    string
	child   string // the first that the root may have
	foreign bool   // there is text, or there are elements, that it may not have
}

func (f *File) opening(ctx context.Context) (o opening) {
	c := cursor.New(ctx, f.src, f.src.Whole())
	c.MoveTo(f.start << 3)
	var t token
	for tags := 0; tags < sniffTags && c.Offset() < 2*maxToken && f.next(c, nil, 0, &t) == nil; c.MoveTo(t.end << 3) {
		switch t.kind {
		case doctypeToken:
			o.hasDTD = true
			if words := bytes.Fields(t.view[:min(len(t.view), firstLook)]); len(words) > 1 {
				o.dtdRoot = string(bytes.TrimRight(words[1], "[>"))
			}
		case textToken, cdataStart:
			o.foreign = o.foreign || len(bytes.TrimLeft(t.view, spaces)) > 0
			if o.foreign && tags == 0 {
				return o
			}
		case startToken, emptyToken:
			name := string(t.name())
			tags++
			if tags == 1 {
				o.root = name
			} else if root := f.types[o.root]; root != nil && root.indexOf(f.types[name]) >= 0 && f.fits(&t) {
				o.child = name
				return o
			} else {
				o.foreign = true
			}
		default:
		}
	}
	return o
}

// fits reports whether a tag of a known type has no attributes, or one of its own.
func (f *File) fits(t *token) bool {
	attrs := f.parseTag(t).attrs // not kept: whether there is a DTD is not settled yet
	for _, a := range attrs {
		if f.types[string(t.name())].attr(a.name) != nil {
			return true
		}
	}
	return len(attrs) == 0
}

// firstCharacters returns a byte for each of a few code units, from the first
// that is no white space.
func firstCharacters(src cursor.Source) []byte {
	head := src.Head(0, 64)
	shown := shownCharset(head)
	return bytes.TrimLeft(shown.narrow(head[shown.start:]), spaces)
}

// startsLikeXML looks past the first <, which compressed bytes may start with too.
func startsLikeXML(src cursor.Source) bool {
	first := firstCharacters(src)
	return len(first) == 0 || first[0] == '<' && !slices.ContainsFunc(first, isControl)
}

// mayBeGzip reports whether a file is worth searching for compressed data: it
// has the magic number, or neither starts nor ends like XML.
func mayBeGzip(src cursor.Source) bool {
	return gzipped.Is(src) || !startsLikeXML(src) && (&File{reading: shownCharset(src.Head(0, 64)), src: src}).lastEndTag() == ""
}

// An inflatedHead is what the XML formats share of a gzip stream.
type inflatedHead struct {
	cursor.Source
	sound bool // its header
}

// Sniff is the Sniff function of a format. Other vocabularies have roots such
// as <document> too, so most roots count only with a child of their own.
func (s *Schema) Sniff(in *format.Input) format.Match {
	var evidence []string
	src := format.End(s.dataEnd).Trim(context.Background(), in).Source
	if mayBeGzip(src) {
		head := format.Memo(in, func() *inflatedHead {
			src, sound := gzipped.Head(in.Source, sniffBytes)
			return &inflatedHead{src, sound}
		})
		switch {
		case head.sound:
			src, evidence = head.Source, []string{"a gzip stream"}
		case head.Size > 0:
			src, evidence = head.Source, []string{"a gzip stream whose header is damaged or missing"}
		}
	}
	if first := firstCharacters(src); len(first) > 0 && first[0] != '<' {
		return format.Match{}
	}
	f := s.newFile(src)
	o := f.opening(context.Background())
	match := func(strength format.Strength, text string, args ...any) format.Match {
		return format.Match{Strength: strength, Evidence: append(evidence, "XML in "+f.name, fmt.Sprintf(text, args...))}
	}
	switch root, named := f.types[o.root], f.types[o.dtdRoot]; {
	case named != nil && named.Telling:
		return match(format.Strong, "the DOCTYPE names <%s>", o.dtdRoot)
	case f.top.indexOf(root) < 0:
	case o.child != "":
		return match(format.Strong, "the root element <%s> holds <%s>", o.root, o.child)
	case root.Telling:
		return match(format.Strong, "the root element is <%s>", o.root)
	case !o.foreign:
		return match(format.Weak, "the root element is <%s>, with nothing readable in it", o.root)
	}
	return format.Match{}
}
