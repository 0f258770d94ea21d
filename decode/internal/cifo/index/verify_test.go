package index

import (
	"math/rand/v2"
	"slices"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/sample"
)

func smallParts(t *testing.T) {
	t.Helper()
	usual := partBits
	partBits = 2 * bitstream.PageBits
	t.Cleanup(func() { partBits = usual })
}

// harm does some random damage.
func harm(rng *rand.Rand, times int) func([]byte) []byte {
	return func(data []byte) []byte {
		for range times {
			page := rng.IntN(len(data) / pageBytes)
			if rng.IntN(4) == 0 {
				overwriters["zeros"](rng, data, page)
			} else {
				data[rng.IntN(len(data))] ^= 1 << rng.IntN(8)
			}
		}
		return data
	}
}

//ci:race
func TestAnyNumberOfWorkersFindsTheSame(t *testing.T) {
	smallParts(t)
	rng := rand.New(rand.NewPCG(10, 10))
	for _, version := range versions {
		files, _ := catalog(t, sample.Options{
			Version:  version,
			Size:     120 << 10,
			Readings: sample.Readings{WideOccSkip: version == record.Version52},
		})
		for i := range cases(40) {
			damaged := files.With(masterIndex, harm(rng, i/4))
			switch i % 4 {
			case 1:
				damaged = without(damaged, sample.Master+".dir")
			case 2:
				damaged = decodetest.Files{masterIndex: damaged[masterIndex]}
			case 3:
				damaged = damaged.With(sample.Master+".dir", func(data []byte) []byte {
					data[28+rng.IntN(300)] ^= 1 << rng.IntN(8)
					return data
				})
			}
			one := verify(t, damaged, masterIndex, 1).String()
			if many := verify(t, damaged, masterIndex, 2+i%3).String(); many != one {
				t.Fatalf("0x%X, case %d: one worker finds\n%s\nseveral find\n%s", version, i, one, many)
			}
		}
	}
}

//ci:race
func TestASoundFileIsReadOnceInParts(t *testing.T) {
	smallParts(t)
	files, truth := catalog(t, sample.Options{Size: 200 << 10})
	for _, folder := range []decodetest.Files{files, without(files, sample.Master+".dir")} {
		f, _ := openFile(t, folder, masterIndex)
		counts := make(chan *int, mostParts)
		check := f.NewCheck(Hooks{Observer: func(func(annotate.Finding)) func(*Seen) {
			count := new(int)
			counts <- count
			return func(*Seen) { *count++ }
		}})
		check.Verify(cursor.New(t.Context(), f.src, f.src.Whole()), 2)
		parts, seen := len(counts), 0
		for range parts {
			seen += *<-counts
		}
		if parts < 4 || seen != len(truth[masterIndex]) || !check.Summary.Sound {
			t.Errorf("with %d files: %d parts have read %d of %d records", len(folder), parts, seen, len(truth[masterIndex]))
		}
	}
}

func TestThePassFindsWhatTheStepsFind(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 11))
	defer func() { record.EntryList.Pass = record.PassEntries }()
	for _, version := range versions {
		files, _ := catalog(t, sample.Options{Version: version, Size: 60 << 10})
		for i := range 30 {
			damaged := files.With(masterIndex, harm(rng, i))
			record.EntryList.Pass = record.PassEntries
			quick := verify(t, damaged, masterIndex, 1).String()
			record.EntryList.Pass = nil
			if careful := verify(t, damaged, masterIndex, 1).String(); quick != careful {
				t.Fatalf("0x%X, case %d: with the pass\n%s\nwithout it\n%s", version, i, quick, careful)
			}
		}
	}
}

// A big index is folded by its directory, by a check's marks, or by reading on.
func TestEveryWayOfFoldingShowsEachRecordOnce(t *testing.T) {
	smallParts(t)
	files, truth := catalog(t, sample.Options{Size: 1 << 20, Documents: 25000})
	for way, folder := range []decodetest.Files{files, without(files, sample.Master+".dir"), without(files, sample.Master+".dir")} {
		f, d := openFile(t, folder, masterIndex)
		if way == 2 {
			verifyFile(t, f, 1)
		}
		var spans []annotate.Span
		var visit func(n annotate.Node)
		visit = func(n annotate.Node) {
			if n.Field == recordField || n.Field == slackField {
				spans = append(spans, n.Span)
				return
			}
			branch, err := n.Open(t.Context())
			if err != nil || errorsIn(branch.Findings) > 0 {
				t.Fatal(err, branch.Findings)
			}
			for _, child := range branch.Nodes {
				visit(child)
			}
		}
		visit(Content.Root(f.src, d))
		next := int64(0)
		gap := slices.IndexFunc(spans, func(s annotate.Span) bool {
			ok := s.Start == next
			next = s.End()
			return !ok
		})
		if len(spans) != len(truth[masterIndex])+1 || gap >= 0 {
			t.Errorf("way %d: %d nodes for %d records, and a gap before %d", way, len(spans), len(truth[masterIndex]), gap)
		}
	}
}
