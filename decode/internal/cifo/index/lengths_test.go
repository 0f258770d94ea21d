package index

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/sample"
)

// A leaf is a field of a record.
type leaf struct {
	span, record annotate.Span
	value        uint64
}

// leavesOf returns the fields with a name, in the records whose summary has a prefix.
func leavesOf(t *testing.T, files decodetest.Files, prefix, name string) (list []leaf) {
	t.Helper()
	f, d := openFile(t, files, masterIndex)
	root := Content.Root(f.src, d)
	var in annotate.Span
	for v, err := range root.Walk(t.Context()) {
		switch {
		case err != nil:
			t.Fatal(err)
		case v.Field == recordField && strings.HasPrefix(v.Text, prefix):
			in = v.Span
		case v.Field.Name == name && v.Span.Start < in.End() && v.Span.Layout == in.Layout:
			list = append(list, leaf{v.Span, in, v.Value})
		}
	}
	if len(list) == 0 {
		t.Fatalf("no record of %s has a %s", prefix, name)
	}
	return list
}

// checked returns what a check finds, and the records that it calls partial.
func checked(t *testing.T, files decodetest.Files) (findings []annotate.Finding, partial []annotate.Span) {
	t.Helper()
	f, _ := openFile(t, files, masterIndex)
	c := cursor.New(t.Context(), f.src, f.src.Whole())
	f.NewCheck(Hooks{Observer: func(func(annotate.Finding)) func(*Seen) {
		return func(seen *Seen) {
			if seen.Partial {
				partial = append(partial, seen.Span)
			}
		}
	}}).Verify(c, 1)
	return c.Log().Findings, partial
}

func covers(span annotate.Span, bit int64) bool { return span.Start <= bit && bit < span.End() }

func TestOneFlipGivesOneFindingOnItsField(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 1))
	for _, version := range versions {
		files, _ := catalog(t, sample.Options{Size: 16 << 10, Version: version})
		for _, test := range []struct {
			rule          *annotate.Rule
			prefix, field string
			bit           int64
		}{
			{wrongBucket, `"`, "MaxDocIDOccBucket", 6},
			{wrongBucket, `"`, "MaxDocIDOccBucket", 1},
			{lengthsDiffer, "EOF · pid 1 ", "MaxOccurrence", 1},
			{lengthsDiffer, "EOF · pid 0x7FFEFFFF", "MaxOccurrence", 6},
			{lengthsDiffer, "BOF", "MaxOccurrence", 6},
		} {
			if test.prefix == "BOF" && version == record.Version52 {
				continue
			}
			leaves := leavesOf(t, files, test.prefix, test.field)
			for i := range 4 {
				at := leaves[rng.IntN(len(leaves))]
				damaged := files.With(masterIndex, flip(at.span.Start+test.bit))
				if i%2 == 1 {
					damaged = decodetest.Files{masterIndex: damaged[masterIndex]}
				}
				found, partial := checked(t, damaged)
				if len(found) != 1 || found[0].Rule != test.rule || !covers(found[0].Span, at.span.Start) {
					t.Fatalf("0x%X, %s of %s at %d: %v", version, test.field, test.prefix, at.span.Start, verified{findings: found})
				}
				undecided := strings.Contains(found[0].Detail, "may be")
				if !slices.Contains(partial, at.record) || len(partial) > 1 && !undecided || undecided && version != record.Version52 {
					t.Errorf("0x%X: %s; partial are %v", version, found[0].Detail, partial)
				}
			}
		}
	}
}

// lengthsIndex writes an index of version 0x52 in which each of some documents has
// one token of its own in each of some pids. Edit changes a posting.
func lengthsIndex(docs []uint32, pids uint32, length uint32, edit func(doc, pid uint32, r *crafted)) decodetest.Files {
	var records []crafted
	for i, doc := range docs {
		for pid := uint32(1); pid <= pids; pid++ {
			r := crafted{token: string(rune(0x4E00 + i)), pid: pid, doc: doc - 1, bucket: keys.BucketOf(length)}
			edit(doc, pid, &r)
			records = append(records, r)
		}
	}
	for pid := uint32(1); pid <= pids+1; pid++ {
		r := crafted{key: eofKey, pid: pid, doc: docs[0] - 1, later: docs[1:], position: length}
		if pid > pids {
			r.pid, r.position = keys.PidEOFile, pids*length
		}
		records = append(records, r)
	}
	data, _ := craft(append(records, crafted{key: maxKey, pid: 1})...)
	return decodetest.Files{masterIndex: data}
}

func rulesOf(findings []annotate.Finding) (rules []*annotate.Rule) {
	for _, f := range findings {
		rules = append(rules, f.Rule)
	}
	return rules
}

