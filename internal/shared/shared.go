// Package shared finds, for tests, the sample files that are kept beside the
// project in ../shared/samples because they may not be copied into it.
package shared

import (
	"os"
	"path/filepath"
	"testing"
)

// Path returns the path of a sample, or skips the test if the folder is absent.
func Path(t testing.TB, name string) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for !exists(filepath.Join(dir, "go.mod")) && filepath.Dir(dir) != dir {
		dir = filepath.Dir(dir)
	}
	samples := filepath.Join(dir, "..", "shared", "samples")
	if !exists(samples) {
		t.Skip("skipped: the outside samples, ../shared/samples, are absent")
	}
	return filepath.Join(samples, filepath.FromSlash(name))
}

// Read returns the bytes of a sample, or skips the test if the folder is absent.
func Read(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(Path(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
