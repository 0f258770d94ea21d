package index

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
)

// content is what a record says, wherever it lies, apart from its key.
type content struct {
	pid    uint32
	bits   int64
	digest uint64
}

func (r row) content() content {
	digest := r.positions
	for i, doc := range r.docs {
		digest = (digest*1_000_003+uint64(doc))*10_007 + uint64(r.values[i])
	}
	return content{r.pid, r.bits, digest}
}

// hold fails the test if an unmarked record was never written. Of the true ones
// outside some bytes, it counts those that are not listed, and those that are marked.
func hold(t *testing.T, truth, got []row, paging *bitstream.Paging, damaged ...[2]int) (lost, marked int) {
	t.Helper()
	type record struct {
		key string
		content
	}
	written, listed, sure := map[record]bool{}, map[content]bool{}, map[record]bool{}
	for _, r := range truth {
		written[record{r.key, r.content()}] = true
	}
	for _, g := range got {
		r := record{g.key, g.content()}
		listed[r.content], sure[r] = true, !g.partial
		if !g.partial && !written[r] {
			t.Errorf("damage at %v: %q at %s was never written, and is not marked", damaged, g.text, paging.Where(g.start))
			break
		}
	}
	for _, r := range truth {
		from, to := int(paging.Layout.FileBit(r.start)/8)&^3, int(paging.Layout.FileBit(r.start+r.bits-1)/8)|3
		switch {
		case slices.ContainsFunc(damaged, func(d [2]int) bool { return from < d[1] && d[0] <= to }):
		case !listed[r.content()]:
			lost++
		case !sure[record{r.key, r.content()}]:
			marked++
		}
	}
	return lost, marked
}

func pagesAt(first, n int) [2]int { return [2]int{first * pageBytes, (first + n) * pageBytes} }

func TestSwappedPagesOfTheSecondWriter(t *testing.T) {
	t.Parallel()
	files := decodetest.Load(t, shared.Path(t, "written/v52/catalog"))
	truth := recordsOf(t, files, masterIndex)
	swapped := files.With(masterIndex, func(data []byte) []byte {
		copy(data[5*pageBytes:6*pageBytes], files[masterIndex][15*pageBytes:])
		copy(data[15*pageBytes:16*pageBytes], files[masterIndex][5*pageBytes:])
		return data
	})
	for _, folder := range []decodetest.Files{swapped, {masterIndex: swapped[masterIndex]}} {
		if lost, _ := hold(t, truth, recordsOf(t, folder, masterIndex), bitstream.Signed, pagesAt(5, 1), pagesAt(15, 1)); lost > 0 {
			t.Errorf("%d intact records are lost", lost)
		}
	}
}

func TestBytesOfAnOlderFileYieldNothingUnmarked(t *testing.T) {
	for _, version := range versions {
		t.Run(fmt.Sprintf("0x%X", version), func(t *testing.T) {
			t.Parallel()
			files, _ := catalog(t, sample.Options{Seed: 3, Version: version, Size: 40 << 10})
			older, _ := catalog(t, sample.Options{Seed: 4, Version: version, Size: 48 << 10})
			truth := recordsOf(t, files, masterIndex)
			for _, stale := range [][2]int{
				pagesAt(3, 1), pagesAt(4, 3), pagesAt(5, len(files[masterIndex])/pageBytes-5), {8192, 8704}, {13312, 13824}, {19968, 20480},
			} {
				damaged := files.With(masterIndex, func(data []byte) []byte {
					copy(data[stale[0]:stale[1]], older[masterIndex][stale[0]:])
					return data
				})
				for _, folder := range []decodetest.Files{damaged, {masterIndex: damaged[masterIndex]}} {
					if lost, _ := hold(t, truth, recordsOf(t, folder, masterIndex), bitstream.Signed, stale); lost > 0 {
						t.Errorf("damage at %v: %d intact records are lost", stale, lost)
					}
				}
			}
		})
	}
}

// The worst case: the foreign page has a record just where the chain enters it.
func TestAPageThatFitsByChanceIsInDoubt(t *testing.T) {
	t.Parallel()
	files, _ := catalog(t, sample.Options{Seed: 3, Size: 40 << 10})
	truth, tried := recordsOf(t, files, masterIndex), 0
	for page := int64(2); page < 7; page++ {
		first := slices.IndexFunc(truth, func(r row) bool { return r.start >= page*bitstream.PageBits })
		// It is made of the bits from another record on, which keeps more of the key before.
		donor := first + 150
		for donor < len(truth)-200 &&
			(truth[donor].key[:12] != truth[donor-1].key[:12] || truth[donor].key[12:] < truth[first-1].key[min(12, len(truth[first-1].key)):]) {
			donor++
		}
		if donor >= len(truth)-200 || truth[first].start > page*bitstream.PageBits+2000 {
			continue
		}
		tried++
		damaged := files.With(masterIndex, func(data []byte) []byte {
			for pos := truth[first].start; pos < (page+1)*bitstream.PageBits; pos++ {
				to, mask := sample.FileBit(pos)
				from, fromMask := sample.FileBit(pos - truth[first].start + truth[donor].start)
				data[to] &^= mask
				if files[masterIndex][from]&fromMask != 0 {
					data[to] |= mask
				}
			}
			return data
		})
		if lost, _ := hold(t, truth, recordsOf(t, damaged, masterIndex), bitstream.Signed, pagesAt(int(page), 1)); lost > 0 {
			t.Errorf("page %d: %d intact records are lost", page, lost)
		}
	}
	if tried == 0 {
		t.Fatal("no page was tried")
	}
}

