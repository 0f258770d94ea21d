package decode_test

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"cifoscope/decode"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/sample"
)

func TestEveryFormatIsDetectedAndSound(t *testing.T) {
	seen := map[string]bool{"unknown": true, "storage-data": true} // no sound, named file has these
	seen["search-database"] = true                                 // it is a folder
	for _, path := range append(everyFormat(t), sampleBlobs(t)...) {
		f := openPath(t, path)
		d := f.Detection()
		seen[d.Format.ID] = true
		if r := f.Check(t.Context(), decode.CheckOptions{}); r.Err != nil ||
			r.Errors+r.Warnings > 0 || d.Format.ID == "unknown" || len(d.Evidence) == 0 {
			t.Errorf("%s as %s: %s %v", path, d.Format.ID, ruleIDs(r.Findings), r.Err)
		}
		for _, name := range []string{strings.ToUpper(filepath.Base(path)), strings.ToLower(filepath.Base(path))} {
			if got := openBytes(t, name, contents(t, path)).Detection().Format.ID; got != d.Format.ID {
				t.Errorf("%s alone is %s, not %s", name, got, d.Format.ID)
			}
		}
		detectedWithoutItsName(t, f)
	}
	for _, format := range decode.Formats() {
		if !seen[format.ID] {
			t.Errorf("no sample has the format %s", format.ID)
		}
	}
}

// detectedWithoutItsName demands the same format of a renamed copy, unless its
// bytes cannot tell.
func detectedWithoutItsName(t *testing.T, f *decode.File) {
	t.Helper()
	want := f.Detection().Format.ID
	if _, err := f.Record(t.Context(), 0); want == "document-bitmap" || want == "diacritics" ||
		want == "index-extension" && f.Size() == sample.PageSize ||
		err != nil && slices.Contains([]string{"avdl", "sparse-array", "index-table"}, want) {
		return
	}
	if got := openBytes(t, "file0001.chk", contents(t, f.Path())).Detection(); got.Format.ID != want {
		t.Errorf("%s, renamed, is %s and not %s: %q", f.Path(), got.Format.ID, want, got.Evidence)
	}
}

func TestBytesOverruleTheName(t *testing.T) {
	f := openBytes(t, "00010006.wid", contents(t, filepath.Join(soundDemo(t), sample.DemoIndex)))
	d, r := f.Detection(), f.Check(t.Context(), decode.CheckOptions{})
	if d.Format.ID != "content-index" || d.Named != "document-set" || !strings.Contains(strings.Join(d.Evidence, ";"), "the name disagrees") {
		t.Errorf("detected as %s, named %s: %q", d.Format.ID, d.Named, d.Evidence)
	}
	decodetest.Fires(t, r.Findings, "file.misnamed", 0)
	if r.Errors > 0 {
		t.Error(ruleIDs(r.Findings))
	}
}

func TestAWrongOverrideGivesErrorsAndKeepsTheFormat(t *testing.T) {
	data := contents(t, filepath.Join(soundDemo(t), sample.DemoIndex))
	f, err := decode.OpenReader(t.Context(), "x", bytes.NewReader(data), int64(len(data)), decode.Options{IndexVersion: 0x54, DocIDMax: 3})
	if r := closeAfter(t, f, err).Check(t.Context(), decode.CheckOptions{}); r.Format != "content-index" || r.Errors == 0 {
		t.Errorf("%s with %d errors", r.Format, r.Errors)
	}
}

func TestForeignFilesAreNamedAndNotJudged(t *testing.T) {
	noise := make([]byte, 64<<10)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(noise)
	for words, data := range map[string][]byte{
		"SQLite":       []byte("SQLite format 3\x00 and so on"),
		"plain text":   []byte("Some notes on the crawl of last night.\r\n"),
		"XML document": []byte(`<?xml version="1.0"?><html/>`),
		"zero bytes":   make([]byte, 8192),
		"empty":        nil,
		"no known":     noise,
	} {
		f := openBytes(t, "file0001.chk", data)
		r := f.Check(t.Context(), decode.CheckOptions{})
		if found := decodetest.Fires(t, r.Findings, "file.unknown-format", 0); r.Format != "unknown" ||
			r.Errors > 0 || !strings.Contains(found.Message(), words) {
			t.Errorf("%s: %s, %s", words, r.Format, found.Message())
		}
		decodetest.Invariants(t, f.Root(), data)
	}
}

