package sample

import (
	"bytes"
	"cmp"
)

// A Dialect makes the content indexes depart from MS-CIFO 2.3.1. The zero value
// departs in nothing.
type Dialect struct {
	OtherSBRI bool // IsSBRIPresent is absent before version 0x54, and present in it
	NoSkips   bool // and no logCDocIDs
	NoBucket  bool
	NoOccSkip bool
	NoPadding bool

	BucketBits, CountK, PositionK int // zero for the documented width
	LengthsLikePositions          bool

	DocCountUnchanged  bool
	IDsUnchanged       bool
	CountsLessOne      bool
	PositionsUnchanged bool

	// These change no size, only what the values say of each other.
	BucketsOneHigher  bool
	LengthsLessOne    bool // in BOF and EOF records
	EOFLengthsPlusOne bool
	GreatestForSum    bool // pid 0x7FFEFFFF holds a document's greatest length

	// CrowdedSkips leaves no room for long distances, of which the low bits are stored.
	CrowdedSkips bool
	// UnknownFrom, unless it is zero, adds bits that no grammar describes to every
	// entry with so many occurrences.
	UnknownFrom int
}

func unless(set bool) uint32 {
	if set {
		return 0
	}
	return 1
}

func (d *Dialect) positionK() int { return cmp.Or(d.PositionK, 7) }

func (d *Dialect) lengthK() int {
	if d.LengthsLikePositions {
		return d.positionK()
	}
	return 7
}

// storedLength returns what a BOF or EOF record holds for a length.
func (d *Dialect) storedLength(key []byte, length uint32) uint32 {
	if d.LengthsLessOne {
		length--
	}
	if d.EOFLengthsPlusOne && bytes.Equal(key, eofKey) {
		length++
	}
	return length
}

// allLengths returns a document's value in the records of pid 0x7FFEFFFF.
func (w *contentIndex) allLengths(doc uint32) (greatest uint32) {
	if !w.dialect.GreatestForSum {
		return tokens(w.c, doc)
	}
	for property := range w.c.pids() {
		greatest = max(greatest, uint32(w.c.length(property, doc)))
	}
	return greatest
}

// bucket writes a MaxDocIDOccBucket, or as many of its top bits as there is room for.
func (w *contentIndex) bucket(bucket uint8) {
	if w.dialect.BucketsOneHigher {
		bucket++
	}
	width := cmp.Or(w.dialect.BucketBits, 7)
	if !w.dialect.NoBucket {
		w.put(uint64(bucket>>max(7-width, 0)), uint(width))
	}
}