func TestALongRecordIsReadPastAMisplacedPage(t *testing.T) {
	t.Parallel()
	for _, version := range []uint16{record.Version53, record.Version54} {
		files, _ := catalog(t, sample.Options{Version: version, Size: 900 << 10, Documents: 9000})
		truth := recordsOf(t, files, masterIndex)
		long := truth[slices.IndexFunc(truth, func(r row) bool { return r.positions != 0 && r.bits > 3*bitstream.PageBits })]
		page := int(long.start/bitstream.PageBits) + 1
		got := recordsOf(t, files.With(masterIndex, func(data []byte) []byte {
			copy(data[page*pageBytes:][:pageBytes], data[len(data)-20*pageBytes:])
			return data
		}), masterIndex)
		i := slices.IndexFunc(got, func(r row) bool { return r.start == long.start })
		if len(got) != len(truth) || i < 0 || !got[i].partial || 2*len(got[i].docs) < len(long.docs) {
			t.Errorf("0x%X: %d of %d records; the long one is number %d", version, len(got), len(truth), i)
		}
	}
}

func TestKeysAfterAGapAreSettledWithoutADirectory(t *testing.T) {
	t.Parallel()
	files, _ := catalog(t, sample.Options{Size: 200 << 10})
	truth, data := recordsOf(t, files, masterIndex), bytes.Clone(files[masterIndex])
	fillNoise(rand.New(rand.NewPCG(1, 1)), data[12*pageBytes:15*pageBytes])
	alone := decodetest.Files{masterIndex: data}
	if lost, marked := hold(t, truth, recordsOf(t, alone, masterIndex), bitstream.Signed, pagesAt(12, 3)); lost > 0 || marked > len(truth)/15 {
		t.Errorf("of %d records, %d are lost and %d marked", len(truth), lost, marked)
	}
	if v := verify(t, alone, masterIndex, 1); !strings.Contains(v.String(), inferredKeys.ID) {
		t.Errorf("the inference is not stated: %v", v)
	}
}

func TestAScriptIsInferredOnlyFromClearEvidence(t *testing.T) {
	for _, test := range []struct {
		initials, inside string // the first as low bytes
		want             int
	}{
		{"nopr", "anoprs", 0},
		{"\x3d\x3e\x3f", "анопр", 4},
		{"no", "anoprs", -1},           // too few
		{"\x42\x4b\x53", "abklos", -1}, // ł, ŋ and œ before Latin letters
		{"012", "012абв", -1},          // digits, or Cyrillic letters
	} {
		q := &sequel{characters: map[[2]byte]bool{}, initialsCount: len(test.initials)}
		for _, low := range []byte(test.initials) {
			q.initials[low] = true
		}
		for _, r := range test.inside {
			q.characters[[2]byte{byte(r >> 8), byte(r)}] = true
		}
		if got := q.script(0, 0xFF); got != test.want {
			t.Errorf("%q with %q inside: %d, want %d", test.initials, test.inside, got, test.want)
		}
	}
}

func TestAShareIsGivenOnlyWithSupport(t *testing.T) {
	t.Parallel()
	files, _ := catalog(t, sample.Options{Size: 200 << 10})
	all := len(recordsOf(t, files, masterIndex))
	zero := func(data []byte) []byte {
		clear(data[20*pageBytes : 22*pageBytes])
		return data
	}
	cut := func(data []byte) []byte { return data[:2*pageBytes] }
	alone := decodetest.Files{masterIndex: files[masterIndex]}
	for name, test := range map[string]struct {
		folder decodetest.Files
		told   bool
	}{
		"a gap":                    {files.With(masterIndex, zero), true},
		"a gap, with no directory": {alone.With(masterIndex, zero), false},
		"most is cut off":          {files.With(masterIndex, cut), false},
		"cut, with no directory":   {alone.With(masterIndex, cut), false},
	} {
		s := verify(t, test.folder, masterIndex, 1).survival
		share, told := s.Share()
		if truth := float64(s.Records+s.Partial) / float64(all); told != test.told ||
			told && math.Abs(share-truth) > truth/10 || !s.LosesRecords() {
			t.Errorf("%s: share %.3f, told %v; the truth is %.3f", name, share, told, truth)
		}
	}
}
