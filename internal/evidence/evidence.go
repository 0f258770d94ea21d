// Package evidence is the one way to the bytes under examination. It reads them
// through a [Dir], which the host's file system and containers implement,
// and it keeps temporary files out of them.
package evidence

import (
	"context"
	"errors"
	"io"
	"time"
)

// A Dir is one folder. It is safe for concurrent use, and needs no closing.
type Dir interface {
	// List returns the entries, sorted by name. With an error it returns those
	// that it has found.
	List() ([]Entry, error)
	Open(ctx context.Context, name string) (File, error)
	Enter(ctx context.Context, name string) (Dir, error)
	// Same reports whether another Dir is this folder, by whatever path.
	Same(other Dir) bool
}

// An Entry is a name in a folder.
type Entry struct {
	Name   string
	IsDir  bool // or a link to one
	IsLink bool
	// Size is known in a file system, and Offset too of a carved find.
	Size, Offset int64

	// List sets these.
	IsContainer bool  // and so a folder
	Refusal     error // it is a container of a kind that is not read
	HasHoles    bool  // it is stored without them, and its map is not listed
}

// A File is an opened file, for reading only. It is safe for concurrent use.
type File interface {
	io.ReaderAt
	io.Closer
	// Info is what held when it was opened.
	Info() Info
	// Changed returns ErrChanged if Info no longer holds.
	Changed() error
}

// Info is the size and the times of a file. Only a file system says when it was created.
type Info struct {
	Size              int64
	Created, Modified time.Time
	// Of a file of an NTFS volume.
	Record                  string
	RecordChanged, Accessed time.Time
}

// ErrChanged says that a file is no longer as it was when it was opened.
var ErrChanged = errors.New("the file has changed since it was opened")

// A Location is what a path leads to: a folder, or a file in one.
type Location struct {
	Dir  Dir
	Path string // of the folder
	Name string // of the file; empty if the path names the folder itself

	entries []Entry // of the folder, if a walk has listed it
}

// Open opens the file at a path.
func Open(ctx context.Context, path string) (File, error) {
	at, err := LocateFile(ctx, path)
	if err != nil {
		return nil, err
	}
	if at.Name == "" {
		return nil, errIsFolder(path)
	}
	return at.Dir.Open(ctx, at.Name)
}

func errIsFolder(path string) error { return errors.New(path + " is a folder, not a file") }
