package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"path/filepath"
	"strings"

	"github.com/charmbracelet/x/ansi"
	"github.com/spf13/cobra"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/ui/internal/jsonl"
	"cifoscope/ui/internal/safe"
)

// prefixCheckLimit is the size up to which an index is checked in full although
// a prefix asks for only a part of it.
const prefixCheckLimit = 32 << 20

// A termLister prints the records of indexes. It appends its lines by hand, since
// one may hold millions of documents.
type termLister struct {
	*app
	filter   decode.TermFilter
	postings bool

	printed bool // some record
}

func (a *app) termsCommand() *cobra.Command {
	l := &termLister{app: a}
	cmd := &cobra.Command{
		Use:   "terms PATH...",
		Short: "List index records",
		Long: `List the records of a content or scope index, of a database of Windows Search,
or of every index in and below a folder, in key order. It reads past damage: a
record in doubt is marked "partial", and the first one after a lost stretch
"recovered".

Damage is told on standard error, and gives exit code 1.`,
		Example: `  cifoscope terms 00010006.ci
  cifoscope terms --prefix budg --postings CiFiles
  cifoscope terms --doc 17 --pid 1 --json CiFiles`,
		Args: takes(1, -1, "one or more indexes or catalog folders"),
		Run: func(cmd *cobra.Command, args []string) {
			ctx := cmd.Context()
			sources := a.sources(ctx, args)
			for _, s := range sources {
				if err := l.list(ctx, s, len(sources) > 1); err != nil {
					a.failed(ctx, err)
				}
			}
			if !l.printed && a.status != exitFailed && ctx.Err() == nil {
				a.conclude("no record matches")
			}
		},
	}
	a.addJSONFlag(cmd)
	cmd.Flags().BoolVar(&l.postings, "postings", false, "list each record's documents and positions")
	cmd.Flags().StringVar(&l.filter.Prefix, "prefix", "", "only terms that start with this `TEXT`, normalized or as typed")
	addPidFlag(cmd, &l.filter.Pids)
	a.addPropertiesFlag(cmd)
	addFlag(cmd, "doc", "ID", "only records that hold this document, and only its postings", func(text string) (err error) {
		l.filter.Doc, err = parseID(text, 1)
		return err
	})
	a.addOpenFlags(cmd)
	return cmd
}

func (l *termLister) list(ctx context.Context, s source, several bool) error {
	path := s.path
	if !s.isDir {
		f, err := l.openPath(ctx, path)
		if err != nil {
			return err
		}
		defer l.close(ctx, f)
		return l.listFile(ctx, l.about(f), several)
	}
	catalog, err := decode.OpenCatalog(ctx, path, l.open)
	if err != nil {
		return err
	}
	if catalog.HasTerms {
		terms := func(ctx context.Context) iter.Seq2[decode.Term, error] { return catalog.Terms(ctx, l.filter, l.tell) }
		_, err := l.printTerms(ctx, termSource{path: path, pids: catalog.Pids, terms: terms}, several)
		return err
	}
	for _, note := range catalog.Notes {
		l.tell(decode.Notice{Source: path, Kind: decode.Note, Text: strings.TrimSuffix(note, ".")})
	}
	for _, e := range catalog.Files {
		if e.Err != nil {
			l.failed(ctx, e.Err)
		} else if e.Missing && !e.Optional && hasExtension(e.Name, ".ci", ".bsi", ".csi") {
			l.tell(decode.Notice{Source: path, File: filepath.Join(path, e.Name), Kind: decode.Lost, Text: "it is missing, and its terms with it"})
		}
	}
	indexes := 0
	for f, err := range catalog.OpenFiles(ctx, func(e decode.Entry) bool { return e.Holds.Has(decode.HoldsTerms) }) {
		indexes++
		if err == nil {
			err = l.listFile(ctx, fileTeller{l.app, f, path}, true)
		}
		if err != nil {
			l.failed(ctx, err)
		}
	}
	if indexes == 0 && !several {
		return errors.New(path + " holds no content or scope index")
	}
	return nil
}

