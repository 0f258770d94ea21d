package repair

import (
	"bytes"
	"context"
	"encoding/binary"
	"io"
	"math/bits"
	"slices"
	"strings"

	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

const (
	pageBytes = bitstream.PageBytes
	// mostMended bounds the signatures of one file. More is no accident of a few bits.
	mostMended = 16
)

// signaturesOf returns those of a page, or zeros if there is no such page.
func signaturesOf(src cursor.Source, page int64) (start, end uint32) {
	data := src.Head(max(page, 0)*pageBytes, pageBytes)
	if page < 0 || len(data) < pageBytes {
		return 0, 0
	}
	return binary.LittleEndian.Uint32(data), binary.LittleEndian.Uint32(data[pageBytes-4:])
}

// signatures restores each one that is damaged, where the other and the pages around show what it was.
func (p *planner) signatures(ctx context.Context, name string, src cursor.Source) (_ mend, found bool) {
	patches := map[int64]io.ReaderAt{}
	for page := int64(0); page < src.Size/pageBytes && ctx.Err() == nil; page++ {
		start, end := signaturesOf(src, page)
		if start == end {
			continue
		}
		right, wrong, at := start, end, (page+1)*pageBytes-4
		fitting := p.fitting(ctx, name, src, page)
		if slices.Contains(fitting, end) {
			right, wrong, at = end, start, page*pageBytes
		}
		isKnown := slices.Contains(fitting, right) && !slices.Contains(fitting, wrong)
		if !isKnown || len(patches) == mostMended || !isOnlyTheSignature(name, src, page, right, wrong) {
			return mend{}, false
		}
		patches[at] = bytes.NewReader(binary.LittleEndian.AppendUint32(nil, right))
	}
	how := words.Count(len(patches), "page signature") + " " + words.IsOrAre(len(patches)) + " restored; every record across holds"
	return mend{Source: patched(src, 4, patches), how: how}, len(patches) > 0
}

// fitting returns the signatures that a page may have had: its neighbours', or one that they
// count up to. A lone page has those of the other files of its component.
func (p *planner) fitting(ctx context.Context, name string, src cursor.Source, page int64) (signatures []uint32) {
	sound := func(src cursor.Source, page int64) uint32 {
		if start, end := signaturesOf(src, page); start == end {
			return start
		}
		return 0
	}
	for _, step := range []int64{-1, 1} {
		near, far := sound(src, page+step), sound(src, page+2*step)
		if far == 0 {
			far = near
		}
		if near != 0 {
			signatures = append(signatures, 2*near-far)
		}
	}
	stem, _, _ := strings.Cut(name, ".")
	for _, other := range p.Folder.Names() {
		isPaged := slices.ContainsFunc([]string{".ci", ".bsi", ".csi", ".cix"}, func(ext string) bool { return catalog.HasExt(other, ext) })
		if src.Size > pageBytes || !isPaged || !strings.HasPrefix(other, stem+".") {
			continue
		}
		if beside, ok := p.bytesOf(ctx, other); ok && sound(beside, 0) != 0 {
			signatures = append(signatures, sound(beside, 0))
		}
	}
	return signatures
}

// isOnlyTheSignature reports whether a wrong one may be all that is wrong with its page. Another
// small number is that of another write: the page is torn, however well its records hold. And
// nothing tests what follows the last record, nor all letters of a scope index's keys.
func isOnlyTheSignature(name string, src cursor.Source, page int64, right, wrong uint32) bool {
	const writersCount, tail = 1 << 24, 12
	if bits.OnesCount32(right^wrong) == 1 && bitstream.Diagnose(src, page) == bitstream.Flipped {
		return true
	}
	isLast := (page+1)*pageBytes == src.Size
	endsInZeros := bytes.Count(src.Head((page+1)*pageBytes-4-tail, tail), []byte{0}) == tail
	return (wrong == 0 || wrong >= writersCount) && catalog.HasExt(name, ".ci") && (!isLast || endsInZeros)
}
