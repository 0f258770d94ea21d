package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/ui/internal/output"
	"cifoscope/ui/internal/search"
)

// A dumping is one run of that command.
type dumping struct {
	*app
	maxDepth int // negative for no limit
	at, term string
	fields   []string
	raw      bool

	file string // that is being dumped, if there are several
}

func (a *app) dumpCommand() *cobra.Command {
	d := &dumping{app: a, maxDepth: -1}
	cmd := &cobra.Command{
		Use:   "dump FILE",
		Short: "Print the field tree",
		Long: `Print the field tree of a file, or of some records. Every bit of the file belongs
to exactly one leaf. Each line gives the byte (in hex) and bit that are read
first, the length in bits, the field and its value.

--raw writes the bytes that hold what is chosen. Alone, it copies the file, such
as out of an image.

Damage is told on standard error, and gives exit code 1.`,
		Example: `  cifoscope dump INDEX.001
  cifoscope dump --term budget 00010006.ci
  cifoscope dump --json --field Link 00010006.ci | jq .value
  cifoscope dump --raw disk.E01/p1/CiFiles/00010006.ci > copy.ci`,
		Args: takes(1, 1, "one file or database"),
		RunE: func(cmd *cobra.Command, args []string) error {
			isEmpty := func(flag, value string) bool { return cmd.Flags().Changed(flag) && value == "" }
			if isEmpty("at", d.at) || isEmpty("term", d.term) || isEmpty("field", strings.Join(d.fields, "")) {
				return usagef("--at, --term and --field take something to look for")
			}
			return d.dump(cmd.Context(), args[0])
		},
	}
	a.addJSONFlag(cmd)
	addFlag(cmd, "depth", "N", "go only this many levels below the file, or what is chosen", func(text string) error {
		n, err := parseID(text, 0)
		d.maxDepth = int(n)
		return err
	})
	cmd.Flags().StringVar(&d.at, "at", "", "only the record at `POS`: "+search.AddressForms)
	cmd.Flags().StringVar(&d.term, "term", "", "only the records of this `WORD`")
	cmd.Flags().StringArrayVar(&d.fields, "field", nil, "only the fields of this `NAME`, in any case; may be repeated")
	cmd.Flags().BoolVar(&d.raw, "raw", false, "write the bytes themselves")
	cmd.MarkFlagsMutuallyExclusive("at", "term")
	cmd.MarkFlagsMutuallyExclusive("raw", "json")
	a.addOpenFlags(cmd)
	return cmd
}

func (d *dumping) dump(ctx context.Context, arg string) error {
	if d.raw && d.console.interactive {
		return usagef("--raw writes bytes, which a terminal might obey; send them to a file or a pipe")
	}
	isCopy := d.raw && d.at+d.term == "" && d.fields == nil
	if c := d.databaseAt(ctx, arg); c != nil && !isCopy {
		return d.dumpDatabase(ctx, c)
	}
	f, err := d.openFile(ctx, arg)
	if err != nil {
		return err
	}
	defer d.close(ctx, f)
	if isCopy {
		return d.copyFile(ctx, f)
	}
	return d.conclusion(d.dumpFile(ctx, f))
}

func (d *dumping) conclusion(chose bool, err error) error {
	if err == nil && !chose {
		d.conclude("nothing matches in what was read")
	}
	return err
}

// dumpFile reports whether the flags have chosen anything.
func (d *dumping) dumpFile(ctx context.Context, f *decode.File) (chose bool, _ error) {
	d.about(f).assumptions()
	if f.Detection().Format.ID == unknownFormat {
		d.say("%s: the format is unknown, so nothing is decoded (--format names one)", f.Path())
	}

	work, done := d.working(ctx, "dumping "+f.Path())
	w := &treeWalker{dumping: d, size: f.Size(), progress: annotate.ProgressOf(work)}
	chosen, err := d.branches(work, f)
	if err == nil {
		err = d.printTree(quietly(ctx), f, chosen, w)
	}
	done()
	switch {
	case err != nil && strings.HasPrefix(err.Error(), f.Path()):
	case err != nil:
		err = fmt.Errorf("%s: %w", f.Path(), err)
	case d.at+d.term != "":
		err = d.tellOfPart(ctx, f, w)
	default:
		err = d.about(f).damage(ctx)
	}
	return w.chose, err
}

