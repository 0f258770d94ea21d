package index

import (
	"math"
	"math/bits"
)

// A widthSet holds bit w-1 if DocIDMax may be w bits long.
type widthSet uint32

const anyWidth = widthSet(math.MaxUint32)

func onlyWidth(w uint) widthSet { return 1 << (w - 1) }

func (s widthSet) decided() bool   { return s&(s-1) == 0 }
func (s widthSet) narrowest() uint { return uint(bits.TrailingZeros32(uint32(s))) + 1 }
func (s widthSet) widest() uint    { return log2(uint32(s)) }

// A point is a place where the specification allows two readings.
type point uint8

const (
	// These change the size of a record, so it is read in one way and, if that
	// fails, in the other.
	pointOccSkip point = iota
	pointClickTotals
	pointClickDistances
	pointSBRIGaps
	pointLengthK // OccsDelta is no BitCompress(7); a length may be all the same
	// These are tried anew for each record.
	pointSBRIFloor // DocIDMax is unknown, and at the low end of its width
	pointListBias  // the ids of entries are stored unchanged; those of skips and SBRI data may not be
	pointOtherTop  // the range of top allows two codes for the ids
	pointUndecoded // the record has an entry that the grammar does not know

	// These are told from the values.
	pointSBRIOffset
	pointSkipsPointer
	pointSkipDoc
	pointBitmapBase

	points
	sizePoints = pointSBRIOffset

	neverDecided = pointSet(1<<sizePoints - 1<<pointSBRIFloor)
)

var pointNames = [points]struct{ name, first, second string }{
	pointOccSkip:        {"OccSkip for 8 to 15 occurrences", "9 bits", "10 bits"},
	pointClickTotals:    {"buckets in the first record", "absent", "present"},
	pointClickDistances: {"buckets in the second record", "absent", "present"},
	pointSBRIGaps:       {"SBRI gaps", "by the formula", "BitCompress(7)"},
	pointLengthK:        {"the lengths in BOF and EOF records", "coded as OccsDelta", "BitCompress(7)"},
	pointSBRIOffset:     {"SBRIOffset", "rounded up", "rounded down"},
	pointSkipsPointer:   {"SkipsPage and SkipsOffset", "at DocIDSkipCount", "past DocIDSkipCount"},
	pointSkipDoc:        {"the document of a skip", "that of its entry", "that of the entry before"},
	pointBitmapBase:     {"the AllItems bitmap", "starts at bit 1", "starts at bit 0"},
}

// A pointSet holds bit p for point p.
type pointSet uint16

func (s pointSet) has(p point) bool { return s>>p&1 != 0 }
func (p point) set() pointSet       { return 1 << p }

// readings is what the records so far have decided. Each point is decided once
// for a file, by the first record that tells.
type readings struct {
	widths          widthSet
	decided, second pointSet
}

func (r *readings) decide(p point, second bool) {
	r.decided |= p.set()
	if second {
		r.second |= p.set()
	}
}

// join returns what two parts of a file have decided, unless they disagree.
func (r readings) join(other readings) (readings, bool) {
	both := readings{r.widths & other.widths, r.decided | other.decided, r.second | other.second}
	return both, both.widths != 0 && (r.second^other.second)&r.decided&other.decided == 0
}
