package ntfs

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"cifoscope/internal/evidence/container"
)

const (
	rootRecord = 5

	// SystemFolder holds NTFS's own files, which have the first records.
	SystemFolder  = "@system"
	systemRecords = 16
	// DeletedFolder holds the deleted files, each at the path that it had.
	DeletedFolder = "@deleted"
	// orphanFolder holds the files whose folder is gone, by that folder's record number.
	orphanFolder = "@orphans"
	// NamelessFolder holds the files whose names are gone, by their own record numbers.
	NamelessFolder = "@nameless"
	// restName is a volume that follows this one in its partition.
	restName = "@next"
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
				path = append(path, SystemFolder)
			}
		}
	}
	slices.Reverse(path)
	return path
}

// rootName keeps what really has the name of one of our folders out of it.
func rootName(text string) string {
	ours := []string{DeletedFolder, orphanFolder, SystemFolder, NamelessFolder, restName, "@carved"}
	if slices.Contains(ours, strings.ToLower(text)) {
		return "%40" + text[1:]
	}
	return text
}

// Custody implements container.Recorded.
func (f *file) Custody() (record string, changed, accessed time.Time) {
	return fmt.Sprintf("NTFS record %d, sequence %d", f.number, f.sequence), f.changed, f.accessed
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
	folders := map[place]folder{}
	folderAt := func(p place) folder {
		if folders[p].Node == nil {
			at := folder{Node: root}
			if !p.inUse {
				at = at.below(DeletedFolder)
				at.Deleted = true
			}
			for _, text := range v.path(p.folder) {
				at = at.below(text)
			}
			folders[p] = at
		}
		return folders[p]
	}
	for _, f := range v.files {
		if f == nil || f.number == rootRecord {
			continue
		}
		if len(f.names) == 0 && f.size > 0 { // they lay in a record that has been used again
			folderAt(place{rootRecord, f.inUse}).below(NamelessFolder).add(strconv.FormatInt(f.number, 10), f)
		}
		for _, n := range f.longNames() {
			at := folderAt(place{n.parent, f.inUse})
			if n.parent.number() == rootRecord {
				n.text = rootName(n.text)
				if f.number < systemRecords {
					at = at.below(SystemFolder)
				}
			}
			at.add(n.text, f)
		}
	}
}

// A folder is a node of the tree, with its path.
type folder struct {
	*container.Node
	path []string
}

func (at folder) below(name string) folder {
	return folder{at.Folder(name), append(slices.Clip(at.path), container.PathElement(name))}
}

// add puts in a file and its named streams.
func (at folder) add(name string, f *file) {
	node := func(opener container.Opener, size int64) *container.Node {
		return &container.Node{Opener: opener, Size: size, Created: f.created, Modified: f.modified, Custody: f, Deleted: !f.inUse}
	}
	f.folder, f.inFolder = at.path, []string{container.PathElement(name)}
	if f.isDir {
		at.Folder(name)
	} else {
		f.inFolder = at.Add(name, node(f, f.size))
	}
	for _, stream := range f.streams {
		open := container.OpenFunc(func(context.Context) (container.Data, error) { return f.open(stream) })
		at.Add(name+":"+stream, node(open, 0))
	}
}
