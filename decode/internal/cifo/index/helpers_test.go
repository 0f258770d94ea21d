package index

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/sample"
)

func formatOf(name string) *format.Format {
	for _, f := range []*format.Format{ClickDistance, Scope} {
		if f.Named(strings.ToLower(name)) {
			return f
		}
	}
	return Content
}

func openFile(t testing.TB, files decodetest.Files, name string) (*File, *format.Decoder) {
	t.Helper()
	in, kind := files.Input(name), formatOf(name)
	if strings.HasSuffix(name, ".CI") { // the tests' mark of an older index
		kind = Older
	}
	d, err := kind.Open(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	return d.Index.(*File), d
}

// A row is a record with its documents.
type row struct {
	key, text    string
	pid, count   uint32
	start, bits  int64
	docs, values []uint32
	positions    uint64 // a digest of them
	partial      bool
}

func recordsOf(t testing.TB, files decodetest.Files, name string) []row {
	t.Helper()
	f, _ := openFile(t, files, name)
	var rows []row
	for r, err := range f.Records(t.Context(), nil) {
		if err != nil {
			t.Fatal(err)
		}
		got := row{
			key:     r.Key.Hex(),
			text:    r.Key.Text(),
			pid:     r.Key.Pid,
			count:   r.DocCount,
			start:   r.Span.Start,
			bits:    r.Span.Len,
			partial: r.Partial,
		}
		if r.Postings == nil {
			rows = append(rows, got)
			continue
		}
		for p := range r.Postings {
			if n := len(got.docs); n == 0 || got.docs[n-1] != p.Doc {
				got.docs, got.values = append(got.docs, p.Doc), append(got.values, p.Value)
			}
			got.positions = got.positions*31 + uint64(p.Position)
		}
		rows = append(rows, got)
	}
	return rows
}

type verified struct {
	findings []annotate.Finding
	warnings int
	survival format.Survival
}

func (v verified) String() string {
	text := fmt.Sprintf("%+v", v.survival)
	for _, f := range v.findings {
		text += fmt.Sprintf("\n%s at %d+%d: %s", f.Rule.ID, f.Span.Start, f.Span.Len, f.Message())
	}
	return text
}

func verify(t testing.TB, files decodetest.Files, name string, workers int) verified {
	t.Helper()
	f, _ := openFile(t, files, name)
	return verifyFile(t, f, workers)
}

func verifyFile(t testing.TB, f *File, workers int) verified {
	t.Helper()
	src := f.src
	if g := f.grid(); g != nil {
		src = g.File
	}
	c := cursor.New(t.Context(), src, src.Whole())
	survival := f.Verify(c, workers)
	if c.Err() != nil {
		t.Fatal(c.Err())
	}
	return verified{c.Log().Findings, c.Log().Warnings, survival}
}

func errorsIn(findings []annotate.Finding) (n int) {
	for _, f := range findings {
		if f.Rule.Severity == annotate.Error {
			n++
		}
	}
	return n
}

const masterIndex = sample.Master + ".ci"

// longRecords gives SBRI data, and a record that is too long for its Link.
var longRecords = sample.Options{Size: 5 << 20, Documents: 40000}

// catalog writes a sample and returns its files, and the records of each index.
func catalog(t testing.TB, o sample.Options) (decodetest.Files, map[string][]string) {
	t.Helper()
	dir, truth := t.TempDir(), map[string][]string{}
	o.Record = func(r sample.Record) {
		truth[r.File] = append(truth[r.File], fmt.Sprintf("%x\t%d\t%d\t%d\t%d", r.Key, r.Pid, r.StreamBit, r.Bits, r.Documents))
	}
	if err := sample.Write(t.Context(), dir, o); err != nil {
		t.Fatal(err)
	}
	return decodetest.Load(t, dir), truth
}

func (r row) line() string {
	return fmt.Sprintf("%s\t%d\t%d\t%d\t%d", r.key, r.pid, r.start, r.bits, r.count)
}

// flip returns an edit that flips bits of the stream.
func flip(streamBits ...int64) func([]byte) []byte {
	return func(data []byte) []byte {
		for _, bit := range streamBits {
			offset, mask := sample.FileBit(bit)
			data[offset] ^= mask
		}
		return data
	}
}

func without(files decodetest.Files, names ...string) decodetest.Files {
	files = maps.Clone(files)
	for _, name := range names {
		delete(files, name)
	}
	return files
}

func parameter(d *format.Decoder, name string) format.Parameter {
	for _, p := range d.Parameters() {
		if p.Name == name {
			return p
		}
	}
	return format.Parameter{}
}

// cases returns how many of a test's n cases to run: a few, with -short. That is for
// the race detector, which needs each way through the workers but not every damage.
func cases(n int) int {
	if testing.Short() {
		return min(n, 6)
	}
	return n
}
