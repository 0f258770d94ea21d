package format

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/evidence"
)

// A Folder opens a file's neighbours, in any letter case and by their original
// names. While anyone holds it,
// each is opened once, and what is worked out from them is kept. The nil Folder
// has no files. It is safe for concurrent use.
type Folder struct {
	Path string

	dir  evidence.Dir
	ctx  context.Context // for opening neighbours, which nobody waits to cancel
	list func() *listing
	kin  func() map[string]bool // see Trusts

	mu       sync.Mutex
	holds    int
	inputs   map[string]*Input
	memo     *memo
	failures sync.Map // by name, the error of each file that did not open
}

// NewFolder returns the folder of a location. It reads nothing until it is asked.
//
// Deleted files may be from different times. Kin is given such a folder, in which all are
// neighbours, and names those that may be taken for that. Without it none is.
func NewFolder(ctx context.Context, at evidence.Location, kin func(context.Context, *Folder) map[string]bool) *Folder {
	ctx = context.WithoutCancel(ctx)
	f := &Folder{Path: at.Path, dir: at.Dir, ctx: ctx, list: sync.OnceValue(func() *listing { return list(ctx, at) })}
	if !f.IsDeleted() {
		return f
	}
	f.kin = sync.OnceValue(func() map[string]bool {
		if kin == nil || f.IsCarved() {
			return nil
		}
		all := &Folder{Path: f.Path, dir: f.dir, ctx: ctx, list: f.list}
		defer all.Hold()()
		return kin(annotate.WithProgress(ctx, nil), all)
	})
	return f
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
		f.holds--
		if f.holds > 0 {
			return
		}
		for _, in := range f.inputs {
			_ = in.File.Close() // only read
		}
		memoLock.Lock()
		defer memoLock.Unlock()
		f.inputs, f.memo = nil, nil
		f.failures.Clear()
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
func (f *Folder) PathOf(name string) string { return filepath.Join(f.Path, f.Stored(name)) }

// Stored returns the name that a file has on disk.
func (f *Folder) Stored(name string) string {
	if f == nil || OriginalName(name) != name {
		return name
	}
	return cmp.Or(f.list().stored[name], name)
}

// NameOf is the inverse of Stored.
func (f *Folder) NameOf(stored string) string {
	if OriginalName(stored) == "" {
		return stored
	}
	return cmp.Or(f.list().renamed[stored], stored)
}

// IsBeside reports whether a file is named after another, as a copy or a hash is.
func (f *Folder) IsBeside(name string) bool { return f != nil && f.list().beside[name] }

// Failures returns why some files that were asked for could not be opened, by path.
func (f *Folder) Failures() map[string]error {
	failures := map[string]error{}
	if f != nil {
		for name, err := range f.failures.Range {
			failures[f.PathOf(name.(string))] = err.(error)
		}
	}
	return failures
}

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

func (f *Folder) has(name string) bool {
	_, there := f.Find(name)
	return there
}

// IsDeleted reports whether the folder holds the deleted files of a volume, or carved finds.
func (f *Folder) IsDeleted() bool { return f != nil && evidence.IsDeleted(f.dir) }

// IsCarved reports whether the folder holds carved finds.
func (f *Folder) IsCarved() bool { return f != nil && evidence.IsCarved(f.dir) }

// Trusts reports whether a file may be read for another's sake. Only among deleted ones may it not.
func (f *Folder) Trusts(name string) bool {
	return f == nil || f.kin == nil || f.kin()[strings.ToLower(name)]
}

// HasHoles returns the files that are stored without their holes.
func (f *Folder) HasHoles() []string { return f.list().holey }

// Opened returns the files that have been opened since the folder is held, by name.
func (f *Folder) Opened() []*Input {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.SortedFunc(maps.Values(f.inputs), func(a, b *Input) int { return strings.Compare(a.Name, b.Name) })
}

// Containers returns those that hold the folder, the outermost first.
func (f *Folder) Containers() []evidence.Container { return evidence.Containers(f.dir) }

// Database returns the one that the folder is the top or a table of, or nil. The table is empty for the top.
func (f *Folder) Database() (_ *evidence.Database, table string) {
	if f == nil {
		return nil, ""
	}
	return evidence.DatabaseOf(f.dir)
}

// AsContainer returns the container whose top the folder is, if any.
func (f *Folder) AsContainer() (evidence.Container, bool) { return evidence.ContainerAt(f.dir) }

// Open returns a neighbour, which stays open while the folder is held. The error
// of one that is not there is fs.ErrNotExist.
func (f *Folder) Open(name string) (*Input, error) {
	name, ok := f.Find(name)
	if !ok || !f.Trusts(name) {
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
func (f *Folder) open(ctx context.Context, name string) (_ *Input, err error) {
	defer func() {
		if err != nil && ctx.Err() == nil && f.has(name) {
			f.failures.Store(name, err)
		}
	}()
	file, err := f.dir.Open(ctx, f.Stored(name))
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

// Errors lists failures in the order of their paths.
func Errors(failures map[string]error) (list []error) {
	for _, path := range slices.Sorted(maps.Keys(failures)) {
		list = append(list, failures[path])
	}
	return list
}
