package carve

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"sync"

	"cifoscope/annotate"
	"cifoscope/internal/evidence/container"
)

// Kind is the row of the table of containers that makes a folder of the finds.
var Kind = &container.Kind{Title: "carved finds", List: list, Lists: container.Finds}

// Name is made of the offset and, for a fragment, the part.
func (f *Find) Name() string {
	if f.Part == Whole {
		return fmt.Sprintf("%012d%s", f.Offset, f.Ext)
	}
	return fmt.Sprintf("%012d-%s%s", f.Offset, f.Part, f.Ext)
}

func list(ctx context.Context, in container.Input) (*container.Tree, error) {
	tree := container.NewTree()
	tree.Root.Deleted = true // nothing relies on them, and none is another's neighbour
	add := func(f Find) {
		bytes := container.Slice(in.Data, f.Offset, f.Length)
		tree.Root.Add(f.Name(), &container.Node{Opener: container.Opened(bytes), Offset: f.Offset, Size: f.Length, Deleted: true})
	}
	if f, found := findNamed(ctx, in); found {
		add(f)
		return tree, nil
	}
	for f, err := range ScanOnce(ctx, in.Data, in.Identity) {
		if fault, ok := errors.AsType[*Fault](err); ok {
			tree.Problems.Add(container.Damaged, "%v", fault)
			continue
		}
		if err == nil {
			err = in.Budget.SpendEntries(1)
		}
		if err != nil {
			return nil, err
		}
		add(f)
	}
	return tree, nil
}

// findNamed looks for the one find that is wanted where its name says, which spares a
// scan of all that lies before.
func findNamed(ctx context.Context, in container.Input) (_ Find, found bool) {
	digits := strings.TrimSuffix(in.Only, strings.TrimLeft(in.Only, "0123456789"))
	offset, err := strconv.ParseInt(digits, 10, 64)
	if err != nil || offset >= in.Size() || remembered(in.Identity) != nil {
		return Find{}, false
	}
	for f, err := range Scan(annotate.WithProgress(ctx, nil), container.Slice(in.Data, offset, in.Size()-offset)) {
		f.Offset += offset
		return f, err == nil && f.Name() == in.Only
	}
	return Find{}, false
}

// A finished is what a whole scan has yielded.
type finished struct {
	identity string
	finds    []Find
	errs     []error // a *Fault or nil, for each
}

// scans has the latest that have come to their end, the newest last.
var scans struct {
	sync.Mutex
	list []*finished
}

func remembered(identity string) *finished {
	scans.Lock()
	defer scans.Unlock()
	if i := slices.IndexFunc(scans.list, func(o *finished) bool { return o.identity == identity }); i >= 0 {
		return scans.list[i]
	}
	return nil
}

// ScanOnce is Scan for bytes that may have been scanned before.
func ScanOnce(ctx context.Context, data container.Data, identity string) iter.Seq2[Find, error] {
	const mostScans, mostFinds = 4, 100_000
	return func(yield func(Find, error) bool) {
		if o := remembered(identity); o != nil && ctx.Err() == nil {
			for i := range o.finds {
				if !yield(o.finds[i], o.errs[i]) {
					return
				}
			}
			return
		}
		o, whole := &finished{identity: identity}, true
		for f, err := range Scan(ctx, data) {
			_, isFault := errors.AsType[*Fault](err)
			whole = whole && (err == nil || isFault) && len(o.finds) < mostFinds
			if whole {
				o.finds, o.errs = append(o.finds, f), append(o.errs, err)
			}
			if !yield(f, err) {
				return
			}
		}
		if whole {
			scans.Lock()
			defer scans.Unlock()
			scans.list = append(scans.list[max(len(scans.list)-mostScans+1, 0):], o)
		}
	}
}
