package index

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

// A content index says how long a document is in up to four ways: in a BOF
// record, in an EOF record, in the sums of pid 0x7FFEFFFF, and by the bucket of
// each posting. The first three are held against each other before the records
// are walked. Postings are then held only against lengths that two of those agree
// on, so that a wrong length is one finding, and a posting that does not fit is
// itself at fault.

// mostCells bounds the memory for lengths, at two bytes each. Tests lower it.
var mostCells int64 = 12 << 20

var (
	wrongBucket = record.Content.Rule(annotate.Rule{
		ID:       "record.bucket-mismatch",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.3.1",
		Meaning: "A posting's bucket must be that of its document's length. If not, the bucket is damaged, or a gap before " +
			"it or the pid, so that the document is another. Only a record's first such posting is reported.",
		Message: "{detail}",
	})
	beyondLength = record.Content.Rule(annotate.Rule{
		ID:       "record.position-beyond-length",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.3.1",
		Meaning: "No position lies past its document's length. If one does, a position is damaged, or a gap before it. " +
			"Two tokens may share a position.",
		Message: "{detail}",
	})
	withoutLength = record.Content.Rule(annotate.Rule{
		ID:       "record.document-without-length",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.2.3.4",
		Meaning:  "A document that has a token in a property has a length in it. If not, this gap or one before it is damaged, or the pid.",
		Message:  "{detail}",
	})
	lengthsDiffer = record.Content.Rule(annotate.Rule{
		ID:       "index.lengths-differ",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.3.1",
		Meaning: "The BOF and the EOF record of a pid hold the same lengths, and those of pid 0x7FFEFFFF their sums. If not, " +
			"a length or a gap is damaged. Postings are not held against lengths that are in doubt.",
		Message: "{detail}",
	})
	otherLengths = record.Content.Rule(annotate.Rule{
		ID:       "index.lengths-dialect",
		Severity: annotate.Note,
		Section:  "MS-CIFO 2.3.1",
		Meaning: "The rules about documents' lengths rest on the specification's prose alone. A file that breaks one " +
			"throughout has another dialect. That is no damage, but the rule then finds none either.",
		Message: "another dialect, not damage: {detail}",
	})
	tooManyLengths = record.Content.Rule(annotate.Rule{
		ID:       "index.lengths-limit",
		Severity: annotate.Note,
		Meaning: "A check keeps 24 MiB of documents' lengths, for up to 4096 pids. Postings of the other documents get every " +
			"check but that against their lengths.",
		Message: "not all postings are held against their documents' lengths: {detail}",
	})
)

// lengths is what a check knows of the documents' lengths. Workers share it.
type lengths struct {
	file *File
	ctx  context.Context
	// grammar is that with which they were read.
	grammar  record.EntryGrammar
	bof, eof lengthSet

	tables   map[uint32]func() *record.Lengths // by pid; each is read on first use
	doubted  map[int64]bool                    // records, by their start
	findings []annotate.Finding
	// unsummed and otherSums say that the lengths do not add up, by damage or by
	// dialect, which a missing record would explain.
	unsummed  *annotate.Finding
	otherSums string
	otherEOF  string // the EOF records differ from the BOF records throughout
	// postings says which rules the postings break throughout. It is worked out
	// when the first does.
	postings func() departure
}

// readLengths returns nil for an index whose postings have no positions or no
// known meaning.
func (f *File) readLengths(ctx context.Context, workers int) *lengths {
	if f.Scope || f.Click || f.Older || f.Decoded == record.OnlyKeys {
		return nil
	}
	l := &lengths{file: f, ctx: ctx, doubted: map[int64]bool{}}
	l.postings = sync.OnceValue(func() departure { return l.measureFit(l.tables).departure() })
	// Reading may settle the dialect, which happens once.
	for was := (*dialect)(nil); was != f.current() && !f.unfinished; {
		was = f.current()
		var group sync.WaitGroup
		group.Go(func() { l.eof = f.findEOF(ctx) })
		if workers < 2 {
			group.Wait()
		}
		l.bof = f.walker(f.quietCursor(ctx)).gatherLengths(f.start(), keys.BOF)
		group.Wait()
	}
	l.grammar = f.current().EntryGrammar
	var crowded *lengthRecord
	if l.tables, crowded = l.tablesOf(l.vouched()); crowded != nil {
		l.findings = append(l.findings, annotate.Finding{Rule: tooManyLengths, Span: crowded.span,
			Detail: fmt.Sprintf("%s of them are kept, which ends within those of pid %s", words.Size(2*mostCells), keys.Pid(crowded.key.Pid))})
	} else if n := len(l.eof.records); n == mostPids && !l.eof.complete {
		l.findings = append(l.findings, annotate.Finding{
			Rule:   tooManyLengths,
			Span:   l.eof.records[n-1].span,
			Detail: "there are more than " + words.Count(n-1, "pid"),
		})
	}
	return l
}

