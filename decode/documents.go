package decode

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/index"
	"cifoscope/decode/internal/legacy"
	"cifoscope/decode/internal/rebuild"
)

// ErrNoDocuments says that a path has no content index whose postings can be read.
var ErrNoDocuments = errors.New("no content index to rebuild documents from")

// A DocumentFilter selects documents. The zero value selects all those of the
// components in use.
type DocumentFilter struct {
	Doc uint32 // keeps one document id
	// Component keeps one component, such as "00010006", even one that is not in use.
	Component   string
	DeletedOnly bool
	// Unfinished includes the target of a merge under way. It repeats the
	// documents of the merge's sources, with only the words merged so far.
	Unfinished bool

	// FromComponent and FromDoc skip what comes before that document, and Limit
	// ends after so many documents, each with all its properties. For the next
	// page, start from the last Component and Doc + 1. A page reads its indexes
	// once, but is spared sorting them.
	FromComponent string
	FromDoc       uint32
	Limit         int

	// TextOnly leaves Words out, which is faster.
	TextOnly bool
	// Notice, if set, hears what holds for more than one document: a component that
	// is left out, a missing document set, an inferred parameter, a lost key range.
	Notice func(message string)
}

// A DocumentState says what has become of one component's copy of a document.
type DocumentState string

// The states of a document.
const (
	StateFresh    DocumentState = "fresh"
	StateReplaced DocumentState = "replaced" // a newer component has a copy
	StateDeleted  DocumentState = "deleted"  // outdated, with no newer copy
	StateUnknown  DocumentState = "unknown"  // a document set that would tell is missing or damaged
)

var documentStates = [...]DocumentState{
	rebuild.Unknown: StateUnknown, rebuild.Fresh: StateFresh, rebuild.Replaced: StateReplaced, rebuild.Deleted: StateDeleted,
}

// A Document is one property of one document, as one component's index has it.
type Document struct {
	Component string
	File      string // the path of the content index
	Doc, Pid  uint32
	State     DocumentState
	// Text is the normalized tokens, not the original, in the order of their
	// positions and one space apart. […3] stands for three positions with no token,
	// and {one|another} for tokens that share a position.
	Text  string
	Words []Word
	// Partial says that a word is in doubt, or that words may be missing because the
	// index is damaged or unfinished.
	Partial bool
	// Lost lists the key ranges of a damaged index that the missing words may be in.
	// Documents share it, so do not change it.
	Lost []Loss
	// Continues says that the next Document is more of the same text. A text comes
	// in pieces of at most 262,144 words and about 8 MiB.
	Continues bool
}

// A Word is one token of a Document.
type Word struct {
	Text     string
	Offset   int    // of its first byte in the document's Text
	Position uint32 // counts from 1
	Partial  bool   // its record is in doubt
	// Span is the field in the document's File that gives the position.
	Span annotate.Span
}

// Documents rebuilds text from the postings of a catalog folder or of one content
// index, in the order of component, document id and pid. It reads past damage, and
// reports progress to the context. An error comes last.
//
// Each index is read once, in bounded memory. If more than a few million words are
// selected, they are sorted through a temporary file of about twice the index's
// size, which never lies among the evidence and is gone when the iteration ends.
func Documents(ctx context.Context, path string, open Options, filter DocumentFilter) iter.Seq2[Document, error] {
	return func(yield func(Document, error) bool) {
		r := &documentRun{filter: filter, options: open, yield: yield, progress: annotate.ProgressOf(ctx)}
		if r.filter.Notice == nil {
			r.filter.Notice = func(string) {}
		}
		if err := r.run(annotate.WithProgress(ctx, nil), path); err != nil && !r.stopped {
			yield(Document{}, cmp.Or(ctx.Err(), err))
		}
	}
}

// A documentRun is one call of Documents.
type documentRun struct {
	filter  DocumentFilter
	options Options
	yield   func(Document, error) bool

	dir    string
	lone   bool // one file is asked for, not its folder
	folder *format.Folder
	all    []*rebuild.Component

	progress              annotate.Progress
	done, reported, total int64 // bytes of indexes
	documents             int   // yielded so far
	opened                bool  // some index was fit for use
	stopped, full         bool  // the caller has had enough; the limit is reached
}

