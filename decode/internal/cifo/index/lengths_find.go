package index

import (
	"context"
	"math"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
)

// A lengthRecord is a sound BOF or EOF record, and what it takes to read it again.
type lengthRecord struct {
	record.Totals
	key   keys.Key
	span  annotate.Span
	count uint32

	layout   record.Layout
	readings record.Readings
	width    uint
	guess    record.Ambiguities
}

// A lengthSet is the sound BOF records of an index, or its sound EOF records.
type lengthSet struct {
	records []*lengthRecord // by pid; the last may be that of the sums
	// complete says that none is lost, so that the others should add up to the last.
	complete bool
}

func (s *lengthSet) addsUp() bool {
	var digest uint64
	for _, r := range s.records {
		digest += r.Digest
	}
	return s.complete && digest == 2*s.records[len(s.records)-1].Digest
}

func (f *File) quietCursor(ctx context.Context) *cursor.Cursor {
	return cursor.New(annotate.WithProgress(ctx, nil), f.src, f.data())
}

// findEOF returns the EOF records. It reads as little as it can of the others.
func (f *File) findEOF(ctx context.Context) lengthSet {
	const scannedFrom, places = 1 << 26, 16 // bits
	w, at := f.walker(f.quietCursor(ctx)), f.start()
	if w.Dir != nil {
		if e, ok := w.Dir.Below([]byte{0x7E}); ok && e.Pos < w.end && w.confirms(&e, f.probed) {
			at = mark{Pos: e.Pos, State: state{Preceding: record.Preceding{Key: e.Key, Loose: true, Readings: f.probed}}}
		}
	}
	if at.Pos == 0 && w.end > scannedFrom {
		for _, m := range w.scannedMarks(w.end, places) {
			if w.headAt(m.Pos, &m.State.Preceding) && w.Kind == keys.Content {
				at = m
			}
		}
	}
	return w.gatherLengths(at, keys.EOF)
}

// gatherLengths returns the BOF or the EOF records from a mark on.
func (w *walker) gatherLengths(at mark, kind keys.Kind) lengthSet {
	set, broken := w.gatherFrom(at, kind, true)
	if broken { // only a walk through the break shows whether what follows belongs here
		set, _ = w.gatherFrom(at, kind, false)
	}
	return set
}

// gatherFrom may pass over records of other kinds by their Links. It reports whether
// records came only after a loss.
func (w *walker) gatherFrom(at mark, kind keys.Kind, byLinks bool) (set lengthSet, broken bool) {
	c, s := w.Cursor, &at.State
	unbroken, done := at.Pos == 0, false // no record of the kind has been missed
	w.visit = func(seen *Seen) bool {
		switch sound := !seen.Partial && !w.Undecoded; {
		case seen.Kind != kind:
			unbroken, done = sound && len(set.records) == 0, kind == keys.BOF
		case !sound:
			unbroken = false
		case seen.Key.Pid != keys.PidRank && seen.Key.Pid != keys.PidAllItems:
			broken = broken || s.afterLoss
			set.records = append(set.records, &lengthRecord{Totals: w.Entries.Totals, key: seen.Key, span: seen.Span, count: seen.DocCount,
				layout: w.Layout, readings: w.Readings, width: w.Width, guess: w.Guess})
			done = seen.Key.Pid == keys.PidEOFile
			set.complete = done && unbroken && !seen.Recovered
			fallthrough
		default:
			unbroken = unbroken && !seen.Recovered
		}
		return true
	}
	for pos := at.Pos; !done && s.phase == inRecords && len(set.records) < mostPids; {
		if other := w.headAt(pos, &s.Preceding) && w.Kind != kind; other && (kind == keys.BOF || w.Kind == keys.Max) {
			break
		} else if byLinks && other && w.Link != 0 && !w.suspects.Holds(pos) && len(set.records) == 0 {
			pos, s.Preceding, s.recovered, unbroken = pos+w.Link, w.Next(), false, true
			continue
		}
		c.Resume()
		c.MoveTo(pos)
		if !w.step(s) {
			break
		}
		pos = c.Pos()
	}
	return set, broken
}

// reread reads the record again, for listeners.
func (r *lengthRecord) reread(c *cursor.Cursor, l record.Listeners) {
	reader := record.Reader{Layout: r.layout, Cursor: c, Prev: &record.Preceding{Key: r.key, Loose: true, Readings: r.readings},
		Width: r.width, Guess: r.guess, Tolerance: math.MaxInt, Reach: r.span.End(), Listeners: l}
	c.Try(r.span.Start, reader.Decode)
}

// runs passes the record's documents and their lengths to visit, until it returns false.
func (r *lengthRecord) runs(c *cursor.Cursor, visit func(docs, lengths []uint32) bool) {
	r.reread(c, record.Listeners{Run: &record.Run{Visit: visit}})
}
