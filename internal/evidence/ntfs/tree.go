package ntfs

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"cifoscope/internal/evidence/container"
)

const (
	rootRecord = 5

	// systemFolder holds NTFS's own files, which have the first records.
	systemFolder  = "@system"
	systemRecords = 16
	// DeletedFolder holds the deleted files, each at the path that it had.
	DeletedFolder = "@deleted"
	// orphanFolder holds the files whose folder is gone, by that folder's record number.
	orphanFolder = "@orphans"
)

// longNames returns a file's names without the 8.3 ones, unless it has no other.
func (f *file) longNames() []name {
	long := slices.DeleteFunc(slices.Clone(f.names), func(n name) bool { return n.isDOS })
	if len(long) == 0 {
		return f.names
	}
	return long
}

// path returns the folders from the root down to the one that a reference names.
func (v *volume) path(folder reference) (path []string) {
	for folder.number() != rootRecord {
		f := v.file(folder)
		if f == nil || !f.isDir || len(f.names) == 0 || len(path) >= container.MaxDepth {
			if len(path) >= container.MaxDepth { // a loop, as a rule
				path = nil
			}
			path = append(path, strconv.FormatInt(folder.number(), 10), orphanFolder)
			break
		}
		n := f.longNames()[0]
		path, folder = append(path, n.text), n.parent
		if folder.number() == rootRecord {
			path[len(path)-1] = rootName(n.text)
			if f.number < systemRecords {
				path = append(path, systemFolder)
			}
		}
	}
	slices.Reverse(path)
	return path
}

// rootName keeps what really has the name of one of our folders out of it.
func rootName(text string) string {
	if strings.EqualFold(text, DeletedFolder) || strings.EqualFold(text, orphanFolder) || strings.EqualFold(text, systemFolder) {
		return "%40" + text[1:]
	}
	return text
}

// String names a file in a message.
func (f *file) String() string {
	if len(f.names) == 0 {
		return fmt.Sprintf("file record %d", f.number)
	}
	n := f.longNames()[0]
	return strings.Join(append(f.volume.path(n.parent), n.text), "/")
}

// arrange puts every file under each of its names.
func (v *volume) arrange(root *container.Node) {
	type place struct {
		folder reference
		inUse  bool
	}
	folders := map[place]*container.Node{}
	folderAt := func(p place) *container.Node {
		if folders[p] == nil {
			node := root
			if !p.inUse {
				node = root.Folder(DeletedFolder)
				node.Deleted = true
			}
			for _, text := range v.path(p.folder) {
				node = node.Folder(text)
			}
			folders[p] = node
		}
		return folders[p]
	}
	for _, f := range v.files {
		if f == nil || f.number == rootRecord {
			continue
		}
		for _, n := range f.longNames() {
			folder := folderAt(place{n.parent, f.inUse})
			if n.parent.number() == rootRecord {
				n.text = rootName(n.text)
				if f.number < systemRecords {
					folder = folder.Folder(systemFolder)
				}
			}
			if f.isDir {
				folder.Folder(n.text)
			} else {
				folder.Add(n.text, &container.Node{Opener: f, Modified: f.modified, Deleted: !f.inUse})
			}
			for _, stream := range f.streams {
				open := container.OpenFunc(func(context.Context) (container.Data, error) { return f.open(stream) })
				folder.Add(n.text+":"+stream, &container.Node{Opener: open, Modified: f.modified, Deleted: !f.inUse})
			}
		}
	}
}