func (r *documentRun) run(ctx context.Context, path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if r.dir, r.lone = path, !info.IsDir(); r.lone {
		r.dir = filepath.Dir(path)
	} else if _, err := os.ReadDir(path); err != nil {
		return err
	}
	r.folder = format.NewFolder(r.dir)
	defer func() { _ = r.folder.Close() }() // only read
	r.all = rebuild.Components(r.folder)
	chosen, err := r.choose(path)
	if err != nil || len(chosen) == 0 {
		return err
	}
	var errs []error
	for _, c := range chosen {
		r.total += r.size(c)
	}
	for _, c := range chosen {
		if r.stopped || r.full || ctx.Err() != nil {
			break
		}
		errs = append(errs, r.component(ctx, c, chosen))
		r.done += r.size(c)
	}
	if err := errors.Join(append(errs, ctx.Err())...); err != nil || r.opened {
		r.report(0)
		return err
	}
	return fmt.Errorf("%s: %w", path, ErrNoDocuments)
}

// choose returns the components to rebuild, and says which it leaves out.
func (r *documentRun) choose(path string) (chosen []*rebuild.Component, err error) {
	candidates, f := r.all, &r.filter
	if r.lone {
		i := slices.IndexFunc(r.all, func(c *rebuild.Component) bool { return c.File == filepath.Base(path) })
		if i < 0 {
			i, r.all = len(r.all), append(r.all, rebuild.Lone(filepath.Base(path)))
		}
		candidates = r.all[i : i+1]
	}
	if f.Component != "" {
		candidates = slices.DeleteFunc(slices.Clone(candidates), func(c *rebuild.Component) bool { return !strings.EqualFold(c.ID, f.Component) })
		if len(candidates) == 0 {
			return nil, fmt.Errorf("%s has no component %q", path, f.Component)
		}
	}
	usable := false
	for _, c := range candidates {
		wanted := c.Standing == rebuild.Live || r.lone || f.Component != "" || c.Standing == rebuild.Unfinished && f.Unfinished
		switch usable = usable || c.File != ""; {
		case c.File == "":
			f.Notice(fmt.Sprintf("component %s is left out: its content index is missing", c.ID))
		case !wanted:
			f.Notice(fmt.Sprintf("component %s is left out unless asked for: it %s", c.ID, c.Standing))
		case c.ID >= f.FromComponent || strings.EqualFold(c.ID, f.FromComponent):
			chosen = append(chosen, c)
		}
	}
	if !usable {
		return nil, fmt.Errorf("%s: %w", path, ErrNoDocuments)
	}
	return chosen, nil
}

func (r *documentRun) size(c *rebuild.Component) int64 {
	info, err := os.Stat(filepath.Join(r.dir, c.File))
	if err != nil {
		return 0
	}
	return info.Size()
}

// report passes progress on, which never goes back.
func (r *documentRun) report(bytes int64) {
	r.reported = min(max(r.reported, r.done+bytes), r.total)
	r.progress(r.reported, r.total)
}

// openSets reads the sets that the states of the chosen components depend on.
func (r *documentRun) openSets(ctx context.Context, chosen []*rebuild.Component) error {
	for _, c := range r.all {
		if c.Standing == rebuild.Live || slices.Contains(chosen, c) {
			trouble, err := c.OpenSet(ctx, r.folder)
			if err != nil {
				return err
			}
			if trouble != "" {
				r.filter.Notice(trouble)
			}
		}
	}
	return nil
}

// component rebuilds the documents of one component.
func (r *documentRun) component(ctx context.Context, c *rebuild.Component, chosen []*rebuild.Component) error {
	f, err := openIn(ctx, r.folder.Fork(), filepath.Join(r.dir, c.File), r.options)
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }() // only read
	if f.format != index.Content {
		why := fmt.Sprintf("its format is %q", f.format.Title)
		if f.format == legacy.Format {
			why = "it comes from Index Server, whose postings are not decoded"
		}
		if r.lone {
			return fmt.Errorf("%s: %w: %s", f.path, ErrNoDocuments, why)
		}
		r.filter.Notice(c.File + " is left out: " + why)
		return nil
	}
	if !r.opened {
		if err := r.openSets(ctx, chosen); err != nil {
			return err
		}
		r.opened = true
	}
	if err := cmp.Or(r.rebuild(ctx, c, f), f.Changed()); err != nil {
		return fmt.Errorf("%s: %w", f.path, err)
	}
	return nil
}

