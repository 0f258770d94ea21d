package cli

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"cifoscope/internal/sample"
)

// carveBlob holds an index, and then three of its pages.
func carveBlob(t *testing.T) (dir string, index, blob []byte) {
	t.Helper()
	dir = writeCatalog(t, sample.Options{Size: 40 << 10})
	index = must(os.ReadFile(filepath.Join(dir, sample.Master+".ci")))
	return dir, index, slices.Concat(make([]byte, 1536), index, index[3*4096:6*4096], make([]byte, 100))
}

func TestCarveWritesFindsOnce(t *testing.T) {
	_, index, blob := carveBlob(t)
	path, out := writeFile(t, "blob", blob), filepath.Join(t.TempDir(), "new", "carved")
	found := rows[carvedRow](t, run(t, "carve", "--json", path, "-o", out).want(t, exitSound))
	whole := carvedRow{
		Offset: 1536,
		Length: int64(len(index)),
		Format: "content-index",
		Whole:  true,
		Output: filepath.Join(out, "000000001536.ci"),
		SHA256: fmt.Sprintf("%x", sha256.Sum256(index)),
	}
	if len(found) != 2 || found[0] != whole || found[1].Whole || found[1].Part != "middle" || found[1].Length != 3*4096 {
		t.Fatalf("found %+v", found)
	}
	if !bytes.Equal(must(os.ReadFile(whole.Output)), index) {
		t.Error("the whole index differs")
	}
	if terms := run(t, "terms", found[1].Output); len(terms.stdout) < 1000 {
		t.Errorf("the fragment lists %q", terms.stdout)
	}

	check(t, os.WriteFile(whole.Output, []byte("mine"), 0o600))
	check(t, os.Remove(found[1].Output))
	run(t, "carve", path, "-o", out).want(t, exitFailed, "will not overwrite", "fragment (middle); ")
	if string(must(os.ReadFile(whole.Output))) != "mine" || len(must(os.ReadDir(out))) != 2 {
		t.Error("a file was overwritten, or the other not written")
	}
}

func TestCarveKeepsOutOfTheEvidence(t *testing.T) {
	dir, _, _ := carveBlob(t)
	before := len(must(os.ReadDir(dir)))
	for _, out := range []string{dir, filepath.Join(dir, "carved")} {
		run(t, "carve", filepath.Join(dir, sample.Master+".ci"), "-o", out).want(t, exitFailed, "part of the evidence")
	}
	if len(must(os.ReadDir(dir))) != before {
		t.Error("the catalog was written into")
	}
	run(t, "carve", dir).want(t, exitFailed, "is a folder")
	run(t, "carve", dir, "-o", "-").want(t, exitFailed, "takes a folder")
}

func TestCarveReadsStandardInputAndImages(t *testing.T) {
	_, _, blob := carveBlob(t)
	plain := runWith(t, bytes.NewReader(blob), "carve", "--json", "-").want(t, exitSound, `{"offset":1536,`)
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	must(w.Write(blob))
	check(t, w.Close())
	if got := run(t, "carve", "--json", writeFile(t, "blob.gz", packed.Bytes())).
		want(t, exitSound, "those of the media"); got.stdout != plain.stdout {
		t.Errorf("gzipped:\n%s\nplain:\n%s", got.stdout, plain.stdout)
	}
	packed.Bytes()[packed.Len()-8] ^= 1 // the CRC
	run(t, "carve", writeFile(t, "bad.gz", packed.Bytes())).want(t, exitFound, "whole; in doubt", "cannot be trusted")
	run(t, "carve", writeFile(t, "empty", nil)).want(t, exitSound, "0 finds")
}
