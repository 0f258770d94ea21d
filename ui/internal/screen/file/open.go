package file

import (
	"context"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/ui/internal/blocks"
	"cifoscope/ui/internal/damage"
	"cifoscope/ui/internal/search"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
)

// A Lookup finds a place in an opened file. It runs in the background.
type Lookup func(context.Context, *decode.File) (search.Place, error)

// At returns the lookup of a place that is known already.
func At(p search.Place) Lookup {
	return func(context.Context, *decode.File) (search.Place, error) { return p, nil }
}

// A Catalog is the screen of the folder that holds a file.
type Catalog interface {
	// Result returns what the folder's check has found in one of its files, the
	// rules between files included, once that check is done.
	Result(path string) (decode.Result, bool)
}

// An Opener opens a file. It runs in the background.
type Opener func(context.Context) (*decode.File, error)

// A Request says which file to show, and where.
type Request struct {
	Path   string
	Lookup Lookup // nil for the first record
	// Before, if set, is called just before the screen is pushed, and Arrived
	// when its cursor is in place.
	Before  func()
	Arrived func(*Screen)
	// Seek, if set, goes on to another hit of the search that has led here, once the screen is closed.
	Seek func(step int)
}

// Open opens a file in the background and then shows it above the present
// screen.
func Open(sh *shell.Shell, r Request) {
	options := sh.OptionsFor(r.Path)
	open := func(ctx context.Context) (*decode.File, error) { return decode.Open(ctx, r.Path, options) }
	sh.Tasks.Start(&sh.Going, task.Awaited, "opening "+sh.NameOf(r.Path), func(ctx context.Context) func() {
		v, err := openView(ctx, open)
		if err != nil {
			return func() { sh.CannotOpen(err) }
		}
		return func() {
			if r.Before != nil {
				r.Before()
			}
			s := &Screen{sh: sh, open: open, original: v.file, arrived: r.Arrived, seek: r.Seek}
			sh.Push(s)
			s.show(v)
			s.loadNotes()
			if r.Lookup == nil {
				s.goToFirstRecord()
			} else {
				s.look("looking", r.Lookup, s.goTo)
			}
		}
	})
}

// A view is an opened file with its first bytes at hand.
type view struct {
	file       *decode.File
	bytes      *blocks.Cache
	parameters []decode.Parameter
}

func openView(ctx context.Context, open Opener) (view, error) {
	f, err := open(ctx)
	if err != nil {
		return view{}, err
	}
	return wanted(ctx, newView(f, 0))
}

// newView reads the bytes around an offset.
func newView(f *decode.File, offset int64) view {
	v := view{file: f, bytes: blocks.New(f.Size()), parameters: f.Parameters()}
	request, _ := v.bytes.Around(offset)
	// What cannot be read is asked for again, and reported, once it is in view.
	if delivery, err := request.Read(f); err == nil {
		v.bytes.Keep(delivery)
	}
	return v
}

// wanted closes a view's file if nobody waits for it any more.
func wanted(ctx context.Context, v view) (view, error) {
	if err := ctx.Err(); err != nil {
		_ = v.file.Close() // only read
		return view{}, err
	}
	return v, nil
}

// atFinding returns the lookup of a finding's place.
func atFinding(f annotate.Finding) Lookup {
	return func(_ context.Context, file *decode.File) (search.Place, error) {
		return search.AtSpan(damage.Mark(f, file.Size())), nil
	}
}
