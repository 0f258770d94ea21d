package evidence

import (
	"context"
	"path/filepath"
	"runtime"
	"slices"

	"cifoscope/internal/evidence/container"
)

// A Container is an archive, a disk or a volume that a path leads through.
type Container struct {
	Path     string
	Title    string // such as "GPT disk (E01)"
	Problems container.Problems

	root *containedDir
}

// Containers returns those that hold a folder, the outermost first. It returns
// none for a folder of the host.
func Containers(dir Dir) (list []Container) {
	for d, _ := dir.(*containedDir); d != nil; d = d.holder {
		list = append(list, Container{d.top, d.in.title, d.in.Problems, &containedDir{d.outer, d.in, d.in.Root, d.top, d.top, d.holder}})
	}
	slices.Reverse(list)
	return list
}

// ContainerAt returns the container whose top a folder is, if any.
func ContainerAt(dir Dir) (Container, bool) {
	if d, _ := dir.(*containedDir); d != nil && d.node == d.in.Root {
		return Container{d.top, d.in.title, d.in.Problems, d}, true
	}
	return Container{}, false
}

// IsDeleted reports whether a folder is one that holds deleted files, and no others.
func IsDeleted(dir Dir) bool {
	d, _ := dir.(*containedDir)
	return d != nil && (d.node.Deleted || IsDeleted(d.holder))
}

// IsArchive reports whether the container holds files that someone has chosen.
func (c Container) IsArchive() bool { return c.root.content() == container.Members }

// IsDeleted reports whether the container is itself a deleted file, or lies in one.
func (c Container) IsDeleted() bool { return IsDeleted(c.root.holder) }

// IsVolume reports whether the container is a file system.
func (c Container) IsVolume() bool { return c.root.content() == container.FileSystem }

// IsDisk reports whether the container holds partitions.
func (c Container) IsDisk() bool { return c.root.content() == container.Partitions }

// IsImage reports whether the container is a disk or a volume, and no part of another.
func (c Container) IsImage() bool {
	isPart := c.root.holder != nil && c.root.holder.node.Child(filepath.Base(c.Path)).Volume
	return (c.IsDisk() || c.IsVolume()) && !isPart
}

// HasHash reports whether the container stores a hash that only Verify verifies.
func (c Container) HasHash() bool {
	return slices.ContainsFunc(c.root.in.medium.layers, func(l layer) bool { return l.HasHash })
}

// Facts returns what the container says of itself, and the hashes that Verify has computed.
func (c Container) Facts() (facts []container.Fact) {
	for _, l := range c.root.in.medium.layers {
		if l.Facts != nil {
			facts = append(facts, l.Facts()...)
		}
	}
	return facts
}

// Verify reads all of a container, to verify the checksums of what no one has
// asked for: the other members of a zip archive, or an E01 image's other chunks
// and its hashes.
func (c Container) Verify(ctx context.Context) (container.Problems, error) {
	defer runtime.KeepAlive(c.root)
	for _, l := range c.root.in.medium.layers {
		if l.Verify != nil {
			return l.Verify(ctx)
		}
	}
	if verify := c.root.in.Verify; verify != nil {
		return verify(ctx)
	}
	return nil, nil
}
