package sample

import "cmp"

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

// bucket writes a MaxDocIDOccBucket, or as many of its top bits as there is room for.
func (w *contentIndex) bucket(bucket uint8) {
	if width := cmp.Or(w.dialect.BucketBits, 7); !w.dialect.NoBucket {
		w.put(uint64(bucket>>max(7-width, 0)), uint(width))
	}
}
