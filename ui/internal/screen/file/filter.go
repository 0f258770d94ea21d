package file

import (
	"context"
	"strings"

	"cifoscope/annotate"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/search"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
	"cifoscope/ui/internal/tree"
)

func (s *Screen) askFilter() {
	here := s.tree.Cursor.Field.Name
	p := shell.Prompt{Label: "Show only", Choices: []string{"fields named", "findings"}, Hint: here}
	p.Done = func(name string, choice int) {
		found := s.listed
		hasFinding := func(n *annotate.Node) bool { return found.Worst(n.Span) != 0 }
		switch {
		case choice == 1 && len(found.All()) == 0:
			s.sh.Say(s.check.NothingFound())
		case choice == 1:
			s.narrow("only what has findings", search.Filter{Enters: hasFinding, Keeps: (*annotate.Node).Leaf})
		case name == "":
			s.narrow("only "+here, search.Named(here))
		default:
			s.narrow("only "+name, search.Named(name))
		}
	}
	s.sh.Ask(p)
}

// narrow shows a filtered tree in the place of the whole.
func (s *Screen) narrow(title string, f search.Filter) {
	root := f.Apply(s.file.Root())
	s.sh.Tasks.Start(&s.looking, task.Awaited, "filtering", func(ctx context.Context) func() {
		branch, err := root.Open(ctx)
		return func() {
			s.trouble(err)
			if len(branch.Nodes) == 0 {
				if err == nil {
					s.sh.Say("No field is left with " + strings.TrimPrefix(title, "only ") + "; " + keys.Search.Label() + " searches parts of names.")
				}
				return
			}
			s.widen()
			s.remember()
			s.locating.Cancel()
			s.unfolding.Cancel()
			s.whole, s.tree, s.filter = s.tree, tree.New(root), title
			s.tree.Unfold(s.tree.Root, branch, err)
			s.focus = fieldsPane
			s.selectItem(s.tree.Root.Kids[0])
		}
	})
}

// widen brings the whole tree back. The caller moves its cursor.
func (s *Screen) widen() {
	if s.whole != nil {
		s.locating.Cancel()
		s.unfolding.Cancel()
		s.tree, s.whole, s.filter = s.whole, nil, ""
	}
}

// dropFilter shows the selected field in the whole tree.
func (s *Screen) dropFilter() {
	at := search.AtSpan(s.tree.Cursor.Span)
	s.widen()
	s.goTo(at)
}
