package evidence

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"cifoscope/internal/evidence/container"
)

// An opened is a container whose listing has been read.
type opened struct {
	*container.Tree
	kind   *container.Kind
	title  string // such as "E01 image of a GPT disk"
	medium *medium
	depth  int

	mu    sync.Mutex
	inner map[innerKey]*attempt
}

// An innerKey is a file, and a way to open it.
type innerKey struct {
	*container.Node
	way
}

// A way is how a file is made a folder: as the container that it is, or by carving.
type way struct {
	carved bool
	only   string // the name of the one find that is wanted, if any
}

// top returns the path of the folder, given that of the file.
func (w way) top(path string) string {
	if w.carved {
		return filepath.Join(path, CarvedFolder)
	}
	return path
}

func (w way) open(ctx context.Context, m *medium, path string, depth int) (*opened, error) {
	if w.carved {
		return openCarved(ctx, m, path, w.only, depth)
	}
	return openContainer(ctx, m, filepath.Base(path), depth)
}

// An attempt is a container that is opened at most once, unless that is cancelled.
type attempt struct {
	sync.Mutex
	opened *opened
	err    error
}

func (a *attempt) get(ctx context.Context, open func() (*opened, error)) (*opened, error) {
	a.Lock()
	defer a.Unlock()
	if a.opened != nil || a.err != nil {
		return a.opened, a.err
	}
	o, err := open()
	if err == nil || ctx.Err() == nil {
		a.opened, a.err = o, err
	}
	return o, err
}

var errNoContainer = errors.New("it is no folder, archive or disk image")

// openContainer decodes a medium and lists what it holds.
func openContainer(ctx context.Context, m *medium, name string, depth int) (*opened, error) {
	if depth > m.budget.Nesting {
		return nil, &container.Refusal{
			What:   fmt.Sprintf("containers are nested deeper here than the limit of %d", m.budget.Nesting),
			Remedy: "unpack the outer ones",
		}
	}
	if err := m.decode(ctx, name); err != nil {
		return nil, err
	}
	m.name = name
	kind, err := recognise(m)
	if kind == nil {
		kind = kindByName(name)
	}
	if err = cmp.Or(err, kind.Refusal()); err != nil {
		return nil, err
	}
	if kind == nil || kind.List == nil {
		return nil, m.whyEmpty(ctx)
	}
	return listWith(ctx, kind, m, m.input(), depth)
}

func listWith(ctx context.Context, kind *container.Kind, m *medium, in container.Input, depth int) (*opened, error) {
	tree, err := kind.List(ctx, in)
	if err != nil {
		return nil, err
	}
	o := &opened{Tree: tree, kind: kind, title: cmp.Or(tree.Title, kind.Title), medium: m, depth: depth}
	o.inner = map[innerKey]*attempt{}
	var titles []string
	var problems container.Problems
	for _, l := range m.layers {
		titles = append(titles, l.title)
		problems = append(problems, l.Problems...)
	}
	o.Problems = append(problems, o.Problems...)
	if titles != nil {
		o.title += " (" + strings.Join(titles, ", ") + ")"
	}
	return o, nil
}

// whyEmpty explains a medium in which nothing is recognised.
func (m *medium) whyEmpty(ctx context.Context) error {
	if len(m.layers) == 0 {
		return errNoContainer
	}
	const remedy = "carve can still search it"
	if faults, _ := m.Faults(ctx, 0, 512); len(faults) > 0 {
		return &container.Refusal{What: "its first sector cannot be read: " + faults[0].Reason, Remedy: remedy}
	}
	for _, l := range m.layers {
		if i := slices.IndexFunc(l.Problems, func(p container.Problem) bool { return p.Kind == container.Damaged }); i >= 0 {
			return &container.Refusal{What: "no volume is found in it, and " + l.Problems[i].Message, Remedy: remedy}
		}
	}
	return container.Unsupported("it holds no partition table and no NTFS volume", remedy)
}

// attemptAt returns the attempt to open a file of this container as another.
func (o *opened) attemptAt(n innerKey) *attempt {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.inner[n] == nil {
		o.inner[n] = &attempt{}
	}
	return o.inner[n]
}
