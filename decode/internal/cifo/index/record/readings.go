package record

import (
	"math"
	"math/bits"
)

// A WidthSet holds bit w-1 if DocIDMax may be w bits long.
type WidthSet uint32

const AnyWidth = WidthSet(math.MaxUint32)

func OnlyWidth(w uint) WidthSet { return 1 << (w - 1) }

func (s WidthSet) Decided() bool   { return s&(s-1) == 0 }
func (s WidthSet) Narrowest() uint { return uint(bits.TrailingZeros32(uint32(s))) + 1 }
func (s WidthSet) widest() uint    { return Log2(uint32(s)) }

// An Ambiguity is where the specification allows two readings.
type Ambiguity uint8

const (
	// These change the size of a record, so it is read in one way and, if that
	// fails, in the other.
	AmbiguousOccSkip Ambiguity = iota
	AmbiguousClickTotals
	ambiguousClickDistances
	AmbiguousSBRIGaps
	ambiguousLengthK // OccsDelta is no BitCompress(7); a length may be all the same
	// These are tried anew for each record.
	ambiguousSBRIFloor // DocIDMax is unknown, and at the low end of its width
	ambiguousListBias  // the ids of entries are stored unchanged; those of skips and SBRI data may not be
	ambiguousOtherTop  // the range of top allows two codes for the ids
	ambiguousUndecoded // the record has an entry that the grammar does not know

	// These are told from the values.
	AmbiguousSBRIOffset
	AmbiguousSkipsPointer
	AmbiguousSkipDoc
	AmbiguousBitmapBase

	ambiguityCount
	SizeAmbiguities = AmbiguousSBRIOffset

	NeverDecided = Ambiguities(1<<SizeAmbiguities - 1<<ambiguousSBRIFloor)
)

var AmbiguityNames = [ambiguityCount]struct{ Name, First, Second string }{
	AmbiguousOccSkip:        {"OccSkip for 8 to 15 occurrences", "9 bits", "10 bits"},
	AmbiguousClickTotals:    {"buckets in the first record", "absent", "present"},
	ambiguousClickDistances: {"buckets in the second record", "absent", "present"},
	AmbiguousSBRIGaps:       {"SBRI gaps", "by the formula", "BitCompress(7)"},
	ambiguousLengthK:        {"the lengths in BOF and EOF records", "coded as OccsDelta", "BitCompress(7)"},
	AmbiguousSBRIOffset:     {"SBRIOffset", "rounded up", "rounded down"},
	AmbiguousSkipsPointer:   {"SkipsPage and SkipsOffset", "at DocIDSkipCount", "past DocIDSkipCount"},
	AmbiguousSkipDoc:        {"the document of a skip", "that of its entry", "that of the entry before"},
	AmbiguousBitmapBase:     {"the AllItems bitmap", "starts at bit 1", "starts at bit 0"},
}

// Ambiguities is a set, with bit p for ambiguity p.
type Ambiguities uint16

func (s Ambiguities) Has(p Ambiguity) bool { return s>>p&1 != 0 }
func (p Ambiguity) Set() Ambiguities       { return 1 << p }

// Readings is what the records so far have decided. Each ambiguity is decided once
// for a file, by the first record that tells.
type Readings struct {
	Widths          WidthSet
	Decided, Second Ambiguities
}

func (r *Readings) Decide(p Ambiguity, second bool) {
	r.Decided |= p.Set()
	if second {
		r.Second |= p.Set()
	}
}

// Join returns what two parts of a file have decided, unless they disagree.
func (r Readings) Join(other Readings) (Readings, bool) {
	both := Readings{r.Widths & other.Widths, r.Decided | other.Decided, r.Second | other.Second}
	return both, both.Widths != 0 && (r.Second^other.Second)&r.Decided&other.Decided == 0
}
