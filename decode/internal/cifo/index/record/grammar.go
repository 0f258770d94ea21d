package record

import (
	"math/bits"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
)

const (
	Version20 = 0x20 // Index Server
	Version52 = 0x52
	Version53 = 0x53
	Version54 = 0x54
)

// A Layout is what must be known before a record can be read. The file stores
// none of it.
type Layout struct {
	Scope, Click bool
	Older        bool   // its pages are bare, and its keys those of Index Server
	Version      uint16 // of a content index
	DocIDMax     uint32 // zero if unknown
	Top          Top    // of Index Server
	Grammar
}

// A Grammar is the optional fields, the widths and the biases of a record. Each
// Version has a documented one; a file that departs from it has a dialect.
type Grammar struct {
	Decoded Extent

	CountBias  uint8 // DocIDCount is stored plus this
	hasExact   bool
	HasSBRI    bool // IsSBRIPresent
	hasAverage bool // AverageDocIDbitcount; without it, top gives the K of the ids
	Skips      skipStyle
	hasCIX     bool // IsCIXLinkPresent
	hasRanks   bool // records with the pids of ranks and of all items

	EntryGrammar
}

// An EntryGrammar is the part of a grammar that is about one document. A number
// with a bias is stored less that.
type EntryGrammar struct {
	IDBias                  uint8
	BucketBits              uint8
	hasLength               bool
	OccCountK, OccCountBias uint8
	HasOccSkip, HasPadding  bool // from longOccurrences on
	PositionK, PositionBias uint8
}

// An Extent says how much of a record a grammar knows.
type Extent uint8

const (
	Everything   Extent = iota
	ShortEntries        // all but the records in which a document has longOccurrences
	OnlyKeys
)

// A skipStyle says where the skips of a record stand.
type skipStyle uint8

const (
	NoSkips skipStyle = iota // and no logCDocIDs
	InlineSkips
	tailSkips
)

const (
	longOccurrences = 8 // from which an entry has OccSkip
	gapBias         = 1
	bucketBits      = 7
	occCountK       = 3
	rankBits        = 12
	PositionK       = 7
)

var documentedEntry = EntryGrammar{IDBias: gapBias, BucketBits: bucketBits, OccCountK: occCountK,
	HasOccSkip: true, HasPadding: true, PositionK: PositionK, PositionBias: gapBias}

// Documented returns the layout with the grammar of its kind and version: that
// of MS-CIFO 2.3.1 or 2.4.1, or the one that real files of Index Server have.
func (l Layout) Documented() Layout {
	l.Grammar = Grammar{CountBias: 1, hasAverage: true, Skips: InlineSkips, EntryGrammar: documentedEntry}
	switch {
	case l.Older:
		l.Grammar = Grammar{hasExact: true, EntryGrammar: EntryGrammar{hasLength: true, OccCountK: occCountK, PositionK: PositionK}}
	case l.Scope:
	case l.Version == Version54:
		l.Skips, l.hasCIX, l.hasRanks = tailSkips, true, true
	default:
		l.HasSBRI, l.hasCIX = true, l.Version == Version53
	}
	return l
}

// KeysOnly returns the layout that reads each record's key and passes the rest.
func (l Layout) KeysOnly() Layout {
	l = l.Documented()
	l.Decoded, l.Skips, l.hasRanks = OnlyKeys, NoSkips, !l.Scope
	return l
}

func (l *Layout) Paging() *bitstream.Paging {
	if l.Older {
		return bitstream.Bare
	}
	return bitstream.Signed
}

// usualPid is the pid that is stored as a single bit.
func (l *Layout) usualPid() uint32 {
	if l.Older {
		return keys.PidContents
	}
	return 1
}

// ranked reports whether a pid is that of ranks or of all items, whose records
// have neither skips nor a link to the extension.
func (l *Layout) ranked(pid uint32) bool {
	return (pid == keys.PidRank || pid == keys.PidAllItems) && !l.Scope && !l.Older
}

// idGap returns the code of a DocIDDelta.
func idGap(k uint, bias uint8) cursor.Gap {
	return cursor.Gap{Field: docIDDelta[bias], K: k, Bias: uint64(bias)}
}

// positionGap returns the code of an OccsDelta.
func (g *EntryGrammar) positionGap() cursor.Gap {
	return cursor.Gap{Field: occsDelta[g.PositionBias], K: uint(g.PositionK), Bias: uint64(g.PositionBias)}
}

// Log2 is the specification's: the length of a number in bits.
func Log2(n uint32) uint { return uint(bits.Len32(n)) }

// A Top is what is known of an index's highest document id, besides that it is
// at most the layout's docIDMax.
type Top struct{ Least, Likely uint32 }

// UnknownRelative reports whether the file is an older product's that is not
// understood. Nothing of it is known well enough to call it damaged or lost.
func (l *Layout) UnknownRelative() bool { return l.Older && l.Decoded == OnlyKeys }
