package evidence

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"cifoscope/internal/evidence/container"
)

// CarvedFolder follows the path of any file, and holds what can be carved from its bytes.
// No listing has it, since making it reads them all.
const CarvedFolder = "@carved"

// FreeSpace is what is said of an image that is not carved.
const FreeSpace = "free space is not searched; find --carve does that"

// Carving is the row that lists that folder. It needs the decoders, so package decode sets it.
var Carving *container.Kind

func openCarved(ctx context.Context, m *medium, path, only string, depth int) (*opened, error) {
	if Carving == nil {
		return nil, errors.ErrUnsupported
	}
	if err := m.decodeToCarve(ctx, filepath.Base(path)); err != nil {
		return nil, err
	}
	in := m.input()
	in.Identity, in.Only = Identity(path, m), only
	return listWith(ctx, Carving, m, in, depth)
}

// Identity tells the media at a path from any other, and from what they were before a change.
func Identity(path string, media File) string {
	abs, _ := filepath.Abs(path) // the rest still tells much
	var host Info
	if info, err := os.Stat(HostPath(path)); err == nil {
		host = Info{Size: info.Size(), Modified: info.ModTime()}
	}
	return fmt.Sprint(abs, media.Info().Size, host.Size, host.Modified.UnixNano())
}

// IsCarved reports whether a folder holds carved finds.
func IsCarved(dir Dir) bool {
	d, _ := dir.(*containedDir)
	return d.content() == container.Finds
}

// Owner returns the path of the live or deleted file that has all of a stretch of the media
// in an image. It is empty if no file is known to.
func Owner(ctx context.Context, image string, offset, length int64) string {
	at, _ := Locate(ctx, image) // what is no image has no files
	for d, _ := at.Dir.(*containedDir); d != nil && at.Name == ""; {
		if d.in.Owner != nil {
			if path := d.in.Owner(offset, length); path != nil {
				return filepath.Join(d.path, filepath.Join(path...))
			}
		}
		d, offset = d.volumeAt(ctx, offset)
	}
	return ""
}

// volumeAt enters the volume that holds an offset, if any, and returns the offset in that.
func (d *containedDir) volumeAt(ctx context.Context, offset int64) (*containedDir, int64) {
	for _, name := range d.node.Names() {
		if n := d.node.Child(name); n.Volume && n.Offset <= offset && offset < n.Offset+n.Size {
			below, _ := d.Enter(ctx, name) // whoever lists the image tells why not
			volume, _ := below.(*containedDir)
			return volume, offset - n.Offset
		}
	}
	return nil, 0
}
