package docset

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

// surelyList is how many rising DWORDs are no masks of a bitmap by chance.
const surelyList = 8

// startOfShortened returns where the body lies in a file that has lost just its
// first bytes, and else dataStart.
func startOfShortened(size int64) int64 {
	if lost := -size & (fileStep - 1); lost <= dataStart {
		return dataStart - lost
	}
	return dataStart
}

// recoverBody works out from the body of a file what its lost header said. A plain
// bitmap stays unknown: only the header, or the index, says at which id it starts.
func (s *Set) recoverBody() error {
	s.Header, s.Recovered = Header{Max: Number{Value: math.MaxUint32}}, true
	s.start = startOfShortened(s.wid.Size)
	if wsb, err := s.wid.Folder.Open(s.wid.Stem() + ".wsb"); err == nil && s.recoverH1(wsb.Size/pageBytes, wsb.Name) {
		return nil
	}
	c := cursor.New(context.Background(), s.wid.Source, s.wid.Whole())
	var n, first, last uint32
	for c.MoveTo(s.start << 3); c.Left() >= 32 && peek32(c)&^topBit > last; c.MoveTo(c.Pos() + 32) {
		last, n = peek32(c)&^topBit, n+1
		if n == 1 {
			first = last
		}
	}
	if n >= surelyList || n > 0 && peek32(c) == 0 {
		s.Scheme.Value, s.Count.Value, s.dwords, s.Min.Value, s.Max.Value = List, n, n, first, last
		s.inferred = fmt.Sprintf("a list of %s starts at 0x%X", words.Count(n, "rising id"), s.start)
	}
	return c.Err()
}

// recoverH1 takes the rising numbers that the body starts with, if zeros follow
// and the .wsb file has as many pages.
func (s *Set) recoverH1(pages int64, wsb string) bool {
	data := s.wid.Head(s.start, 2*maxH1+2)
	entry := func(i int64) uint32 { return uint32(binary.LittleEndian.Uint16(data[2*i:]) &^ h1Mark) }
	n := int64(1)
	for 2*n+2 <= int64(len(data)) && entry(n) > entry(n-1) {
		n++
	}
	if 2*n+2 > int64(len(data)) || entry(n) != 0 || n > pages || pages-n >= fileStep/pageBytes {
		return false
	}
	s.Scheme.Value, s.dwords = Indexed, uint32(n+1)/2
	s.Min.Value, s.Max.Value = entry(0)<<16, entry(n-1)<<16|0xFFFF
	s.inferred = fmt.Sprintf("H1 at 0x%X has %s, and %s lies beside it", s.start, words.Count(n, "page"), wsb)
	return true
}

// Confirmed returns a recovered set as the sorted ids of its component's index bear
// it out: a short list that has them all, or a plain bitmap that starts at the
// least of them and marks no other. Failing that, it returns the set as it is.
func (s *Set) Confirmed(ctx context.Context, ids []uint32) *Set {
	if len(ids) == 0 || s.Scheme.Value == Indexed || s.Count.Value >= surelyList {
		return s
	}
	again := &Set{Header: s.Header, Recovered: true, confirmed: true, inferred: s.inferred, start: s.start, wid: s.wid}
	ShareMemory([]*Set{again})
	if s.Scheme.Value == List && !slices.ContainsFunc(ids, func(id uint32) bool { return s.stored(id) < Outdated }) {
		return again
	}
	again.Header = Header{
		Scheme: Number{Value: Bitmap},
		Count:  Number{Value: uint32(len(ids))},
		Min:    Number{Value: ids[0]},
		Max:    Number{Value: ids[len(ids)-1]},
	}
	again.dwords, again.bits = uint32(again.masksNeeded()), s.wid
	again.inferred = fmt.Sprintf("a bitmap at 0x%X marks only documents of the index", s.start)
	var fresh uint32
	for _, id := range ids {
		if again.stored(id) == Fresh {
			fresh++
		}
	}
	// A list would go on far beyond the bitmap of its ids.
	ones, err := countBits(ctx, s.wid.Source, annotate.Bytes(s.start, min(4*int64(again.dwords)+sectorBytes, s.wid.Size-s.start)))
	if err != nil || fresh == 0 || ones != int64(fresh) || !again.whole() {
		return s
	}
	again.Outdated.Value = again.Count.Value - fresh
	return again
}
