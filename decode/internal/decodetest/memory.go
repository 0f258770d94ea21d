package decodetest

import (
	"bytes"
	"context"
	"io/fs"
	"maps"
	"slices"

	"cifoscope/internal/evidence"
)

// A memoryDir is a folder of files that are held in memory.
type memoryDir Files

func (d memoryDir) List() (entries []evidence.Entry, _ error) {
	for _, name := range slices.Sorted(maps.Keys(d)) {
		entries = append(entries, evidence.Entry{Name: name})
	}
	return entries, nil
}

func (d memoryDir) Open(_ context.Context, name string) (evidence.File, error) {
	return memoryFile{bytes.NewReader(d[name])}, nil
}

func (memoryDir) Enter(context.Context, string) (evidence.Dir, error) { return nil, fs.ErrNotExist }

type memoryFile struct{ *bytes.Reader }

func (f memoryFile) Info() evidence.Info { return evidence.Info{Size: f.Size()} }
func (memoryFile) Changed() error        { return nil }
func (memoryFile) Close() error          { return nil }

func (memoryDir) Same(evidence.Dir) bool { return false }