func (l *termLister) listFile(ctx context.Context, about fileTeller, headed bool) error {
	f := about.file
	if !f.HasTerms() {
		return fmt.Errorf("%s has no terms: its format is %q, not a content or scope index", f.Path(), f.Detection().Format.Title)
	}
	if why := f.Ignored(); why != "" {
		about.note(decode.Doubt, "its catalog does not rely on it, so it may be incomplete: "+why)
	}
	about.assumptions()
	terms := func(ctx context.Context) iter.Seq2[decode.Term, error] { return f.Terms(ctx, l.filter) }
	doubtful, err := l.printTerms(ctx, termSource{f.Path(), f.Size(), f.Pids(), terms}, headed)
	if err != nil {
		return err
	}
	if l.filter.Prefix == "" || f.Size() <= prefixCheckLimit {
		return about.damage(ctx)
	}
	if doubtful && f.Ignored() == "" {
		about.note(decode.Damage, "some of these records are in doubt")
	}
	about.note(decode.LeftOut, "only the keys with this prefix were read; 'cifoscope check' tells whether any are lost")
	return cmp.Or(about.containerFaults(ctx), f.Changed())
}

// A termSource is one index, or a catalog that lists its terms itself.
type termSource struct {
	path  string
	size  int64 // of an index
	pids  *decode.PidNames
	terms func(context.Context) iter.Seq2[decode.Term, error]
}

// printTerms reports whether a record that it has printed shows damage.
func (l *termLister) printTerms(ctx context.Context, s termSource, headed bool) (doubtful bool, _ error) {
	work, done := l.working(ctx, "reading "+s.path)
	defer done()
	if l.filter.Prefix == "" && l.filter.Doc == 0 && l.filter.Pids == nil && s.size > 0 {
		ctx = quietly(ctx)
	} else {
		ctx = work // long stretches may yield nothing
	}
	progress := annotate.ProgressOf(work)
	var file string
	var opening []byte
	for t, err := range s.terms(ctx) {
		if err != nil {
			return doubtful, err
		}
		if s.size > 0 {
			progress(t.Span.Start>>3, s.size)
		}
		if t.File != file {
			file, opening = t.File, append(jsonl.AppendPath([]byte("{"), l.scratch.hide(t.File)), `,"key_hex":`...)
		}
		l.printed, doubtful = true, doubtful || t.Partial || t.Recovered
		if l.json {
			l.out.buf = append(l.out.buf, opening...)
			l.printRow(&t)
		} else {
			if headed {
				l.out.line("%s", l.console.bold(l.plain(s.path)+":"))
				headed = false
			}
			l.printLine(&t, s.pids)
		}
		l.out.endLine()
		if l.out.err != nil {
			return doubtful, l.out.err
		}
	}
	return doubtful, ctx.Err()
}

func (l *termLister) printRow(t *decode.Term) {
	counted := t.Postings != nil
	b := jsonl.AppendString(l.out.buf, t.KeyHex)
	b = jsonl.AppendString(append(b, `,"text":`...), t.Text)
	b = jsonl.AppendNumber(b, `,"pid":`, t.Pid)
	b = jsonl.AppendNumber(b, `,"stream_bit":`, t.Span.Start)
	if counted {
		b = jsonl.AppendNumber(b, `,"doc_count":`, t.DocCount)
	}
	b = jsonl.AppendString(append(b, `,"kind":`...), t.Kind)
	if !counted {
		b = append(b, `,"undecoded":true`...)
	}
	if t.Partial {
		b = append(b, `,"partial":true`...)
	}
	if t.Recovered {
		b = append(b, `,"recovered":true`...)
	}
	b = jsonl.AppendText(b, `,"component":`, t.Component)
	if t.Unconfirmed {
		b = append(b, `,"unconfirmed":true`...)
	}
	l.out.buf = b
	if l.postings && counted {
		l.out.buf = append(l.out.buf, `,"docs":[`...)
		l.printPostings(t, &jsonPostings)
		l.out.buf = append(l.out.buf, ']')
	}
	l.out.buf = append(l.out.buf, '}')
}

