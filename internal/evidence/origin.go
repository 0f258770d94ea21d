package evidence

import (
	"context"
	"runtime"
	"slices"

	"cifoscope/internal/evidence/container"
)

// A Container is an archive, a disk or a volume that a path leads through.
type Container struct {
	Path     string
	Title    string // such as "GPT disk (E01)"
	Problems []container.Problem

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

// IsArchive reports whether the container is a zip or tar archive.
func (c Container) IsArchive() bool { return c.root.in.kind == kindZip || c.root.in.kind == kindTar }

// HasHash reports whether the container stores a hash that only Verify verifies.
func (c Container) HasHash() bool {
	image := c.root.in.medium.image
	return image != nil && image.HasHash()
}

// Verify reads all of a container, to verify the checksums of what no one has
// asked for: the other members of a zip archive, or an E01 image's other chunks
// and its hashes.
func (c Container) Verify(ctx context.Context) (problems container.Problems, err error) {
	defer runtime.KeepAlive(c.root)
	if image := c.root.in.medium.image; image != nil {
		return image.Verify(ctx)
	}
	if c.root.in.kind == kindZip {
		err = verifyMembers(ctx, c.root.node, "", &problems)
	}
	return problems, err
}

func verifyMembers(ctx context.Context, folder *container.Node, prefix string, problems *container.Problems) error {
	for _, name := range folder.Names() {
		n := folder.Child(name)
		if n.Opener == nil {
			if err := verifyMembers(ctx, n, prefix+name+"/", problems); err != nil {
				return err
			}
			continue
		}
		d, err := n.Open(ctx)
		if err != nil {
			problems.Add(container.NotRead, "%s%s: %v", prefix, name, err)
			continue
		}
		faults, err := d.Faults(ctx, 0, d.Size())
		if err != nil {
			return err
		}
		if len(faults) > 0 {
			problems.Add(container.Damaged, "%s%s: %s", prefix, name, faults[0].Reason)
		}
	}
	return nil
}
