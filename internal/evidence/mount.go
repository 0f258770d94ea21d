package evidence

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"cifoscope/internal/evidence/archive"
	"cifoscope/internal/evidence/container"
	"cifoscope/internal/evidence/ntfs"
	"cifoscope/internal/evidence/partition"
)

// An opened is a container whose listing has been read.
type opened struct {
	*container.Tree
	kind   kind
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
		return nil, &container.Refusal{What: fmt.Sprintf("containers are nested deeper here than the limit of %d", m.budget.Nesting), Remedy: "unpack the outer ones"}
	}
	if err := m.decode(ctx, name); err != nil {
		return nil, err
	}
	k, err := recogniseWhole(m)
	if err != nil {
		return nil, err
	}
	o := &opened{kind: k, title: string(k), medium: m, depth: depth, inner: map[*container.Node]*attempt{}}
	switch k {
	case kindZip:
		o.Tree, err = archive.OpenZip(ctx, m, m.budget)
	case kindTar:
		o.Tree, err = archive.OpenTar(ctx, m, m.budget)
	case kindNTFS:
		o.Tree, err = ntfs.Open(ctx, m, m.budget)
	case kindDisk:
		err = o.readPartitions()
	case kindEncoded:
		err = &container.Refusal{What: "it holds another encoded image", Remedy: "undo the outer layer (gunzip, ewfexport) and name the result"}
	default:
		err = m.whyEmpty(ctx)
	}
	if err != nil {
		return nil, err
	}
	o.Problems = slices.Concat(m.problems, o.Problems)
	if len(m.layers) > 0 {
		o.title += " (" + strings.Join(m.layers, ", ") + ")"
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

// readPartitions lists a disk's partitions as p1, p2 and so on. Those that hold
// no NTFS are files.
func (o *opened) readPartitions() error {
	table, err := partition.Read(o.medium)
	if err != nil {
		return err
	}
	o.Tree, o.title = container.NewTree(), table.Scheme+" disk"
	o.Problems = table.Problems
	for _, p := range table.Partitions {
		name, held := fmt.Sprint("p", p.Number), max(min(p.Length, o.medium.Size()-p.Offset), 0)
		if held < p.Length {
			o.Problems.Add(container.Damaged, "partition %s has %d bytes, but the image holds only %d of them", name, p.Length, held)
		}
		d := container.Slice(o.medium, p.Offset, held)
		head, err := container.Read(d, 0, headSize)
		if err != nil {
			return err
		}
		node := &container.Node{Opener: container.Opened(d), Volume: ntfs.Is(head) || refusalOf(head) != nil || ntfs.HasBackup(d)}
		if !node.Volume && held > 0 {
			o.Problems.Add(container.NotRead, "partition %s holds %s, and is not read; carve can search it", name, cmp.Or(otherFileSystem(head), "no NTFS volume"))
		}
		o.Root.Add(name, node)
	}
	return nil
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
