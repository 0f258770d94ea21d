package evidence

import (
	"context"
	"errors"
	"os"
	"runtime"
	"slices"
	"sync"

	"cifoscope/internal/evidence/container"
)

// An outermost is a container that is a file of the host. Every Dir and File in
// it refers to it, and its files are closed when nothing does any more.
type outermost struct {
	attempt
	file   os.FileInfo
	name   string // which decides what its further segments are
	way    way
	budget *container.Budget
}

// recent keeps the latest containers, so that paths into one do not each list it again.
var recent struct {
	sync.Mutex
	list []*outermost // the latest first
}

const mostRecent = 8

// openOnHost opens a file of the host as a container, or finds it open.
func openOnHost(ctx context.Context, dir hostDir, name string, w way) (*outermost, error) {
	info, err := os.Stat(dir.path(name))
	if err != nil {
		return nil, err
	}
	outer, fresh := remember(info, name, w), false
	_, err = outer.get(ctx, func() (*opened, error) {
		file, err := dir.Open(ctx, name)
		fresh = true
		if err != nil {
			return nil, err
		}
		budget := newBudget(ctx, dir.path(name))
		o, err := w.open(ctx, newMedium(budget, dir, file), dir.path(name), 1)
		if err != nil {
			return nil, errors.Join(err, budget.Close())
		}
		recent.Lock()
		defer recent.Unlock()
		outer.budget = budget
		runtime.AddCleanup(outer, func(b *container.Budget) { _ = b.Close() }, budget) // only read
		return o, nil
	})
	if err != nil || !fresh && outer.opened.medium.Changed() != nil {
		forget(outer)
		if err == nil { // a further segment has changed
			return openOnHost(ctx, dir, name, w)
		}
	}
	return outer, err
}

func remember(info os.FileInfo, name string, w way) *outermost {
	recent.Lock()
	defer recent.Unlock()
	outer := &outermost{file: info, name: name, way: w}
	if i := slices.IndexFunc(recent.list, func(o *outermost) bool {
		isUnchanged := o.file.Size() == info.Size() && o.file.ModTime().Equal(info.ModTime())
		return o.name == name && o.way == w && os.SameFile(o.file, info) && isUnchanged
	}); i >= 0 {
		outer = recent.list[i]
		recent.list = slices.Delete(recent.list, i, i+1)
	}
	recent.list = append([]*outermost{outer}, recent.list[:min(len(recent.list), mostRecent-1)]...)
	return outer
}

func forget(outer *outermost) {
	recent.Lock()
	defer recent.Unlock()
	recent.list = slices.DeleteFunc(recent.list, func(o *outermost) bool { return o == outer })
}

// CloseContainers closes the containers that are kept open. A program calls it as
// it ends, for the systems on which an open temporary file cannot be removed.
func CloseContainers() {
	recent.Lock()
	defer recent.Unlock()
	for _, o := range recent.list {
		if o.budget != nil {
			_ = o.budget.Close() // only read
		}
	}
	recent.list = nil
}