func (l *termLister) printLine(t *decode.Term, pids *decode.PidNames) {
	counted := t.Postings != nil
	name := safe.Text(t.Name)
	b := appendPadded(append(l.out.buf, name...), nil, 28-ansi.StringWidth(name), ' ')
	var digits [20]byte
	pid := jsonl.AppendDecimal(digits[:0], uint64(t.Pid))
	b = append(append(b, "  pid "...), pid...)
	if counted {
		b = appendPadded(b, nil, 11-len(pid), ' ')
		b = append(appendPadded(b, jsonl.AppendDecimal(digits[:0], uint64(t.DocCount)), 8, ' '), " document"...)
		if t.DocCount != 1 {
			b = append(b, 's')
		}
	}
	if name := l.properties.Name(t.Pid, pids); name != "" && t.HasProperty() {
		b = safe.Append(append(b, "  in "...), name)
	}
	if t.Component != "" {
		b = append(append(b, "  component "...), t.Component...)
	}
	if !counted {
		b = append(b, "  postings not decoded"...)
	}
	if t.Partial {
		b = append(b, "  partial"...)
	}
	if t.Recovered {
		b = append(b, "  recovered"...)
	}
	l.out.buf = b
	if l.postings {
		l.printPostings(t, &textPostings)
	}
}

// A postingSyntax is the punctuation of a record's documents.
type postingSyntax struct {
	firstDoc, nextDoc           string
	value, voided, notInStore   string
	positions                   string // follows every document
	firstPosition, nextPosition string
	endDoc                      string
}

var (
	jsonPostings = postingSyntax{`{"id":`, `,{"id":`, `,"value":`, `,"voided":true`, `,"not_in_store":true`, `,"positions":[`, "", ",", "]}"}
	textPostings = postingSyntax{"\n    document ", "\n    document ", ": value ", " (voided)", " (not in the store)", "", ": at ", ", ", ""}
)

// appendFacts appends what is known of a document beside its positions.
func (syntax *postingSyntax) appendFacts(b []byte, t *decode.Term, p decode.Posting) []byte {
	if p.Position == 0 && p.Value != 0 {
		b = jsonl.AppendNumber(b, syntax.value, p.Value)
	}
	if t.Standing == nil {
		return b
	}
	voided, notInStore := t.Standing(p.Doc)
	if voided {
		b = append(b, syntax.voided...)
	}
	if notInStore {
		b = append(b, syntax.notInStore...)
	}
	return b
}

func (l *termLister) printPostings(t *decode.Term, syntax *postingSyntax) {
	if t.Postings == nil {
		return
	}
	out := l.out
	var doc uint32
	started, comma := false, syntax.firstPosition
	for p := range t.Postings {
		if l.filter.Doc != 0 && p.Doc != l.filter.Doc {
			continue
		}
		if !started || p.Doc != doc {
			opening := syntax.firstDoc
			if started {
				out.buf, opening = append(out.buf, syntax.endDoc...), syntax.nextDoc
			}
			out.buf = jsonl.AppendNumber(out.buf, opening, p.Doc)
			out.buf = append(syntax.appendFacts(out.buf, t, p), syntax.positions...)
			started, doc, comma = true, p.Doc, syntax.firstPosition
		}
		if p.Position != 0 {
			out.buf, comma = jsonl.AppendNumber(out.buf, comma, p.Position), syntax.nextPosition
		}
		out.spill()
		if out.err != nil {
			return
		}
	}
	if started {
		out.buf = append(out.buf, syntax.endDoc...)
	}
}
