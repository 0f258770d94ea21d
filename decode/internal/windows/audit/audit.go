// Package audit checks a database of Windows Search: its pages, each blob, and the rules between them.
package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/windows"
	"cifoscope/decode/internal/windows/blob"
	"cifoscope/internal/evidence/container"
)

// A Part is something of which damage may cost a share.
type Part uint8

// The parts, in the order in which they matter.
const (
	Words Part = iota
	Positions
	Items
	States
	Values
	Parts
)

// An Outcome is what a check has found.
type Outcome struct {
	// Results has that of the database's own file first.
	Results []file.Result
	// Lost says what damage has hit, and Undecoded what is not understood: for each part, the generations.
	// The items have an empty name.
	Lost, Undecoded [Parts][]string
	// Items counts those of the property store that can be read.
	Items int64
	// Notes is what has not been read, and is no damage, in clauses.
	Notes []string
}

func (o *Outcome) note(part Part, generation string, cause windows.Cause) {
	list := &o.Lost[part]
	if cause.Undecoded {
		list = &o.Undecoded[part]
	}
	if cause.Text != "" && !slices.Contains(*list, generation) {
		*list = append(*list, generation)
	}
}

// A checked is one blob, with what the rules between blobs need of it.
type checked struct {
	windows.Entry
	log    cursor.Log
	err    error
	cause  windows.Cause
	cost   int
	isRead bool

	ordinal  int64
	start    blob.ListPlace
	postings int
	lastKey  windows.Key
	extent   windows.Extent
}

type audit struct {
	Outcome
	*windows.Database
	how    file.CheckOptions
	budget *windows.Budget

	own      cursor.Log
	problems map[container.Problem]bool
	blobs    []checked

	mu          sync.Mutex // for the callers' functions, and what follows
	progress    annotate.Progress
	done, total int64
}

// Run checks a database.
func Run(ctx context.Context, db *windows.Database, how file.CheckOptions) Outcome {
	a := &audit{Database: db, how: how, problems: map[container.Problem]bool{}, progress: annotate.ProgressOf(ctx), total: db.Size()}
	a.own.Notify, a.budget = a.notify(db.Path), db.NewBudget()
	for _, e := range db.Entries() {
		if !how.Quick {
			a.blobs = append(a.blobs, checked{Entry: e})
			a.total += e.Size
		}
	}
	var group sync.WaitGroup
	var next atomic.Int64
	for range cmp.Or(max(how.Workers, 0), runtime.GOMAXPROCS(0)) {
		group.Go(func() { a.checkBlobs(ctx, &next) })
	}
	err := a.checkPages(ctx)
	if !how.Quick {
		err = cmp.Or(err, a.checkItems(ctx))
	}
	group.Wait()
	if ctx.Err() == nil && !how.Quick && a.budget.Spend(0) == nil {
		a.checkBetween()
	}
	own := file.Result{Name: db.Path, Path: db.Path, Format: windows.DatabaseFormat}
	if err = cmp.Or(ctx.Err(), db.Changed(), err, a.budget.Spend(0)); err != nil {
		own.Err = fmt.Errorf("%s: %w", db.Path, err)
	}
	own.Add(&a.own)
	a.Results = append(a.Results, own)
	for i := range a.blobs {
		if b := &a.blobs[i]; b.isRead {
			result := file.Result{Name: b.Name, Path: db.PathOf(b.Table, b.Name), Format: b.Format, Err: b.err}
			result.Add(&b.log)
			a.Results = append(a.Results, result)
		}
	}
	return a.Outcome
}

func (a *audit) notify(path string) func(annotate.Finding) {
	if a.how.Found == nil {
		return nil
	}
	return func(f annotate.Finding) {
		a.mu.Lock()
		defer a.mu.Unlock()
		f.File = path
		a.how.Found(f)
	}
}

func (a *audit) advance(bytes int64) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.done += max(bytes, 0)
	a.progress(min(a.done, a.total), a.total)
}

