package file

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/ui/internal/damage"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/search"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
	"cifoscope/ui/internal/tree"
)

const longestHistory = 200

// goTo shows a place: in the hex pane at once, in the tree as soon as it is read.
func (s *Screen) goTo(p search.Place) { s.travel(p, task.Awaited) }

func (s *Screen) travel(p search.Place, kind task.Kind) {
	s.locating.Cancel()
	s.marked = p.Range
	if p.Bit >= 0 {
		s.hex.MoveTo(p.Bit, s.file.Size())
	}
	descent, more := s.tree.Descend(p.Route)
	if !more {
		s.arrive(descent, p.Bit < 0)
		return
	}
	s.sh.Tasks.Start(&s.locating, kind, "reading the fields", func(ctx context.Context) func() {
		descent.Run(ctx)
		return func() { s.arrive(descent, p.Bit < 0) }
	})
}

func (s *Screen) goToFirstRecord() { s.deepen(s.tree.Opening()) }

func (s *Screen) deepen(descent *tree.Descent) {
	s.sh.Tasks.Start(&s.locating, task.Awaited, "reading the fields", func(ctx context.Context) func() {
		if descent.Deepen(ctx) {
			return func() { s.arrive(descent, true) }
		}
		return func() {
			s.tree.Reveal(descent)
			s.deepen(descent)
		}
	})
}

func (s *Screen) arrive(d *tree.Descent, moveHex bool) {
	s.tree.Arrive(d)
	s.fields.Follow()
	if moveHex {
		s.hex.MoveTo(s.tree.Cursor.Span.First(), s.file.Size())
	}
	s.refreshDamage()
	s.trouble(d.Err())
	if arrived := s.arrived; arrived != nil {
		s.arrived = nil
		arrived(s)
	}
}

// jump is goTo with a way back.
func (s *Screen) jump(p search.Place) {
	s.remember()
	s.anchor = nil
	s.goTo(p)
}

// remember notes the place to come back to. It drops any filter, in whose tree no jump ends.
func (s *Screen) remember() {
	here := search.Place{Route: tree.ToPath(s.tree.Cursor.Path()), Bit: s.hex.Cursor(), Range: s.marked}
	if s.whole != nil {
		here.Route = tree.ToSpan(s.tree.Cursor.Span)
	}
	s.widen()
	s.history = append(s.history[max(len(s.history)-longestHistory, 0):], here)
}

func (s *Screen) back() {
	if last := len(s.history) - 1; last >= 0 {
		p := s.history[last]
		s.history = s.history[:last]
		s.widen()
		s.goTo(p)
	} else if !s.sh.Pop() {
		s.sh.Say("There is no jump to come back from.")
	}
}

// look finds a place in the background and hands it on.
func (s *Screen) look(label string, lookup Lookup, then func(search.Place)) {
	f := s.file
	s.sh.Tasks.Start(&s.looking, task.Awaited, label, func(ctx context.Context) func() {
		p, err := lookup(ctx, f)
		return func() {
			if err == nil {
				then(p)
				return
			}
			s.sh.Fail(err)
			s.watch()
			if !s.tree.Root.Open && !s.locating.Busy() {
				s.arrived = nil
				s.goToFirstRecord()
			}
		}
	})
}

// selectItem puts both cursors on a row of the tree.
func (s *Screen) selectItem(it *tree.Item) {
	if s.tree.Root.Open { // or else the first rows are still on their way
		s.locating.Cancel()
	}
	s.tree.Cursor, s.marked, s.anchor = it, annotate.Span{}, nil
	s.hex.MoveTo(it.Span.First(), s.file.Size())
}

// followHex selects the field under the hex cursor, or extends the range.
func (s *Screen) followHex() {
	p := search.AtBit(s.hex.Cursor())
	if s.anchor != nil {
		from, to := min(*s.anchor, p.Bit), max(*s.anchor, p.Bit)
		if !s.hex.Binary {
			from, to = from&^7, to|7
		}
		p.Range = annotate.Span{Start: from, Len: to - from + 1}
	}
	s.travel(p, task.Shown)
}

func (s *Screen) toggle() {
	it := s.tree.Cursor
	if it.Open {
		s.tree.Fold(it)
		s.refreshDamage()
		return
	}
	if it.Leaf() {
		return
	}
	node := it.Node
	open := func(ctx context.Context) func() {
		branch, err := node.Open(ctx)
		return func() {
			s.tree.Unfold(it, branch, err)
			s.fields.Follow()
			s.refreshDamage()
			s.trouble(err)
		}
	}
	if node.Expand == nil { // its children are at hand
		open(context.Background())()
		return
	}
	s.opening = it
	s.sh.Tasks.Start(&s.unfolding, task.Awaited, "unfolding", open)
}

