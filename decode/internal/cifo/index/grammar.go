package index

import (
	"math/bits"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
)

const (
	version20 = 0x20 // Index Server
	version52 = 0x52
	version53 = 0x53
	version54 = 0x54
)

// A layout is what must be known before a record can be read. The file stores
// none of it.
type layout struct {
	scope, click bool
	older        bool   // its pages are bare, and its keys those of Index Server
	version      uint16 // of a content index
	docIDMax     uint32 // zero if unknown
	top          top    // of Index Server
	grammar
}

// A grammar is the optional fields, the widths and the biases of a record. Each
// version has a documented one; a file that departs from it has a dialect.
type grammar struct {
	decoded extent

	countBias  uint8 // DocIDCount is stored plus this
	hasExact   bool
	hasSBRI    bool // IsSBRIPresent
	hasAverage bool // AverageDocIDbitcount; without it, top gives the K of the ids
	skips      skipPlace
	hasCIX     bool // IsCIXLinkPresent
	hasRanks   bool // records with the pids of ranks and of all items

	entryGrammar
}

// An entryGrammar is the part of a grammar that is about one document. A number
// with a bias is stored less that.
type entryGrammar struct {
	idBias                  uint8
	bucketBits              uint8
	hasLength               bool
	occCountK, occCountBias uint8
	hasOccSkip, hasPadding  bool // from longOccurrences on
	positionK, positionBias uint8
}

// An extent says how much of a record a grammar knows.
type extent uint8

const (
	everything   extent = iota
	shortEntries        // all but the records in which a document has longOccurrences
	onlyKeys
)

// A skipPlace says where the skips of a record stand.
type skipPlace uint8

const (
	noSkips skipPlace = iota // and no logCDocIDs
	inlineSkips
	tailSkips
)

const (
	longOccurrences = 8 // from which an entry has OccSkip
	gapBias         = 1
	bucketBits      = 7
	occCountK       = 3
	positionK       = 7
)

var documentedEntry = entryGrammar{idBias: gapBias, bucketBits: bucketBits, occCountK: occCountK,
	hasOccSkip: true, hasPadding: true, positionK: positionK, positionBias: gapBias}

// documented returns the layout with the grammar of its kind and version: that
// of MS-CIFO 2.3.1 or 2.4.1, or the one that real files of Index Server have.
func (l layout) documented() layout {
	l.grammar = grammar{countBias: 1, hasAverage: true, skips: inlineSkips, entryGrammar: documentedEntry}
	switch {
	case l.older:
		l.grammar = grammar{hasExact: true, entryGrammar: entryGrammar{hasLength: true, occCountK: occCountK, positionK: positionK}}
	case l.scope:
	case l.version == version54:
		l.skips, l.hasCIX, l.hasRanks = tailSkips, true, true
	default:
		l.hasSBRI, l.hasCIX = true, l.version == version53
	}
	return l
}

// keysOnly returns the layout that reads each record's key and passes the rest.
func (l layout) keysOnly() layout {
	l = l.documented()
	l.decoded, l.skips, l.hasRanks = onlyKeys, noSkips, !l.scope
	return l
}

func (l *layout) paging() *bitstream.Paging {
	if l.older {
		return bitstream.Bare
	}
	return bitstream.Signed
}

// usualPid is the pid that is stored as a single bit.
func (l *layout) usualPid() uint32 {
	if l.older {
		return keys.PidContents
	}
	return 1
}

// ranked reports whether a pid is that of ranks or of all items, whose records
// have neither skips nor a link to the extension.
func (l *layout) ranked(pid uint32) bool {
	return (pid == keys.PidRank || pid == keys.PidAllItems) && !l.scope && !l.older
}

// idGap returns the code of a DocIDDelta.
func idGap(k uint, bias uint8) cursor.Gap {
	return cursor.Gap{Field: docIDDelta[bias], K: k, Bias: uint64(bias)}
}

// positionGap returns the code of an OccsDelta.
func (g *entryGrammar) positionGap() cursor.Gap {
	return cursor.Gap{Field: occsDelta[g.positionBias], K: uint(g.positionK), Bias: uint64(g.positionBias)}
}

// log2 is the specification's: the length of a number in bits.
func log2(n uint32) uint { return uint(bits.Len32(n)) }