func (a *audit) checkPages(ctx context.Context) error {
	var before int64
	problems, err := a.VerifyPages(ctx, func(done int64) {
		a.advance(done - before)
		before = done
	})
	for _, p := range slices.Concat(a.Problems, problems) {
		if p.Kind == container.Unopened {
			err = cmp.Or(err, errors.New(p.Message))
		} else {
			a.addProblem(p)
		}
	}
	if a.IsListLost {
		a.addProblem(container.Problem{Message: windows.ListLost})
	}
	if a.Unread != nil {
		a.Notes = append(a.Notes, a.OnUnread())
	}
	own, beside, failure := a.Faults(ctx)
	for _, fault := range own {
		found := file.OfFault(fault)
		if a.IsPacked() {
			a.addProblem(container.Problem{Message: found.Detail})
		} else {
			a.own.Add(found)
		}
	}
	for _, fault := range beside {
		a.addProblem(container.Problem{Message: "bytes of the file beside it are lost or in doubt: " + fault.Reason})
	}
	return cmp.Or(err, failure)
}

// checkItems reads the values of the store that are shown. One may be unreadable though its pages are sound.
func (a *audit) checkItems(ctx context.Context) error {
	items := (&windows.Reading{Database: a.Database, Notice: func(document.Notice) {}}).Items(ctx) // the pages have told of lost rows
	defer items.Close()
	for id, _ := items.Seek(1); id != windows.NoID; id, _ = items.Seek(id + 1) {
		a.Items++
		if item, _ := items.Get(id); item.Unreadable != "" {
			a.addProblem(container.Problem{
				Kind: container.Damaged, Table: a.Store().Table(), Message: "a value in the property store cannot be read: " + item.Unreadable,
			})
		}
	}
	if items.HasBadIDs {
		a.addProblem(container.Problem{Kind: container.Damaged, Table: a.Store().Table(), Message: windows.BadIDs})
	}
	return items.Err
}

func (a *audit) addProblem(p container.Problem) {
	switch {
	case a.problems[p]:
	case p.Kind != container.Damaged:
		a.Notes = append(a.Notes, p.Message)
	case p.Length > 0 && p.Offset < a.Size() && !a.IsPacked():
		a.own.Add(annotate.Finding{Rule: windows.BadPage, Span: annotate.Bytes(p.Offset, min(p.Length, a.Size()-p.Offset)), Detail: p.Message})
	default:
		a.own.Add(annotate.Finding{Rule: windows.Damaged, Detail: p.Message})
	}
	a.problems[p] = true
	if p.Kind == container.Damaged && p.Table != "" && p.Table == a.Store().Table() {
		a.note(Items, "", windows.Cause{Text: p.Message})
	}
}

func (a *audit) checkBlobs(ctx context.Context, next *atomic.Int64) {
	var (
		data  blob.Data
		occ   blob.Occ
		voids blob.Voids
	)
	for i := next.Add(1) - 1; i < int64(len(a.blobs)) && ctx.Err() == nil; i = next.Add(1) - 1 {
		b := &a.blobs[i]
		b.log.Notify = a.notify(a.PathOf(b.Table, b.Name))
		b.ordinal, b.start.Occ, b.postings, b.extent.Lists = -1, -1, -1, -1
		bytes, faults, err := a.Read(ctx, b.StoredBlob)
		if a.budget.Spend(0) != nil {
			return
		}
		b.isRead = true
		if err != nil {
			b.err = fmt.Errorf("%s: %w", a.PathOf(b.Table, b.Name), err)
			continue
		}
		switch b.Format {
		case windows.DataFormat:
			row := windows.RowOf(b.StoredBlob)
			data.Read(bytes, faults, &row)
			b.ordinal, b.start, b.postings = data.Ordinal, data.Start, data.Postings()
			b.lastKey = windows.KeyOf(row.Partition, data.LastKey)
			b.take(&data.Blob)
		case windows.OccFormat:
			occ.Read(bytes, faults)
			if !occ.Doubtful {
				b.extent = windows.Extent{Lists: occ.Count(), GoesOn: occ.GoesOn}
			}
			b.take(&occ.Blob)
		default:
			voids.Read(bytes, faults)
			b.take(&voids.Blob)
		}
		_ = a.budget.Spend(b.cost) // the next blob meets that
		a.advance(b.Size)
	}
}

// take takes in the findings that the blob's tree shows too.
func (b *checked) take(read *blob.Blob) {
	b.cause, b.cost = windows.CauseOf(read), read.Cost()
	for _, f := range read.Findings {
		b.log.Add(f)
	}
}