// printTree decodes on one core and prints on another; they take about as long.
func (d *dumping) printTree(ctx context.Context, f *decode.File, chosen []branch, w *treeWalker) error {
	// Nodes are made by the million and few stay alive. This block, which is never
	// touched and so takes no memory, makes the collector run that much less often.
	// The limit takes that back from the formats that do keep much alive.
	const ballast, heap = 24 << 20, 64 << 20
	defer runtime.KeepAlive(make([]byte, ballast))
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(ballast + heap))
	w.batches, w.spare = make(chan []visit, batchCount), make(chan []visit, batchCount)
	for range batchCount - 1 {
		w.spare <- nil
	}
	var err, unread error
	go func() {
		defer close(w.batches)
		for _, b := range chosen {
			err = cmp.Or(err, w.start(ctx, b))
		}
		w.batches <- w.batch
	}()
	p := &dumper{out: d.out, file: d.file}
	for batch := range w.batches {
		for _, v := range batch {
			switch {
			case d.raw && v.level == 0 && unread == nil:
				from, to := v.Span.Extent()
				unread = output.Copy(ctx, d.out, io.NewSectionReader(f, from, to-from), to-from)
			case d.raw:
			case d.json:
				p.printRow(v)
			case v.level >= 0:
				p.printLine(v.Node, v.level)
			}
		}
		clear(batch)
		w.spare <- batch[:0]
	}
	return cmp.Or(err, unread)
}

const batchSize, batchCount = 2048, 4

// A visit is a node with its depth in the file, and its level below what is chosen. That is
// negative for a node that only leads there.
type visit struct {
	*annotate.Node
	depth, level int
}

// A treeWalker sends the nodes that are asked for, in batches.
type treeWalker struct {
	*dumping
	size     int64
	progress annotate.Progress
	batch    []visit
	batches  chan []visit
	spare    chan []visit // batches that have been printed

	chose  bool
	errors []annotate.Finding // the first few
}

func (w *treeWalker) start(ctx context.Context, b branch) error {
	last := len(b) - 1
	for depth := range last {
		w.batch = append(w.batch, visit{&b[depth], depth, -1})
	}
	if w.fields != nil {
		return w.walk(ctx, visit{&b[last], last, -1})
	}
	return w.walk(ctx, visit{&b[last], last, 0})
}

func (w *treeWalker) walk(ctx context.Context, v visit) error {
	if v.Field.Role != annotate.Fold {
		if v.level < 0 && slices.ContainsFunc(w.fields, func(name string) bool { return strings.EqualFold(name, v.Field.Name) }) {
			v.level = 0
		}
		if err := w.send(ctx, v); err != nil || v.level >= 0 && (v.level == w.maxDepth || w.raw) {
			return err
		}
		v.depth++
		if v.level >= 0 {
			v.level++
		}
	}
	if v.Leaf() {
		return nil
	}
	below, err := v.Open(ctx)
	w.keepErrors(below.Findings, v)
	for i := range below.Nodes {
		if err := w.walk(ctx, visit{&below.Nodes[i], v.depth, v.level}); err != nil {
			return err
		}
	}
	return err
}

func (w *treeWalker) keepErrors(findings []annotate.Finding, in visit) {
	const most = 20
	for _, f := range findings {
		if f.Rule.Severity == annotate.Error && len(w.errors) < most && f.Span.Overlaps(in.Span) {
			w.errors = append(w.errors, f)
		}
	}
}

func (w *treeWalker) send(ctx context.Context, v visit) error {
	w.chose = w.chose || v.level >= 0
	w.batch = append(w.batch, v)
	if len(w.batch) < batchSize {
		return nil
	}
	w.batches <- w.batch
	w.batch = <-w.spare
	w.progress(v.Span.First()>>3, w.size)
	return ctx.Err()
}
