package windows

import (
	"slices"

	"cifoscope/decode/internal/windows/blob"
)

// An Extent is how many lists an OCC blob has, and whether the last goes on in the next blob.
// Lists is -1 if that is not known.
type Extent struct {
	Lists  int
	GoesOn bool
}

// firstOfNext returns the first list of the next blob that is not more of an earlier one.
func (e Extent) firstOfNext() int {
	if e.GoesOn || e.Lists < 0 {
		return 1
	}
	return 0
}

// A segment says that so many postings of a row, from one on, have the lists from a place on.
type segment struct {
	posting, count int
	blob.ListPlace
}

// An Alignment finds the lists of positions of a row's postings. Nothing but their number
// ties them together: the row's lists start at one place, and those of the next row at another.
type Alignment struct {
	Start, Next blob.ListPlace // the Occ of either may be -1
	IsLast      bool
	Postings    int
	Extent      func(occ int) Extent
}

// Fits reports whether the lists end where they should, or that cannot be told.
func (a *Alignment) Fits() bool {
	_, fits := a.segments()
	return fits
}

// segments counts forwards from the start and, if it meets a blob that is lost, backwards from the next row.
func (a *Alignment) segments() (list []segment, fits bool) {
	at, done := a.Start, 0
	for at.Occ >= 0 && done < a.Postings {
		e := a.Extent(at.Occ)
		if e.Lists < 0 {
			break
		}
		if at.List > e.Lists {
			return nil, false
		}
		n := min(e.Lists-at.List, a.Postings-done)
		list = append(list, segment{done, n, at})
		done += n
		at.List += n
		if done < a.Postings {
			at = blob.ListPlace{Occ: at.Occ + 1, List: e.firstOfNext()}
		}
	}
	switch {
	case done < a.Postings:
		return append(list, a.backwards(done, at.Occ)...), true
	case a.IsLast && at.Occ >= 0:
		return list, at.List == a.Extent(at.Occ).Lists
	case a.Next.Occ < 0:
		return list, true
	}
	end, next := a.settled(at), a.settled(a.Next)
	return list, end == next || a.Extent(end.Occ).Lists < 0
}

// settled moves a place that is past the last list of its blob on to the next list.
func (a *Alignment) settled(at blob.ListPlace) blob.ListPlace {
	for e := a.Extent(at.Occ); e.Lists == at.List; e = a.Extent(at.Occ) {
		at = blob.ListPlace{Occ: at.Occ + 1, List: e.firstOfNext()}
	}
	return at
}

// backwards returns the segments, of the postings from one on, that lie after a lost blob.
func (a *Alignment) backwards(least, lost int) (list []segment) {
	end, left := a.Next, a.Postings
	for end.Occ > lost && left > least && end.List >= 0 && end.List <= a.Extent(end.Occ).Lists {
		before := a.Extent(end.Occ - 1)
		first := before.firstOfNext()
		if end.Occ == 0 {
			first = 0
		}
		n := max(min(end.List-first, left-least), 0)
		left -= n
		list = append(list, segment{left, n, blob.ListPlace{Occ: end.Occ, List: end.List - n}})
		end = blob.ListPlace{Occ: end.Occ - 1, List: before.Lists}
	}
	slices.Reverse(list)
	return list
}
