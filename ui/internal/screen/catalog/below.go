package catalog

import (
	"context"
	"path/filepath"
	"slices"

	"cifoscope/decode"
	"cifoscope/internal/evidence"
	"cifoscope/ui/internal/task"
)

// A subtree is what lies anywhere below a folder that is no catalog.
type subtree struct {
	folders    map[string][]string // their paths from there, by group
	containers []*decode.Container
	unsearched []decode.Notice
	errs       []error // of what could not be listed
	image      bool    // the folder is a disk image or a volume
}

// lookBelow looks below the first folder, and below the top of a container.
func lookBelow(ctx context.Context, path string, first bool) (found subtree) {
	at, err := evidence.Locate(ctx, path)
	if err != nil {
		return found // it has just been listed
	}
	top, isTop := evidence.ContainerAt(at.Dir)
	if !first && !isTop {
		return found
	}
	found.image = isTop && top.IsImage()
	found.folders = map[string][]string{}
	for folder, err := range decode.Walk(ctx, path, func(n decode.Notice) { found.unsearched = append(found.unsearched, n) }) {
		relative, _ := filepath.Rel(path, folder.Path) // both start alike
		switch {
		case err != nil:
			found.errs = append(found.errs, err)
		case folder.Container != nil:
			found.containers = append(found.containers, folder.Container)
			if filepath.IsLocal(relative) && relative != "." && isImage(ctx, folder.Path) {
				found.folders[imagesGroup] = append(found.folders[imagesGroup], relative)
			}
		case relative != ".":
			if name := groupOf(ctx, folder); name != "" {
				found.folders[name] = append(found.folders[name], relative)
			}
		}
	}
	return found
}

// isImage reports whether a path names a file that holds a disk or a volume. A
// partition is none: it is carved with its disk.
func isImage(ctx context.Context, path string) bool {
	at, _ := evidence.Locate(ctx, path) // it has just been listed
	top, isTop := evidence.ContainerAt(at.Dir)
	return isTop && top.IsImage()
}

// groupOf returns the group that lists a folder, if any does. In a container, only
// folders with files of known formats are met.
func groupOf(ctx context.Context, folder decode.Folder) string {
	at, err := evidence.Locate(ctx, folder.Path)
	switch {
	case err != nil: // it has just been listed
	case evidence.IsDeleted(at.Dir):
		return deletedGroup
	case folder.Indexed:
		return catalogsGroup
	case len(evidence.Containers(at.Dir)) > 0:
		return knownGroup
	}
	return ""
}

// only returns the one catalog below, if there is nothing else to be told.
func (v *subtree) only() (path string, ok bool) {
	catalogs := v.folders[catalogsGroup]
	if len(catalogs) != 1 || len(v.folders) > 1 || v.image || len(v.errs)+len(v.unsearched) > 0 ||
		slices.ContainsFunc(v.containers, func(c *decode.Container) bool { return len(c.Findings) > 0 }) {
		return "", false
	}
	return catalogs[0], true
}

// A description is what is known of a folder in the list.
type description struct {
	catalog *decode.Catalog
	err     error
}

// describeNext lists the first folder from the cursor on that is not described yet.
func (s *Screen) describeNext() {
	if s.describing.Busy() {
		return
	}
	for i := range s.rows {
		r := s.rows[(s.files.Cursor+i)%len(s.rows)]
		if r.kind != folderRow || s.folders[r.name] != (description{}) {
			continue
		}
		path := s.path(r.name)
		s.sh.Tasks.Start(&s.describing, task.Quiet, "listing", func(ctx context.Context) func() {
			c, err := decode.OpenCatalog(ctx, path, decode.Options{})
			return func() { s.folders[r.name] = description{c, err} }
		})
		return
	}
}