// follow goes where the cursor's pointer points.
func (s *Screen) follow(t annotate.Target) {
	lookup := func(_ context.Context, f *decode.File) (search.Place, error) {
		if t.Bit < 0 || t.Bit>>3 >= f.Size() {
			return search.Place{}, fmt.Errorf("it points to 0x%X, outside %s", t.Bit>>3, filepath.Base(f.Path()))
		}
		return search.AtStart(t.Bit), nil
	}
	if t.File == "" {
		s.look("following", lookup, s.jump)
		return
	}
	if t.Bit == 0 {
		lookup = nil // it points to the file as such
	}
	if path, found := s.original.Neighbour(t.File); found {
		Open(s.sh, Request{Path: path, Lookup: lookup})
	} else {
		s.sh.CannotOpen(fmt.Errorf("there is no file %s in this folder", t.File))
	}
}

func (s *Screen) askAddress() {
	s.sh.Ask(shell.Prompt{Label: "Go to", Hint: search.AddressForms, Done: func(text string, _ int) {
		if text != "" {
			s.look("counting records",
				func(ctx context.Context, f *decode.File) (search.Place, error) { return search.Address(ctx, f, text) }, s.jump)
		}
	}})
}

func (s *Screen) askQuery() {
	kinds := search.Kinds(s.file)
	p := shell.Prompt{Label: "Search", Choice: max(slices.Index(kinds, s.query.Kind), 0), Done: func(text string, choice int) {
		if text != "" {
			s.query = search.Query{Kind: kinds[choice], Text: text}
			s.find(search.Origin{Fresh: true})
		}
	}}
	for _, kind := range kinds {
		p.Choices = append(p.Choices, string(kind))
	}
	s.sh.Ask(p)
}

func (s *Screen) find(from search.Origin) {
	query := s.query
	step := 1
	if query.Text == "" && s.seek != nil {
		if from.Backward {
			step = -1
		}
		s.sh.Pop()
		s.seek(step)
		return
	}
	if query.Text == "" {
		s.sh.Fail(errors.New("nothing has been searched for yet; " + keys.Search.Label() + " starts a search"))
		return
	}
	from.Path, from.Bit, from.Skip = cmp.Or(s.whole, s.tree).Cursor.Path(), s.hex.Cursor(), s.marked.Len/8
	var wrapped bool
	s.look("searching", func(ctx context.Context, f *decode.File) (p search.Place, err error) {
		p, wrapped, err = search.Find(ctx, f, query, from)
		return p, err
	}, func(p search.Place) {
		s.jump(p)
		note := fmt.Sprintf("%s next, %s previous", keys.NextMatch.Label(), keys.PrevMatch.Label())
		if wrapped {
			note = "went round the end of the file"
		}
		s.sh.Say(fmt.Sprintf("Found the %s %q · %s", query.Kind, query.Text, note))
	})
}

// stepFinding goes to the next or the previous finding, round the end if need be.
func (s *Screen) stepFinding(step int) {
	spots := s.listed.All()
	if len(spots) == 0 {
		s.sh.Say(s.check.NothingFound())
		return
	}
	i := s.finding - 1
	if i >= 0 && i < len(spots) && spots[i].Mark.First() == s.hex.Cursor() {
		i += step
	} else {
		i = s.firstFindingAhead()
		if step < 0 {
			i--
		}
	}
	i = (i + len(spots)) % len(spots)
	s.jump(search.AtSpan(spots[i].Mark))
	s.visit(i)
}

// visit names a finding, and makes it the one that the next step starts from.
func (s *Screen) visit(i int) {
	spots := s.listed.All()
	s.finding = i + 1
	s.sh.Say(fmt.Sprintf("%d of %d · %s", i+1, len(spots), spots[i].Message()))
}

// OpenAt opens a file with a finding selected.
func OpenAt(sh *shell.Shell, f annotate.Finding) {
	Open(sh, Request{Path: f.File, Lookup: atFinding(f), Arrived: func(s *Screen) {
		if i := slices.IndexFunc(s.listed.All(), func(spot damage.Spot) bool { return spot.Finding == f }); i >= 0 {
			s.visit(i)
		}
	}})
}

// firstFindingAhead returns the index of the first finding that does not start
// behind the cursor.
func (s *Screen) firstFindingAhead() (i int) {
	for spots := s.listed.All(); i < len(spots) && spots[i].Mark.First()>>3 < s.hex.Cursor()>>3; {
		i++
	}
	return i
}
