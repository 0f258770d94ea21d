// Package document is what every source gives and every command shows: one copy of
// one document, the selection that asks for it, and the notices that come with it.
// Package decode exports these types as they are.
package document

import (
	"cmp"
	"iter"

	"cifoscope/annotate"
	"cifoscope/decode/internal/format"
)

// A Doc is one copy of one document, whatever holds it.
type Doc struct {
	Ref
	// Has says which parts have been read. The others are zero.
	Has Parts

	State State // empty if its source keeps no states
	// Reason says why the state is unknown.
	Reason string
	// Proofs are the bits that give the state, the document's own mark first. For an
	// unknown state they are those that were weighed. They come with Words.
	Proofs []Proof

	Props
	Match

	// Texts yields the text, property by property. It is good only until the next Doc,
	// and only once. It is nil unless Has says that the text has been read.
	Texts iter.Seq[Text]
	// TextLost says that it has no text that can be read, and may have had some.
	TextLost bool
	// MissingWords is how many it may have lost at most. It is set if the selection is Affected.
	MissingWords int64
}

// A Ref says where a document is.
type Ref struct {
	Kind SourceKind
	// Source is the path to read for this document alone: a catalog, an index or a FIXML file.
	Source string
	// File is the content index or, if that is lost, the scope index; the FIXML file; or the database.
	File string
	// DeletedFile says that File is a deleted one of an NTFS volume.
	DeletedFile bool
	Carved      bool // File is a find in a folder @carved
	// Pids names its properties.
	Pids *format.PidNames

	// A document is known by a Component and an ID, or else by an Offset and, as a rule, a ContentID.
	Component string
	ID        uint32
	// Only is the Selection.Component with which to read it again. It is empty where a copy may span components.
	Only string
	// Remnant says that this is only those properties of the document that a later component has replaced.
	Remnant   bool
	Offset    int64 // of its start tag, in the inflated bytes
	ContentID string
}

// Numbered reports whether the document has a component and an id.
func (r *Ref) Numbered() bool { return r.Component != "" }

// A SourceKind says what holds a document, and so how to take its text.
type SourceKind uint8

// The kinds of source.
const (
	FromIndex SourceKind = iota + 1
	FromFIXML
	FromDatabase // the index in a database of Windows Search
	FromStore    // its property store alone
)

var sourceKinds = [...]struct{ name, caveat, legend string }{
	FromIndex: {
		name:   "index",
		caveat: "normalized tokens, not the original",
		legend: "The text is normalized tokens, not the original. " +
			"[…3] stands for three positions with no token, {a|b} for two tokens in one.",
	},
	FromFIXML: {
		name:   "FIXML",
		legend: "The text is the item's words as FIXML has them, without their stems. ǂ stands between phrases.",
	},
	FromDatabase: {
		name:   "index",
		caveat: "its words without case, accents, hyphens and most punctuation",
		legend: "The text is rebuilt from its words, without case, accents, hyphens and most punctuation. " +
			"In a damaged index, […3] stands for three positions with no word.",
	},
	FromStore: {
		name:   "property store",
		legend: "The index has no words of this item. The text is its names and its summary, as the property store has them.",
	},
}

// String returns a name that follows "from the".
func (k SourceKind) String() string { return sourceKinds[k].name }

// Caveat says in a few words what such a text is, if it is not the item's own words.
func (k SourceKind) Caveat() string { return sourceKinds[k].caveat }

// LacksPlaces reports whether a word with an empty Span lies nowhere, and not at the start of its document.
func (k SourceKind) LacksPlaces() bool { return k == FromDatabase || k == FromStore }

// Legend says in sentences how to read such a text.
func (k SourceKind) Legend() string { return sourceKinds[k].legend }

// A State says what has become of one component's copy of a document.
type State string

// The states.
const (
	Fresh    State = "fresh"
	Replaced State = "replaced"
	Deleted  State = "deleted"
	Unknown  State = "unknown"
)

// A Proof is a mark in a document set, or a record of Index Server's fresh log.
type Proof struct {
	File string // a path
	Span annotate.Span
	Says string // such as "marks document 3 outdated"
}

