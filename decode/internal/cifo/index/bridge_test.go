package index

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/sample"
)

// postingsAt returns the postings of the record that starts at a position.
func postingsAt(t *testing.T, files decodetest.Files, start int64) (postings []format.Posting, partial bool) {
	t.Helper()
	f, _ := openFile(t, files, masterIndex)
	for r, err := range f.Records(t.Context(), nil) {
		if err != nil {
			t.Fatal(err)
		}
		if r.Span.Start == start {
			return slices.Collect(r.Postings), r.Partial
		}
	}
	t.Fatalf("no record starts at %d", start)
	return nil, false
}

func TestALongRecordLosesOnlyTheDocumentsNearABadPage(t *testing.T) {
	rng := rand.New(rand.NewPCG(12, 12))
	v54 := longRecords
	v54.Version = record.Version54
	otherV54 := v54
	otherV54.Readings = sample.Readings{SkipHoldsPrevious: true, SkipsPastCount: true}
	for _, o := range []sample.Options{longRecords, v54, otherV54} {
		files, _ := catalog(t, o)
		records := recordsOf(t, files, masterIndex)
		for _, pages := range []int64{6, record.Longest/bitstream.PageBits + 2} { // with a Link, and without
			long := records[slices.IndexFunc(records, func(r row) bool {
				return r.bits > pages*bitstream.PageBits && r.positions != 0 && (pages > 6 || r.bits < record.Longest)
			})]
			truth, _ := postingsAt(t, files, long.start)
			first := int(long.start/bitstream.PageBits) + 1
			for i, bad := range [][]int{{first}, {first + 1, first + 2}, {first, first + 2}} {
				damaged := files.With(masterIndex, func(data []byte) []byte {
					for _, page := range bad {
						overwriters[[]string{"zeros", "noise", "text"}[i]](rng, data, page)
					}
					return data
				})
				if i == 1 {
					damaged = without(damaged, sample.Master+".dir")
				}
				name := fmt.Sprintf("0x%X, %d bits, pages %v", o.Version, long.bits, bad)
				got, partial := postingsAt(t, damaged, long.start)
				rest := got
				for _, want := range truth {
					const near = bitstream.PageBits / 4
					if len(rest) > 0 && rest[0] == want {
						rest = rest[1:]
					} else if at := want.Span.Start; !slices.Contains(bad, int((at-near)/bitstream.PageBits)) &&
						!slices.Contains(bad, int((at+near)/bitstream.PageBits)) {
						t.Fatalf("%s: %+v is lost", name, want)
					}
				}
				v := verify(t, damaged, masterIndex, 2)
				if len(rest) > 0 || !partial || v.survival.Records != int64(len(records)-1) ||
					v.survival.Gaps != int64(1+i/2) || errorsIn(v.findings) != 1+i/2 {
					t.Errorf("%s: %d postings are invented, or: %v", name, len(rest), v)
				}
			}
		}
	}
}

func TestTheSkipsOfABrokenHugeRecordLeadToItsEnd(t *testing.T) {
	for _, version := range []uint16{record.Version53, record.Version54} {
		o := longRecords
		o.Version = version
		files, _ := catalog(t, o)
		records := recordsOf(t, files, masterIndex)
		huge := records[slices.IndexFunc(records, func(r row) bool { return r.bits >= record.Longest })]
		count := target{record.OccCountUnchanged,
			func(n *annotate.Node) bool { return n.Span.Start > huge.start+2*bitstream.PageBits && n.Value == 1 }}.in(t, files, masterIndex)
		damaged := without(files, sample.Master+".dir").With(masterIndex, flip(count.Start))

		f, _ := openFile(t, damaged, masterIndex)
		w := f.walker(cursor.New(t.Context(), f.src, bitstream.Data(f.src.Size)))
		from := unknownPreceding(f.known())
		a := w.read(huge.start, &from, strict)
		if near := w.lastSkip(&brokenRecord{Reader: w.Reader, attempt: a}); a.clean() ||
			near < huge.start+huge.bits/2 || near >= huge.start+huge.bits {
			t.Errorf("0x%X: the record at %d+%d is taken to end near %d", version, huge.start, huge.bits, near)
		}
		if got := recordsOf(t, damaged, masterIndex); len(got) < len(records)-1 {
			t.Errorf("0x%X: %d of %d records", version, len(got), len(records))
		}
	}
}

// A catalog's check asks its document set about every posting.
func TestABridgedRecordIsCheckedWithHooks(t *testing.T) {
	files, _ := catalog(t, sample.Options{Size: 1 << 20, Documents: 8000})
	f, _ := openFile(t, files.With(masterIndex, func(data []byte) []byte {
		overwriters["zeros"](nil, data, 1)
		return data
	}), masterIndex)
	check := f.NewCheck(Hooks{Holds: func(uint32) bool { return true }})
	if s := check.Verify(cursor.New(t.Context(), f.src, f.src.Whole()), 1); s.Gaps != 1 || s.Losses[0].After != s.Losses[0].Before {
		t.Errorf("the record is not bridged: %+v", s)
	}
}

// Any bits are a well-formed bitmap, so only the signatures tell that this one is not real.
func TestNoPostingComesFromAWipedPage(t *testing.T) {
	files, _ := catalog(t, sample.Options{Version: record.Version54, Size: 1 << 20, Documents: 8000})
	records := recordsOf(t, files, masterIndex)
	crossing := records[slices.IndexFunc(records, func(r row) bool {
		return r.pid == keys.PidAllItems && r.start+r.bits/2 < bitstream.Signed.Next(r.start) &&
			bitstream.Signed.Next(r.start) < r.start+r.bits-64
	})]
	got, partial := postingsAt(t, files.With(masterIndex, func(data []byte) []byte {
		overwriters["text"](nil, data, int(bitstream.Signed.Next(crossing.start)/bitstream.PageBits))
		return data
	}), crossing.start)
	if i := slices.IndexFunc(got, func(p format.Posting) bool { return !slices.Contains(crossing.docs, p.Doc) }); i >= 0 || !partial {
		t.Errorf("posting %d of %d is invented, or the record is not partial", i, len(got))
	}
}

func TestTheTreeOfABridgedRecordCoversEveryBit(t *testing.T) {
	for _, version := range []uint16{record.Version53, record.Version54} {
		files, _ := catalog(t, sample.Options{Version: version, Size: 1 << 20, Documents: 8000})
		inside := 0
		for _, pages := range []int{4, 12} { // the first cut ends inside the record
			d := decodetest.Decode(t, Content, files.With(masterIndex, func(data []byte) []byte {
				overwriters["zeros"](nil, data, 1)
				return data[:pages*pageBytes]
			}).Input(masterIndex))
			for _, v := range d.Nodes {
				if v.Field == record.LostField && v.Depth > 2 {
					inside++
				}
			}
		}
		if inside == 0 {
			t.Errorf("0x%X: no record is bridged", version)
		}
	}
}
