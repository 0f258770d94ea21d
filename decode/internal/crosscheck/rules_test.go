package crosscheck_test

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/directory"
	"cifoscope/decode/internal/cifo/extension"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/crosscheck"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/sample"
)

// A ruleCase has one cause, so it must give one finding.
type ruleCase struct {
	rule        string
	files       files
	file, other string
	at          int64
	says        string
}

func TestEveryRuleFiresAloneAtItsPlace(t *testing.T) {
	fired := map[string]bool{}
	for _, tc := range slices.Concat(fileCases(t), tableCases(t), companionCases(t), mergeCases(t), serverCases(t)) {
		tc.rule = "catalog." + tc.rule
		fired[tc.rule] = true
		t.Run(tc.rule, func(t *testing.T) {
			t.Parallel()
			dir := stored(t, tc.files)
			found := faults(t, checkDir(t, dir, decode.CheckOptions{}))
			if len(found) != 1 {
				t.Fatalf("want one finding that says %q, got:%s", tc.says, listing(found))
			}
			f := decodetest.Fires(t, found, tc.rule, tc.at)
			if f.File != filepath.Join(dir, tc.file) || f.Other != filepath.Join(dir, tc.other) || !strings.Contains(f.Message(), tc.says) {
				t.Errorf("want %q on %s and %s, got with %s:%s", tc.says, tc.file, tc.other, f.Other, listing(found))
			}
			for _, f := range faults(t, checkDir(t, dir, decode.CheckOptions{Quick: true})) {
				if !f.Rule.Quick {
					t.Errorf("a quick check finds %s", f.Rule.ID)
				}
			}
		})
	}
	for _, r := range slices.Concat(catalog.InventoryRules.Rules, crosscheck.Declarations.Rules) {
		if !fired[r.ID] && r.Severity > annotate.Note { // for the notes see states_test.go and server_test.go
			t.Errorf("no case for %s", r.ID)
		}
	}
}

// field returns the span of the nth field with a name.
func field(t *testing.T, of *format.Format, f files, file, name string, n int) annotate.Span {
	t.Helper()
	nodes := decodetest.Decode(t, of, f.Input(file)).Named(name)
	if n >= len(nodes) {
		t.Fatalf("%s has only %d of %q", file, len(nodes), name)
	}
	return nodes[n].Span
}

// after returns the span of the first field with a name from a position on.
func after(d decodetest.Decoded, name string, pos int64) annotate.Span {
	nodes := d.Named(name)
	return nodes[slices.IndexFunc(nodes, func(n *annotate.Node) bool { return n.Span.Start >= pos })].Span
}

func offset(span annotate.Span) int64 { return span.First() >> 3 }

func fileCases(t *testing.T) []ruleCase {
	base, anchor, ranked := written(t, sample.Options{}), written(t, sample.Options{Anchor: true}), written(t, sample.Options{Version: 0x54})
	older, earlier := without(base), written(t, sample.Options{Moment: sample.BeforeGrowth})
	for name, data := range base {
		if strings.HasPrefix(name, shadow) {
			older["00010003"+name[8:]] = data
		}
	}
	return []ruleCase{
		{"file-missing", without(base, master+".bsd"), master + ".bsd", "INDEX.001", 0, "a file of master " + master},
		{"file-missing", without(base, shadow+compound+".csi"), shadow + compound + ".csi", "INDEX.001", 0, "shadow"},
		{"file-missing", without(base, shadow), shadow + ".ci", "INDEX.001", 0, "all of shadow " + shadow},
		{"file-missing", without(base, master+".wsb"), master + ".wsb", master + ".wid", 0, ""},
		{"file-missing", without(base, sample.AVDL), sample.AVDL + ".000", "INDEX.001", 0, "all of the AVDL file"},
		{"file-missing", without(base, "INDEX.000"), "INDEX.000", "INDEX.001", 0, "the index table"},
		{"file-missing", without(base, "INDEX.001"), "INDEX.001", "INDEX.000", 0, "the index table"},
		{"file-missing", without(base, "INDEX"), "INDEX.000", master + compound + ".csd", 0, "all of the index table"},
		{"file-missing", without(base, "SETTINGS"), "SETTINGS.DIA", "INDEX.000", 0, ""},
		{"file-missing", without(base, "NLG"), "NLGINDEXLEXICON.LEX", "INDEX.001", 0, ""},
		{"file-missing", without(base, "CiQR0000.002"), "CiQR0000.002", "CiQR0000.000", 0, ""},
		{"file-missing", without(ranked, "CiQR"), "CiQR00AC.000", master + ".ci", 0, "rank records"},
		{"file-missing", without(base, master+".cix"), master + ".cix", master + ".ci", 0, "link to"},
		{"optional-file-missing", without(base, shadow+".cix"), shadow + ".cix", "INDEX.001", 0, ""},
		{"optional-file-missing", without(base, "CiDL"), "CiDL0000.000", "INDEX.000", 0, "languages"},
		{"optional-file-missing", without(base, "CiQR"), "CiQR0000.000", "INDEX.000", 0, "rank"},
		{"file-unreferenced", older, "00010003" + compound + ".csd", "INDEX.000", 0, "00010003.wid"},
		{"file-unreferenced", with(base, master+".00000009.csi", base[master+compound+".csi"]), master + ".00000009.csi", "INDEX.000", 0, ""},
		{"file-unreferenced", with(base, sample.ClickDistance, anchor[sample.ClickDistance]), sample.ClickDistance, "INDEX.000", 0, ""},
		{"last-documents-differ",
			with(with(base, shadow+".bsi", earlier[shadow+".bsi"]), shadow+".bsd", earlier[shadow+".bsd"]),
			shadow + ".ci", shadow + ".bsi", 0, "highest"},
		{"wrong-format", with(base, shadow+".ci", base[shadow+".wid"]), shadow + ".ci", "INDEX.000", 0, "document set"},
		{"wrong-format", flip(base, sample.AVDL+".000", 2*8+3), sample.AVDL + ".000", "INDEX.000", 2, "version 0x43"},
		{"scope-compilation", put(base, "INDEX.000", userAt+8, 11), "INDEX.000", master + compound + ".csd", userAt + 8, "0000000B"},
		{"copies-differ", inRecord(base, "INDEX.002", rowSize, keysRow, 12, 1),
			"INDEX.002", "INDEX.001", keysRow*rowSize + 12, "primary copy, INDEX.001"},
		{"scope-kind", with(with(base, shadow+compound+".csi", base[shadow+".bsi"]), shadow+compound+".csd", base[shadow+".bsd"]),
			shadow + compound + ".csi", "INDEX.001", 7, "compound scope index"},
		{"scope-kind", with(with(anchor, shadow+".bsi", base[shadow+".bsi"]), shadow+".bsd", base[shadow+".bsd"]),
			shadow + ".bsi", "INDEX.001", 7, "anchor text catalog"},
	}
}

