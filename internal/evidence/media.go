package evidence

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"sync"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/evidence/spool"
)

// A Fault is a stretch of a file that its container does not vouch for.
type Fault = container.Fault

// Faults verifies the checksums that a container has over a file, and returns the
// stretches that cannot be trusted. Reading them gives no error, so that the rest
// can be read: whoever shows a file's bytes must ask here. What has been read
// before is not decoded again. A file of the host has no faults.
func Faults(ctx context.Context, f File) ([]Fault, error) {
	return DataOf(f).Faults(ctx, 0, f.Info().Size)
}

// DataOf returns a file's bytes with their faults.
func DataOf(f File) container.Data {
	if d, ok := f.(container.Data); ok {
		return d
	}
	return container.Plain(f, f.Info().Size)
}

// OpenMedia opens the bytes that an image stands for: those of an E01 or split
// image in all its segments, or of a gzipped file. Any other file is opened as it
// is, but for the containers that are refused. See [Faults] for what is damaged.
func OpenMedia(ctx context.Context, path string) (File, error) {
	at, err := LocateFile(ctx, path)
	if err != nil {
		return nil, err
	}
	if at.Name == "" {
		return nil, errIsFolder(path)
	}
	file, err := at.Dir.Open(ctx, at.Name)
	if err != nil {
		return nil, err
	}
	m := newMedium(newBudget(ctx, path), at.Dir, file)
	if err := m.decodeToCarve(ctx, at.Name); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), m.Close())
	}
	if len(m.layers) == 0 {
		return file, nil
	}
	return m, nil
}

func newBudget(ctx context.Context, path string) *container.Budget {
	if abs, err := filepath.Abs(HostPath(path)); err == nil {
		path = abs
	}
	ctx = Protect(context.WithoutCancel(ctx), path)
	return container.NewBudget(container.DefaultLimits, func() (spool.File, error) { return NewTemp(ctx) })
}

// A medium is the bytes that a file and its further segments stand for.
type medium struct {
	container.Data
	budget *container.Budget // owns the files
	dir    Dir
	name   string
	files  []File
	beside []*medium // the files that belong to a database
	layers []layer   // what was decoded, from the outside in
}

type layer struct {
	container.Layer
	title string
}

func newMedium(b *container.Budget, dir Dir, first File) *medium {
	m := &medium{budget: b, dir: dir}
	m.Data = m.keep(first)
	return m
}

func (m *medium) keep(f File) container.Data {
	// A file in a container needs no closing, and the budget must not refer to it:
	// that would keep the container from being let go.
	if _, inside := m.dir.(*containedDir); !inside {
		m.budget.Own(f)
	}
	m.files = append(m.files, f)
	return DataOf(f)
}

// mostLayers bounds the encodings of one medium, since a gzip file can hold itself.
const mostLayers = 4

// decode undoes every encoding, and joins segments.
func (m *medium) decode(ctx context.Context, name string) error {
	for {
		kind, segments, err := m.encoding(name)
		if kind == nil {
			return err
		}
		// Only the outermost layer is a file, and has others beside it.
		if len(m.layers) == mostLayers || len(m.layers) > 0 && kind.Segments != nil {
			remedy := "undo the outer layer (gunzip, ewfexport) and name the result"
			return &container.Refusal{What: "it holds another encoded image", Remedy: remedy}
		}
		in := m.input()
		in.Segments = segments
		decoded, err := kind.Unwrap(ctx, in)
		if err != nil {
			return err
		}
		m.Data = decoded.Data
		m.layers = append(m.layers, layer{decoded, kind.Title})
	}
}

// decodeToCarve is decode, and refuses what hides its bytes.
func (m *medium) decodeToCarve(ctx context.Context, name string) error {
	if err := m.decode(ctx, name); err != nil {
		return err
	}
	head, err := container.Read(m, 0, container.HeadSize)
	if kind := kindByHead(head); kind != nil && kind.Lists != container.FileSystem {
		return kind.Refusal()
	}
	return err
}

// encoding returns the next encoding to undo, if any, and its segments.
func (m *medium) encoding(name string) (*container.Kind, []string, error) {
	head, err := container.Read(m, 0, container.HeadSize)
	if err != nil {
		return nil, nil, err
	}
	byHead := kindByHead(head)
	// An archive may end in an image that it holds, and an imager may have copied one whole.
	endCounts := len(m.layers) == 0 && (byHead == nil || byHead.Lists != container.Members)
	siblings := sync.OnceValue(m.Names)
	var segments []string
	kind := firstKind(func(k *container.Kind) bool {
		if k.Unwrap == nil {
			return false
		}
		if k.Sniff != nil && !k.Sniff(head) && (k.SniffEnd == nil || !endCounts || !k.SniffEnd(m)) {
			return false
		}
		segments = nil
		if k.Segments != nil && len(m.layers) == 0 {
			segments = k.Segments(asListed(name, siblings()), siblings())
		}
		return k.Sniff != nil || len(segments) > 1
	})
	return kind, segments, nil
}

func (m *medium) input() container.Input {
	return container.Input{Data: m.Data, Budget: m.budget, Siblings: m, OpenBeside: m.openBeside, Recognise: recognise}
}

// Names implements container.Siblings.
func (m *medium) Names() (names []string) {
	entries, _ := m.dir.List() // segments that cannot be listed are reported as missing
	for _, e := range entries {
		names = append(names, e.Name)
	}
	return names
}

// Open implements container.Siblings.
func (m *medium) Open(ctx context.Context, name string) (container.Data, error) {
	f, err := m.dir.Open(ctx, name)
	if err != nil {
		return nil, err
	}
	return m.keep(f), nil
}

func (m *medium) Info() Info { return Info{Size: m.Size(), Modified: m.files[0].Info().Modified} }

func (m *medium) Close() error { return m.budget.Close() }

func (m *medium) Changed() error {
	for _, f := range m.files {
		if err := f.Changed(); err != nil {
			return err
		}
	}
	return nil
}
