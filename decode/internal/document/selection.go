package document

import "time"

// A Selection says which documents are wanted. The zero value wants all those of
// the components in use.
type Selection struct {
	// IDs, if not nil, keeps these ids. Hundreds take hardly longer than one.
	IDs []uint32
	// Component keeps one component, such as "00010006", even one that is not in use.
	Component string
	// Pids, if not nil, keeps the words of these properties.
	Pids        []uint32
	DeletedOnly bool
	// States, if not nil, keeps these. That of FIXML is Unknown.
	States []State
	// After and Before, unless zero, keep the documents of which some date is not before the
	// one, and before the other. Folder keeps those whose folder or name holds this text, in any
	// case. A notice counts the documents that have nothing to judge by.
	After, Before time.Time
	Folder        string
	// Affected keeps the documents that damage has cost words, as their lengths show.
	Affected bool
	// Unfinished includes the target of a merge under way. It repeats the
	// documents of the merge's sources, with only the words merged so far.
	Unfinished bool
	// Carve adds the content indexes that no file owns: those in the free space of an
	// image, and in files of no known format.
	Carve bool
	// ContentID keeps the documents whose content id holds this text, in any case.
	ContentID string
	// OneKind keeps to the kind of source that is read first, so that all rows have
	// the same columns. Indexes come before FIXML.
	OneKind bool
}

// Parts is a set of the parts of a document. Only what is asked for is read.
type Parts uint8

// The parts.
const (
	WithFacts   Parts = 1 << iota // Props
	WithText                      // Texts
	WithWords                     // with the text, the place of each word and the Proofs
	WithContext                   // the words around each hit
	WithCheck                     // notices of the damage in the files that the answer rests on
	// OnlyLengths spares the other facts. A document with no word at all is then not listed.
	OnlyLengths
)

// Has reports whether the set has all of some parts.
func (p Parts) Has(parts Parts) bool { return p&parts == parts }
