// Package changes finds the words that the newer copy of a replaced document has lost and gained.
package changes

import (
	"cmp"
	"context"
	"iter"
	"maps"
	"slices"

	"cifoscope/decode"
)

// batchSize is how many documents are compared in one pass over their catalog.
const batchSize = 4000

// A Change is what differs between a replaced copy and the newer one.
type Change struct {
	Old decode.Doc // without its text
	// Newer is the component of the newer copy, and empty if none could be read.
	Newer      string
	Properties []Property // those that differ
	// Partial says that damage has hit one of the texts, so that a word may only seem lost or gained.
	Partial bool
}

// A Property has words in the order of the text. One that has only moved is in neither list.
type Property struct {
	Pid          uint32
	Lost, Gained []string
}

// Of yields the changes of the replaced documents that a request selects. An error comes last.
func Of(ctx context.Context, paths []string, r decode.Request) iter.Seq2[Change, error] {
	return func(yield func(Change, error) bool) {
		r.Want &^= decode.WithText
		var batch []decode.Doc
		for d, err := range decode.Read(ctx, paths, r) {
			if len(batch) > 0 && (err != nil || d.Source != batch[0].Source || len(batch) == batchSize) {
				if !compare(ctx, batch, r, yield) {
					return
				}
				batch = nil
			}
			if err != nil {
				yield(Change{}, err)
				return
			}
			if d.State == decode.StateReplaced {
				batch = append(batch, d)
			}
		}
		if batch != nil {
			compare(ctx, batch, r, yield)
		}
	}
}

// A version is the words of one copy, by pid.
type version struct {
	component string
	from      map[uint32]string // by pid: the component of a text that is from another
	remnant   bool
	state     decode.DocumentState
	words     map[uint32][]string
	partial   bool
}

func compare(ctx context.Context, batch []decode.Doc, r decode.Request, yield func(Change, error) bool) bool {
	again := decode.Request{Open: r.Open, Shallow: true, Want: decode.WithText | decode.WithWords, Notice: r.Notice}
	again.Select.Pids = r.Select.Pids
	for _, d := range batch {
		again.Select.IDs = append(again.Select.IDs, d.ID)
	}
	copies := map[uint32][]version{}
	for d, err := range decode.Read(ctx, []string{batch[0].Source}, again) {
		if err == nil {
			copies[d.ID] = append(copies[d.ID], versionOf(&d))
		}
	}
	if ctx.Err() != nil {
		yield(Change{}, ctx.Err())
		return false
	}
	return !slices.ContainsFunc(batch, func(d decode.Doc) bool { return !yield(changeOf(d, copies[d.ID]), nil) })
}

func versionOf(d *decode.Doc) version {
	v := version{d.Component, map[uint32]string{}, d.Remnant, d.State, map[uint32][]string{}, d.TextLost}
	for t := range d.Texts {
		v.partial = v.partial || t.Partial
		v.from[t.Pid] = t.Component
		for _, w := range t.Words {
			if t.Accented != "" {
				w.Text = w.Accented
			}
			v.words[t.Pid] = append(v.words[t.Pid], w.Text)
		}
	}
	return v
}

func changeOf(d decode.Doc, copies []version) Change {
	c := Change{Old: d}
	old := slices.IndexFunc(copies, func(v version) bool { return v.component == d.Component && v.remnant == d.Remnant })
	newer := slices.IndexFunc(copies, func(v version) bool { return v.state == decode.StateFresh || v.state == decode.StateDeleted })
	if old < 0 || newer < 0 {
		return c
	}
	a, b := copies[old], copies[newer]
	c.Newer, c.Partial = b.component, a.partial || b.partial
	pids := slices.Collect(maps.Keys(a.words))
	if !a.remnant {
		pids = slices.AppendSeq(pids, maps.Keys(b.words))
	}
	slices.Sort(pids)
	for _, pid := range slices.Compact(pids) {
		if a.remnant {
			c.Newer = cmp.Or(b.from[pid], c.Newer)
		}
		if p := (Property{pid, without(a.words[pid], b.words[pid]), without(b.words[pid], a.words[pid])}); len(p.Lost)+len(p.Gained) > 0 {
			c.Properties = append(c.Properties, p)
		}
	}
	return c
}

// without returns the words that another text does not have as often.
func without(text, other []string) []string {
	left, extra := map[string]int{}, []string{}
	for _, word := range other {
		left[word]++
	}
	for _, word := range text {
		left[word]--
		if left[word] < 0 {
			extra = append(extra, word)
		}
	}
	return extra
}

// Summary says in a clause what there is to a change beside its words.
func (c *Change) Summary() string {
	switch {
	case c.Newer == "":
		return "its newer copy was not read"
	case c.Partial:
		return "replaced in " + c.Newer + "; damage has hit a text, so a word may only seem lost or gained"
	case c.Properties == nil:
		return "replaced in " + c.Newer + ", with the same words"
	}
	return "replaced in " + c.Newer
}
