package evidence

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"cifoscope/internal/evidence/container"
)

// zipOfNames returns an archive in which each file holds its own name.
func zipOfNames(t *testing.T, names ...string) []byte {
	t.Helper()
	var b bytes.Buffer
	archive := zip.NewWriter(&b)
	for _, name := range names {
		w, err := archive.Create(name)
		must(t, err)
		_, err = w.Write([]byte(name))
		must(t, err)
	}
	must(t, archive.Close())
	return b.Bytes()
}

func TestPathInAContainerInAnotherLetterCase(t *testing.T) {
	t.Parallel()
	top := writeFile(t, t.TempDir(), "a.zip", zipOfNames(t, "Müller/Index.000", "twin", "TWIN"))
	for typed, want := range map[string]string{"MÜLLER/index.000": "Müller/Index.000", "twin": "twin", "TWIN": "TWIN"} {
		if got, _ := readPath(t, filepath.Join(top, typed)); string(got) != want {
			t.Errorf("%s leads to %s, want %s", typed, got, want)
		}
	}
	if _, err := Locate(t.Context(), filepath.Join(top, "Twin")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a name that could mean two files gives %v", err)
	}
}

// A caselessDir opens its files, whose names are in lower case, as Windows does.
type caselessDir struct{ Dir }

func (d caselessDir) Open(ctx context.Context, name string) (File, error) {
	return d.Dir.Open(ctx, strings.ToLower(name))
}

func TestFirstSegmentInAnotherLetterCase(t *testing.T) {
	t.Parallel()
	folder, data := t.TempDir(), noise(1, 3*container.HeadSize)
	writeFile(t, folder, "disk.001", data[:2*container.HeadSize])
	writeFile(t, folder, "disk.002", data[2*container.HeadSize:])
	dir := caselessDir{hostDir(folder)}
	first, err := dir.Open(t.Context(), "DISK.001")
	must(t, err)
	budget := container.NewBudget(container.DefaultLimits, nil)
	m := newMedium(budget, dir, first)
	must(t, m.decode(t.Context(), "DISK.001"))
	if m.Size() != int64(len(data)) {
		t.Errorf("the image has %d bytes, want the %d of both segments", m.Size(), len(data))
	}
	must(t, budget.Close())
}

func TestSegmentIsGuardedInAnotherLetterCase(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for first, targets := range map[string]map[string]bool{
		"disk.001": {"DISK.002": false, "DISK.html": true, "other.002": true},
		"case.E01": {"Case.e02": false},
	} {
		input := writeFile(t, dir, first, nil)
		for target, ok := range targets {
			if err := Allowed(filepath.Join(dir, target), input); (err == nil) != ok {
				t.Errorf("writing %s while reading %s: %v", target, first, err)
			}
		}
	}
}