// tablesOf shares the memory out among records. It also returns the first that
// does not get all it needs.
func (l *lengths) tablesOf(records []*lengthRecord) (tables map[uint32]func() *record.Lengths, crowded *lengthRecord) {
	tables, left := map[uint32]func() *record.Lengths{}, mostCells
	records = slices.DeleteFunc(slices.Clone(records), func(r *lengthRecord) bool { return r.key.Pid == keys.PidEOFile })
	var most int64
	for _, r := range records {
		cells, _ := r.Cells(r.count, true)
		most += cells
	}
	ample := most <= mostCells
	for _, r := range records {
		cells, _ := r.Cells(r.count, ample)
		room := min(cells, left)
		left -= room
		if room < cells && crowded == nil {
			crowded = r
		}
		tables[r.key.Pid] = sync.OnceValue(func() *record.Lengths {
			c, table := l.file.quietCursor(l.ctx), record.NewLengths(&r.Totals, r.count, ample, room)
			r.runs(c, table.Add)
			if c.Err() != nil {
				return nil
			}
			return table
		})
	}
	return tables, crowded
}

// fits reports whether gaps mean in a grammar what they did when the lengths were read.
func (l *lengths) fits(g *record.EntryGrammar) bool {
	return g.IDBias == l.grammar.IDBias && g.PositionBias == l.grammar.PositionBias
}

// lend has a walker hold postings against tables.
func (l *lengths) lend(w *walker, tables map[uint32]func() *record.Lengths) {
	var lastPid uint32
	var last *record.Lengths
	w.lengths = l
	w.LengthsOf = func(pid uint32) *record.Lengths {
		if pid != lastPid || last == nil {
			lastPid, last = pid, nil
			if tables[pid] != nil {
				last = tables[pid]()
			}
		}
		if !l.fits(&w.EntryGrammar) {
			return nil
		}
		return last
	}
}

// watch has a walker apply the rules to each sound record.
func (l *lengths) watch(w *walker) {
	if l != nil {
		l.lend(w, l.tables)
	}
}

// compare reports whether the lengths put a record in doubt, and makes the reason
// its finding.
func (l *lengths) compare(w *walker, a *attempt) bool {
	if w.Kind != keys.Content || !keys.IsProperty(w.Key.Pid) || w.Undecoded {
		return w.lengthFit == nil && l.doubted[w.Start] && l.fits(&w.EntryGrammar)
	}
	bucket, place := w.Entries.Bucket.Doc != 0 || a.Worst.Rule == record.BeyondBucket, w.Entries.Place.Doc != 0
	if w.lengthFit != nil {
		w.lengthFit.count(w.Key.Pid, bucket, place)
	}
	if !bucket && !place || w.lengthFit != nil {
		return false
	}
	d := l.postings()
	if bucket && d.buckets || place && d.places {
		if w.tally != nil {
			w.tally.departs = true
		}
		if a.Worst.Rule == record.BeyondBucket {
			a.Worst = annotate.Finding{}
		}
	}
	b, p := w.Entries.Bucket, w.Entries.Place
	found := func(rule *annotate.Rule, m record.Misfit, expected uint32, detail string) bool {
		a.Worst = annotate.Finding{Rule: rule, Span: w.Cursor.Span(m.At, int64(m.Bits)), Stored: uint64(m.Stored), Expected: uint64(expected),
			Detail: w.Key.String() + " has " + detail}
		return true
	}
	switch {
	case b.Doc != 0 && !d.buckets:
		length, expected := words.Number(b.Length), keys.BucketOf(b.Length)
		if b.Length == record.LongDocument {
			return found(wrongBucket, b, expected,
				fmt.Sprintf("bucket %d for document %d, whose length of %s or more calls for at least %d", b.Stored, b.Doc, length, expected))
		}
		return found(wrongBucket, b, expected,
			fmt.Sprintf("bucket %d for document %d, whose length of %s calls for %d", b.Stored, b.Doc, length, expected))
	case p.Doc == 0 || d.places:
		return false
	case p.Length == 0:
		return found(withoutLength, p, 0, fmt.Sprintf("document %d, which has no length in that pid", p.Doc))
	}
	return found(beyondLength, p, p.Length, fmt.Sprintf("position %d in document %d, whose length is %d", p.Stored, p.Doc, p.Length))
}

// report says what is wrong with the lengths themselves, once all records are known.
func (l *lengths) report(c *cursor.Cursor, total *tally) {
	if l == nil || c.Err() != nil || !l.fits(&l.file.current().EntryGrammar) {
		return
	}
	for _, f := range l.findings {
		c.Report(f)
	}
	missing := total.missingLengths()
	switch {
	case l.unsummed == nil:
	case missing != nil && total.Gaps == 0 && total.Partial == int64(len(l.doubted)): // no damage hides it
		for _, f := range missing {
			c.Report(f)
		}
	default:
		c.Report(*l.unsummed)
	}
	var dialects []string
	if l.otherEOF != "" {
		dialects = append(dialects, l.otherEOF)
	}
	if l.otherSums != "" && missing == nil {
		dialects = append(dialects, l.otherSums)
	}
	if total.departs {
		dialects = append(dialects, l.postings().evidence)
	}
	if len(dialects) > 0 {
		c.Report(annotate.Finding{Rule: otherLengths, Span: l.file.firstLink(), Detail: strings.Join(dialects, "; ")})
	}
}
