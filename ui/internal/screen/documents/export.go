package documents

import (
	"bufio"
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"

	"cifoscope/annotate"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/columns"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/output"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
)

func (s *Screen) askExport() {
	switch {
	case s.listing.slot.Busy():
		s.sh.Say("The list is still growing. Wait for its end, or stop it with " + keys.Escape.Label() + ".")
	case s.listing.describing.Busy():
		s.sh.Say("The folders and dates of the matches are still being read. Try again when they are shown.")
	case s.view.len() == 0:
		s.sh.Say("Nothing is listed, so there is nothing to export.")
	case s.listing.stopped():
		s.askTarget("", "The work was stopped, so this list is not complete.", false)
	default:
		s.askTarget("", "", false)
	}
}

// askTarget asks where to export to. With replace, the name that it offers may be that
// of a file.
func (s *Screen) askTarget(offer, warning string, replace bool) {
	label := "Export " + words.Count(s.view.len(), "row") + " to"
	s.sh.Ask(shell.Prompt{
		Label:   label,
		Hint:    "a CSV file outside the evidence",
		Initial: offer,
		Warning: warning,
		Done: func(target string, _ int) {
			if target != "" {
				s.export(target, replace && target == offer)
			}
		},
	})
}

func (s *Screen) export(target string, replace bool) {
	v, l := s.view, s.listing
	s.sh.Tasks.Start(&s.exporting, task.Awaited, "exporting", func(ctx context.Context) func() {
		err := l.mayWrite(target)
		if _, missing := os.Stat(target); err == nil && missing == nil && !replace {
			return func() { s.askTarget(target, "That file is there already; "+keys.Enter.Label()+" replaces it.", true) }
		}
		if err == nil {
			err = output.Replace(target, func(w io.Writer) error { return l.writeCSV(ctx, w, v) })
		}
		written, _ := filepath.Abs(target) // only shown
		return func() {
			done := "Wrote " + words.Count(v.len(), "row")
			switch {
			case err != nil:
				s.askTarget(target, s.sh.Shorten(err.Error()), false)
			case l.stopped() || l.hasGaps():
				s.sh.Say(done + ", which may not be all, to " + written)
			default:
				s.sh.Say(done + " to " + written)
			}
		}
	})
}

// mayWrite returns an error if a path is evidence or another input, or lies among the evidence.
func (l *listing) mayWrite(target string) error {
	inputs := []string{l.config.Path, l.path, l.config.CaseFile, l.config.NamesFile}
	return output.MayWrite(target, slices.DeleteFunc(inputs, func(path string) bool { return path == "" })...)
}

// writeCSV writes what docs --list --csv or find --csv does.
func (l *listing) writeCSV(ctx context.Context, w io.Writer, v view) error {
	out, progress := bufio.NewWriter(w), annotate.ProgressOf(ctx)
	sheet := columns.CSV{Layout: columns.List, Out: out}
	if l.query != nil {
		sheet.Layout = columns.Matches
	}
	for it, err := range v.items(ctx, 0, v.len(), 0) {
		if err == nil {
			err = sheet.Write(columns.Row{Doc: &it.item, Path: l.config.Shorten(it.File), Query: l.words})
		}
		if err != nil {
			return err
		}
		progress(int64(it.index), int64(v.len()))
	}
	return out.Flush()
}
