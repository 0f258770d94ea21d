package format

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"cifoscope/decode/internal/cursor"
)

// An Input is a file to decode, with its surroundings.
type Input struct {
	cursor.Source
	Name   string  // without the folder
	Folder *Folder // may be nil

	// What the user has said about an index; zero where they have not.
	Version  uint16
	DocIDMax uint32

	memo *memo
}

type memo struct {
	value any
	next  *memo
}

var memoLock sync.Mutex

// Memo returns what work finds out about an input, and keeps it by its type, so
// that several Sniff functions and Open can share a costly look at the bytes.
func Memo[T any](in *Input, work func() *T) *T {
	memoLock.Lock()
	m := in.memo
	memoLock.Unlock()
	for ; m != nil; m = m.next {
		if known, ok := m.value.(*T); ok {
			return known
		}
	}
	result := work()
	memoLock.Lock()
	defer memoLock.Unlock()
	in.memo = &memo{result, in.memo}
	return result
}

// Stem returns the name up to its last dot.
func (in *Input) Stem() string { return strings.TrimSuffix(in.Name, filepath.Ext(in.Name)) }

// Ext returns the name's last extension in lower case, with its dot.
func (in *Input) Ext() string { return strings.ToLower(filepath.Ext(in.Name)) }

// A Folder opens a file's neighbours, read-only and in any letter case, and
// keeps them open until it is closed. The nil Folder holds nothing. It is safe
// for concurrent use.
type Folder struct {
	list func() listing
	open func(name string) (cursor.Source, func() error, error)

	mu      sync.Mutex
	inputs  map[string]*Input
	closers []func() error
}

type listing struct {
	names  []string
	folded map[string]string
}

func newListing(names []string) listing {
	l := listing{names, make(map[string]string, len(names))}
	for _, name := range slices.Backward(names) {
		l.folded[strings.ToLower(name)] = name
	}
	return l
}

// NewFolder returns the folder at a path. It reads nothing until it is asked.
func NewFolder(dir string) *Folder {
	return &Folder{
		list: sync.OnceValue(func() listing {
			entries, _ := os.ReadDir(dir) // a folder that cannot be listed supplies no neighbours
			var names []string
			for _, e := range entries {
				if !e.IsDir() {
					names = append(names, e.Name())
				}
			}
			return newListing(names)
		}),
		open: func(name string) (cursor.Source, func() error, error) {
			file, info, err := OpenRegular(filepath.Join(dir, name))
			if err != nil {
				return cursor.Source{}, nil, err
			}
			return cursor.Source{ReaderAt: file, Size: info.Size()}, file.Close, nil
		},
	}
}

// MemoryFolder returns a folder of files that are held in memory.
func MemoryFolder(files map[string][]byte) *Folder {
	l := newListing(slices.Sorted(maps.Keys(files)))
	return &Folder{
		list: func() listing { return l },
		open: func(name string) (cursor.Source, func() error, error) {
			return cursor.Source{ReaderAt: bytes.NewReader(files[name]), Size: int64(len(files[name]))}, nil, nil
		},
	}
}

// OpenRegular opens a regular file for reading. It refuses anything else, since
// opening a pipe or a device may block or have effects.
func OpenRegular(path string) (*os.File, fs.FileInfo, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, nil, err
	case info.IsDir():
		return nil, nil, fmt.Errorf("%s is a folder, not a file", path)
	case !info.Mode().IsRegular():
		return nil, nil, fmt.Errorf("%s is not a regular file", path)
	}
	file, err := os.Open(path)
	return file, info, err
}

// Fork returns a folder that shares this one's listing but is closed on its own.
func (f *Folder) Fork() *Folder {
	if f == nil {
		return nil
	}
	return &Folder{list: f.list, open: f.open}
}

// Names returns the sorted names of the folder's files. Do not change them.
func (f *Folder) Names() []string {
	if f == nil {
		return nil
	}
	return f.list().names
}

// Find returns the name that a file really has.
func (f *Folder) Find(name string) (string, bool) {
	if f == nil {
		return "", false
	}
	l := f.list()
	if _, exact := slices.BinarySearch(l.names, name); exact {
		return name, true
	}
	name, ok := l.folded[strings.ToLower(name)]
	return name, ok
}

// Open returns a file of the folder. The error of one that is not there is
// fs.ErrNotExist.
func (f *Folder) Open(name string) (*Input, error) {
	name, ok := f.Find(name)
	if !ok {
		return nil, fs.ErrNotExist
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if in := f.inputs[name]; in != nil {
		return in, nil
	}
	src, closer, err := f.open(name)
	if err != nil {
		return nil, err
	}
	if f.inputs == nil {
		f.inputs = map[string]*Input{}
	}
	if closer != nil {
		f.closers = append(f.closers, closer)
	}
	f.inputs[name] = &Input{Source: src, Name: name, Folder: f}
	return f.inputs[name], nil
}

// Close closes every file that Open has opened.
func (f *Folder) Close() error {
	if f == nil {
		return nil
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	var errs []error
	for _, closer := range f.closers {
		errs = append(errs, closer())
	}
	f.inputs, f.closers = nil, nil
	return errors.Join(errs...)
}

// HasExt returns a Named function that accepts some extensions.
func HasExt(exts ...string) func(name string) bool {
	return func(name string) bool { return slices.Contains(exts, filepath.Ext(name)) }
}
