package index

import (
	"iter"
	"math"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/directory"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// A phase says what comes next in an index.
type phase uint8

const (
	inRecords phase = iota
	inSlack
	inStaleRun // in the slack, right after a stale record
)

// A state is all that is needed to take up the list of records at a position.
type state struct {
	record.Preceding
	trust
	phase     phase
	recovered bool  // a lost stretch lies just before
	afterLoss bool  // or anywhere before
	pagesOff  int64 // by how much the last pointer to skips has overshot
	debt      int64 // see mostDebt
	staleEnd  int64 // where the search for stale records stops
}

// A walker goes from record to record, past any damage. There is one for a cursor.
type walker struct {
	record.Reader
	file     *File
	suspects *bitstream.Suspects
	end      int64 // of the valid data
	farthest int64 // that a record without a Link may reach
	debt     int64
	shown    int64 // how far the current record can be read again

	final  bool             // its layout will not be reconsidered
	ahead  *walker          // see scout
	before record.Preceding // a scout's, which so needs no memory for each page
	huge   *recalled        // the last record that was too long for its Link

	showsKeys     bool             // see doubtKeys
	tally         *tally           // nil unless the file is being verified
	visit         func(*Seen) bool // nil unless someone wants the records; false stops
	lengths       *lengths         // nil unless sound records are held against them
	lengthFit     *lengthFit       // nil unless that is only counted
	seen          Seen
	yieldPostings iter.Seq[format.Posting] // postingsAgain, made once
}

// A Seen is a record as a check meets it. It holds only until the next one.
type Seen struct {
	format.Record
	// Disputed says that it is Partial only because the directory has another key.
	Disputed bool
	// HasCIX says that the record links to the extension file, at CIXPage and
	// CIXOffset; CIXSpan is those two fields.
	HasCIX             bool
	CIXPage, CIXOffset uint32
	CIXSpan            annotate.Span
	// Denied is the first document that Hooks.Holds has denied; Doc is zero if
	// there is none.
	Denied format.Posting
	// Lengths sums up a BOF or EOF record.
	Lengths *record.Totals

	walker *walker
}

// Runs is a quicker Postings, without positions and spans. It passes some
// documents at a time and their values to visit, until that returns false.
func (s *Seen) Runs(visit func(docs, values []uint32) bool) {
	s.walker.listen(record.Listeners{Run: &record.Run{Visit: visit}})
}

func (f *File) walker(c *cursor.Cursor) *walker {
	return cursor.Local(c, func() *walker {
		w := &walker{file: f, suspects: bitstream.Watch(c), end: c.End(), farthest: math.MaxInt64}
		w.Reader = record.Reader{Layout: f.current().Layout, Cursor: c, CIXName: f.cixName, Scratch: new(record.Scratch)}
		w.final, w.yieldPostings = f.final, w.postingsAgain
		w.seen.Lengths, w.seen.walker, w.seen.Among = &w.Entries.Totals, w, w.among
		if f.directory != nil {
			w.Dir = directory.NewReader(c.Context(), *f.directory)
		}
		if f.unfinished && f.validEnd >= 0 {
			w.end = f.validEnd
		}
		return w
	})
}

// sequence declares the file's records as a list.
func (f *File) sequence() *cursor.Sequence[state] {
	return &cursor.Sequence[state]{
		Noun: "records",
		Step: func(c *cursor.Cursor, s *state) bool { return f.walker(c).step(s) },
		Name: func(c *cursor.Cursor, s state) string {
			if w := f.walker(c); s.phase == inRecords && w.headAt(c.Pos(), &s.Preceding) {
				return w.Key.Name()
			}
			return ""
		},
		Split: func(c *cursor.Cursor, from cursor.Mark[state], end int64, n int) []cursor.Mark[state] {
			return f.walker(c).foldMarks(from, end, n)
		},
	}
}

// step decodes what comes next: a record, a stretch of damage, or slack.
func (w *walker) step(s *state) bool {
	c, start := w.Cursor, w.Cursor.Pos()
	if c.Left() == 0 || c.Err() != nil {
		return false
	}
	w.debt = s.debt
	if s.phase == inRecords && start >= w.end {
		s.endRecords(start)
	}
	if s.phase != inRecords {
		w.slack(s)
	} else {
		w.nextRecord(s, start)
	}
	s.debt = 0
	if w.debt > 0 {
		w.repay(c.Pos() - start)
		s.debt = w.debt
	}
	return true
}

func (w *walker) nextRecord(s *state, start int64) {
	a := w.readOrRecall(start, &s.Preceding)
	if !a.clean() && w.reconsider() {
		a = w.readOrRecall(start, &s.Preceding)
	}
	if w.Decoded == record.OnlyKeys && (a.clean() || a.cut) && w.Kind != keys.Max {
		a = w.judgeLink(a)
	}
	if a.clean() && w.believable(start, a.end) {
		w.keep(s, &a)
	} else {
		w.damage(s, start, a)
	}
}

// believable guards against a record whose Link is real and whose end a bad page
// fits by chance. Nothing is taken from a wiped page, and a key from a torn one
// only if a sound record follows.
func (w *walker) believable(start, end int64) bool {
	page, bad := w.suspects.First(start, end)
	switch at := page * w.Paging().Bits; {
	case !bad || at <= start || w.Kind == keys.Max:
		return true
	case w.Paging().Diagnose(w.Cursor.Source(), page).Wiped():
		return false
	default:
		return at >= w.KeyEnd || w.followed(end)
	}
}

// keep takes the record that has just been read whole.
func (w *walker) keep(s *state, a *attempt) {
	c := w.Cursor
	_, suspect := w.suspects.First(w.Start, a.end)
	doubt := suspect || a.Faults > 0 || a.ambiguous || !w.KindFits() && w.Key.Known(0)
	foreign, disputed := w.judge(s, a.end)
	if a.Worst.Rule == record.KeyOrder && s.disputedAt == 0 {
		s.disputedAt, s.agreed = w.Start, w.Prefix
	}
	if foreign && w.tally != nil {
		w.tally.Foreign++
	}
	doubt = doubt || foreign || w.lengths != nil && w.lengths.compare(w, a)
	c.Resume()
	c.MoveTo(a.end)
	if a.Worst.Rule != nil && !suspect {
		w.report(a.Worst)
	}
	if w.Undecoded && w.Decoded == record.ShortEntries {
		c.Report(annotate.Finding{Rule: notDecoded, Span: c.Since(w.Start), Detail: w.file.current().whyUndecoded})
	}
	w.flagBridges(a.end)
	w.flagPagesOff(s)
	w.shown, w.Tolerance = a.end, math.MaxInt
	w.show(recordField, func() string { return w.summary(s.recovered, doubt || disputed || !w.Key.Whole()) })
	w.seen.Disputed = disputed && !doubt && w.Key.Whole()
	w.tell(s.recovered, doubt, a.end)
	w.seen.Disputed = false

	s.Preceding, s.recovered = w.Next(), false
	switch {
	case w.Kind == keys.Max:
		s.endRecords(a.end)
	case w.file.unfinished && w.Start < w.end && w.end < a.end:
		w.flagWrongEnd(a.end)
	case c.Left() == 0 && a.end < w.end || c.Left() == 0 && !w.file.unfinished:
		w.Paging().FlagEnd(c, "it ends before the max key")
		if w.tally != nil {
			w.tally.lose(format.Loss{Span: c.Span(a.end, 0), After: w.Key.String(), Cause: "the file is cut short"},
				w.tollBetween(a.end, a.end, true), false)
		}
	}
}

// show records the record that has just been read, up to w.shown.
func (w *walker) show(field *annotate.Field, summary func() string) {
	w.Cursor.Replay(w.Start, func() {
		w.again(func() {
			w.Cursor.Open(field)
			w.Cursor.Limit(w.shown, w.Decode)
			w.Cursor.Close()
		})
		w.Cursor.Describe(summary)
	})
}

// again runs read, which reads the current record once more, and forgets it.
func (w *walker) again(read func()) {
	saved := w.Reader
	w.Scratch, w.Listeners = nil, record.Listeners{}
	read()
	w.Reader = saved
}

func (w *walker) summary(recovered, partial bool) string {
	text := w.Key.String()
	if w.Kind != keys.Max && w.Count > 0 {
		text += " · " + words.Count(w.Count, "document")
	}
	if w.Undecoded {
		text += " · postings not decoded"
	}
	if recovered {
		text += " · recovered"
	}
	if partial {
		text += " · partial"
	}
	return text
}

// tell passes the current record to the tally and to whoever listens.
func (w *walker) tell(recovered, doubt bool, end int64) {
	if w.tally != nil {
		w.tally.add(&w.Reader, doubt, end)
	}
	if w.visit == nil {
		return
	}
	seen := &w.seen
	seen.Key, seen.Kind, seen.DocCount, seen.Span = w.Key, w.Kind, w.Count, w.Cursor.Span(w.Start, end-w.Start)
	seen.Key.Tidy()
	if w.Undecoded {
		seen.Postings = nil
	} else {
		seen.Postings = w.yieldPostings
	}
	seen.Partial, seen.Recovered = doubt || seen.Disputed || !w.Key.Whole(), recovered
	seen.HasCIX, seen.CIXPage, seen.CIXOffset, seen.CIXSpan = w.CIXPage != record.NoCIXPage, w.CIXPage, w.CIXOffset, w.Cursor.Span(w.CIXAt, 64)
	seen.Denied, w.Scratch.Denied = w.Scratch.Denied, format.Posting{}
	if !w.visit(seen) {
		w.Cursor.Abort(errStopped)
	}
}

// postingsAgain yields the postings of the current record.
func (w *walker) postingsAgain(yield func(format.Posting) bool) {
	w.listen(record.Listeners{Visit: yield})
}

// listen reads the current record again, for listeners.
func (w *walker) listen(l record.Listeners) {
	c, back := w.Cursor, w.Cursor.Pos()
	w.again(func() {
		w.Listeners = l
		c.Try(w.Start, func() { c.Limit(w.shown, w.Decode) })
	})
	c.Resume()
	c.MoveTo(back)
}
