package cli

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"strconv"

	"github.com/spf13/cobra"

	"cifoscope/annotate"
	"cifoscope/ui/internal/jsonl"
	"cifoscope/ui/internal/safe"
)

func (a *app) dumpCommand() *cobra.Command {
	maxDepth := -1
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
		RunE: func(cmd *cobra.Command, args []string) error { return a.dump(cmd.Context(), args[0], maxDepth) },
	}
	a.addJSONFlag(cmd)
	addFlag(cmd, "depth", "N", "go only this many levels below the file", func(text string) error {
		n, err := parseID(text, 0)
		maxDepth = int(n)
		return err
	})
	a.addOpenFlags(cmd)
	return cmd
}

func (a *app) dump(ctx context.Context, arg string, maxDepth int) error {
	f, err := a.openFile(ctx, arg)
	if err != nil {
		return err
	}
	defer a.close(ctx, f)
	a.about(f).assumptions()
	if f.Detection().Format.ID == unknownFormat {
		a.say("%s: the format is unknown, so nothing is decoded (--format names one)", f.Path())
	}

	work, done := a.working(ctx, "dumping "+f.Path())
	err = a.printTree(quietly(ctx), f.Root(), &treeWalker{maxDepth: maxDepth, size: f.Size(), progress: annotate.ProgressOf(work)})
	done()
	if err != nil {
		return fmt.Errorf("%s: %w", f.Path(), err)
	}
	return a.about(f).damage(ctx)
}

// printTree decodes on one core and prints on another; they take about as long.
func (a *app) printTree(ctx context.Context, root annotate.Node, w *treeWalker) (err error) {
	// Nodes are made by the million and few stay alive. This block, which is never
	// touched and so takes no memory, makes the collector run that much less often.
	// The limit takes that back from the formats that do keep much alive.
	const ballast, heap = 24 << 20, 64 << 20
	defer runtime.KeepAlive(make([]byte, ballast))
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(ballast + heap))
	w.batches, w.spare = make(chan []annotate.Visit, batchCount), make(chan []annotate.Visit, batchCount)
	for range batchCount - 1 {
		w.spare <- nil
	}
	go func() {
		defer close(w.batches)
		err = w.walk(ctx, &root, 0)
		w.batches <- w.batch
	}()
	d := &dumper{out: a.out}
	for batch := range w.batches {
		for _, v := range batch {
			if a.json {
				d.printRow(v.Node, v.Depth)
			} else {
				d.printLine(v.Node, v.Depth)
			}
			a.out.endLine()
		}
		clear(batch)
		w.spare <- batch[:0]
	}
	return err
}

const batchSize, batchCount = 2048, 4

// A treeWalker sends the nodes of a tree, down to a depth, in batches.
type treeWalker struct {
	maxDepth int // negative for no limit
	size     int64
	progress annotate.Progress
	batch    []annotate.Visit
	batches  chan []annotate.Visit
	spare    chan []annotate.Visit // batches that have been printed
}

func (w *treeWalker) walk(ctx context.Context, n *annotate.Node, depth int) error {
	if n.Field.Role != annotate.Fold {
		w.batch = append(w.batch, annotate.Visit{Node: n, Depth: depth})
		if len(w.batch) == batchSize {
			w.batches <- w.batch
			w.batch = <-w.spare
			w.progress(n.Span.First()>>3, w.size)
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		if depth == w.maxDepth {
			return nil
		}
		depth++
	}
	if n.Leaf() {
		return nil
	}
	branch, err := n.Open(ctx)
	for i := range branch.Nodes {
		if err := w.walk(ctx, &branch.Nodes[i], depth); err != nil {
			return err
		}
	}
	return err
}

// A dumper prints nodes. It appends its lines by hand, for speed.
type dumper struct {
	out              *printer
	names, encodings quoteCache
}

// A quoteCache keeps the JSON form of names that come again and again.
type quoteCache [64]struct {
	name   string
	quoted []byte
}

func (c *quoteCache) append(dst []byte, name string) []byte {
	if name == "" {
		return jsonl.AppendString(dst, name)
	}
	e := &c[(5*len(name)+int(name[0])+3*int(name[max(len(name)-2, 0)]))%len(c)]
	if e.name != name {
		e.name, e.quoted = name, jsonl.AppendString(e.quoted[:0], name)
	}
	return append(dst, e.quoted...)
}

var roleNames = [...]string{
	annotate.Record:    "record",
	annotate.Padding:   "padding",
	annotate.Slack:     "slack",
	annotate.Undecoded: "undecoded",
	annotate.Lost:      "lost",
}

func (d *dumper) printRow(n *annotate.Node, depth int) {
	b := jsonl.AppendNumber(d.out.buf, `{"depth":`, depth)
	b = d.names.append(append(b, `,"name":`...), n.Field.Name)
	if n.Encoding != nil {
		b = jsonl.AppendNumber(b, `,"value":`, n.Value)
	}
	if n.Leaf() {
		b = append(b, `,"bits":[`...)
		opening := "["
		for run := range n.Span.Runs() {
			b = append(jsonl.AppendNumber(jsonl.AppendNumber(b, opening, run.Start), ",", run.Len), ']')
			opening = ",["
			if len(b) > 2*flushSize { // a leaf of gigabytes
				d.out.buf = b
				d.out.flush()
				b = d.out.buf
			}
		}
		b = append(b, ']')
	}
	if n.Encoding != nil {
		b = d.encodings.append(append(b, `,"encoding":`...), n.Encoding.Name)
	}
	if isBareNumber(n) {
		b = append(jsonl.AppendNumber(b, `,"text":"`, n.Value), '"')
	} else if text := n.Summary(); text != "" {
		b = jsonl.AppendString(append(b, `,"text":`...), text)
	}
	if role := roleNames[n.Field.Role]; role != "" {
		b = jsonl.AppendString(append(b, `,"role":`...), role)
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
		b = jsonl.AppendNumber(b, ": ", n.Value)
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