func TestLengthsOfAnySizeAndSpread(t *testing.T) {
	t.Parallel()
	for _, docs := range [][]uint32{{1, 2, 3, 5, 6}, {7, 90000, 1 << 24, 1 << 30, 1<<31 - 2}} {
		for _, length := range []uint32{1, 300, record.LongDocument - 1, record.LongDocument, 500000} {
			for _, test := range []struct {
				rule *annotate.Rule
				edit func(*crafted)
			}{
				{nil, func(r *crafted) { r.position = length - 1 }},
				{nil, func(r *crafted) { r.doc = docs[0] - 1 }}, // two tokens in one position
				{withoutLength, func(r *crafted) { r.doc++ }},
				{wrongBucket, func(r *crafted) { r.bucket ^= 64 }},
				{beyondLength, func(r *crafted) { r.position = length }},
			} {
				var want []*annotate.Rule
				if test.rule != nil && (test.rule != beyondLength || length < record.LongDocument) {
					want = append(want, test.rule)
				}
				found, _ := checked(t, lengthsIndex(docs, 2, length, func(doc, pid uint32, r *crafted) {
					if doc == docs[2] && pid == 2 {
						test.edit(r)
					}
				}))
				if !slices.Equal(rulesOf(found), want) {
					t.Errorf("documents %v of length %d: %v", docs, length, verified{findings: found})
				}
			}
		}
	}
}

func TestPastTheLimitLengthsAreLeftOutAndThatIsSaid(t *testing.T) {
	usual := mostCells
	defer func() { mostCells = usual }()
	for cells, docs := range map[int64][]uint32{7: {1, 2, 3, 4, 5}, 22: {1, 1000, 2000, 3000, 4000}} {
		mostCells = cells // all of pid 1, and two documents of pid 2
		for i, want := range [][]*annotate.Rule{{wrongBucket, tooManyLengths}, {tooManyLengths}} {
			found, _ := checked(t, lengthsIndex(docs, 3, 5, func(doc, pid uint32, r *crafted) {
				if doc == docs[1+i] && pid == 2 {
					r.bucket++
				}
			}))
			if !slices.Equal(rulesOf(found), want) {
				t.Errorf("in %d cells: %v", cells, verified{findings: found})
			}
		}
	}
	mostCells = usual
	found, _ := checked(t, lengthsIndex([]uint32{1}, mostPids+5, 1, func(uint32, uint32, *crafted) {}))
	if !slices.Equal(rulesOf(found), []*annotate.Rule{tooManyLengths}) {
		t.Errorf("with many pids: %v", verified{findings: found})
	}
}

func TestARuleThatIsBrokenThroughoutIsOneNote(t *testing.T) {
	t.Parallel()
	for _, dialect := range []sample.Dialect{
		{BucketsOneHigher: true}, {LengthsLessOne: true}, {EOFLengthsPlusOne: true}, {GreatestForSum: true},
		{BucketsOneHigher: true, GreatestForSum: true}, {LengthsLessOne: true, PositionK: 5},
	} {
		for _, version := range versions {
			files, _ := catalog(t, sample.Options{Size: 16 << 10, Version: version, Dialect: dialect})
			if found, partial := checked(t, files); !slices.Equal(rulesOf(found), []*annotate.Rule{otherLengths}) || partial != nil {
				t.Errorf("0x%X, %+v: %d partial, %v", version, dialect, len(partial), verified{findings: found})
			}
		}
	}
}

func TestOtherBucketsLeavePositionsChecked(t *testing.T) {
	t.Parallel()
	found, partial := checked(t, lengthsIndex([]uint32{1, 2, 3, 4, 5}, 2, 30, func(doc, pid uint32, r *crafted) {
		r.bucket = 0
		if doc == 4 && pid == 1 {
			r.position = 30
		}
	}))
	if !slices.Equal(rulesOf(found), []*annotate.Rule{beyondLength, otherLengths}) || len(partial) != 1 {
		t.Error(verified{findings: found})
	}
}

func TestAMissingLengthRecordIsNotAWrongSumToo(t *testing.T) {
	t.Parallel()
	for _, later := range [][]uint32{nil, {2, 3, 4}} {
		data, _ := craft(crafted{token: "a", pid: 1}, crafted{token: "a", pid: 2},
			crafted{key: eofKey, pid: 1, later: later, position: 1},
			crafted{key: eofKey, pid: keys.PidEOFile, later: later, position: 2}, crafted{key: maxKey, pid: 1})
		if found, _ := checked(t, decodetest.Files{masterIndex: data}); !slices.Equal(rulesOf(found), []*annotate.Rule{missingBound}) {
			t.Error(verified{findings: found})
		}
	}
}
