package storage

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode/internal/decodetest"
)

// Each case has one cause, so it must give one finding, at the right place.
func TestRules(t *testing.T) {
	table, avdl, ranks, log := newTable(), newAVDL(), newRanks(), newLog(extendedMasterLog, 0x53)
	header := func(change func([]byte) []byte) decodetest.Files { return table.With("INDEX.000", change) }
	data := func(change func([]byte) []byte) decodetest.Files { return table.With("INDEX.001", change) }
	rank := func(change func([]byte) []byte) decodetest.Files { return ranks.With("CiQR0000.001", change) }
	logData := func(change func([]byte) []byte) decodetest.Files { return log.With("CiMG0003.001", change) }
	logUser := func(at int, value uint32) decodetest.Files {
		return log.With("CiMG0003.000", put(userHeadersAt+at, dwords(value)))
	}
	both := func(files decodetest.Files, name string, at int, value uint32) decodetest.Files {
		return files.With(name, put(at, dwords(value))).With(name, put(at+16, dwords(value)))
	}
	const master, extra = 4 * indexRecordSize, 6 * indexRecordSize
	damaged, junk := data(flip(master+12, 0x10)), bytes.Repeat([]byte("junk!"), 60)
	wrongPrevious := sparseBody(1, 2)
	wrongPrevious[4]++

	fired := map[string]bool{}
	for _, tc := range []struct {
		rule  string
		files decodetest.Files
		name  string
		at    int64
		says  string
	}{
		{"storage.signature", header(flip(signature1At, 1)), "INDEX.000", signature1At, "expected 0x46524853"},
		{"storage.signature", header(flip(signature2At, 1)), "INDEX.000", signature2At, "expected 0x49524853"},
		{"storage.signature", header(put(0, make([]byte, headerSize))), "INDEX.000", signature1At, "zeroed"},
		{"storage.signature", header(put(0, junk)), "INDEX.000", signature1At, "foreign"},
		{"storage.version", header(flip(0, 1)), "INDEX.000", 0, ""},
		{"storage.older-version", header(put(2, []byte{0x3D})), "INDEX.000", 2, "Indexing Service"},
		{"storage.unknown-version", header(put(2, []byte{0x57})), "INDEX.000", 2, "0x57"},
		{"storage.primary-copy", header(put(8, dwords(2))), "INDEX.000", 8, ""},
		{"storage.operation", header(put(12, dwords(6))), "INDEX.000", 12, ""},
		{"storage.interrupted", header(put(12, dwords(3, 6, 216, 0, 0, 9))), "INDEX.000", 12, "INDEX.001 is the valid copy"},
		{"storage.counts-differ", header(flip(0x24, 1)), "INDEX.000", 0x24, "valid bytes"},
		{"storage.user-headers-differ", header(flip(0x98, 1)), "INDEX.000", 0x98, ""},
		{"storage.header-size", header(func(b []byte) []byte { return append(b, 1) }), "INDEX.000", headerSize, ""},
		{"file.truncated", header(cut(100)), "INDEX.000", 99, ""},
		{"table.initialized", header(put(userHeadersAt+16, dwords(2))), "INDEX.000", userHeadersAt + 16, ""},

		{"storage.checksum", damaged, "INDEX.001", master + 32, "INDEX.002, is sound here and differs in 1 bit: byte 0x9C bit 3"},
		{"storage.checksum", damaged.With("INDEX.002", flip(master+12, 0x10)), "INDEX.001", master + 32, "same bad bytes"},
		{"storage.checksum", damaged.With("INDEX.002", flip(master, 1)), "INDEX.001", master + 32, "damaged here too"},
		{"storage.checksum", without(damaged, "INDEX.002"), "INDEX.001", master + 32, "one flipped bit"},
		{"storage.checksum", data(put(36, make([]byte, 108))), "INDEX.001", 68, "3 records in a row are bad; the bytes are zeroed"},
		{"storage.no-header", without(table, "INDEX.000"), "INDEX.001", 0, ""},
		{"storage.no-header", header(flip(0x24, 1)), "INDEX.002", 0, "contradicts itself"},
		{"storage.copy-ignored", header(put(12, dwords(1))).With("INDEX.002", put(0, junk)).With("INDEX.002", cut(90)),
			"INDEX.002", 0, "INDEX.001"},
		{"storage.header-mismatch", both(table, "INDEX.000", 0x10, 7), "INDEX.001", 0, "7 records in 216 bytes"},
		{"storage.header-mismatch", header(put(0x18, dwords(64))), "INDEX.001", 0, "start at byte 64"},
		{"storage.header-mismatch", both(ranks, "CiQR0000.000", 0x10, 7), "CiQR0000.001", firstBlock + 3*blockBytes - 1, "hold 9"},
		{"storage.header-mismatch", both(log, "CiMG0003.000", 0x10, 7), "CiMG0003.001", 359, "hold 8"},
		{"storage.no-records", decodetest.Files{"INDEX.001": make([]byte, allotment)}, "INDEX.001", 0, "zeroed"},
		{"storage.unreadable", decodetest.Files{"CiAD0001.001": junk}, "CiAD0001.001", 0, ""},
		{"storage.data-size", data(cut(1000)), "INDEX.001", 999, ""},
		{"storage.stale-records", data(put(400, tableRow(0x10009, 0x10009, Shadow, 5))), "INDEX.001", 400, "1 stale record"},
		{"file.truncated", data(cut(100)), "INDEX.001", 99, "need 216"},
		{"file.truncated", rank(cut(150)), "CiQR0000.001", 149, ""},
		{"file.truncated", logData(cut(100)), "CiMG0003.001", 99, ""},
		{"file.empty", data(cut(0)), "INDEX.001", 0, ""},

		{"table.type", newTable(tableRow(0, 0x10000, 8, 0)), "INDEX.001", extra + 8, ""},
		{"table.version", newTable(fixed(dwords(0x10003, 0x10003, 0x550001, 0, 0, 0, 0, 0))), "INDEX.001", extra + 10, ""},
		{"table.field-value", newTable(tableRow(0x10004, 0x10003, Shadow, 0)), "INDEX.001", extra, "ComponentID"},
		{"table.field-value", newTable(tableRow(0x10100, 0x10100, Shadow, 0)), "INDEX.001", extra + 4, "IndexID"},
		{"table.field-value", newTable(tableRow(0x30000, 0x10003, ShadowMergeLog, 1)), "INDEX.001", extra + 12, "MaxDocID"},
		{"table.propagation-flag", newTable(fixed(dwords(0x10003, 0x10003, 0x530001, 0, 0, 0, 1, 0))), "INDEX.001", extra + 24, ""},
		{"table.duplicate-id", newTable(tableRow(0x10002, 0x10002, Shadow, 0)), "INDEX.001", extra + 4, "00010002"},
		{"table.record-count", newTable(tableRow(0x10003, 0x10003, Master, 0)), "INDEX.001", extra + 8, "2 records of type itMaster"},
		{"table.record-count", newTable(tableRow(0x10003, 0x10003, NewMaster, 0)), "INDEX.001", extra + 35, "itMasterMergeLog"},

		{"avdl.duplicate-pid", avdl.With("CiAD0001.001", put(88, avdlRow(1, 4))), "CiAD0001.001", 88, ""},
		{"avdl.statistics", avdl.With("CiAD0001.001", put(44, avdlRow(2, 5))), "CiAD0001.001", 60, "documents is 4"},

		{"storage.checksum", rank(flip(12, 2)), "CiQR0000.001", 16, "is sound here"},
		{"storage.checksum", rank(flip(firstBlock+bodyAt+1, 2)), "CiQR0000.001", firstBlock + blockBytes - 4, "1 bit"},
		{"sparse.record-size", rank(flip(8, 1)), "CiQR0000.001", 8, ""},
		{"sparse.record-size", rank(flip(firstBlock+11, 0x80)), "CiQR0000.001", firstBlock + 8, "expected 72"},
		{"sparse.previous-bits", rank(put(firstBlock+8, sized(wrongPrevious))), "CiQR0000.001", firstBlock + bodyAt + 4, ""},
		{"sparse.block-order", newSparse("CiQR0000", 1, 1, 2, 1, 0), "CiQR0000.001", firstBlock + blockBytes, ""},
		{"sparse.block-range", newSparse("CiQR0000", 1, 1, 2, 4), "CiQR0000.001", firstBlock, ""},
		{"sparse.blocks-lost", rank(put(0, make([]byte, 150))), "CiQR0000.001", 0, "208 bytes hold no readable record: they are zeroed"},

		{"merge.header-signature", logUser(0, 1), "CiMG0003.000", userHeadersAt, ""},
		{"merge.split-key-offset", logUser(20, 28), "CiMG0003.000", userHeadersAt + 20, ""},
		{"merge.state", logUser(24, 3), "CiMG0003.000", userHeadersAt + 24, ""},
		{"merge.index-version", logUser(28, 0x53), "CiMG0003.000", userHeadersAt + 28, ""},
		{"merge.signature", logData(flip(0, 1)), "CiMG0003.001", 0, "a merge log"},
		{"merge.signature", logData(flip(24, 1)), "CiMG0003.001", 24, "a split key"},
		{"merge.signature", logData(put(0, make([]byte, 512))), "CiMG0003.001", 0, ""},
		{"legacy-table.version", serverTableSet().With("INDEX.001", flip(42, 1)), "INDEX.001", 42, "another time"},
		{"merge.type", logData(flip(4, 1)), "CiMG0003.001", 4, ""},
		{"merge.component-id", logData(flip(8, 4)), "CiMG0003.001", 8, ""},
		{"merge.component-id", logData(flip(19, 1)), "CiMG0003.001", 16, "no index identifier"},
		{"merge.component-id", logData(put(20, dwords(0x10001))), "CiMG0003.001", 20, "twice"},
		{"merge.split-key", logData(put(28, dwords(130))), "CiMG0003.001", 28, ""},
		{"merge.split-key", logData(put(24+148, dwords(40000))), "CiMG0003.001", 24 + 148, "outside its page"},
		{"merge.split-key", logData(put(24+152, dwords(1))), "CiMG0003.001", 24 + 156, "before its start"},
	} {
		fired[tc.rule] = true
		t.Run(tc.rule, func(t *testing.T) {
			findings := decode(t, tc.files, tc.name).Findings
			if found := decodetest.Fires(t, findings, tc.rule, tc.at); !strings.Contains(found.Message(), tc.says) {
				t.Errorf("%q does not say %q", found.Message(), tc.says)
			}
			for _, f := range slices.DeleteFunc(findings, func(f annotate.Finding) bool { return f.Rule.ID == tc.rule }) {
				t.Errorf("also %s at %d: %s", f.Rule.ID, f.Offset(), f.Message())
			}
		})
	}
	for _, f := range allFormats {
		for _, d := range f.Declares {
			for _, r := range d.Rules {
				if !fired[r.ID] {
					t.Errorf("no case for %s", r.ID)
				}
			}
		}
	}
}
