package evidence

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"cifoscope/internal/evidence/container"
)

// Locate finds what a path names, through containers. One that the path ends at is a folder.
func Locate(ctx context.Context, path string) (Location, error) {
	at, err := LocateFile(ctx, path)
	if err != nil || at.Name == "" {
		return at, err
	}
	if is, err := isContainer(ctx, at.Dir, at.Name); err != nil {
		return Location{}, fmt.Errorf("%s: %w", path, err)
	} else if !is {
		return at, nil
	}
	dir, err := enter(ctx, at.Dir, at.Name, way{})
	return Location{Dir: dir, Path: path}, err
}

// LocateFile is like Locate, but a container that the path ends at is a file.
func LocateFile(ctx context.Context, path string) (Location, error) {
	host, within := splitAtContainer(path)
	at, err := locateOnHost(host)
	if err != nil || host == path {
		return at, err
	}
	elements := strings.FieldsFunc(filepath.Clean("./"+within), func(r rune) bool { return r < 0x80 && os.IsPathSeparator(uint8(r)) })
	for i, name := range elements {
		if name == "." {
			continue
		}
		if name == CarvedFolder && at.Name != "" && !at.holds(ctx, name) {
			if at, err = at.below(ctx, way{carved: true, only: strings.Join(elements[i+1:], "/")}); err != nil {
				return Location{}, err
			}
			continue
		}
		if at.Name != "" {
			if is, err := isContainer(ctx, at.Dir, at.Name); !is && err == nil {
				return Location{}, &fs.PathError{Op: "open", Path: path, Err: fs.ErrNotExist}
			}
			if at, err = at.below(ctx, way{}); err != nil {
				return Location{}, err
			}
		}
		dir := at.Dir.(*containedDir)
		if dir.node.Child(name) == nil {
			name = asListed(name, dir.node.Names())
		}
		n, _, err := dir.child(name)
		if err != nil {
			return Location{}, &fs.PathError{Op: "open", Path: path, Err: fs.ErrNotExist}
		}
		at.Name = name
		if n.Opener == nil {
			if at, err = at.below(ctx, way{}); err != nil {
				return Location{}, err
			}
		}
	}
	return at, nil
}

// below enters what a location names.
func (at Location) below(ctx context.Context, w way) (Location, error) {
	dir, err := enter(ctx, at.Dir, at.Name, w)
	return Location{Dir: dir, Path: w.top(filepath.Join(at.Path, at.Name))}, err
}

// holds reports whether a location names an archive with a member of some name.
func (at Location) holds(ctx context.Context, name string) bool {
	if kind, _ := kindOf(ctx, at.Dir, at.Name, recognise); kind == nil || kind.Lists != container.Members {
		return false
	}
	dir, err := enter(ctx, at.Dir, at.Name, way{})
	return err == nil && dir.(*containedDir).node.Child(name) != nil
}

// enter enters a folder of a container, or a container.
func enter(ctx context.Context, dir Dir, name string, w way) (Dir, error) {
	host, onHost := dir.(hostDir)
	if !onHost {
		return dir.(*containedDir).enter(ctx, name, w)
	}
	path := host.path(name)
	outer, err := openOnHost(ctx, host, name, w)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	path = w.top(path)
	return &containedDir{outer: outer, in: outer.opened, node: outer.opened.Root, path: path, top: path}, nil
}

// isContainer looks at a file's bytes. The error is a refusal: why a file cannot
// be read is for whoever opens it to say.
func isContainer(ctx context.Context, dir Dir, name string) (bool, error) {
	kind, _ := kindOf(ctx, dir, name, recognise)
	refusal := kind.Refusal()
	return kind != nil && refusal == nil, refusal
}

func kindOf(ctx context.Context, dir Dir, name string, how func(container.Data) (*container.Kind, error)) (*container.Kind, error) {
	file, err := dir.Open(ctx, name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // only read
	kind, err := how(DataOf(file))
	if kind == nil && err == nil {
		kind = kindByName(name)
	}
	return kind, err
}

// splitAtContainer divides a path that goes on below a file of the host. Of any
// other path it returns the whole.
func splitAtContainer(path string) (host, within string) {
	for end := len(path); end > 0; end-- {
		if end < len(path) && !os.IsPathSeparator(path[end]) {
			continue
		}
		if info, err := os.Stat(path[:end]); err == nil {
			if info.Mode().IsRegular() {
				return path[:end], path[end:]
			}
			break
		}
	}
	return path, ""
}

// HostPath returns the file of the host that a path leads into, or else the path.
func HostPath(path string) string {
	host, _ := splitAtContainer(path)
	return host
}

// IsWithin reports whether a path is a folder or lies below it, going by their names alone.
func IsWithin(path, folder string) bool {
	relative, err := filepath.Rel(folder, path)
	return err == nil && filepath.IsLocal(relative)
}
