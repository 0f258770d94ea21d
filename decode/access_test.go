package decode_test

import (
	"os"
	"path/filepath"
	"testing"

	"cifoscope/decode"
	"cifoscope/internal/sample"
)

func FuzzAccess(f *testing.F) {
	dir := f.TempDir()
	if err := sample.Demo(dir); err != nil {
		f.Fatal(err)
	}
	for _, name := range []string{"userstore.bin", "upload.xml", "aliaser.xml"} {
		data, err := os.ReadFile(filepath.Join(dir, "fast", name))
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		path := filepath.Join(t.TempDir(), "file")
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		seen := map[decode.AccessRow]bool{}
		for row, err := range decode.Access(t.Context(), []string{"auditor5"}, []string{path}, nil) {
			if err == nil && seen[row] {
				t.Fatalf("%+v comes twice", row)
			}
			seen[row] = true
		}
	})
}
