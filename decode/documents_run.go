package decode

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/rebuild"
	"cifoscope/internal/evidence"
	"cifoscope/internal/words"
)

// A documentRun is one call of Documents.
type documentRun struct {
	filter  DocumentFilter
	options Options
	yield   func(Document, error) bool

	dir    string
	lone   bool // one file is asked for, not its folder
	folder *format.Folder
	all    []*rebuild.Component
	listed bool // a sound index table says that these are all

	setsOpen bool
	freshLog *storage.FreshLog // nil until a component of Index Server needs it

	progress              annotate.Progress
	done, reported, total int64 // bytes of indexes
	documents             int   // yielded so far
	opened                bool  // some index was fit for use
	read, undecoded       int   // indexes so far, and those of them whose postings are not understood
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
	r.all, r.listed = rebuild.Components(r.folder)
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
	if r.documents == 0 && r.read > 0 && r.undecoded == r.read {
		errs = append(errs, fmt.Errorf("%s: %w: the postings are not decoded", path, ErrNoDocuments))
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

func (r *documentRun) open(ctx context.Context, c *rebuild.Component) (*File, error) {
	return openIn(ctx, r.folder.Fork(), filepath.Join(r.dir, c.File), r.options)
}

// component rebuilds the documents of one component.
func (r *documentRun) component(ctx context.Context, c *rebuild.Component, chosen []*rebuild.Component) error {
	f, err := r.open(ctx, c)
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }() // only read
	if f.format != index.Content && f.format != index.Older {
		why := fmt.Sprintf("its format is %q", f.format.Title)
		if f.format == unknown {
			why = f.detection.Evidence[0]
		}
		if r.lone {
			return fmt.Errorf("%s: %w: %s", f.path, ErrNoDocuments, why)
		}
		r.filter.Notice(c.File + " is left out: " + why)
		return nil
	}
	judge, err := r.judge(ctx, c, f, chosen)
	if err != nil {
		return err
	}
	r.opened = true
	if err := cmp.Or(r.rebuild(ctx, c, f, judge), f.Changed()); err != nil {
		return fmt.Errorf("%s: %w", f.path, err)
	}
	return nil
}

func (r *documentRun) rebuild(ctx context.Context, c *rebuild.Component, f *File, judge rebuild.Judge) error {
	job := r.job(c, f)
	if r.filter.DeletedOnly {
		job.Keep = judge.IsDeleted
	}
	if r.filter.DeletedOnly && !judge.CanTellDeleted() {
		r.filter.Notice(fmt.Sprintf("component %s is left out: with a document set or fresh log missing, its deleted documents cannot be told from the others", c.ID))
		return nil
	}
	if job.First > job.Last {
		return nil
	}
	var lost []Loss
	incomplete := job.Unfinished
	job.Read = func(damage rebuild.Damage) {
		lost, incomplete = r.announce(c, f, damage), incomplete || damage.Gaps+damage.Partial+damage.Undecoded > 0
	}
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
		d := Document{Component: c.ID, File: f.path, Doc: t.Doc, Pid: t.Pid, State: state, Text: t.Text, Words: wordsOf(t, job.Paging.Layout), Continues: t.Continues}
		if t.Holed {
			d.Lost = lost
		}
		d.Partial = t.Doubtful || t.Holed && incomplete
		r.stopped = !r.yield(d, nil)
		return !r.stopped
	})
	r.full = r.filter.Limit > 0 && r.documents == r.filter.Limit
	return err
}

func (r *documentRun) job(c *rebuild.Component, f *File) rebuild.Job {
	job := rebuild.Job{
		Index: f.decoder.Index, Source: f.src, Paging: bitstream.Signed, Unfinished: c.Standing == rebuild.Unfinished,
		Last: rebuild.NoLast, Limit: max(r.filter.Limit-r.documents, 0), Words: !r.filter.TextOnly,
		Temp:     evidence.NewTemp,
		Progress: func(share float64) { r.report(int64(share * float64(f.src.Size))) },
	}
	if f.format == index.Older {
		job.Paging = bitstream.Bare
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
			notice(fmt.Sprintf("%s: %s (%s)", p.Name, p.Value, p.Source))
		}
	}
	for i, loss := range damage.Losses {
		if lost = append(lost, Loss(loss)); i < listed {
			notice(fmt.Sprintf("words from %s to %s may be missing (%s)", cmp.Or(loss.After, "the first key"), cmp.Or(loss.Before, "the last key"), loss.Cause))
		}
	}
	if damage.Gaps > listed {
		notice(words.Count(damage.Gaps-listed, "more key range") + " may be missing")
	}
	if r.read++; damage.Undecoded > 0 {
		r.undecoded++
		notice("the postings of " + words.Count(damage.Undecoded, "record") + " are not decoded, so their words are in no text; they can still be listed as terms")
	}
	if damage.Partial > 0 {
		notice("the words of " + words.Count(damage.Partial, "record") + " are in doubt")
	}
	return lost
}

func wordsOf(t *rebuild.Text, layout *annotate.Layout) []Word {
	if len(t.Words) == 0 {
		return nil
	}
	words := make([]Word, len(t.Words))
	for i := range t.Words {
		w := &t.Words[i]
		words[i] = Word{Text: t.Text[w.Start:w.End], Offset: int(w.Start), Position: w.Position, Partial: w.Doubtful, Span: w.Span(layout)}
	}
	return words
}