func tableCases(t *testing.T) []ruleCase {
	base := written(t, sample.Options{Scheme: sample.List})
	wid := shadow + ".wid"
	count, docIDMax := int(dword(base, wid, 0x1C)), dword(base, "INDEX.001", shadowRow*rowSize+12)
	longer := put(put(put(base, wid, setData+4*count, docIDMax+1), wid, 0x1C, uint32(count+1)), wid, 0x24, docIDMax+1)
	// The shadow as the master, and the master as a zombie.
	swapped := inRow(inRow(base, masterRow, 8, 0x53<<16|2), shadowRow, 8, 0x53<<16)
	return []ruleCase{
		{"table-contradicted", inRow(base, masterRow, 8, 0x52<<16), "INDEX.001", master + ".ci", masterRow * rowSize, "version 0x52"},
		{"docid-range", longer, wid, "INDEX.001", int64(setData + 4*count), "beyond DocIDMax"},
		{"key-count", inRow(base, keysRow, 12, 3), "INDEX.001", master + ".ci", keysRow * rowSize, "3 keys"},
		{"master-without-bof", swapped, "INDEX.001", shadow + ".ci", shadowRow * rowSize, ""},
	}
}

func companionCases(t *testing.T) []ruleCase {
	base, other := written(t, sample.Options{Scheme: sample.List}), written(t, sample.Options{Seed: 5})
	ci, dir, cix, wid, avdl := master+".ci", master+".dir", master+".cix", master+".wid", sample.AVDL+".001"
	entry := func(name string) annotate.Span { return field(t, directory.Format, base, dir, name, 2) }
	records := decodetest.Decode(t, index.Content, base.Input(ci))
	position, key, link := entry("BitStreamOffset"), entry("KeyBytes"), after(records, "CIXPage", 0)
	link.Len-- // so that its last bit is worth two pages

	// The master's list without its fourth document.
	count := dword(base, wid, 0x1C)
	shorter := put(base.With(wid, func(b []byte) []byte { return append(slices.Delete(b, setData+12, setData+16), 0, 0, 0, 0) }),
		wid, 0x1C, count-1)
	stranger := dword(base, wid, setData+12) &^ (1 << 31)
	var strangerAt int64
	for _, n := range slices.Backward(records.Named("DocIDDelta")) {
		if n.Derived == int64(stranger) {
			strangerAt = offset(n.Span)
		}
	}

	replaced := dword(base, shadow+".wid", setData)
	revived := maps.Clone(base)
	for at := setData; at < setData+4*int(count); at += 4 {
		if dword(base, wid, at) == replaced|1<<31 {
			revived = put(put(base, wid, at, replaced), wid, 12, dword(base, wid, 12)-1)
		}
	}

	// The shadow's last mark moves to an id that its index does not have.
	moved := written(t, sample.Options{Scheme: sample.Bitmap})
	last := dword(moved, shadow+".wid", 0x24)
	bitOf := func(id uint32) int64 { return 8*setData + int64(id-dword(moved, shadow+".wid", 0x20)&^31) ^ 7 }
	for id := last - 1; ; id-- {
		if bit := bitOf(id); moved[shadow+".wid"][bit>>3]&(0x80>>(bit&7)) == 0 {
			moved = flip(flip(moved, shadow+".wid", bit), shadow+".wid", bitOf(last))
			break
		}
	}
	var listOfAll annotate.Span
	for r, err := range decodetest.Decode(t, index.Content, moved.Input(shadow+".ci")).Decoder.Index.Records(t.Context(), nil) {
		if err == nil && r.Key.Pid == keys.PidEOFile {
			listOfAll = r.Span
		}
	}

	// The last link is that of an EOF record.
	links := records.Named("CIXPage")
	lengths := links[len(links)-1]
	bucket := after(decodetest.Decode(t, extension.Format, base.Input(cix)), "OccCount or MaxOccBucket", int64(lengths.Value)*sample.PageBits)
	lowered := base.With(cix, func(b []byte) []byte {
		for i := range bucket.Len {
			bit := bucket.Layout.FileBit(bucket.Start + i)
			b[bit>>3] &^= 0x80 >> (bit & 7)
		}
		return b
	})
	return []ruleCase{
		{"directory-mismatch", flip(base, dir, position.Start+7), dir, ci, offset(position), "inside the record"},
		{"directory-mismatch", flipLast(base, dir, key), dir, ci, offset(key), "but the record there is"},
		{"directory-mismatch", with(base, dir, other[dir]), dir, ci, offset(field(t, directory.Format, other, dir, "Flags", 1)), "more like it"},
		{"extension-mismatch", flipLast(base, ci, link), ci, cix, offset(after(records, "OccsDelta", link.Start)), "has OccCount"},
		{"extension-mismatch", with(base, cix, base[shadow+".cix"]), ci, cix, offset(link), "no key starts"},
		{"extension-bucket", lowered, ci, cix, offset(after(records, "DocIDDelta", lengths.Span.Start)), "allows only 1"},
		{"document-not-in-set", shorter, ci, wid, strangerAt, "the set is most likely"},
		{"set-mismatch", moved, shadow + ".ci", shadow + ".wid", offset(listOfAll), "1 more"},
		{"fresh-twice", revived, shadow + ".wid", wid, setData, "older " + wid},
		{"avdl-item-missing", inItem(base, 0, 0, 999), ci, avdl, firstPid(records), "pid 1"},
		{"avdl-mismatch", inItem(base, 1, 12, 60000), avdl, ci, itemSize + 12, "cMaxOcc"},
		{"avdl-mismatch", inItem(base, 1, 32, 7), avdl, ci, itemSize + 32, "cTerms"},
	}
}