// A Text is one property of a document, or a piece of a very long one.
type Text struct {
	// Pid is the property. FIXML has contexts instead, which Pid then counts from 1.
	Pid              uint32
	Catalog, Context string
	// Component is set if the text is from another than its document's.
	Component string
	// Text is, in an index, the normalized tokens in the order of their positions and
	// one space apart. […3] stands for three positions with no token, and {one|another}
	// for tokens that share a position.
	//
	// A property that has a length and no tokens is left out, unless damage may have
	// taken them. A document that has only such properties has one empty Text.
	Text string
	// Accented is Text with the accents that the index keeps, and empty if that is the
	// same. [đ|ƌ?] stands for letters or words that the index does not tell apart,
	// and [accents?] follows a token whose accents cannot be worked out.
	Accented string
	// Breaks has the offsets of the spaces in Text that stand for the end of a line or of a value.
	Breaks []int
	Words  []Word
	// Unconfirmed says that it has letters whose weights no real database at hand shows.
	Unconfirmed bool
	// Partial says that a word is in doubt, or that words may be missing.
	Partial bool
	// Missing counts, in a damaged index, the positions that have no token. Some may never have had one.
	Missing uint32
	// Lost lists the key ranges of a damaged index that the missing words may be in.
	// Texts share it, so do not change it.
	Lost []format.Loss
	// Continues says that the next Text is more of the same property. A piece from an
	// index has at most 262,144 words and about 8 MiB.
	Continues bool
}

// Lines returns the text for people: with its accents, and cut at its breaks.
func (t *Text) Lines() (lines []string) {
	text, from := cmp.Or(t.Accented, t.Text), 0
	for _, at := range t.Breaks {
		lines = append(lines, text[from:at])
		from = at + 1
	}
	return append(lines, text[from:])
}

// A Word is one token of a text.
type Word struct {
	Text   string
	Offset int // of its first byte in the text
	// Accented and AccentedOffset are the same for the text with its accents. They
	// are set for all its words if it has one.
	Accented       string
	AccentedOffset int
	Position       uint32 // counts from 1; zero if it is lost
	Partial        bool   // its record is in doubt
	// Span is the field in the document's File that gives the position. If no field
	// does, it is empty, and lies at the start of the document.
	Span annotate.Span
	File string // that has the Span, if it is not the document's
}

// A Match is how a document satisfies a query.
type Match struct {
	// Hits are in the order of property and position. A document that matches by NOT
	// alone has none. MoreHits counts those past the 65,536 that are kept.
	Hits     []Hit
	MoreHits int64
	// InDoubt says that the match rests on a word that is in doubt, or on the absence
	// of one that damage may hide.
	InDoubt bool
	// Lines is those of a keyword list that it matches, in order. A query alone is line 1.
	Lines []LineHits
}

// LineHits is how a document matches one line.
type LineHits struct {
	Line    int
	Hits    int64
	InDoubt bool
}

// HitCount counts all hits, kept or not.
func (m *Match) HitCount() int64 { return int64(len(m.Hits)) + m.MoreHits }

// A Hit is one place at which a word or a phrase of the query stands.
type Hit struct {
	Pid      uint32 // that of its Text
	Context  string // in FIXML, the name of the context
	Position uint32 // of its first word; counts from 1, and is zero if it is lost
	Length   int    // in words
	// Span is the field in the document's File that gives the position, if there is one.
	Span annotate.Span
	File string // that has the Span, if it is not the document's
	// Excerpt has the normalized tokens. Accented is the same with the accents that the
	// index keeps, and zero if that makes no difference.
	Excerpt
	Accented Excerpt
	Partial  bool // a record that it comes from is in doubt
	// Unindexed says that a word of its phrase is nowhere in the index, and stands for a position with no token.
	Unindexed bool
}

// An Excerpt is the words of a hit, written as in a Text.
type Excerpt struct {
	Match string
	// Text is Match with up to six words on each side, or empty if the search has no
	// context. Match starts at byte Offset of it.
	Text   string
	Offset int
}
