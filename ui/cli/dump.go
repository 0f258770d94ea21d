package cli

import (
	"context"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"cifoscope/annotate"
	"cifoscope/ui/internal/safe"
)

func (a *app) dumpCommand() *cobra.Command {
	d := &dumper{out: a.out, maxDepth: -1}
	cmd := &cobra.Command{
		Use:   "dump FILE",
		Short: "Print the field tree",
		Long: `Print the field tree of a file. Every bit of the file belongs to exactly one
leaf. Each line gives the byte (in hex) and bit that are read first, the length
in bits, the field and its value.

Damage is told on standard error, and gives exit code 1.`,
		Example: `  cifoscope dump INDEX.001
  cifoscope dump --depth 2 00010006.ci | less
  cifoscope dump --json 00010006.ci | jq 'select(.name == "Link") | .value'`,
		Args: takes(1, 1, "one file"),
		RunE: func(cmd *cobra.Command, args []string) error { return a.dump(cmd.Context(), args[0], d) },
	}
	a.addJSONFlag(cmd)
	addFlag(cmd, "depth", "N", "go only this many levels below the file", func(text string) error {
		n, err := parseID(text, 0)
		d.maxDepth = int(n)
		return err
	})
	a.addOpenFlags(cmd)
	return cmd
}

func (a *app) dump(ctx context.Context, arg string, d *dumper) error {
	f, err := a.openFile(ctx, arg)
	if err != nil {
		return err
	}
	defer release(f)
	a.sayAssumptions(f)
	if f.Detection().Format.ID == unknownFormat {
		a.notice("%s: the format is unknown, so nothing is decoded (--format names one)", f.Path())
	}

	work, done := a.working(ctx, "dumping "+f.Path())
	d.json, d.size, d.progress = a.json, f.Size(), annotate.ProgressOf(work)
	root := f.Root()
	err = d.walk(quietly(ctx), &root, 0)
	if done(); err != nil {
		return fmt.Errorf("%s: %w", f.Path(), err)
	}
	return a.sayDamage(ctx, f)
}

// A dumper prints a tree. It appends its lines by hand, for speed.
type dumper struct {
	out      *printer
	json     bool
	maxDepth int // negative for no limit
	size     int64
	progress annotate.Progress
}

func (d *dumper) walk(ctx context.Context, n *annotate.Node, depth int) error {
	if n.Field.Role != annotate.Fold {
		if d.json {
			d.printRow(n, depth)
		} else {
			d.printLine(n, depth)
		}
		if d.out.endLine(); depth == d.maxDepth {
			return nil
		}
		depth++
	}
	children, err := n.Children, error(nil)
	if n.Expand != nil {
		if err := ctx.Err(); err != nil {
			return err
		}
		d.progress(n.Span.First()>>3, d.size)
		var branch annotate.Branch
		branch, err = n.Expand(ctx)
		children = branch.Nodes
	}
	for i := range children {
		if err := d.walk(ctx, &children[i], depth); err != nil {
			return err
		}
	}
	return err
}

var roleNames = [...]string{annotate.Record: "record", annotate.Padding: "padding", annotate.Slack: "slack", annotate.Undecoded: "undecoded", annotate.Lost: "lost"}

func (d *dumper) printRow(n *annotate.Node, depth int) {
	b := appendNumber(d.out.buf, `{"depth":`, depth)
	b = appendJSON(append(b, `,"name":`...), n.Field.Name)
	if n.Encoding != nil {
		b = appendNumber(b, `,"value":`, n.Value)
	}
	if n.Leaf() {
		b = append(b, `,"bits":[`...)
		opening := "["
		for run := range n.Span.Runs() {
			b = append(appendNumber(appendNumber(b, opening, run.Start), ",", run.Len), ']')
			if opening = ",["; len(b) > 2*flushSize { // a leaf of gigabytes
				d.out.buf = b
				d.out.flush()
				b = d.out.buf
			}
		}
		b = append(b, ']')
	}
	if n.Encoding != nil {
		b = appendJSON(append(b, `,"encoding":`...), n.Encoding.Name)
	}
	if isBareNumber(n) {
		b = append(appendNumber(b, `,"text":"`, n.Value), '"')
	} else if text := n.Summary(); text != "" {
		b = appendJSON(append(b, `,"text":`...), text)
	}
	if role := roleNames[n.Field.Role]; role != "" {
		b = appendJSON(append(b, `,"role":`...), role)
	}
	d.out.buf = append(b, '}')
}

func (d *dumper) printLine(n *annotate.Node, depth int) {
	var digits [20]byte
	first := n.Span.First()
	b := appendPadded(d.out.buf, strconv.AppendInt(digits[:0], first>>3, 16), 8, '0')
	b = append(b, '.', '0'+byte(first&7), ' ')
	b = appendPadded(b, strconv.AppendInt(digits[:0], n.Span.Len, 10), 8, ' ')
	b = safe.Append(appendPadded(b, nil, 2+2*depth, ' '), n.Field.Name)
	if isBareNumber(n) {
		b = appendNumber(b, ": ", n.Value)
	} else if text := n.Summary(); text != "" {
		b = safe.Append(append(b, ": "...), text)
	}
	d.out.buf = b
}

// isBareNumber reports whether a node's summary is just its value, which can be
// printed without making a string.
func isBareNumber(n *annotate.Node) bool {
	return n.Encoding != nil && n.Text == "" && n.Field.Show == nil
}

func appendPadded(dst, text []byte, width int, pad byte) []byte {
	for range width - len(text) {
		dst = append(dst, pad)
	}
	return append(dst, text...)
}
