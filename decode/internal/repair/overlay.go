package repair

import (
	"bytes"
	"context"
	"io"
	"io/fs"
	"maps"
	"slices"

	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/evidence"
	"cifoscope/internal/evidence/container"
)

// An overlay is a held folder as it would be written: under the original names, and with
// other bytes for some files. Those with no reader are left out.
type overlay struct {
	base    *format.Folder
	changed map[string]cursor.Source
}

func (o *overlay) folder(ctx context.Context) *format.Folder {
	// With a name, no file is taken for a container.
	return catalog.NewFolder(ctx, evidence.Location{Dir: o, Path: o.base.Path, Name: "."})
}

func (o *overlay) List() (entries []evidence.Entry, _ error) {
	names := slices.Concat(o.base.Names(), slices.Collect(maps.Keys(o.changed)))
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		if src, isChanged := o.changed[name]; !isChanged || src.ReaderAt != nil {
			entries = append(entries, evidence.Entry{Name: name})
		}
	}
	return entries, nil
}

func (o *overlay) Open(ctx context.Context, name string) (evidence.File, error) {
	if src, isChanged := o.changed[name]; isChanged {
		return overlaid{container.Plain(src, src.Size), func() {}}, nil
	}
	in, done, err := o.base.Take(ctx, name)
	if err != nil {
		return nil, err
	}
	return overlaid{evidence.DataOf(in.File), done}, nil
}

func (o *overlay) Enter(context.Context, string) (evidence.Dir, error) { return nil, fs.ErrNotExist }
func (o *overlay) Same(other evidence.Dir) bool                        { return other == evidence.Dir(o) }

type overlaid struct {
	container.Data
	done func()
}

func (f overlaid) Info() evidence.Info { return evidence.Info{Size: f.Size()} }
func (f overlaid) Changed() error      { return nil }

func (f overlaid) Close() error {
	f.done()
	return nil
}

func inMemory(b []byte) cursor.Source {
	return cursor.Source{ReaderAt: bytes.NewReader(b), Size: int64(len(b))}
}

// patched returns a file with other bytes at some offsets, in stretches of one length.
func patched(src cursor.Source, length int64, patches map[int64]io.ReaderAt) cursor.Source {
	var joined container.Joined
	file := container.Plain(src, src.Size)
	for _, at := range slices.Sorted(maps.Keys(patches)) {
		joined.Add(file, joined.Size(), at-joined.Size())
		joined.Add(container.Plain(patches[at], length), 0, length)
	}
	joined.Add(file, joined.Size(), src.Size-joined.Size())
	return cursor.Source{ReaderAt: &joined, Size: src.Size}
}
