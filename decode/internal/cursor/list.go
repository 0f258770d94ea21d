package cursor

import (
	"context"
	"fmt"
	"math"

	"cifoscope/annotate"
	"cifoscope/internal/words"
)

const (
	foldSize   = 100       // items in a fold, and folds in a list
	inlineBits = 4096      // the longest list inside an item that is recorded with it
	firstReach = 256 << 13 // bits of an open-ended list that are read before it is shown
)

// A Sequence declares a list as a step function over a small state, so that
// the list can be taken up again anywhere from a copy of the state. Steps may
// run later, often and concurrently: all that they change must be in S, and S
// must not share anything changeable with its copies.
type Sequence[S any] struct {
	Noun string // plural, such as "records"
	// Step decodes one item. It returns false, having read nothing, if there is
	// none left.
	Step func(c *Cursor, s *S) bool
	// Pass, if set, is a short cut for items that need no recording: it does what
	// Step would for up to n items, and returns how many. It must stop before
	// any item on which Step could raise a finding.
	Pass func(c *Cursor, s *S, n int64) int64
	// Name, if set, says in a few words what the next item is, for the label of
	// a fold. It may read ahead.
	Name func(c *Cursor, s S) string
	// Split, if set, returns up to n places after from and before end at which
	// the list can be taken up without reading what lies between.
	Split func(c *Cursor, from Mark[S], end int64, n int) []Mark[S]
}

// A Mark is a place where a list can be taken up.
type Mark[S any] struct {
	Pos   int64
	Index int64 // items before it, or -1 if unknown
	State S
}

// List decodes a sequence. A recording cursor checks all of it but keeps only
// a few marks: a long list becomes folds that decode when they are opened.
func List[S any](c *Cursor, seq *Sequence[S], s *S) {
	if c.tree != nil {
		seq.skim(c, s, 0, -1, -1)
		return
	}
	for c.OK() && seq.advance(c, s, math.MaxInt64) > 0 {
	}
}

// advance checks at least one item and at most n, and returns how many. It
// returns zero at the end of the list.
func (seq *Sequence[S]) advance(c *Cursor, s *S, n int64) int64 {
	if seq.Pass != nil {
		if passed := seq.Pass(c, s, n); passed > 0 {
			return passed
		}
	}
	if seq.Step(c, s) {
		return 1
	}
	return 0
}

// ListToEnd decodes a sequence whose items cover everything up to the cursor's
// end. A recording cursor reads only its beginning, whatever its length, so s
// is not the final state afterwards: rules about the whole list belong in Step.
func ListToEnd[S any](c *Cursor, seq *Sequence[S], s *S) {
	if c.tree == nil {
		List(c, seq, s)
		return
	}
	seq.stretch(c, Mark[S]{c.pos, 0, *s}, c.end, firstReach)
}

// Array decodes n items of a fixed number of bits. A recording cursor folds
// them by arithmetic, without reading. Item may run later and concurrently.
func Array(c *Cursor, noun string, n, size int64, item func(c *Cursor, i int64)) {
	whole := min(n, c.Left()/size)
	array(c, noun, 0, whole, size, item)
	if whole < n && c.OK() {
		item(c, whole) // cut short
	}
}

func array(c *Cursor, noun string, first, n, size int64, item func(*Cursor, int64)) {
	if c.tree == nil || n <= foldSize {
		for i := first; i < first+n && c.OK(); i++ {
			item(c, i)
		}
		return
	}
	stride := int64(foldSize)
	for n > stride*foldSize {
		stride *= 10
	}
	for i := first; i < first+n && c.OK(); i += stride {
		count := min(stride, first+n-i)
		c.fold(c.pos, c.pos+count*size, foldLabel(noun, i, count), func(c *Cursor) { array(c, noun, i, count, size, item) })
		c.pos += count * size
	}
}

