package decode

// The types of the narrower forms of Read; see adapters.go.

// A DocumentFilter selects documents. The zero value selects all those of the
// components in use.
type DocumentFilter struct {
	Doc uint32 // keeps one document id
	// Docs, if not nil, keeps these ids. Hundreds take hardly longer than one.
	Docs []uint32
	// Component keeps one component, such as "00010006", even one that is not in use.
	Component   string
	DeletedOnly bool
	// Unfinished includes the target of a merge under way. It repeats the
	// documents of the merge's sources, with only the words merged so far.
	Unfinished bool

	// FromComponent and FromDoc skip what comes before that document, and Limit
	// ends after so many documents, each with all its properties. For the next
	// page, start from the last Component and Doc + 1. A page reads its indexes
	// once, but is spared sorting them.
	FromComponent string
	FromDoc       uint32
	Limit         int

	// TextOnly leaves Words and Proofs out, which is faster.
	TextOnly bool
	// Notice, if set, is told what holds for more than one document: a component that
	// is left out, a missing document set, an inferred parameter, a lost key range.
	Notice func(message string)
	// Checked, if set, is told the check of each index and document set that the
	// documents rest on. An index is checked in the pass that reads it.
	Checked func(Result)
}

// A Document is one property of one document, as one component's index has it.
type Document struct {
	Component string
	File      string // the path of the content index
	// DeletedFile says that File is a deleted one of an NTFS volume. The State is then unknown.
	DeletedFile bool
	Doc, Pid    uint32
	State       DocumentState
	// Reason says why the state is unknown. It is empty for any other.
	Reason string
	// Proofs are the bits that give the state, the document's own mark first. For an
	// unknown state they are those that were weighed, if there are any.
	Proofs []Proof
	// The rest is as in a Text.
	Text      string
	Accented  string
	Words     []Word
	Partial   bool
	Lost      []Loss
	Continues bool
}

// Facts are what a catalog knows of one copy of a document, beside its text. What is
// not known is zero. Strings are normalized, as tokens are.
type Facts struct {
	Component   string
	File        string // the path of the content index or, if that is lost, of the scope index
	DeletedFile bool   // as in a Document
	Doc         uint32
	State       DocumentState
	Reason      string // why the state is unknown

	// The rest is as in Props.
	Folder       Scope
	Within       string
	Scopes       []Scope
	Dates        []Date
	Lengths      []Length
	Rank         float32
	HasRank      bool
	OtherRanks   []Rank
	Language     uint32
	LanguageName string
	Partial      bool
}

// A Date is a value of a property, such as 2013-11-18T23. After damage it may lack
// the hour, the day or the month.
type Date struct {
	Pid uint32
	UTC string
}

// FindOptions narrow a search. The zero value searches every component in use.
type FindOptions struct {
	Component   string   // only this one, even if it is not in use
	Pids        []uint32 // only the words of these properties
	DeletedOnly bool
	Unfinished  bool // the target of an unfinished merge too

	// The words around each hit take a pass over the whole index, so only a catalog
	// with up to 16 MiB of content indexes gives them, unless one of these is set.
	Context, NoContext bool

	// Notice, if set, is told what holds for more than one match: a component that is
	// left out, a missing document set, an inferred parameter.
	Notice func(message string)
	// Incomplete is told why matches may be missing, or wrong under a NOT, and whether
	// the cause is damage. If it is not set, Notice is told that.
	Incomplete func(message string, damage bool)
	// Checked, if set, is told the check of each index and document set of a catalog
	// of up to 16 MiB. Of a larger one, only what the answer rests on is read.
	Checked func(Result)
}

// A Match is one component's copy of a document that satisfies a query.
type Match struct {
	File      string // the path of the content index
	Component string
	Doc       uint32
	State     DocumentState
	Reason    string // why the state is unknown
	// DeletedFile says that File is a deleted one of an NTFS volume.
	DeletedFile bool
	// Hits are in the order of pid and position. A document that matches by NOT alone
	// has none. MoreHits counts those past the 65,536 that are kept.
	Hits     []Hit
	MoreHits int64
	// Partial says that the match rests on a word that is in doubt, or on the absence
	// of one that damage may hide.
	Partial bool
}

// A FIXMLDocument is one item of FAST Search.
type FIXMLDocument struct {
	File           string
	Offset         int64  // of its start tag, in the inflated bytes
	ID, Collection string // empty if it has none
	// HasAccessList tells an empty list from none. An item that is open to all
	// allows the ID "all". OtherAccess has the entries of other user stores than
	// Windows, of which it is not known whether they allow or deny.
	HasAccessList bool
	Allow, Deny   []Principal
	OtherAccess   []string
	// Contexts has those that hold text, but for the id, the collection and the access list.
	Contexts []FIXMLContext
	// Partial says that some of this may be missing or wrong: the file is damaged
	// here, or the text passes 32 MiB.
	Partial bool
}

// A FIXMLContext is the text of one context: the item's words without their stems,
// one space apart, with ǂ between phrases.
type FIXMLContext struct{ Catalog, Name, Text string }

// FIXMLOptions say how to read FIXML.
type FIXMLOptions struct {
	NoText bool // leaves Contexts out, which is faster
	// Checked, if set, is told of each FIXML file after its documents, with the damage
	// to its gzip stream and its XML. Check applies the rules of FIXML too.
	Checked func(Result)
}
