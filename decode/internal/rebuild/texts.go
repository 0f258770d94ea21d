package rebuild

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/component"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/evidence"
	"cifoscope/internal/words"
)

// Texts rebuilds the texts of one component that has a content index.
type Texts struct {
	*component.Opened
	Limit int // of the documents that are wanted; zero for all

	// These are set once the index has been read, and so before the first text.
	Incomplete bool  // words may be missing
	Undecoded  int64 // records whose postings are not understood
	lost       []format.Loss
	layout     *annotate.Layout // of the spans of the words
}

// Read yields the texts by document and pid, until yield returns false.
func (r *Texts) Read(ctx context.Context, yield func(doc uint32, t *document.Text) bool) error {
	job := r.job()
	if r.Select.DeletedOnly && !r.Searching { // a search asks about its matches itself
		if r.Folder.IsDeleted() && !r.Component.ListedInUse() {
			r.TellOfIndex(document.NotSearched,
				r.Content.Ignored()+", and its documents may or may not be deleted; ask for all documents to see them")
			return nil
		}
		if err := r.keepDeleted(ctx, &job); err != nil {
			return err
		}
	}
	var text document.Text
	err := job.Run(ctx, func(t *Text) bool {
		if r.Select.Pids != nil && !slices.Contains(r.Select.Pids, t.Pid) {
			return true
		}
		text = document.Text{Pid: t.Pid, Text: t.Text, Accented: t.Accented, Words: r.wordsOf(t), Continues: t.Continues}
		text.Partial = r.Doubtful || t.Doubtful || t.Holed && r.Incomplete
		if t.Holed {
			text.Lost = r.lost
		}
		if r.Incomplete {
			text.Missing = t.Missing
		}
		return yield(t.Doc, &text)
	})
	return cmp.Or(err, r.Content.Changed())
}

func (r *Texts) job() Job {
	size := r.Content.Source.Size
	job := Job{
		Read:       r.readIndex,
		Size:       size,
		Incomplete: func() bool { return r.Incomplete },
		First:      r.FirstID(),
		Last:       NoLast,
		Limit:      r.Limit,
		Words:      r.Want.Has(document.WithWords),
		Temp:       evidence.NewTemp,
		Progress:   func(share float64) { r.Meter.Report(int64(share * float64(size))) },
	}
	if r.Select.IDs != nil {
		job.only(r.Select.IDs)
	}
	return job
}

// keepDeleted narrows a job to the deleted documents.
func (r *Texts) keepDeleted(ctx context.Context, job *Job) error {
	silent, err := r.SilentStates(ctx)
	if err != nil {
		return err
	}
	states, err := r.States(ctx)
	listed := job.Keep
	job.Undecided = func(doc uint32) bool { return silent.State(doc) == catalog.Unknown }
	job.Keep = func(doc uint32) bool {
		return (listed == nil || listed(doc)) && (silent.IsDeleted(doc) || silent.State(doc) == catalog.Unknown)
	}
	job.LeftOut = func(doc uint32) { states.State(doc) } // which counts it
	return err
}

// readIndex checks the index in the pass that reads it.
func (r *Texts) readIndex(ctx context.Context, stretches index.Stretches) error {
	workers := min(runtime.GOMAXPROCS(0), mostWorkers)
	result := r.Content.CheckAndRead(ctx, workers, func(least, greatest uint32) index.Stretch {
		return &countingStretch{Stretch: stretches(least, greatest), total: &r.Undecoded, layout: &r.layout}
	})
	if result.Err == nil {
		r.Report(result)
	}
	r.Incomplete = r.Component.Unfinished || result.Err != nil
	if s := result.Survival; s != nil {
		r.lost = s.Losses
		r.Incomplete = r.Incomplete || s.Gaps+s.Partial+r.Undecoded > 0
		r.announce(&result)
	}
	return result.Err
}

// announce gives the notices about an index that has been read.
func (r *Texts) announce(result *file.Result) {
	const listed = 10
	for _, f := range result.Findings {
		if f.Rule == cursor.Padded || f.Rule == detect.Renamed && r.Only != "" {
			r.TellOfIndex(document.Note, f.Message())
		}
	}
	r.TellInferences(result.Parameters)
	lost, doubt := document.NotSearched, document.Doubt
	if result.Errors > 0 {
		lost, doubt = document.Lost, document.Damage
	}
	s := result.Survival
	for _, loss := range s.Losses[:min(len(s.Losses), listed)] {
		from, to := cmp.Or(loss.After, "the first key"), cmp.Or(loss.Before, "the last key")
		r.TellOfIndex(lost, fmt.Sprintf("words from %s to %s may be missing (%s)", from, to, loss.Cause))
	}
	if s.Gaps > listed {
		r.TellOfIndex(lost, words.Count(s.Gaps-listed, "more key range")+" may be missing")
	}
	if r.Undecoded > 0 {
		r.TellOfIndex(document.NotSearched, "the postings of "+words.Count(r.Undecoded, "record")+
			" are not decoded, so their words are in no text; they can still be listed as terms")
	}
	if s.Partial > 0 {
		r.TellOfIndex(doubt, "the words of "+words.Count(s.Partial, "record")+" are in doubt")
	}
}

func (r *Texts) wordsOf(t *Text) []document.Word {
	list := slices.Grow([]document.Word(nil), len(t.Words))
	for i := range t.Words {
		w := &t.Words[i]
		list = append(list, document.Word{
			Text:           t.Text[w.Start:w.End],
			Offset:         int(w.Start),
			Accented:       t.Accented[w.AccentedStart:w.AccentedEnd],
			AccentedOffset: int(w.AccentedStart),
			Position:       w.Position,
			Partial:        w.Doubtful,
			Span:           r.Content.Decoder.Index.Place(w.Field.Span(r.layout)),
		})
	}
	return list
}
