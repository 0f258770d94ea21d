package decode

import "cifoscope/decode/internal/document"

// The parts of a document. Their fields are described in package internal/document.
type (
	// A Doc is one copy of one document, whatever holds it: where it is (Ref), its State,
	// what is known of it (Props), its Hits, and its Texts.
	Doc = document.Doc
	// A Ref says where a document is.
	Ref = document.Ref
	// A SourceKind says what holds a document, and so how to take its text.
	SourceKind = document.SourceKind
	// A DocumentState says what has become of one component's copy of a document.
	DocumentState = document.State
	// A Proof is the Span of a File that Says something of a state.
	Proof = document.Proof
	// Props are what is known of a document beside its text.
	Props = document.Props
	// A Scope is the Value of a property in the scope index, with its MD5 if it is hashed.
	Scope = document.Scope
	// A Moment is a date of a document: its Time, and its Precision.
	Moment = document.Moment
	// A Length counts the Tokens of a property.
	Length = document.Length
	// A Rank is the Value in the query-independent rank file of a property.
	Rank = document.Rank
	// A Principal is a user or group in an access list: its ID, and its Name if that is well known.
	Principal = document.Principal
	// A Text is one property of a document, or a piece of a very long one.
	Text = document.Text
	// A Word is one token of a text, with its Position and the Span that gives that.
	Word = document.Word
	// A Hit is one place at which a word or a phrase of a query stands.
	Hit = document.Hit
	// An Excerpt is the Match of a hit, at an Offset in the Text around it.
	Excerpt = document.Excerpt
	// A Selection says which documents are wanted.
	Selection = document.Selection
	// Parts is a set of the parts of a document.
	Parts = document.Parts
	// A Notice is what holds for more than one document: its Source, its Kind and its Text.
	Notice = document.Notice
	// A NoticeKind says what a notice means for the answer.
	NoticeKind = document.NoticeKind
)

// The states of a document.
const (
	StateFresh    = document.Fresh
	StateReplaced = document.Replaced // another component has a newer copy
	StateDeleted  = document.Deleted  // outdated, with no newer copy
	StateUnknown  = document.Unknown  // no sound document set or fresh log tells; Reason says why
)

// ToTheSecond is the precision of a date that is not from a scope index.
const ToTheSecond = document.Second

// The parts of a document.
const (
	WithFacts   = document.WithFacts   // Props
	WithText    = document.WithText    // Texts
	WithWords   = document.WithWords   // with the text, the place of each word and the Proofs
	WithContext = document.WithContext // the words around each hit
	WithCheck   = document.WithCheck   // notices of the damage in the files that the answer rests on
)

// The kinds of notice. The graver ones come later.
const (
	Note        = document.Note        // it is only worth knowing
	Inference   = document.Inference   // a parameter is stated nowhere, and has been worked out
	Doubt       = document.Doubt       // something that is shown may be wrong, though no rule is broken
	LeftOut     = document.LeftOut     // something is not read, since the selection does not ask for it
	NotSearched = document.NotSearched // something is asked for and not read, though nothing is wrong with it
	Damage      = document.Damage      // a rule is broken
	Lost        = document.Lost        // damage may hide a part of the answer
	Unreadable  = document.Unreadable  // something could not be read
)

// LineHits is how a document matches one line of a keyword list.
type LineHits = document.LineHits

// ErrNoDocuments says that a path has no content index whose postings can be read.
var ErrNoDocuments = document.ErrNoDocuments

// ErrNothingToSearch is ErrNoDocuments for a search.
var ErrNothingToSearch = document.ErrNothingToSearch

// Failure returns the notice of an error. Its kind is Unreadable, but for ErrLink and ErrDeleted.
func Failure(source string, err error) Notice { return document.Failure(source, err) }
