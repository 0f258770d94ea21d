package evidence

import (
	"cmp"
	"context"
	"errors"
	"fmt"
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
	inner map[*container.Node]*attempt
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
	kind, err := recognise(m)
	if err = cmp.Or(err, kind.Refusal()); err != nil {
		return nil, err
	}
	if kind == nil || kind.List == nil {
		return nil, m.whyEmpty(ctx)
	}
	tree, err := kind.List(ctx, m.input())
	if err != nil {
		return nil, err
	}
	o := &opened{Tree: tree, kind: kind, title: cmp.Or(tree.Title, kind.Title), medium: m, depth: depth}
	o.inner = map[*container.Node]*attempt{}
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
	what := "it holds no partition table and no NTFS volume"
	if faults, _ := m.Faults(ctx, 0, 512); len(faults) > 0 {
		what = "its first sector cannot be read: " + faults[0].Reason
	}
	return &container.Refusal{What: what, Remedy: "carve can still search it"}
}

// attemptAt returns the attempt to open a file of this container as another.
func (o *opened) attemptAt(n *container.Node) *attempt {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.inner[n] == nil {
		o.inner[n] = &attempt{}
	}
	return o.inner[n]
}
