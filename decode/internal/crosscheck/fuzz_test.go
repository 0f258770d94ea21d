package crosscheck_test

import (
	"bytes"
	"maps"
	"path"
	"slices"
	"strings"
	"testing"

	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/crosscheck"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/verdict"
	"cifoscope/internal/sample"
)

// related has patterns for the files that rules hold against each other. The index table
// belongs to every group.
var related = [][]string{
	{master + ".ci", master + ".dir", master + ".w??"},
	{master + ".ci", master + ".cix"},
	{master + ".bs?"},
	{master + compound + ".*"},
	{master + ".ci", sample.AVDL + ".*"},
	{"*.w??"},
	{sample.MergeLog + ".*", target + ".ci", target + ".dir"},
}

// recordSizes are those of the storage files whose records have checksums.
var recordSizes = map[string]int{"INDEX": rowSize, sample.AVDL: itemSize}

// FuzzCatalog patches a file of a catalog of four documents. A check of all its 44 files
// takes too long, so each run has one group of them. With sign set, both copies of a
// storage file are patched and their checksums made right, so that the damage is left
// to the rules between files.
func FuzzCatalog(f *testing.F) {
	whole := written(f, sample.Options{Size: 1, Documents: 4, Merge: sample.ExtendedMasterMerge})
	var groups []files
	for g, patterns := range related {
		group := maps.Clone(whole)
		maps.DeleteFunc(group, func(name string, _ []byte) bool {
			return !slices.ContainsFunc(append(patterns, "INDEX.*"), func(pattern string) bool {
				matches, _ := path.Match(pattern, name)
				return matches
			})
		})
		groups = append(groups, group)
		for i := range len(group) {
			f.Add(uint8(g), uint8(i), uint16(8*i), []byte{byte(i)}, i%2 == 0)
		}
	}
	f.Fuzz(func(t *testing.T, g, i uint8, at uint16, patch []byte, sign bool) {
		group := groups[int(g)%len(groups)]
		name := slices.Sorted(maps.Keys(group))[int(i)%len(group)]
		folder := patched(group, name, int(at), patch, sign).Folder()
		defer folder.Hold()()
		inventory := catalog.Of(folder).Inventory()
		results := crosscheck.Run(t.Context(), inventory, file.Options{}, file.CheckOptions{Workers: 1})
		for _, r := range results {
			if r.Err != nil {
				t.Error(r.Err)
			}
		}
		if text := verdict.Of(t.Context(), results, inventory, false, nil).Sentences; len(text) == 0 || len(results) < len(group) {
			t.Errorf("%d results for %d files, and the verdict %q", len(results), len(group), text)
		}
	})
}

func patched(f files, name string, at int, patch []byte, sign bool) files {
	stem, ext, _ := strings.Cut(name, ".")
	sign = sign && (ext == "001" || ext == "002")
	if sign {
		at %= 512 // their records end before that
	}
	f = f.With(name, func(b []byte) []byte {
		end := at%len(b) + copy(b[at%len(b):], patch)
		if size := recordSizes[stem]; sign && size > 0 {
			for record := range slices.Chunk(b[:min((end+size-1)/size, len(b)/size)*size], size) {
				copy(record[size-4:], sample.Words(sample.Checksum(record[:size-4])))
			}
		}
		return b
	})
	if sign {
		f[stem+".001"], f[stem+".002"] = f[name], bytes.Clone(f[name])
	}
	return f
}
