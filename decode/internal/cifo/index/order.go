package index

import (
	"context"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/directory"
	"cifoscope/decode/internal/cursor"
)

// Unshifted returns the file with shifted pages put back, if any are shifted.
func (f *File) Unshifted() (cursor.Source, bool) { return f.src, f.grid() != nil }

// mostMisplaced bounds the pages that are looked for elsewhere.
const mostMisplaced = 64

// Misplaced returns, for each page that is not in its place, the place that it has. It goes by the
// directory's entries, and is nil unless they allow just one order.
func Misplaced(ctx context.Context, src, dir cursor.Source) map[int64]int64 {
	c := cursor.New(ctx, src, bitstream.Signed.Data(src.Size))
	stands := func(e *directory.Entry, page int64) bool {
		l := listingOf(e)
		return l.standsAt(c, page*bitstream.PageBits+e.Pos%bitstream.PageBits)
	}
	inPlace := make([]bool, src.Size/bitstream.PageBytes)
	var strays []directory.Entry
	for e := range directory.NewReader(ctx, dir).From(0) {
		switch page := e.Pos / bitstream.PageBits; {
		case page >= int64(len(inPlace)) || len(strays) > mostMisplaced:
			return nil
		case stands(&e, page):
			inPlace[page] = true
		default:
			strays = append(strays, e)
		}
	}
	places := map[int64]int64{}
	for _, e := range strays {
		var found []int64
		for page := range int64(len(inPlace)) {
			if !inPlace[page] && stands(&e, page) {
				found = append(found, page)
			}
		}
		if len(found) == 1 { // an entry at a page's very end may stand nowhere
			places[e.Pos/bitstream.PageBits] = found[0]
		}
	}
	return closed(places)
}

// closed completes the places of some pages to an order: a page whose own place is taken, and
// that has not been found elsewhere, lies at the one place that is left free.
func closed(places map[int64]int64) map[int64]int64 {
	holds := map[int64]int64{}
	for page, place := range places {
		if _, taken := holds[place]; taken {
			return nil
		}
		holds[place] = page
	}
	var unplaced, free []int64
	for page, place := range places {
		if _, placed := places[place]; !placed {
			unplaced = append(unplaced, place)
		}
		if _, taken := holds[page]; !taken {
			free = append(free, page)
		}
	}
	if len(unplaced) > 1 || len(places) == 0 {
		return nil
	}
	if len(unplaced) == 1 {
		places[unplaced[0]] = free[0]
	}
	return places
}
