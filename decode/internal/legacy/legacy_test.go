package legacy

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strconv"
	"testing"

	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/keys"
	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
)

const recordBits = 256

// write returns an index of n words and the max key. Edit may change the Links.
func write(n int, edit func(record int, link *int)) []byte {
	var digits []byte
	for i := range n + 1 {
		key, link := append([]byte{0}, keys.AsTyped(fmt.Sprintf("W%05d", i))...), recordBits
		if i == n {
			key, link = maxKey, 0
		}
		if edit != nil {
			edit(i, &link)
		}
		digits = fmt.Appendf(digits, "%020b%08b%08b%08b", link, 0, 0, len(key))
		for _, b := range key {
			digits = fmt.Appendf(digits, "%08b", b)
		}
		digits = append(digits, bytes.Repeat([]byte("0"), recordBits-len(digits)%recordBits)...)
	}
	var data []byte
	for ; len(digits) > 0; digits = digits[32:] {
		word, _ := strconv.ParseUint(string(digits[:32]), 2, 32)
		data = binary.LittleEndian.AppendUint32(data, uint32(word))
	}
	return data
}

func input(data []byte) *format.Input { return decodetest.Files{"a.ci": data}.Input("a.ci") }

func records(t *testing.T, d decodetest.Decoded) (list []format.Record) {
	t.Helper()
	for r, err := range d.Decoder.Index.Records(t.Context(), nil) {
		if err != nil {
			t.Fatal(err)
		}
		list = append(list, *r)
	}
	if shown := len(d.Named("Legacy record")); shown != len(list) {
		t.Fatalf("the tree has %d records, the list of terms %d", shown, len(list))
	}
	return list
}

func TestIndexServerFile(t *testing.T) {
	in := input(shared.Read(t, "relatives/00010004.ci"))
	d := decodetest.Decode(t, Format, in)
	d.Clean(t)
	list := records(t, d)
	if first := list[0]; len(list) != 134 || first.Key.Text() != "$104.00" || first.Key.Pid != 1 || first.Span.Len != 219 || list[133].Kind != keys.Max {
		t.Errorf("%d records, the first %s of %d bits", len(list), first.Key.String(), first.Span.Len)
	}
	if sniff(in).Strength != format.Strong {
		t.Error("the file is not detected")
	}
}

func TestSampleFileAndEveryCutOfIt(t *testing.T) {
	data, words := sample.LegacyIndex(1, 12)
	d := decodetest.Decode(t, Format, input(data))
	d.Clean(t)
	whole := records(t, d)
	if len(whole) != len(words)+1 || sniff(input(data)).Strength != format.Strong {
		t.Fatalf("%d records for %d words, or not detected", len(whole), len(words))
	}
	for size := 1; int64(size)*8 < whole[len(words)].Span.End(); size++ {
		d := decodetest.Decode(t, Format, input(data[:size]))
		decodetest.Fires(t, d.Findings, "file.truncated", int64(size-1))
		for i, r := range records(t, d) {
			if r.Key.Text() != words[i] {
				t.Fatalf("cut at %d: record %d is %s, want %q", size, i, r.Key.String(), words[i])
			}
		}
	}
}

func TestAHugeFileShowsAtOnce(t *testing.T) {
	in := input(write(20_000, nil))
	in.Size = 8 << 30 // reading past the real end would be an error
	d, err := Format.Open(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	node := Format.Root(in.Source, d)
	for node.Field != recordField {
		branch, err := node.Open(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		node = branch.Nodes[0]
	}
	if got := node.Summary(); got != `"W00000" · pid 1` {
		t.Errorf("the first record is %s", got)
	}
}

func TestRules(t *testing.T) {
	third := func(link int) []byte {
		return write(9, func(i int, stored *int) {
			if i == 2 {
				*stored = link
			}
		})
	}
	for _, c := range []struct {
		rule    string
		data    []byte
		offset  int64
		records int
	}{
		{"legacy.older-version", write(9000, nil), 0, 9001},
		{"legacy.link-zero", third(0), 67, 3},
		{"legacy.chain-broken", third(recordBits - 64), 91, 3},
		{"legacy.chain-broken", third(30), 67, 2},
		{"file.truncated", write(9, nil)[:72], 71, 2},
		{"file.truncated", write(9, nil)[:88], 87, 3},
	} {
		d := decodetest.Decode(t, Format, input(c.data))
		decodetest.Fires(t, d.Findings, c.rule, c.offset)
		if got := len(records(t, d)); got != c.records || len(d.Findings) > 2 {
			t.Errorf("%s: %d records, want %d; %d findings", c.rule, got, c.records, len(d.Findings))
		}
	}
}

func TestSniffClaimsNothingElse(t *testing.T) {
	noise := rand.NewChaCha8([32]byte{1})
	data := make([]byte, 1<<20)
	_, _ = noise.Read(data)
	for i := range 2000 {
		if sniff(input(data[4*i:])).Strength != format.None {
			t.Fatalf("noise from byte %d is claimed", 4*i)
		}
	}
	dirs, _ := filepath.Glob(shared.Path(t, "written/*/catalog"))
	for _, dir := range append(dirs, shared.Path(t, "microsoft/whole"), shared.Path(t, "fast")) {
		files := decodetest.Load(t, dir)
		for name := range files {
			if sniff(files.Input(name)).Strength != format.None {
				t.Errorf("%s/%s is claimed", dir, name)
			}
		}
	}
}

func FuzzLegacy(f *testing.F) {
	f.Add(write(0, nil))
	f.Add(write(5, nil))
	f.Add(write(5, nil)[:77])
	f.Fuzz(func(t *testing.T, data []byte) {
		sniff(input(data))
		records(t, decodetest.Decode(t, Format, input(data)))
	})
}
