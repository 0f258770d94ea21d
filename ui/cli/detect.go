package cli

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"cifoscope/decode"
)

// The ids of the formats that commands treat apart.
const (
	contentFormat = "content-index"
	scopeFormat   = "scope-index"
	setFormat     = "document-set"
	clickFormat   = "click-distance"
	legacyFormat  = "legacy-index"
	unknownFormat = "unknown"
)

type detectionRow struct {
	File       string         `json:"file"`
	Format     string         `json:"format"`
	Evidence   []string       `json:"evidence"`
	Named      string         `json:"named,omitempty"`
	Parameters []parameterRow `json:"parameters,omitempty"`

	title string
}

type parameterRow struct {
	Name     string `json:"name"`
	Value    string `json:"value"`
	Source   string `json:"source"`
	Inferred bool   `json:"inferred"`
}

func parameterRows(parameters []decode.Parameter) (rows []parameterRow) {
	for _, p := range parameters {
		rows = append(rows, parameterRow(p))
	}
	return rows
}

func (a *app) detectCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "detect PATH...",
		Short: "Name each file's format, with the evidence",
		Long: `Name each file's format, by its bytes first and its name second, with the
evidence and the parameters that decoding depends on. A folder stands for all
the files below it.`,
		Example: `  cifoscope detect FOUND.000/*.chk
  cifoscope detect --json carved | jq -r 'select(.format != "unknown") | .file'`,
		Args: takes(1, -1, "one or more files or folders"),
		Run: func(cmd *cobra.Command, args []string) {
			for _, arg := range args {
				if err := a.detect(cmd.Context(), arg); err != nil {
					a.failed(cmd.Context(), err)
				}
			}
		},
	}
	a.addJSONFlag(cmd)
	a.addOpenFlags(cmd)
	return cmd
}

func (a *app) detect(ctx context.Context, arg string) error {
	root, isDir, err := a.locate(ctx, arg)
	if err != nil {
		return err
	}
	if isDir && !os.IsPathSeparator(root[len(root)-1]) {
		root += string(filepath.Separator) // enters a folder that is named by a link
	}
	files := 0
	err = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() {
			return ctx.Err()
		}
		files++
		var row detectionRow
		if err == nil {
			row, err = a.detectFile(ctx, path)
		}
		switch {
		case err != nil:
			a.failed(ctx, err)
		case a.json:
			a.out.row(row)
		default:
			a.printDetection(row)
		}
		a.out.flush()
		return ctx.Err()
	})
	if err == nil && files == 0 {
		return fmt.Errorf("%s holds no files", arg)
	}
	return err
}

func (a *app) detectFile(ctx context.Context, path string) (detectionRow, error) {
	var d decode.Detection
	var parameters []decode.Parameter
	f, err := a.openPath(ctx, path)
	if err == nil {
		defer release(f)
		d, parameters = f.Detection(), f.Parameters()
	} else if d, err = decode.Detect(path); err != nil { // a file past a limit does not open, but has a format
		return detectionRow{}, err
	}
	return detectionRow{a.scratch.hide(path), d.Format.ID, append([]string{}, d.Evidence...), d.Named, parameterRows(parameters), d.Format.Title}, nil
}

func (a *app) printDetection(row detectionRow) {
	a.out.line("%s: %s [%s]", a.console.bold(a.plain(row.File)), row.title, row.Format)
	for _, evidence := range row.Evidence {
		a.out.line("  %s", a.plain(evidence))
	}
	for _, p := range row.Parameters {
		a.out.line("  %s", a.plain(describeParameter(decode.Parameter(p))))
	}
}
