package evidence

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A hostDir is a folder of the host's file system, by its path.
type hostDir string

func locateOnHost(path string) (Location, error) {
	info, err := os.Stat(path)
	switch {
	case isInvalidName(err):
		return Location{}, &fs.PathError{Op: "open", Path: path, Err: fs.ErrNotExist}
	case err != nil:
		return Location{}, err
	case info.IsDir():
		return Location{Dir: hostDir(path), Path: path}, nil
	}
	dir, name := filepath.Split(path) // Dir would cancel "link/.."
	return Location{Dir: hostDir(dir), Path: filepath.Clean(dir), Name: name}, nil
}

// path leaves the folder's path as it is, for the same reason.
func (d hostDir) path(name string) string {
	if d == "" || os.IsPathSeparator(d[len(d)-1]) || string(d) == filepath.VolumeName(string(d)) {
		return string(d) + name
	}
	return string(d) + string(filepath.Separator) + name
}

func (d hostDir) self() string {
	if d == "" {
		return "."
	}
	return string(d)
}

func (d hostDir) List() ([]Entry, error) {
	dir, err := openUntouched(d.self())
	if err != nil {
		return nil, err
	}
	defer func() { _ = dir.Close() }() // only read
	found, err := dir.ReadDir(-1)
	entries := make([]Entry, len(found))
	for i, e := range found {
		entries[i] = (Entry{Name: e.Name(), IsDir: e.IsDir()})
		if e.Type()&(fs.ModeSymlink|fs.ModeIrregular) != 0 {
			info, err := os.Stat(d.path(e.Name()))
			entries[i].IsDir, entries[i].IsLink = err == nil && info.IsDir(), true
		}
	}
	slices.SortFunc(entries, func(a, b Entry) int { return strings.Compare(a.Name, b.Name) })
	return entries, err
}

// Open refuses all but a regular file, since opening a pipe or a device may block
// or have effects.
func (d hostDir) Open(ctx context.Context, name string) (File, error) {
	path := d.path(name)
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errIsFolder(path)
	case info.Mode()&fs.ModeNamedPipe != 0:
		return nil, fmt.Errorf("%s is a pipe, not a file; send it to standard input and name -", path)
	case info.Mode()&fs.ModeDevice != 0 && info.Mode()&fs.ModeCharDevice == 0:
		return nil, fmt.Errorf("%s is a block device; image it first (ewfacquire, dd) and name the image", path)
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a regular file", path)
	}
	file, err := openHostFile(path, info)
	if err != nil {
		return nil, err
	}
	if beside, _ := os.Stat(path + mapSuffix); beside != nil {
		return withHoles(ctx, d, name, file), nil
	}
	return file, nil
}

func (d hostDir) Enter(_ context.Context, name string) (Dir, error) {
	return hostDir(d.path(name)), nil
}

func (d hostDir) Same(other Dir) bool {
	o, onHost := other.(hostDir)
	if !onHost {
		return false
	}
	info, err := os.Stat(d.self())
	return err == nil && isFile(o.self(), info)
}

// isFile reports whether a path leads to a file or folder.
func isFile(path string, info fs.FileInfo) bool {
	other, err := os.Stat(path)
	return err == nil && os.SameFile(info, other)
}
