package format

import (
	"context"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/evidence"
)

// A Folder opens a file's neighbours, in any letter case. While anyone holds it,
// each is opened once, and what is worked out from them is kept. The nil Folder
// has no files. It is safe for concurrent use.
type Folder struct {
	Path string

	dir  evidence.Dir
	ctx  context.Context // for opening neighbours, which nobody waits to cancel
	list func() *listing

	mu     sync.Mutex
	holds  int
	inputs map[string]*Input
	memo   *memo
}

type listing struct {
	names   []string
	folded  map[string]string
	folders []string
	err     error
}

// NewFolder returns the folder of a location. It reads nothing until it is asked.
func NewFolder(ctx context.Context, at evidence.Location) *Folder {
	return &Folder{Path: at.Path, dir: at.Dir, ctx: context.WithoutCancel(ctx), list: sync.OnceValue(func() *listing {
		entries, err := at.Dir.List()
		l := &listing{folded: map[string]string{}, err: err}
		for _, e := range entries {
			if e.IsDir {
				l.folders = append(l.folders, e.Name)
			} else {
				l.names = append(l.names, e.Name)
			}
		}
		for _, name := range slices.Backward(l.names) {
			l.folded[strings.ToLower(name)] = name
		}
		return l
	})}
}

// Hold keeps the folder's files open until release is called.
func (f *Folder) Hold() (release func()) {
	if f == nil {
		return func() {}
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.holds++
	return sync.OnceFunc(func() {
		f.mu.Lock()
		defer f.mu.Unlock()
		if f.holds--; f.holds > 0 {
			return
		}
		for _, in := range f.inputs {
			_ = in.File.Close() // only read
		}
		memoLock.Lock()
		defer memoLock.Unlock()
		f.inputs, f.memo = nil, nil
	})
}

// Shared is Memo for what work finds out about a folder.
func Shared[T any](f *Folder, work func() *T) *T {
	if f == nil {
		return work()
	}
	return remember(&f.memo, work)
}

// Names returns the sorted names of the folder's files. Do not change them.
func (f *Folder) Names() []string {
	if f == nil {
		return nil
	}
	return f.list().names
}

// Folders returns the names of the subfolders, and why the folder cannot be listed.
func (f *Folder) Folders() ([]string, error) { return f.list().folders, f.list().err }

// PathOf returns the path of one of the folder's files.
func (f *Folder) PathOf(name string) string { return filepath.Join(f.Path, name) }

// Find returns a name as the folder spells it.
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

// Open returns a neighbour, which stays open while the folder is held. The error
// of one that is not there is fs.ErrNotExist.
func (f *Folder) Open(name string) (*Input, error) {
	name, ok := f.Find(name)
	if !ok {
		return nil, fs.ErrNotExist
	}
	return f.keep(f.ctx, name)
}

func (f *Folder) keep(ctx context.Context, name string) (*Input, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if in := f.inputs[name]; in != nil {
		return in, nil
	}
	in, err := f.open(ctx, name)
	if err != nil {
		return nil, err
	}
	if f.inputs == nil {
		f.inputs = map[string]*Input{}
	}
	f.inputs[name] = in
	return in, nil
}

// mostKept is how many files Take leaves open: more than any catalog has.
const mostKept = 3000

// Take returns a file for the caller's own use, until it calls done.
func (f *Folder) Take(ctx context.Context, name string) (in *Input, done func(), err error) {
	f.mu.Lock()
	kept := f.inputs[name] != nil || len(f.inputs) < mostKept && OriginalName(name) != ""
	f.mu.Unlock()
	if !kept {
		in, err = f.open(ctx, name)
		return in, func() { _ = in.File.Close() }, err // only read
	}
	done = f.Hold()
	if in, err = f.keep(ctx, name); err != nil {
		done()
		return nil, nil, err
	}
	return &Input{Source: in.Source, Name: name, Folder: f, File: in.File}, done, nil
}

// open tells a file that cannot be read from one that shows no format.
func (f *Folder) open(ctx context.Context, name string) (*Input, error) {
	file, err := f.dir.Open(ctx, name)
	if err != nil {
		return nil, err
	}
	src := cursor.Source{ReaderAt: file, Size: file.Info().Size}
	if err := Readable(src); err != nil {
		_ = file.Close() // only read
		return nil, fmt.Errorf("%s: %w", f.PathOf(name), err)
	}
	return &Input{Source: src, Name: name, Folder: f, File: file}, nil
}

// Readable returns why not even the first byte of a source can be read.
func Readable(src cursor.Source) error {
	if n, err := src.ReadAt(make([]byte, min(src.Size, 1)), 0); n == 0 && src.Size > 0 {
		return fmt.Errorf("cannot read: %w", err)
	}
	return nil
}
