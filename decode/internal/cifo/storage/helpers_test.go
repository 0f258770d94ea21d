package storage

import (
	"bytes"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
)

var allFormats = []*format.Format{HeaderFormat, TableFormat, AVDLFormat, MergeLogFormat, SparseFormat, DataFormat}

func dwords(values ...uint32) []byte {
	var b []byte
	for _, v := range values {
		b = le.AppendUint32(b, v)
	}
	return b
}

func fixed(data []byte) []byte { return le.AppendUint32(slices.Clone(data), checksum(data)) }

func sized(data []byte) []byte { return append(dwords(uint32(len(data))), fixed(data)...) }

// newSet writes a header and two equal copies. The .001 is the primary one.
func newSet(stem string, version uint32, user []byte, records ...[]byte) decodetest.Files {
	data := bytes.Join(records, nil)
	extent := dwords(uint32(len(records)), uint32(len(data)), 0, 0)
	user = append(slices.Clone(user), make([]byte, userHeaderSize-len(user))...)
	data = append(data, make([]byte, allotment-len(data)%allotment)...)
	return decodetest.Files{
		stem + ".000": slices.Concat(dwords(version<<16, 0, 0, 0), extent, extent, dwords(signature1), user, user, dwords(signature2)),
		stem + ".001": data, stem + ".002": slices.Clone(data)}
}

func tableRow(component, index uint32, t IndexType, maxDocID uint32) []byte {
	return fixed(dwords(component, index, 0x53<<16|uint32(t), maxDocID, 0, 0, 0, 0))
}

// newTable has its master in record 4, its key count in 5, and more from 6 on.
func newTable(more ...[]byte) decodetest.Files {
	return newSet("INDEX", 0x53, dwords(0, 1, 10, 0, 1), append([][]byte{
		tableRow(0, 0x10000, Partition, 0), tableRow(0x10007, 0x10000, AVDLLog, 0), tableRow(0x10008, 0x10000, AVDLBackup1, 0),
		tableRow(0x20008, 0x10000, AVDLBackup2, 0), tableRow(0x10002, 0x10002, Master, 90), tableRow(1, 0xFFFE0001, KeyList, 500)}, more...)...)
}

func avdlRow(pid, mean uint32) []byte {
	return fixed(dwords(pid, 10, 1, 9, mean, 0xCCCCCCCC, 45, 0, 20, 0))
}

func newAVDL() decodetest.Files {
	return newSet("CiAD0001", 0x53, nil, avdlRow(1, 4), avdlRow(2, 4), avdlRow(7, 4))
}

// sparseBody has runs from its documents 0 and 9.
func sparseBody(first, second uint32) []byte {
	return slices.Concat([]byte{0, 1, 1, 2}, bytes.Repeat([]byte{2, 0}, 30), dwords(first, second))
}

// Where the blocks of newSparse start, and how long they are.
const firstBlock, blockBytes = preambleSize, 88

func newSparse(stem string, unit float32, first, second uint32, blocks ...uint32) decodetest.Files {
	records := [][]byte{fixed(dwords(1000)), sized(dwords(0)), sized(dwords(math.Float32bits(unit)))}
	for _, number := range blocks {
		records = append(records, fixed(dwords(number)), sized(sparseBody(first, second)))
	}
	return newSet(stem, 0x53, nil, records...)
}

func newRanks() decodetest.Files { return newSparse("CiQR0000", 0.25, 10, 7, 0, 1, 2) }

// newLog merges two sources into 00010003; its split key is at byte 24.
func newLog(signature, version uint32) decodetest.Files {
	master, extended, _ := logKind(signature)
	key := slices.Concat(dwords(splitKeySignature, 5), []byte{0, 0, 'o', 0, 'x'}, make([]byte, 127), dwords(1, 2, 100, 2, 300))
	if extended && version > 0x52 {
		key = append(key, dwords(4, 0)...)
	}
	records := [][]byte{dwords(signature), dwords(shadowMerge), dwords(0x10003), dwords(0x10003), dwords(0x10001), dwords(0x10002), key}
	if master {
		records[1] = dwords(masterMerge)
		records = append(records, key)
	}
	return newSet("CiMG0003", 0x53, dwords(userSignature, 77, 0x10008, 40, 2, 24, MergingIndex, version<<16), records...)
}

func flip(offset int, mask byte) func([]byte) []byte {
	return func(b []byte) []byte {
		b[offset] ^= mask
		return b
	}
}

func put(offset int, data []byte) func([]byte) []byte {
	return func(b []byte) []byte {
		copy(b[offset:], data)
		return b
	}
}

func cut(size int) func([]byte) []byte { return func(b []byte) []byte { return b[:size] } }

func without(files decodetest.Files, name string) decodetest.Files {
	files = maps.Clone(files)
	delete(files, name)
	return files
}

func formatOf(name string) *format.Format {
	return allFormats[slices.IndexFunc(allFormats, func(f *format.Format) bool { return f.Named(strings.ToLower(name)) })]
}

func decode(t *testing.T, files decodetest.Files, name string) decodetest.Decoded {
	t.Helper()
	return decodetest.Decode(t, formatOf(name), files.Input(name))
}

func summaries(nodes []*annotate.Node) []string {
	var texts []string
	for _, n := range nodes {
		texts = append(texts, n.Summary())
	}
	return texts
}

// strongest returns the formats that claim some bytes under a name that tells nothing.
func strongest(data []byte) (ids []string) {
	in, best := decodetest.Files{"file0001.chk": data}.Input("file0001.chk"), format.Weak
	for _, f := range allFormats {
		switch strength := f.Sniff(in).Strength; {
		case strength > best:
			best, ids = strength, []string{f.ID}
		case strength == best:
			ids = append(ids, f.ID)
		}
	}
	return ids
}
