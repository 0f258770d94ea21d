package crosscheck_test

import (
	"encoding/binary"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/sample"
)

const (
	master, shadow, target = sample.Master, sample.Shadow, sample.MergeTarget
	compound               = ".0000000A"

	// The sample's index table has these records, of rowSize bytes.
	rowSize                                               = 36
	avdlRow, masterRow, keysRow, shadowRow, firstMergeRow = 1, 5, 6, 7, 8
	itemSize                                              = 44 // in an AVDL file
	userAt, userSize                                      = 0x34, 92
	setData                                               = 0x1000
)

type files = decodetest.Files

func written(t testing.TB, o sample.Options) files {
	t.Helper()
	if o.Size == 0 {
		o.Size = 24 << 10
	}
	dir := t.TempDir()
	if err := sample.Write(t.Context(), dir, o); err != nil {
		t.Fatal(err)
	}
	return decodetest.Load(t, dir)
}

func stored(t testing.TB, f files) string {
	t.Helper()
	dir := t.TempDir()
	for name, data := range f {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func checkDir(t testing.TB, dir string, o decode.CheckOptions) decode.Report {
	t.Helper()
	c, err := decode.OpenCatalog(t.Context(), dir, decode.Options{})
	if err != nil {
		t.Fatal(err)
	}
	report, err := c.Check(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range report.Files {
		if r.Err != nil {
			t.Error(r.Err)
		}
	}
	return report
}

func check(t testing.TB, f files) decode.Report {
	t.Helper()
	return checkDir(t, stored(t, f), decode.CheckOptions{})
}

// faults returns the errors and warnings of a report, and fails the test unless
// the results count just these.
func faults(t testing.TB, report decode.Report) (found []annotate.Finding) {
	t.Helper()
	counted := 0
	for _, r := range report.Files {
		counted += r.Errors + r.Warnings - r.Omitted
		for _, f := range r.Findings {
			if f.Rule.Severity > annotate.Note {
				found = append(found, f)
			}
			if f.File != r.Path || f.Rule.Meaning == "" {
				t.Errorf("the result of %s holds %+v", r.Path, f)
			}
		}
	}
	if counted != len(found) {
		t.Errorf("%d errors and warnings are counted, but %d listed", counted, len(found))
	}
	return found
}

func listing(findings []annotate.Finding) string {
	var text strings.Builder
	for _, f := range findings {
		fmt.Fprintf(&text, "\n%s at %d: %s [%s]", filepath.Base(f.File), f.Offset(), f.Message(), f.Rule.ID)
	}
	return text.String()
}

func without(f files, prefixes ...string) files {
	f = maps.Clone(f)
	for _, prefix := range prefixes {
		maps.DeleteFunc(f, func(name string, _ []byte) bool { return strings.HasPrefix(name, prefix) })
	}
	return f
}

func with(f files, name string, data []byte) files {
	return f.With(name, func([]byte) []byte { return data })
}

func renamed(f files, rename func(string) string) files {
	result := files{}
	for name, data := range f {
		result[rename(name)] = data
	}
	return result
}

func dword(f files, name string, at int) uint32 { return binary.LittleEndian.Uint32(f[name][at:]) }

func put(f files, name string, at int, values ...uint32) files {
	return f.With(name, func(b []byte) []byte {
		copy(b[at:], sample.Words(values...))
		return b
	})
}

// flipLast flips the last bit of a span.
func flipLast(f files, name string, span annotate.Span) files {
	return flip(f, name, span.Layout.FileBit(span.End()-1))
}

func flip(f files, name string, bit int64) files {
	return f.With(name, func(b []byte) []byte {
		b[bit>>3] ^= 0x80 >> (bit & 7)
		return b
	})
}

// inRecord changes DWORDs of a checksummed record in one data file, and its checksum.
func inRecord(f files, name string, size, record, at int, values ...uint32) files {
	f = put(f, name, record*size+at, values...)
	return put(f, name, (record+1)*size-4, sample.Checksum(f[name][record*size:][:size-4]))
}

func inRow(f files, row, at int, values ...uint32) files {
	return inRecord(inRecord(f, "INDEX.001", rowSize, row, at, values...), "INDEX.002", rowSize, row, at, values...)
}

func inItem(f files, item, at int, value uint32) files {
	return inRecord(inRecord(f, sample.AVDL+".001", itemSize, item, at, value), sample.AVDL+".002", itemSize, item, at, value)
}

func inLog(f files, at int, values ...uint32) files {
	return put(put(f, sample.MergeLog+".001", at, values...), sample.MergeLog+".002", at, values...)
}

func inLogHeaders(f files, at int, value uint32) files {
	const stem = sample.MergeLog
	return put(put(f, stem+".000", userAt+at, value), stem+".000", userAt+userSize+at, value)
}
