package xmltext

import (
	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

// An Element is an element, and how far it has been decoded. It is the state
// of the list of its content, so it shares nothing that changes.
type Element struct {
	Type *Type
	// Marks is for the checks of its type to note what they have seen.
	Marks uint32
	// Unchecked, which a Child check may set, turns the schema and the checks off
	// for the rest of the element. Its syntax is still checked.
	Unchecked bool

	file        *File
	tag, parent *tag
	stored      string // its name
	at, content int64  // where its start tag begins and ends
	tagEnd      int64  // the same end, before any white space
	depth       int    // 1 for a root, 0 for the file itself
	empty       bool

	seen     uint32 // a bit for each of Type.Children
	furthest int    // the last of them that has occurred
	roots    int
	cdata    int64 // as in its last token
	doubted  int64 // the last cdata that was reported as doubtful
	wordEnd  int64 // where the last word that was joined over pieces ends
	spoilt   bool  // something in it was malformed or unexpected
	done     bool
	broken   *fault // what has ended it early

	lazy bool // its children are skimmed, and decoded when they are unfolded
	// after is set on a root that takes in the rest of the file. It is the state
	// of the file's own list, with which this one goes on past the end tag.
	after *Element
}

// child returns the element that a start tag in e opens. Its tag is not parsed.
func (e *Element) child(t *token) Element {
	f := e.file
	child := Element{Type: f.types[string(t.name())], file: f, parent: e.tag, depth: e.depth + 1,
		at: t.at, content: t.end, tagEnd: t.at + int64(len(t.raw)), empty: t.kind == emptyToken, Unchecked: e.Unchecked}
	if child.Type == nil {
		child.Type = undeclared
	}
	return child
}

// parsed is child with the tag.
func (e *Element) parsed(t *token) Element {
	child := e.child(t)
	child.tag = e.file.tag(t)
	child.stored = child.tag.stored
	return child
}

func (g *tag) find(name string) *attribute {
	if g != nil {
		for i := range g.attrs {
			if g.attrs[i].name == name {
				return &g.attrs[i]
			}
		}
	}
	return nil
}

func (g *tag) value(name string) string {
	if a := g.find(name); a != nil {
		return a.value
	}
	return ""
}

// Has reports whether the element has an attribute.
func (e *Element) Has(name string) bool { return e.tag.find(name) != nil }

// Attr returns the value of an attribute, or "" if there is none.
func (e *Element) Attr(name string) string { return e.tag.value(name) }

// ParentAttr is Attr for the element's parent.
func (e *Element) ParentAttr(name string) string { return e.parent.value(name) }

// Span returns the start tag.
func (e *Element) Span() annotate.Span { return annotate.Bytes(e.at, e.tagEnd-e.at) }

// AttrSpan returns an attribute, or the start tag if there is none.
func (e *Element) AttrSpan(name string) annotate.Span {
	if a := e.tag.find(name); a != nil {
		return annotate.Bytes(e.at+int64(a.from), int64(a.to-a.from))
	}
	return e.Span()
}

// Holds reports whether a child of a type has been met so far.
func (e *Element) Holds(child *Type) bool { return e.seen&(1<<e.Type.indexOf(child)) != 0 }

// Flag raises a finding on the start tag.
func (e *Element) Flag(c *cursor.Cursor, r *annotate.Rule, detail string) {
	Flag(c, r, e.Span(), detail)
}

// Flag raises a finding whose message is made of text.
func Flag(c *cursor.Cursor, r *annotate.Rule, span annotate.Span, detail string) {
	c.Report(annotate.Finding{Rule: r, Span: span, Detail: detail})
}
