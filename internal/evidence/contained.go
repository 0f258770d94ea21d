package evidence

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"runtime"

	"cifoscope/internal/evidence/container"
)

// ErrDeleted says that a deleted file cannot be read, which is to be expected.
var ErrDeleted = errors.New("the deleted file cannot be recovered")

// A containedDir is a folder in a container.
type containedDir struct {
	outer  *outermost
	in     *opened
	node   *container.Node
	path   string
	top    string        // the path of the container
	holder *containedDir // the folder that holds the container; nil on the host
}

func (d *containedDir) List() ([]Entry, error) {
	var entries []Entry
	for _, name := range d.node.Names() {
		n := d.node.Child(name)
		entries = append(entries, Entry{Name: name, IsDir: n.Opener == nil || n.Volume, Size: n.Size, Offset: n.Offset})
	}
	return entries, nil
}

func (d *containedDir) child(name string) (*container.Node, string, error) {
	path := filepath.Join(d.path, name)
	if n := d.node.Child(name); n != nil {
		return n, path, nil
	}
	return nil, path, &fs.PathError{Op: "open", Path: path, Err: fs.ErrNotExist}
}

func (d *containedDir) Open(ctx context.Context, name string) (File, error) {
	file, err := d.openStored(ctx, name)
	if err != nil || d.node.Child(name+mapSuffix) == nil {
		return file, err
	}
	return withHoles(ctx, d, name, file), nil
}

func (d *containedDir) openStored(ctx context.Context, name string) (File, error) {
	n, path, err := d.child(name)
	if err != nil {
		return nil, err
	}
	if n.Opener == nil {
		return nil, errIsFolder(path)
	}
	data, err := n.Open(ctx)
	if err != nil && n.Deleted {
		return nil, fmt.Errorf("%s: %w: %w", path, ErrDeleted, err)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	info := Info{Size: data.Size(), Created: n.Created, Modified: n.Modified}
	if n.Custody != nil {
		info.Record, info.RecordChanged, info.Accessed = n.Custody.Custody()
	}
	return &containedFile{data, d.outer, info}, nil
}

// Enter enters a folder, or a file that is a container.
func (d *containedDir) Enter(ctx context.Context, name string) (Dir, error) {
	return d.enter(ctx, name, way{})
}

func (d *containedDir) enter(ctx context.Context, name string, w way) (Dir, error) {
	n, path, err := d.child(name)
	if err != nil {
		return nil, err
	}
	if n.Opener == nil {
		return &containedDir{d.outer, d.in, n, path, d.top, d.holder}, nil
	}
	depth := d.in.depth + 1
	if d.content() == container.Partitions && d.holder.content() != container.Partitions {
		depth--
	}
	file, err := d.Open(ctx, name)
	if err != nil {
		return nil, err
	}
	inner, err := d.in.attemptAt(innerKey{n, w}).get(ctx, func() (*opened, error) {
		return w.open(ctx, newMedium(d.in.medium.budget, d, file), path, depth)
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	path = w.top(path)
	return &containedDir{d.outer, inner, inner.Root, path, path, d}, nil
}

// content says what the folder is a part of. It is zero for the nil folder.
func (d *containedDir) content() container.Content {
	if d == nil {
		return 0
	}
	return d.in.kind.Lists
}

func (d *containedDir) Same(other Dir) bool {
	o, ok := other.(*containedDir)
	return ok && o.node == d.node
}

// A containedFile is a file in a container.
type containedFile struct {
	container.Data
	outer *outermost
	info  Info
}

func (f *containedFile) ReadAt(p []byte, offset int64) (int, error) {
	defer runtime.KeepAlive(f.outer)
	return f.Data.ReadAt(p, offset)
}

func (f *containedFile) Faults(ctx context.Context, offset, length int64) ([]Fault, error) {
	defer runtime.KeepAlive(f.outer)
	return f.Data.Faults(ctx, offset, length)
}

func (f *containedFile) Info() Info     { return f.info }
func (f *containedFile) Changed() error { return f.outer.opened.medium.Changed() }
func (f *containedFile) Close() error   { return nil }
