package cli

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"cifoscope/decode"
)

// The ids of the formats that commands treat apart.
const unknownFormat = "unknown"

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
	if !isDir {
		f, err := a.openPath(ctx, root)
		if err == nil {
			defer a.close(ctx, f)
		}
		_, err = a.showDetection(root, f, err)
		return err
	}
	empty := true
	var container *decode.Container // the latest
	for folder, err := range decode.Walk(ctx, root, func(n decode.Notice) {
		if n.File != "" && !isNoteOf(container, n) { // a file of no known format has its row
			a.tell(n)
		}
	}) {
		if folder.Container != nil {
			empty, container = false, folder.Container
			a.showContainer(folder.Container)
			continue
		}
		var c *decode.Catalog
		if err == nil {
			empty = false
			c, err = decode.OpenCatalog(ctx, folder.Path, a.open)
		}
		if err != nil {
			a.failed(ctx, err)
			continue
		}
		if c.StoredIn != nil {
			a.showContainer(&decode.Container{Path: c.StoredIn[0], Title: c.Title})
		}
		var path string
		for f, err := range c.OpenFiles(ctx, func(e decode.Entry) bool {
			path = filepath.Join(c.Path, e.Name)
			return true
		}) {
			if _, err = a.showDetection(path, f, err); err != nil {
				a.failed(ctx, err)
			}
		}
	}
	if empty {
		return fmt.Errorf("%s holds no files", arg)
	}
	return nil
}

// showDetection prints the format of a file that has opened, or failed to, and returns its id.
func (a *app) showDetection(path string, f *decode.File, err error) (string, error) {
	var d decode.Detection
	var parameters []decode.Parameter
	if err == nil {
		d, parameters = f.Detection(), f.Parameters()
	} else if d, err = decode.Detect(path); err != nil { // a file past a limit does not open, but has a format
		return "", err
	}
	row := detectionRow{a.scratch.hide(path), d.Format.ID,
		append([]string{}, d.Evidence...), d.Named, parameterRows(parameters), d.Format.Title}
	if a.json {
		a.out.row(row)
	} else {
		a.printDetection(row)
	}
	a.out.flush()
	return row.Format, nil
}

// showContainer prints a container as a file of the format "container".
func (a *app) showContainer(c *decode.Container) {
	row := detectionRow{
		File:     a.scratch.hide(c.Path),
		Format:   "container",
		Evidence: append([]string{"its bytes show it: " + c.Title}, c.Notes...),
		title:    c.Title,
	}
	if a.json {
		a.out.row(row)
	} else {
		row.Evidence = c.Notes
		a.printDetection(row)
	}
	for _, f := range c.Findings {
		a.say("%s: %s", c.Path, f.Message())
	}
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