// skim passes over count items, or up to the position stop, or to the end of
// the list if both are negative. It returns the number of items.
func (seq *Sequence[S]) skim(c *Cursor, s *S, index, count, stop int64) int64 {
	marks := []Mark[S]{{c.pos, index, *s}}
	n, stride := int64(0), int64(foldSize)
	c.Silently(func() {
		for next := stride; n != count && (stop < 0 || c.pos < stop) && c.OK(); {
			if n == next {
				if len(marks) == foldSize {
					marks, stride = everyTenth(marks), stride*10
				}
				marks = append(marks, Mark[S]{c.pos, offsetIndex(index, n), *s})
				next += stride
			}
			most := next - n
			if count >= 0 {
				most = min(most, count-n)
			}
			done := seq.advance(c, s, most)
			n += done
			if done == 0 {
				break
			}
		}
	})
	if n == 0 {
		return 0
	}
	if n <= foldSize && (!c.nested || c.pos-marks[0].Pos <= inlineBits) {
		c.Replay(marks[0].Pos, func() { seq.items(c, &marks[0].State, n) })
		return n
	}
	marks = append(marks[:(n+stride-1)/stride], Mark[S]{Pos: c.pos})
	for i, m := range marks[:len(marks)-1] {
		size := min(stride, n-int64(i)*stride)
		c.fold(m.Pos, marks[i+1].Pos, seq.label(c, m, foldLabel(seq.Noun, m.Index, size)), func(c *Cursor) {
			state := m.State
			if size <= foldSize {
				seq.items(c, &state, size)
			} else {
				seq.skim(c, &state, m.Index, size, -1)
			}
		})
	}
	return n
}

func (seq *Sequence[S]) items(c *Cursor, s *S, n int64) {
	nested := c.nested
	c.nested = true
	for ; n > 0 && c.OK() && seq.Step(c, s); n-- {
	}
	c.nested = nested
}

// stretch records the items from a mark up to the position end. It reads
// little more than reach bits, and leaves the rest to folds.
func (seq *Sequence[S]) stretch(c *Cursor, from Mark[S], end, reach int64) {
	c.horizon = end
	var marks []Mark[S]
	if seq.Split != nil && end-from.Pos > firstReach {
		c.Replay(c.pos, func() {
			c.Silently(func() { marks = seq.Split(c, from, end, int(min((end-from.Pos)/(firstReach/4), foldSize/2))) })
		})
	}
	if len(marks) > 0 {
		marks, reach = append([]Mark[S]{from}, marks...), firstReach
	} else {
		state := from.State
		n := seq.skim(c, &state, from.Index, -1, min(from.Pos+reach, end))
		if c.pos < from.Pos+reach || c.pos >= end || !c.OK() {
			return
		}
		marks, reach = []Mark[S]{{c.pos, offsetIndex(from.Index, n), state}}, reach*16
	}
	marks = append(marks, Mark[S]{Pos: end})
	for i, m := range marks[:len(marks)-1] {
		to := marks[i+1].Pos
		label := words.Size((to-m.Pos)/8) + " of " + seq.Noun
		c.fold(m.Pos, to, seq.label(c, m, label), func(c *Cursor) { seq.stretch(c, m, to, reach) })
	}
	c.pos = end
}

func (seq *Sequence[S]) label(c *Cursor, m Mark[S], label string) string {
	if seq.Name != nil {
		c.Replay(m.Pos, func() {
			c.Silently(func() {
				if name := seq.Name(c, m.State); name != "" {
					label += " · from " + name
				}
			})
		})
	}
	return label
}

// fold adds a fold. Its cursor may read all that this one may. A fold made
// during a replay raises no findings either.
func (c *Cursor) fold(start, end int64, label string, decode func(*Cursor)) {
	src, reach, horizon, trial := c.src, c.Span(start, c.end-start), c.horizon, c.trial
	node := c.tree.add(Range, c.Span(start, end-start))
	node.Text = label
	node.Expand = func(ctx context.Context) (annotate.Branch, error) {
		c := New(ctx, src, reach)
		c.horizon, c.trial = horizon, trial
		return c.record(end, decode)
	}
}

func everyTenth[S any](marks []Mark[S]) []Mark[S] {
	kept := marks[:0]
	for i := 0; i < len(marks); i += 10 {
		kept = append(kept, marks[i])
	}
	return kept
}

func offsetIndex(index, n int64) int64 {
	if index < 0 {
		return -1
	}
	return index + n
}

// foldLabel numbers items from zero, as the specifications do.
func foldLabel(noun string, index, count int64) string {
	if index < 0 {
		return words.Number(count) + " " + noun
	}
	return fmt.Sprintf("%s %s–%s", noun, words.Number(index), words.Number(index+count-1))
}
