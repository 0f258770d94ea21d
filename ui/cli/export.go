package cli

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"regexp"

	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/columns"
	"cifoscope/ui/internal/output"
	"cifoscope/ui/internal/safe"
)

const exportIndex = "index.csv"

// An export writes a text file for each document, and their index.
type export struct {
	*listing
	dir     string
	index   columns.CSV
	sources int    // so far
	last    string // the path of the latest
}

func (l *listing) export(ctx context.Context, dir string, args []string) error {
	inputs := []string{}
	for _, arg := range args {
		inputs = append(inputs, l.inputOf(arg, filepath.Join(dir, "*")))
	}
	dir, err := output.NewFolder(dir, inputs...)
	if err != nil {
		return err
	}
	e := &export{listing: l, dir: dir}
	_, err = output.CreateBy(filepath.Join(dir, exportIndex), func(w io.Writer) (failure error) {
		e.index = columns.CSV{Layout: columns.Exported, Out: w}
		l.read(ctx, "exporting the documents of", args, func(d *decode.Doc) error {
			failure = e.add(d)
			return failure
		})
		return cmp.Or(failure, e.index.Start(nil))
	})
	if err == nil {
		l.finish(ctx, fmt.Sprintf("wrote %s and %s into %s", words.Count(l.documents, "text file"), exportIndex, dir), l.caveat)
	}
	return err
}

var componentID = regexp.MustCompile(`^[0-9A-F]{1,8}$`)

// nameOf makes a file's name of numbers alone: of the source, the component and the document.
func (e *export) nameOf(d *decode.Doc) string {
	if d.Source != e.last {
		e.sources, e.last = e.sources+1, d.Source
	}
	switch {
	case !d.Numbered():
		return fmt.Sprintf("%d-%d.txt", e.sources, d.Offset)
	case componentID.MatchString(d.Component) && !d.DeletedFile && !d.Remnant:
		return fmt.Sprintf("%d-%s-%d.txt", e.sources, d.Component, d.ID)
	}
	return fmt.Sprintf("%d-n%d-%d.txt", e.sources, e.documents+1, d.ID)
}

func (e *export) add(d *decode.Doc) (err error) {
	row := columns.Row{Doc: d, Path: e.scratch.hide(d.File), Query: e.asked(d), TextFile: e.nameOf(d), Names: &e.properties.Names}
	row.SHA256, err = output.CreateBy(filepath.Join(e.dir, row.TextFile), func(w io.Writer) error { return writeTexts(w, &row) })
	if err != nil {
		return err
	}
	row.Names = nil
	return e.index.Write(row)
}

// writeTexts writes each text under its label.
func writeTexts(w io.Writer, row *columns.Row) (err error) {
	var b bytes.Buffer
	continued := false
	for t := range row.Texts {
		if t.Text == "" && !t.Partial {
			continue
		}
		row.TextPartial = row.TextPartial || t.Partial
		b.Reset()
		if !continued {
			b.WriteString(safe.Text(labelOf(row, &t)) + ":\n")
		}
		for _, line := range t.Lines() {
			b.WriteString(safe.Text(line) + "\n")
		}
		continued = t.Continues
		if !continued {
			b.WriteByte('\n')
		}
		if _, err = w.Write(b.Bytes()); err != nil {
			return err
		}
	}
	row.TextPartial = row.TextPartial || row.TextLost
	return nil
}
