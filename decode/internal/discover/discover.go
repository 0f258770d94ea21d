// Package discover walks a path for a command. It chooses the folders that hold a
// catalog's or FAST Search's files, and tells of all that it leaves out.
package discover

import (
	"context"
	"errors"
	"iter"
	"path/filepath"
	"slices"
	"strings"

	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/document"
	"cifoscope/internal/evidence"
)

// A Step is a file, a folder that holds files, a container, or an error.
type Step struct {
	evidence.Location
	Container *Container // set if the step is about the container at Path, not its files
	Err       error
	// Again says that Err is of a file in a folder that has a step too.
	Again bool

	// Of a folder: whether it holds indexes, and which of its files are FIXML.
	Indexed bool
	FIXML   []string
	// Only, if set, is the files of a folder of carved finds that are meant.
	Only []string
}

// Options say how far a walk goes.
type Options struct {
	// Carve adds the content indexes that lie in free space, and in files that are not read.
	Carve bool
}

// Walk is evidence.Walk, with a step for each container before those in it, and without
// the folders of a container that hold nothing of interest. The folder that the path
// names is never left out, unless it is a container's top.
//
// Whatever might hold an index or FIXML, and gets neither a step nor an error, is told. A
// walk that is cancelled ends with the context's error.
func Walk(ctx context.Context, path string, o Options, tell func(document.Notice)) iter.Seq[Step] {
	return func(yield func(Step) bool) {
		w := &walker{Options: o, root: path, tell: tell, yield: yield}
		w.walk(ctx)
		if ctx.Err() != nil && !w.stopped {
			yield(Step{Location: evidence.Location{Path: path}, Err: ctx.Err()})
		}
	}
}

type walker struct {
	Options
	root    string
	tell    func(document.Notice)
	yield   func(Step) bool
	stopped bool

	onHost  passedOver
	held    *outermost // nil outside containers
	indexed []string   // the folders with indexes
}

func (w *walker) emit(ctx context.Context, s Step) {
	w.stopped = w.stopped || ctx.Err() == nil && !w.yield(s)
}

func (w *walker) notice(ctx context.Context, n document.Notice) {
	if !w.stopped && ctx.Err() == nil {
		w.tell(n)
	}
}

func (w *walker) walk(ctx context.Context) {
	for at, err := range evidence.Walk(ctx, w.root) {
		if w.held != nil && !evidence.IsWithin(at.Path, w.held.path) {
			w.flush(ctx)
		}
		if in := containersOf(at); len(in) > 0 && w.held == nil {
			w.held = &outermost{path: in[0].Path, byPath: map[string]*Container{}}
		}
		switch {
		case err != nil:
			w.fail(ctx, at.Path, err)
		case at.Name != "":
			w.takeFile(ctx, at)
		default:
			w.takeFolder(ctx, at)
		}
		if w.stopped || ctx.Err() != nil {
			return
		}
	}
	w.flush(ctx)
	if text := w.onHost.String(); text != "" {
		w.notice(ctx, document.Notice{Source: w.root, Kind: document.NotSearched, Text: text})
	}
}

// source returns what a notice on a path is filed under.
func (w *walker) source() string {
	if w.held != nil {
		return w.held.path
	}
	return w.root
}

// add emits a step, or holds it until its outermost container has been walked.
func (w *walker) add(ctx context.Context, s Step) {
	if w.held == nil {
		w.emit(ctx, s)
	} else {
		w.held.steps = append(w.held.steps, s)
	}
}

// fail takes in a place that cannot be entered. One that is only of a kind that is not
// read is no failure, unless it is all that was asked for.
func (w *walker) fail(ctx context.Context, path string, err error) {
	carved := w.carveFile(ctx, path)
	if isExpected(err) && (path != w.root || carved) {
		w.leaveOut(ctx, path, err)
	} else {
		w.add(ctx, Step{Location: evidence.Location{Path: path}, Err: err})
	}
}

func isExpected(err error) bool {
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, evidence.ErrDeleted)
}

func (w *walker) leaveOut(ctx context.Context, path string, why error) {
	n := document.Failure(w.source(), why)
	n.Kind, n.File = document.NotSearched, path
	n.Text = strings.TrimPrefix(n.Text, path+": ")
	w.notice(ctx, n)
}

// takeFile takes in the file that the path names.
func (w *walker) takeFile(ctx context.Context, at evidence.Location) {
	w.enter(at)
	w.keep(at)
	folder := catalog.NewFolder(ctx, at)
	if w.Carve && look(ctx, folder, folder.NameOf(at.Name), false).isOpaque() && w.carveFile(ctx, w.root) {
		return
	}
	w.add(ctx, Step{Location: at})
}

func (w *walker) takeFolder(ctx context.Context, at evidence.Location) {
	in := w.enter(at)
	if db, _ := evidence.DatabaseOf(at.Dir); db != nil {
		w.keep(at)
		w.add(ctx, Step{Location: at, Indexed: true})
		w.indexed = append(w.indexed, filepath.Clean(at.Path))
		return
	}
	c := w.examine(ctx, at, in)
	isNamed := at.Path == w.root && (in == nil || filepath.Clean(at.Path) != filepath.Clean(in.Path))
	chosen := c.files > 0 && (in == nil || isNamed || c.known)
	for _, f := range c.failures {
		f.Again = chosen
		w.keep(at)
		w.add(ctx, f)
	}
	step := Step{Location: at, Indexed: c.indexed, FIXML: c.fixml}
	switch {
	case chosen:
		w.keep(at)
		w.add(ctx, step)
	case in != nil:
		in.PassedOver += c.files
	}
	if !chosen && c.files > 0 && in != nil && in.IsArchive() && len(w.held.byPath) == 1 {
		w.held.spare = append(w.held.spare, step)
	}
	if c.indexed {
		w.indexed = append(w.indexed, filepath.Clean(at.Path))
	}
}

// containersOf leaves a database out, since that is a catalog, which tells of itself.
func containersOf(at evidence.Location) []evidence.Container {
	return slices.DeleteFunc(evidence.Containers(at.Dir), evidence.Container.IsDatabase)
}

// enter returns the innermost container of a folder, if any, and gives each that is new its step.
func (w *walker) enter(at evidence.Location) (in *Container) {
	for _, c := range containersOf(at) {
		if w.held.byPath[c.Path] == nil {
			c.Problems = slices.Clone(c.Problems)
			entered := &Container{Container: c, holder: in}
			w.held.byPath[c.Path] = entered
			w.held.steps = append(w.held.steps, Step{Location: evidence.Location{Path: c.Path}, Container: entered})
		}
		in = w.held.byPath[c.Path]
	}
	return in
}

// keep marks the containers of a folder as holding something of interest.
func (w *walker) keep(at evidence.Location) {
	for _, c := range containersOf(at) {
		w.held.byPath[c.Path].kept = true
	}
}
