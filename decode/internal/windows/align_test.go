package windows

import (
	"fmt"
	"testing"

	"cifoscope/decode/internal/windows/blob"
)

func TestListsAreFoundFromBothEndsOfARow(t *testing.T) {
	// The row has 2 lists in blob 0, 4 in blob 1, none but the end of one in blob 2, and 3 in blob 3.
	sound := []Extent{{5, true}, {5, true}, {1, false}, {6, false}}
	for _, c := range []struct {
		lost int
		next blob.ListPlace
		want string
	}{
		{-1, blob.ListPlace{Occ: 3, List: 3}, "[{0 2 {0 3}} {2 4 {1 1}} {6 0 {2 1}} {6 3 {3 0}}] true"},
		{-1, blob.ListPlace{Occ: 3, List: 4}, "[{0 2 {0 3}} {2 4 {1 1}} {6 0 {2 1}} {6 3 {3 0}}] false"},
		{1, blob.ListPlace{Occ: 3, List: 3}, "[{0 2 {0 3}} {6 0 {2 1}} {6 3 {3 0}}] true"},
		{2, blob.ListPlace{Occ: 3, List: 3}, "[{0 2 {0 3}} {2 4 {1 1}} {7 2 {3 1}}] true"},
		{1, blob.ListPlace{Occ: -1}, "[{0 2 {0 3}}] true"},
	} {
		a := Alignment{Start: blob.ListPlace{List: 3}, Next: c.next, Postings: 9, Extent: func(occ int) Extent {
			if occ < 0 || occ >= len(sound) || occ == c.lost {
				return Extent{Lists: -1}
			}
			return sound[occ]
		}}
		if got := fmt.Sprint(a.segments()); got != c.want {
			t.Errorf("without blob %d, up to %v: %s", c.lost, c.next, got)
		}
	}
}
