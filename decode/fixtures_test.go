package decode_test

import (
	"bytes"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/evidence"
	"cifoscope/internal/sample"
	"cifoscope/internal/sample/windows"
)

// everyFormat writes sound files of every format, and returns their paths.
func everyFormat(t testing.TB) []string {
	t.Helper()
	root := t.TempDir()
	if err := sample.SoundDemo(filepath.Join(root, "demo")); err != nil {
		t.Fatal(err)
	}
	for name, o := range map[string]sample.Options{
		"anchor":  {Size: 16 << 10, Anchor: true, Scheme: sample.Bitmap},
		"merging": {Size: 16 << 10, Version: 0x54, Merge: sample.ExtendedMasterMerge},
		"server":  {Size: 16 << 10, Version: sample.ServerVersion},
	} {
		if err := sample.Write(t.Context(), filepath.Join(root, name), o); err != nil {
			t.Fatal(err)
		}
	}
	return filesBelow(t, root)
}

// sampleBlobs returns the paths of a blob of each kind, in the sample database.
func sampleBlobs(t testing.TB) (paths []string) {
	t.Helper()
	dir := t.TempDir()
	if err := windows.Write(t.Context(), dir, windows.Demo()); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"DATA_9/0", "OCC_9/0", "Properties/9.100"} {
		paths = append(paths, filepath.Join(dir, windows.FileName, "SystemIndex_1_"+filepath.FromSlash(name)))
	}
	return paths
}

func filesBelow(t testing.TB, root string) (paths []string) {
	t.Helper()
	err := filepath.WalkDir(root, func(path string, e fs.DirEntry, err error) error {
		if err == nil && !e.IsDir() {
			paths = append(paths, path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return paths
}

func soundDemo(t testing.TB) string {
	t.Helper()
	dir := t.TempDir()
	if err := sample.SoundDemo(dir); err != nil {
		t.Fatal(err)
	}
	return dir
}

func contents(t testing.TB, path string) []byte {
	t.Helper()
	file, err := evidence.Open(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.NewSectionReader(file, 0, file.Info().Size))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func put(t testing.TB, path string, data []byte) {
	t.Helper()
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
}

func closeAfter(t testing.TB, f *decode.File, err error) *decode.File {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := f.Close(); err != nil {
			t.Error(err)
		}
	})
	return f
}

func openPath(t testing.TB, path string) *decode.File {
	t.Helper()
	f, err := decode.Open(t.Context(), path, decode.Options{})
	return closeAfter(t, f, err)
}

func openBytes(t testing.TB, name string, data []byte) *decode.File {
	t.Helper()
	f, err := decode.OpenReader(t.Context(), name, bytes.NewReader(data), int64(len(data)), decode.Options{})
	return closeAfter(t, f, err)
}

// shown returns the bytes that a file's spans refer to.
func shown(t testing.TB, f *decode.File) []byte {
	t.Helper()
	data := make([]byte, f.Size())
	if n, err := f.ReadAt(data, 0); n < len(data) {
		t.Fatal(err)
	}
	return data
}

func ruleIDs(findings []annotate.Finding) string {
	var ids []string
	for _, f := range findings {
		ids = append(ids, f.Rule.ID)
	}
	return strings.Join(ids, " ")
}
