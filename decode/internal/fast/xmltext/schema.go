// Package xmltext decodes XML files, as they are really stored, against a
// small schema, and ties every node to its bytes.
//
// encoding/xml parses comments, references and all but the plainest tags, and
// x/text converts encodings. Neither tells where an attribute or a word lies in
// the stored bytes, nor can hand out a long text in parts, so this package finds
// the bounds of tokens itself. No DTD is read and no declared entity is expanded.
//
// A fault inside a token is reported, and decoding goes on. After a fault in
// the structure it is taken up again at the next child of the root element.
package xmltext

import (
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

// A Schema declares a kind of XML file.
type Schema struct {
	Roots []*Type
	// UTF8 says that the specification allows no other encoding.
	UTF8 bool
	// Mark, if set, is a character outside ASCII that nearly every file holds. It
	// shows whether the file's UTF-8 was saved again as Windows-1252.
	Mark rune
	// After, if set, adds what follows from the file as a whole.
	After func(c *cursor.Cursor, f *File)
}

// A Type declares a kind of element. Its name is that of its field.
type Type struct {
	Field *annotate.Field
	Attrs []Attr
	// Children lists the elements that may stand in it, and Ordered says that
	// they keep that order.
	Children []Child
	Ordered  bool
	// Lax allows any attributes and children.
	Lax bool
	// Telling says that the name alone, as a root, shows the format.
	Telling bool

	// Text makes the leaves of a piece of text. Without it, none is allowed.
	Text func(c *cursor.Cursor, e *Element, t Text)
	// Words, if set, says whether Text needs the words of an element whole.
	Words func(e *Element) bool
	// Summary words a folded element.
	Summary func(c *cursor.Cursor, e *Element) string

	// The optional checks: of the start tag, of each child's, and of the whole.
	// They do not see tags that are malformed, and End is left out if anything
	// in the element was malformed or unexpected.
	Start func(c *cursor.Cursor, e *Element)
	Child func(c *cursor.Cursor, e, child *Element)
	End   func(c *cursor.Cursor, e *Element)
}

// An Attr declares an attribute. Its name is that of its field.
type Attr struct {
	Field    *annotate.Field
	Required bool
	// Valid, if set, judges a value, and Want words what it accepts.
	Valid func(value string) bool
	Want  string
}

// A Child declares an element's place in its parent.
type Child struct {
	Type     *Type
	Required bool
	Single   bool
}

// OneOf returns a Valid function that accepts some values.
func OneOf(values ...string) func(string) bool {
	return func(v string) bool { return slices.Contains(values, v) }
}

// undeclared stands for an element that the schema does not have.
var undeclared = &Type{Field: otherElement, Lax: true, Text: PlainText,
	Summary: func(_ *cursor.Cursor, e *Element) string { return Quote(e.tag.name) }}

// index adds the types of some children, and all below them, to a table.
func index(table map[string]*Type, children []Child) {
	for _, child := range children {
		if name := child.Type.Field.Name; table[name] == nil {
			table[name] = child.Type
			index(table, child.Type.Children)
		}
	}
}

func (t *Type) indexOf(child *Type) int {
	return slices.IndexFunc(t.Children, func(c Child) bool { return c.Type == child })
}

func (t *Type) attr(name string) *Attr {
	for i := range t.Attrs {
		if t.Attrs[i].Field.Name == name {
			return &t.Attrs[i]
		}
	}
	return nil
}