// firstPid returns where the master's first token of pid 1 has its pid.
func firstPid(records decodetest.Decoded) int64 {
	pids := records.Named("Pid")
	return offset(pids[1+slices.IndexFunc(pids[1:], func(n *annotate.Node) bool { return n.Value == 1 })].Span)
}

func mergeCases(t *testing.T) []ruleCase {
	merging := written(t, sample.Options{Merge: sample.ExtendedMasterMerge})
	shadowing := written(t, sample.Options{Merge: sample.ExtendedShadowMerge})
	log, header := sample.MergeLog+".001", sample.MergeLog+".000"
	const sourcesAt, splitKeyAt = 16, 24
	return []ruleCase{
		{"file-missing", without(merging, target+".cix"), target + ".cix", log, 0, "merge target"},
		{"file-missing", with(without(merging, target+".ci"), target+".cix", merging[target+".cix"]), target + ".ci", log, 0, "merge target"},
		{"optional-file-missing", without(merging, target+".wid"), target + ".wid", log, 0, "merge target"},
		{"file-missing", without(merging, sample.MergeLog), header, "INDEX.001", 0, "master merge log"},
		{"copies-differ", put(merging, log, sourcesAt+4, 0x10009),
			log, sample.MergeLog + ".002", sourcesAt + 4, ".002 agrees with the index table"},
		{"merge-mismatch", inLog(merging, sourcesAt+4, 0x10009), log, "INDEX.001", sourcesAt + 4, "00010009"},
		{"merge-mismatch", inLog(shadowing, sourcesAt, 0x10006), log, "INDEX.001", sourcesAt, "shadow merge cannot"},
		{"merge-mismatch", inLog(merging, 8, 0x1000D, 0x1000D), log, "INDEX.001", 12, "0001000D"},
		{"merge-mismatch", inLogHeaders(merging, 4, 99999), header, "INDEX.001", userAt + 4, "99999"},
		{"key-count", inLogHeaders(merging, 12, 2), header, target + ".ci", userAt + 12, "2 keys"},
		{"split-key-mismatch", inLog(merging, splitKeyAt+140, 77), log, target + ".ci", splitKeyAt, "pid 77"},
	}
}
