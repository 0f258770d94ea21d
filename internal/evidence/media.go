package evidence

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"cifoscope/internal/evidence/archive"
	"cifoscope/internal/evidence/container"
	"cifoscope/internal/evidence/e01"
	"cifoscope/internal/evidence/split"
)

// A Fault is a stretch of a file that its container does not vouch for.
type Fault = container.Fault

// Faults verifies the checksums that a container has over a file, and returns the
// stretches that cannot be trusted. Reading them gives no error, so that the rest
// can be read: whoever shows a file's bytes must ask here. What has been read
// before is not decoded again. A file of the host has no faults.
func Faults(ctx context.Context, f File) ([]Fault, error) {
	return dataOf(f).Faults(ctx, 0, f.Info().Size)
}

func dataOf(f File) container.Data {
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
	if err = m.decode(ctx, at.Name); err == nil {
		var head []byte
		head, err = container.Read(m, 0, headSize)
		err = cmp.Or(err, refusalOf(head))
	}
	if err != nil {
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
	return container.NewBudget(container.DefaultLimits, func() (container.TempFile, error) { return NewTemp(ctx) })
}

// A medium is the bytes that a file and its further segments stand for.
type medium struct {
	container.Data
	budget   *container.Budget // owns the files
	dir      Dir
	files    []File
	layers   []string // what was decoded, from the outside in
	image    *e01.Image
	problems container.Problems
}

func newMedium(b *container.Budget, dir Dir, first File) *medium {
	m := &medium{budget: b, dir: dir}
	m.Data = m.keep(first)
	return m
}

func (m *medium) keep(f File) container.Data {
	// A file in a container needs no closing, and the budget must not refer to it:
	// that would keep the container from being let go.
	if _, inside := f.(*containedFile); !inside {
		m.budget.Own(f)
	}
	m.files = append(m.files, f)
	return dataOf(f)
}

// headSize is enough to recognise any container by.
const headSize = 8192

// decode joins segments, and undoes gzip or E01.
func (m *medium) decode(ctx context.Context, name string) error {
	head, err := container.Read(m, 0, headSize)
	if err != nil {
		return err
	}
	if n, ok := e01.Segment(head); ok {
		if n != 1 {
			return &container.Refusal{What: fmt.Sprintf("it is segment %d of an E01 image", n), Remedy: "name the first, whose name ends in 01"}
		}
		if m.image, err = e01.Open(ctx, m.Data, e01.Segments(asListed(name, m.Names()), m.Names()), m); err == nil {
			m.wrap("E01", m.image, m.image.Problems)
		}
		return err
	}
	if _, _, numbered := split.Number(name); numbered {
		if segments := split.Segments(asListed(name, m.Names()), m.Names()); len(segments) > 1 {
			d, problems, err := split.Open(ctx, m.Data, segments, m)
			if err != nil {
				return err
			}
			m.wrap("split", d, problems)
		}
	}
	if archive.IsGzip(head) {
		d, problems, err := archive.Gunzip(ctx, m.Data, m.budget)
		if err != nil {
			return err
		}
		m.wrap("gzip", d, problems)
	}
	return nil
}

func (m *medium) wrap(layer string, d container.Data, problems container.Problems) {
	m.Data, m.layers, m.problems = d, append(m.layers, layer), append(m.problems, problems...)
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
