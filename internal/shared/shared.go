// Package shared finds, for tests, the samples and cases that are kept beside
// the project in ../shared because they may not be copied into it.
package shared

import (
	"os"
	"path/filepath"
	"testing"
)

// Path returns the path of a sample, or skips the test if the folder is absent.
func Path(t testing.TB, name string) string {
	t.Helper()
	return find(t, "samples", name)
}

// Case returns the path of a case, or skips the test if the folder is absent.
func Case(t testing.TB, name string) string {
	t.Helper()
	return find(t, "cases", name)
}

// Read returns the bytes of a sample, or skips the test if the folder is absent.
func Read(t testing.TB, name string) []byte {
	t.Helper()
	return read(t, Path(t, name))
}

// ReadCase returns the bytes of a case, or skips the test if the folder is absent.
func ReadCase(t testing.TB, name string) []byte {
	t.Helper()
	return read(t, Case(t, name))
}

func find(t testing.TB, folder, name string) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for !exists(filepath.Join(dir, "go.mod")) && filepath.Dir(dir) != dir {
		dir = filepath.Dir(dir)
	}
	root := filepath.Join(dir, "..", "shared")
	if !exists(root) {
		t.Skip("skipped: the outside files, ../shared, are absent")
	}
	t.Cleanup(func() {
		if t.Skipped() {
			t.Error("../shared is there, so a test that needs it must not skip")
		}
	})
	return filepath.Join(root, folder, filepath.FromSlash(name))
}

func read(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
