package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"cifoscope/decode"
	"cifoscope/internal/evidence"
	"cifoscope/ui/internal/output"
)

// A scratch is the temporary folder of one run, made when it is first needed.
type scratch struct {
	mu  sync.Mutex
	dir string
}

// path returns where a temporary file of a name goes.
func (s *scratch) path(ctx context.Context, name string) (_ string, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.dir == "" {
		if s.dir, err = evidence.TempDir(ctx); err != nil {
			return "", fmt.Errorf("cannot make a temporary folder: %w", err)
		}
	}
	return filepath.Join(s.dir, name), nil
}

// hide takes the folder out of the paths in a text.
func (s *scratch) hide(text string) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.dir == "" {
		return text
	}
	return strings.ReplaceAll(text, s.dir+string(filepath.Separator), "")
}

// remove deletes the folder. It does without os.RemoveAll, which fails under Wine 8.
func (s *scratch) remove() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.dir == "" {
		return
	}
	var paths []string
	_ = filepath.WalkDir(s.dir, func(path string, _ fs.DirEntry, err error) error {
		paths = append(paths, path)
		return err
	})
	for _, path := range slices.Backward(paths) {
		_ = os.Remove(path) // the program is ending
	}
}

// locate returns the path that an argument stands for, and whether it is a folder.
// Decoders read at any offset, so standard input is copied to a temporary file.
func (a *app) locate(ctx context.Context, arg string) (path string, isDir bool, err error) {
	if arg, err = a.pathOf(ctx, arg); err != nil {
		return "", false, err
	}
	locate := evidence.Locate
	if a.open.Format != "" {
		locate = evidence.LocateFile // even if it looks like a container
	}
	ctx, done := a.working(ctx, "opening "+arg)
	defer done()
	at, err := locate(ctx, arg)
	switch {
	case err != nil:
		return "", false, err
	case at.Name == "" && a.open.Format != "":
		return "", false, fmt.Errorf("%s is a folder, and --format is for a file", arg)
	}
	return arg, at.Name == "", nil
}

// locateToRead is locate. What is to be carved need not be a container that can be opened.
func (a *app) locateToRead(ctx context.Context, arg string, carve bool) (string, error) {
	if carve {
		return a.pathOf(ctx, arg)
	}
	path, _, err := a.locate(ctx, arg)
	return path, err
}

// inputOf returns the path that must be spared for an argument, when a target is written.
func (a *app) inputOf(arg, target string) string {
	if stdin, ok := a.stdin.(*os.File); ok && arg == "-" {
		return evidence.PathNear(stdin, target)
	}
	return arg
}

// pathOf returns an argument, or the copy of standard input.
func (a *app) pathOf(ctx context.Context, arg string) (string, error) {
	if arg != "-" {
		return arg, nil
	}
	if f, ok := a.stdin.(*os.File); ok && isTerminal(f) {
		return "", errors.New("- stands for standard input, which is a terminal; pipe a file into it")
	}
	path, err := a.scratch.path(ctx, "-")
	if err != nil {
		return "", err
	}
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if errors.Is(err, os.ErrExist) {
		return "", errors.New("standard input can be read only once")
	} else if err != nil {
		return "", err
	}
	ctx, done := a.working(ctx, "reading standard input")
	defer done()
	copied := make(chan error, 1)
	go func() { copied <- output.Copy(ctx, file, a.stdin, 0) }() // a read from a pipe cannot be cancelled
	select {
	case err = <-copied:
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err = errors.Join(err, file.Close()); err != nil {
		return "", fmt.Errorf("cannot copy standard input to a temporary file: %w", err)
	}
	return path, nil
}

// openFile opens the file that an argument names.
func (a *app) openFile(ctx context.Context, arg string) (*decode.File, error) {
	path, isDir, err := a.locate(ctx, arg)
	if err != nil {
		return nil, err
	}
	f, err := a.openPath(ctx, path)
	if err == nil && isDir {
		a.say("%s is a container, and is read here as plain bytes; 'cifoscope detect' lists the paths in it", arg)
	}
	return f, err
}

func (a *app) openPath(ctx context.Context, path string) (*decode.File, error) {
	ctx, done := a.working(ctx, "opening "+path)
	defer done()
	return decode.Open(ctx, path, a.open)
}

// close closes a file, and tells of the neighbours that could not be read for it.
func (a *app) close(ctx context.Context, f *decode.File) {
	for _, err := range f.Unreadable() {
		a.failed(ctx, err)
	}
	release(f)
}

// release closes what has only been read, so that an error loses nothing.
func release(c io.Closer) { _ = c.Close() }

func damaged(s *decode.Survival) bool { return s != nil && s.Gaps+s.Partial > 0 }

// hasExtension tells the kind of a file that is missing, and so has no format.
func hasExtension(name string, extensions ...string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(name)))
}
