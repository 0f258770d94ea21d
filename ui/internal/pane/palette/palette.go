// Package palette lists the actions that apply, and runs the one that is typed.
package palette

import (
	"fmt"
	"slices"
	"strings"

	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/pane/list"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/theme"
)

// Open shows a prompt under the list of some actions.
func Open(sh *shell.Shell, all []keys.Hint, run func(keys.Action)) {
	shown, pane := all, list.Pane{Empty: "Nothing here is called so."}
	sh.Ask(shell.Prompt{
		Label: "Do", Hint: "type a part of its name",
		Changed: func(text string) { shown, pane.Cursor = matching(all, text), 0 },
		Move:    func(a keys.Action) { pane.Key(a, len(shown)) },
		Over: func(body canvas.Area) {
			const width = 60
			_, a := body.CutBottom(min(max(len(shown), 1)+2, body.Height()))
			a, _ = a.CutLeft(width)
			a.Clear()
			pane.Draw(a, canvas.Frame{Title: "Actions", Focused: true}, len(shown), func(row canvas.Area, i int) {
				row.PutLine(0, 0,
					canvas.Styled(fmt.Sprintf("%-10s", shown[i].Action.Label()), theme.Accent.Plain()).Add(shown[i].Text, theme.Text.Plain()))
			})
		},
		Done: func(text string, _ int) {
			if len(shown) == 0 {
				sh.Say(fmt.Sprintf("Nothing here is called %q.", text))
				return
			}
			run(shown[pane.Cursor].Action)
		},
	})
}

// matching keeps the actions whose text has words that start with all of some; first that whose key is typed.
func matching(all []keys.Hint, text string) (found []keys.Hint) {
	for _, h := range all {
		lacks := func(word string) bool { return !strings.Contains(" "+strings.ToLower(h.Text), " "+word) }
		if h.Action.Label() == text {
			found = slices.Insert(found, 0, h)
		} else if !slices.ContainsFunc(strings.Fields(strings.ToLower(text)), lacks) {
			found = append(found, h)
		}
	}
	return found
}
