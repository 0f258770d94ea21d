package tour

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"cifoscope/annotate"
	"cifoscope/internal/sample/windows"
	"cifoscope/ui/internal/screen/file"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
)

// openDatabase shows a packed value in a sample database. That is no part of the sample
// catalog, and is written when it is first needed.
func openDatabase(sh *shell.Shell, before func()) {
	demo, dir := windows.Demo(), filepath.Join(sh.Scratch, "windows")
	if sh.Scratch == "" {
		before()
		sh.Say("There is no folder to write this lesson's sample into.")
		return
	}
	sh.Tasks.Start(&sh.Going, task.Awaited, "writing a sample database", func(ctx context.Context) func() {
		path := filepath.Join(dir, windows.FileName)
		_, err := os.Stat(path)
		if errors.Is(err, os.ErrNotExist) {
			err = windows.Write(ctx, dir, demo)
		}
		return func() {
			if err != nil {
				sh.Fail(err)
				return
			}
			file.Open(sh, file.Request{Path: filepath.Join(path, windows.DemoTable, "0"), Lookup: first("", isHarbour), Before: before})
		}
	})
}

func isHarbour(n *annotate.Node) bool {
	return n.Field.Name == "FirstDocument" && n.Span.Len > 0 && strings.Contains(n.Text, `"harbour"`)
}
