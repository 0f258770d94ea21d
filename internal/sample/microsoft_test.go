package sample

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode"

	"cifoscope/internal/shared"
)

// These tests encode the values in Microsoft's examples, and expect Microsoft's bytes.

type exampleRecord struct {
	Key         string   `json:"key_hex"`
	Text        string   `json:"key_text"`
	ScopePid    uint32   `json:"scope_pid"`
	Kind        string   `json:"key_kind"`
	Pid         uint32   `json:"pid"`
	Docs        []uint32 `json:"doc_ids"`
	Lengths     []uint32 `json:"max_occurrences"`
	AverageBits int      `json:"average_docid_bits"`
	LogDocs     int      `json:"log_cdocids"`
	Page        int64    `json:"page"`
	Bit         int64    `json:"bit_offset"`
}

func (r exampleRecord) key() []byte {
	key, _ := hex.DecodeString(r.Key) // a bad key fails the comparison
	return key
}

func exampleRecords(t *testing.T, name string) []exampleRecord {
	t.Helper()
	var expected struct{ Files map[string]json.RawMessage }
	var file struct {
		Decoded struct {
			Records []exampleRecord
			Pages   []struct{ Records []exampleRecord }
		}
	}
	if err := json.Unmarshal(shared.Read(t, "microsoft/expected.json"), &expected); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(expected.Files[name], &file); err != nil {
		t.Fatal(err)
	}
	if len(file.Decoded.Pages) > 0 {
		return file.Decoded.Pages[0].Records
	}
	return file.Decoded.Records
}

func sameBits(t *testing.T, name string, w *BitWriter) {
	t.Helper()
	got, want := w.Pages(pageSignature), shared.Read(t, "microsoft/"+name)
	if w.Len() < 5000 {
		t.Fatalf("only %d bits were written", w.Len())
	}
	for bit := range w.Len() {
		if at, mask := FileBit(bit); got[at]&mask != want[at]&mask {
			t.Fatalf("%s differs at stream bit %d", name, bit)
		}
	}
}

// sameFiles compares what write makes with the files of those names in a folder of examples.
func sameFiles(t *testing.T, folder string, write func(*output)) {
	t.Helper()
	dir := t.TempDir()
	if err := fill(dir, write); err != nil {
		t.Fatal(err)
	}
	paths, _ := filepath.Glob(filepath.Join(dir, "*"))
	for _, path := range paths {
		got, err := os.ReadFile(path)
		if name := folder + "/" + filepath.Base(path); err != nil || !bytes.Equal(got, shared.Read(t, "microsoft/"+name)) {
			t.Errorf("%s differs (%v)", name, err)
		}
	}
}

func TestScopeIndexExample(t *testing.T) {
	const name = "whole/00010006.bsi"
	x := newIndex("", nil, nil, 153, nil)
	for _, r := range exampleRecords(t, name) {
		if r.Kind == "max" {
			x.begin(maxKey, 1)
			break
		}
		if r.Kind == "scope" && !bytes.Equal(scopeKey(r.ScopePid, r.Text), r.key()) {
			t.Errorf("the key of %q in pid %d is not %s", r.Text, r.ScopePid, r.Key)
		}
		x.scopeRecord(r.key(), r.Pid, r.Docs, layout{r.AverageBits, r.LogDocs})
	}
	sameBits(t, name, &x.BitWriter)
}

func TestContentIndexExample(t *testing.T) {
	const name = "fragments/00010006.ci"
	w := &contentIndex{index: newIndex("", nil, nil, 153, nil), c: &component{version: 0x53}}
	for _, r := range exampleRecords(t, name)[:3] {
		w.record(r.key(), r.Pid, r.Docs, &head{layout: layout{r.AverageBits, r.LogDocs}},
			func(i int) { w.Compress(r.Lengths[i], 7) })
		w.end()
	}
	sameBits(t, name, &w.BitWriter)
}

func TestDirectoryExamples(t *testing.T) {
	for _, name := range []string{"derived/00010006.dir", "derived/00010006.bsd", "whole/00010006.0000000A.csd"} {
		records := exampleRecords(t, name)
		folder, base, _ := strings.Cut(name, "/")
		sameFiles(t, folder, func(out *output) {
			d := directory{file: out.create(base)}
			for _, r := range records[:len(records)-1] {
				d.add(directoryEntry{r.key(), r.Pid, r.Page*PageBits + r.Bit})
			}
			out.fail(d.finish(true))
		})
	}
}

func TestSmallExamples(t *testing.T) {
	sameFiles(t, "whole", func(out *output) {
		s := languages(0, 0).storage(0x52)
		out.write("CiDL0000.000", s.Header())
		out.write("CiDL0000.001", s.Data())
		out.write("NLGINDEXLEXICON.LEX", lexicon{{text: "foo"}, {text: "temp"}}.file())
	})

	docs := slices.Collect(idsUpTo(153))[1:]
	for folder, scheme := range map[string]Scheme{"whole": IndexedBitmap, "whole/list-scheme": List, "whole/bitmap-scheme": Bitmap} {
		sameFiles(t, folder, func(out *output) {
			out.documentSet(&component{id: masterID, outdated: never}, docs, scheme)
		})
	}
}

func TestWorkedExamples(t *testing.T) {
	var w BitWriter
	w.Compress(5, 7)
	w.Compress(0xCCC, 7)
	w.Compress(0xFFFFFFFE, 2)
	w.Count(0)
	w.Count(25)
	w.Count(511)
	want := "00001010" + "110011010111000" + "001001011111111111111111111111111111111111100" +
		"0001" + "000000011010" + "00000000000000000000000000000000001000000000"
	var got string
	for word := range slices.Chunk(w.Raw(), 4) {
		got += fmt.Sprintf("%032b", binary.LittleEndian.Uint32(word))
	}
	if got[:w.Len()] != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if sum := Checksum([]byte("\x12\x34\x56\x78\x9a\xbc\xde\xf0\x01\x23\x45\x67\x89\xab\xcd")); sum != 0xD103BF7A {
		t.Errorf("checksum %#x", sum)
	}
	if got := []uint32{bucketBounds[19], bucketBounds[20],
		bucketBounds[63], bucketBounds[127]}; !slices.Equal(got, []uint32{20, 22, 1069, 474449}) {
		t.Errorf("bucket bounds %v", got)
	}
	if hash := storeHash("group1"); hash != 0x9C40A81A7CB81A77 {
		t.Errorf("hash %#x", hash)
	}
}

// The writer knows only a few rows of the normalization tables. They must be all that its text needs.
func TestNormalizationMatchesTables(t *testing.T) {
	table := func(name string) map[rune]string {
		rows := map[rune]string{}
		for line := range strings.Lines(string(shared.Read(t, "../formats/tables/"+name))) {
			cells := strings.Split(line, "\t")
			unit, err := strconv.ParseUint(cells[0], 16, 16)
			if err != nil {
				t.Fatal(err)
			}
			rows[rune(unit)] = cells[1]
		}
		return rows
	}
	normal, weights := table("normalization.tsv"), table("diacritics.tsv")
	for _, r := range masterText + shadowText + strings.Join(foreignWords, "") + "_./:-" {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_./:-", r) {
			continue
		}
		want, listed := normal[r]
		if !listed {
			want = fmt.Sprintf("%04X", r)
		}
		if weight, ok := weights[r]; ok {
			want += "0000" + weight
		}
		if got := fmt.Sprintf("%X", contentKey(string(r), true)[1:]); got != want {
			t.Errorf("%q is %s, want %s", r, got, want)
		}
	}
}
