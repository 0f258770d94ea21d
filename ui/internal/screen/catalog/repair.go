package catalog

import (
	"context"
	"path/filepath"
	"slices"

	"cifoscope/decode"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/mend"
	"cifoscope/ui/internal/screen/menu"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
	"cifoscope/ui/internal/theme"
)

// showRepair lists what can be restored of the folder, and offers to write that.
func (s *Screen) showRepair() {
	c, sh := s.catalog, s.sh
	if s.bare || c.Deleted || !s.checkable() {
		sh.Say("Open a live catalog to see what can be repaired in it.")
		return
	}
	menu.Open(sh, c.Path, "working out the repair", func(ctx context.Context) (menu.Page, error) {
		r, err := c.Repair(ctx)
		if err != nil {
			return menu.Page{}, err
		}
		page := menu.Page{Title: "Repair", Status: canvas.Styled(mend.Outcome(len(r.Steps), r.Clean), theme.Text.Plain())}
		var write func()
		if slices.ContainsFunc(r.Steps, func(step decode.RepairStep) bool { return step.Repaired }) {
			write = func() { askWhereTo(sh, c, "", "") }
			page.Notes = []string{keys.Enter.Label() + " writes the repaired catalog to a new folder; the evidence is not touched.", mend.Caveat}
		}
		for _, step := range r.Steps {
			line := canvas.Styled("✗ left        ", theme.Bad.Bold())
			if step.Repaired {
				line = canvas.Styled("✓ repairable  ", theme.Good.Bold())
			}
			for _, line := range []canvas.Line{
				line.Add(filepath.Base(step.Path), theme.Text.Bold()), canvas.Styled("  "+step.How, theme.Text.Plain()),
			} {
				page.Rows = append(page.Rows, menu.Row{Line: line, Open: write, Does: "write it"})
			}
		}
		return page, r.Close()
	})
}

func askWhereTo(sh *shell.Shell, c *decode.Catalog, offer, warning string) {
	prompt := shell.Prompt{Label: "Write the repaired catalog to", Hint: "a new folder outside the evidence", Initial: offer, Warning: warning}
	prompt.Done = func(dir string, _ int) {
		if dir == "" {
			return
		}
		evidence := sh.Path
		sh.Tasks.Start(&sh.Going, task.Awaited, "writing the repaired catalog", func(ctx context.Context) func() {
			r, err := c.Repair(ctx)
			if err == nil {
				_, err = mend.Write(ctx, r, c.Path, dir, evidence)
				_ = r.Close() // only read
			}
			return func() {
				if err != nil {
					askWhereTo(sh, c, dir, sh.Shorten(err.Error()))
					return
				}
				sh.Say(mend.Outcome(len(r.Steps), r.Clean) + " It is written to " + dir + ".")
			}
		})
	}
	sh.Ask(prompt)
}