func (r *documentRun) rebuild(ctx context.Context, c *rebuild.Component, f *File) error {
	job, judge := r.job(c, f), rebuild.NewJudge(c, r.all)
	if r.filter.DeletedOnly {
		job.Keep = judge.IsDeleted
	}
	if job.First > job.Last || r.filter.DeletedOnly && !judge.MayHaveDeleted() {
		return nil
	}
	var lost []Loss
	job.Read = func(damage rebuild.Damage) { lost = r.announce(c, f, damage) }
	var doc uint32
	var state DocumentState
	err := job.Run(ctx, func(t *rebuild.Text) bool {
		if t.Doc != doc || state == "" {
			if r.filter.Limit > 0 && r.documents == r.filter.Limit {
				return false
			}
			doc, state = t.Doc, documentStates[judge.State(t.Doc)]
			r.documents++
		}
		d := Document{Component: c.ID, File: f.path, Doc: t.Doc, Pid: t.Pid, State: state, Text: t.Text, Words: wordsOf(t), Continues: t.Continues}
		if t.Holed {
			d.Lost = lost
		}
		d.Partial = t.Doubtful || t.Holed && (len(lost) > 0 || job.Unfinished)
		r.stopped = !r.yield(d, nil)
		return !r.stopped
	})
	r.full = r.filter.Limit > 0 && r.documents == r.filter.Limit
	return err
}

func (r *documentRun) job(c *rebuild.Component, f *File) rebuild.Job {
	job := rebuild.Job{
		Index: f.decoder.Index, Source: f.src, Unfinished: c.Standing == rebuild.Unfinished,
		Last: rebuild.NoLast, Limit: max(r.filter.Limit-r.documents, 0), Words: !r.filter.TextOnly,
		Temp:     rebuild.TempOutside(r.dir, !r.lone || len(r.all) > 1),
		Progress: func(share float64) { r.report(int64(share * float64(f.src.Size))) },
	}
	if r.filter.Doc != 0 {
		job.First, job.Last = r.filter.Doc, r.filter.Doc
	}
	if r.filter.FromComponent == "" || strings.EqualFold(c.ID, r.filter.FromComponent) {
		job.First = max(job.First, r.filter.FromDoc)
	}
	return job
}

// announce gives the notices about an index that has been read, and returns its losses.
func (r *documentRun) announce(c *rebuild.Component, f *File, damage rebuild.Damage) (lost []Loss) {
	const listed = 10
	notice := func(text string) { r.filter.Notice(c.File + ": " + text) }
	if c.Standing != rebuild.Live {
		notice("the component " + c.Standing.String())
	}
	for _, p := range f.Parameters() {
		if p.Inferred {
			notice(fmt.Sprintf("%s %s, %s", p.Name, p.Value, p.Source))
		}
	}
	for i, loss := range damage.Losses {
		if lost = append(lost, Loss(loss)); i < listed {
			notice(fmt.Sprintf("words from %s to %s may be missing (%s)", cmp.Or(loss.After, "the first key"), cmp.Or(loss.Before, "the last key"), loss.Cause))
		}
	}
	if damage.Gaps > listed {
		notice(cursor.Plural(damage.Gaps-listed, "more key range") + " may be missing")
	}
	if damage.Partial > 0 {
		notice("the words of " + cursor.Plural(damage.Partial, "record") + " are in doubt")
	}
	return lost
}

func wordsOf(t *rebuild.Text) []Word {
	if len(t.Words) == 0 {
		return nil
	}
	words := make([]Word, len(t.Words))
	for i := range t.Words {
		w := &t.Words[i]
		words[i] = Word{Text: t.Text[w.Start:w.End], Offset: int(w.Start), Position: w.Position, Partial: w.Doubtful, Span: w.Span()}
	}
	return words
}
