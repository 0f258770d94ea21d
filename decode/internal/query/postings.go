package query

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"sort"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/rebuild"
	"cifoscope/internal/evidence"
)

// A gathering is the second reading of an index. It has the occurrences that
// matter sorted by document, in bounded memory, and makes passages of them.
type gathering struct {
	*spellings
	index   *index.File
	size    int64
	pids    []uint32
	among   candidates
	compare bool // the records with their documents' lengths
	// withContext takes all words, not only the query's. everyDocument gives a passage
	// even for a document with none: by the record that lists them, if listed.
	withContext, everyDocument, listed bool

	walk     *index.Walk
	sorter   index.Stretch
	batch    record.Collection
	layout   *annotate.Layout
	segments []segment
	terms    []int
	named    []uint32 // documents that have been given a passage, by their low bits
}

// A segment says which terms the words stand for whose positions are stored from a
// bit on, up to the next segment.
type segment struct {
	start int64
	terms []int
}

// run yields the passages of each document, in order. They hold only until the next.
func (g *gathering) run(ctx context.Context, progress func(share float64), yield func(doc uint32, p *passage) bool) error {
	job := rebuild.Job{Read: g.read, Size: g.size, Last: rebuild.NoLast, Words: true, Temp: evidence.NewTemp, Progress: progress,
		Incomplete: func() bool { return false }}
	if !g.among.any {
		job.First, job.Last = g.among.docs[0], g.among.docs[len(g.among.docs)-1]
	}
	var p passage
	return job.Run(ctx, func(t *rebuild.Text) bool {
		p = passage{
			pid:       t.Pid,
			text:      [forms]string{t.Text, cmp.Or(t.Accented, t.Text)},
			tokens:    p.tokens[:0],
			whole:     g.withContext,
			continues: t.Continues,
		}
		for i := range t.Words {
			w := &t.Words[i]
			span := w.Field.Span(g.layout)
			in := sort.Search(len(g.segments), func(i int) bool { return g.segments[i].start > span.Start }) - 1
			start, end := [forms]int32{w.Start, w.Start}, [forms]int32{w.End, w.End}
			if t.Accented != "" {
				start[accented], end[accented] = w.AccentedStart, w.AccentedEnd
			}
			p.tokens = append(p.tokens, token{
				start: start, end: end, position: w.Position, doubtful: w.Doubtful, terms: g.segments[max(in, 0)].terms, span: span,
			})
		}
		return yield(t.Doc, &p)
	})
}

// read shows the sorter the occurrences that matter, as one stretch of the index.
func (g *gathering) read(ctx context.Context, stretches index.Stretches) error {
	g.walk = g.index.Walk(ctx, g.compare)
	if g.among.any {
		g.sorter = stretches(0, g.index.HighestID())
	} else {
		g.sorter = stretches(g.among.docs[0], g.among.docs[len(g.among.docs)-1])
	}
	defer g.sorter.Keep()
	defer g.sorter.End()
	visit := func(r *format.Record) bool {
		if r.Postings == nil {
			return true
		}
		g.layout = r.Span.Layout
		if g.everyDocument && (listsAll(r) || !g.listed && r.Kind != keys.Invalid) {
			g.sort(&wordless, g.documentsOf(r))
		}
		switch {
		case !g.wants(r):
		case g.among.any:
			g.sort(r, r.Postings)
		default:
			g.sort(r, func(yield func(format.Posting) bool) { r.Among(g.among.docs, yield) })
		}
		return true
	}
	if g.withContext || g.everyDocument && !g.listed {
		return g.walk.Read(visit)
	}
	list := g.stretches()
	if g.everyDocument {
		list = append(list, lastEOF)
	}
	return readStretches(g.walk, list, visit)
}

// wants reports whether a record is to be sorted, and notes its terms.
func (g *gathering) wants(r *format.Record) bool {
	if !isText(r, g.pids) { // lengths show the gaps at the end of a text
		return g.withContext && r.Kind == keys.EOF && keys.IsProperty(r.Key.Pid)
	}
	g.terms = g.matchKey(g.terms[:0], &r.Key, nil)
	if len(g.terms) == 0 && !g.withContext {
		return false
	}
	if n := len(g.segments); n == 0 || !slices.Equal(g.segments[n-1].terms, g.terms) {
		g.segments = append(g.segments, segment{r.Span.Start, slices.Clone(g.terms)})
	}
	return true
}

// sort passes some postings of a record to the sorter.
func (g *gathering) sort(r *format.Record, postings iter.Seq[format.Posting]) {
	const batchSize = 4096
	g.sorter.Visit(r, func(yield func(*record.Collection) bool) {
		b := &g.batch
		flush := func() bool {
			more := len(b.Occurrences) == 0 || yield(b)
			b.Occurrences, b.Fields = b.Occurrences[:0], b.Fields[:0]
			return more
		}
		for p := range postings {
			if r.Kind != keys.Content {
				p.Position = p.Value
			}
			if p.Position != 0 {
				b.Occurrences = append(b.Occurrences, record.Occurrence{Doc: p.Doc, Position: p.Position})
				b.Fields = append(b.Fields, record.NewField(p.Span.Start, p.Span.Len))
			}
			if len(b.Occurrences) == batchSize && !flush() {
				return
			}
		}
		flush()
	})
}

// wordless stands for a property with a length and no words.
var wordless = format.Record{Key: keys.New(keys.PastEOF[:2], 0), Kind: keys.EOF}

// documentsOf yields a length for each document of a record, but for most of those
// that have been given one already.
func (g *gathering) documentsOf(r *format.Record) iter.Seq[format.Posting] {
	if g.named == nil {
		g.named = make([]uint32, 1<<20)
	}
	return func(yield func(format.Posting) bool) {
		for p := range r.Postings {
			if slot := &g.named[int(p.Doc)&(len(g.named)-1)]; *slot != p.Doc {
				*slot = p.Doc
				if !yield(format.Posting{Doc: p.Doc, Value: 1}) {
					return
				}
			}
		}
	}
}