func TestAnyLengthOfAnyFormatIsShown(t *testing.T) {
	done := map[string]bool{}
	for _, path := range everyFormat(t) {
		format, data := openPath(t, path).Detection().Format.ID, contents(t, path)
		if done[format] {
			continue
		}
		done[format] = true
		for _, size := range []int{0, 1, 4095, 4097} {
			piece := append(slices.Clone(data), make([]byte, size)...)[:size]
			f, err := decode.OpenReader(t.Context(), filepath.Base(path), bytes.NewReader(piece), int64(size), decode.Options{Format: format})
			closeAfter(t, f, err)
			decodetest.Invariants(t, f.Root(), shown(t, f))
			if r := f.Check(t.Context(), decode.CheckOptions{}); r.Err != nil || size == 1 && r.Errors+r.Warnings == 0 {
				t.Errorf("%d bytes of %s: %s %v", size, format, ruleIDs(r.Findings), r.Err)
			}
		}
	}
}

// zeros is an endless file that counts what is read of it.
type zeros struct{ read atomic.Int64 }

func (z *zeros) ReadAt(p []byte, _ int64) (int, error) {
	clear(p)
	z.read.Add(int64(len(p)))
	return len(p), nil
}

func TestOpeningGigabytesOfZerosReadsLittle(t *testing.T) {
	for _, name := range []string{"z", "z.ci", "z.bsi", "z.dir", "z.cix", "z.wid", "z.wsb", "INDEX.001", "z.xml"} {
		var z zeros
		f, err := decode.OpenReader(t.Context(), name, &z, 4<<30, decode.Options{})
		closeAfter(t, f, err)
		if z.read.Load() > 6<<20 {
			t.Errorf("opening %s has read %d bytes", name, z.read.Load())
		}
	}
}

func TestWhatCannotBeOpenedSaysWhy(t *testing.T) {
	dir := soundDemo(t)
	index := filepath.Join(dir, sample.DemoIndex)
	for words, test := range map[string]struct {
		path string
		decode.Options
	}{
		"nothing.ci":         {path: filepath.Join(dir, "nothing.ci")},
		"is a folder":        {path: dir},
		"not a regular file": {path: os.DevNull},
		"no format":          {index, decode.Options{Format: "mp3"}},
		"0x99":               {index, decode.Options{IndexVersion: 0x99}},
	} {
		if _, err := decode.Open(t.Context(), test.path, test.Options); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("want %q in the error %v", words, err)
		}
	}
}

func FuzzDetect(f *testing.F) {
	done := map[string]bool{}
	for _, path := range everyFormat(f) {
		if format, data := openPath(f, path).Detection().Format.ID, contents(f, path); !done[format] {
			done[format] = true
			f.Add("file0001.chk", data[:min(len(data), 8200)])
			f.Add(filepath.Base(path), data[:min(len(data), 500)])
		}
	}
	f.Fuzz(func(t *testing.T, name string, data []byte) {
		const short = 128
		openAndCheck(t, name, data[:min(len(data), short)])
		if len(data) > short && decodetest.Sometimes(32, data, []byte(name)) {
			openAndCheck(t, name, data)
		}
	})
}

func openAndCheck(t *testing.T, name string, data []byte) {
	file, err := decode.OpenReader(t.Context(), name, bytes.NewReader(data), int64(len(data)), decode.Options{})
	if err != nil { // past a stated limit
		return
	}
	closeAfter(t, file, nil)
	if len(file.Detection().Evidence) == 0 {
		t.Fatal("no evidence")
	}
	file.Check(t.Context(), decode.CheckOptions{Quick: true})
	if file.Check(t.Context(), decode.CheckOptions{}).Err == nil && file.Size() < 1<<20 {
		decodetest.Invariants(t, file.Root(), shown(t, file))
	}
}
