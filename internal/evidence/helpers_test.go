package evidence

import (
	"io"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"
)

func mustLocate(t testing.TB, path string) Location {
	t.Helper()
	at, err := Locate(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	return at
}

func readFile(t testing.TB, f File) []byte {
	t.Helper()
	data, err := io.ReadAll(io.NewSectionReader(f, 0, f.Info().Size))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

type content struct {
	bytes  []byte
	faults []Fault
	err    error
}

func readEntry(t testing.TB, dir Dir, name string) content {
	t.Helper()
	f, err := dir.Open(t.Context(), name)
	if err != nil {
		return content{err: err}
	}
	defer func() { _ = f.Close() }()
	c := content{bytes: readFile(t, f)}
	if c.faults, err = Faults(t.Context(), f); err != nil {
		t.Fatal(err)
	}
	return c
}

func readPath(t testing.TB, path string) ([]byte, []Fault) {
	t.Helper()
	at := mustLocate(t, path)
	c := readEntry(t, at.Dir, at.Name)
	if c.err != nil {
		t.Fatal(c.err)
	}
	return c.bytes, c.faults
}

// readTree reads all below a folder, by slashed path, but for NTFS's own files.
func readTree(t testing.TB, top string) map[string]content {
	t.Helper()
	all := map[string]content{}
	readDir(t, mustLocate(t, top).Dir, "", all)
	return all
}

func readDir(t testing.TB, dir Dir, prefix string, all map[string]content) {
	entries, _ := dir.List()
	for _, e := range entries {
		name := path.Join(prefix, e.Name)
		if !e.IsDir {
			all[name] = readEntry(t, dir, e.Name)
		} else if e.Name == "@system" {
			continue
		} else if below, err := dir.Enter(t.Context(), e.Name); err != nil {
			all[name] = content{err: err}
		} else {
			readDir(t, below, name, all)
		}
	}
}

// problemsAt returns the problems of the containers that a path leads through.
func problemsAt(t testing.TB, path string) string {
	t.Helper()
	var all []string
	for _, c := range Containers(mustLocate(t, path).Dir) {
		for _, p := range c.Problems {
			all = append(all, p.Message)
		}
	}
	return strings.Join(all, "\n")
}

func writeFile(t testing.TB, dir, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
