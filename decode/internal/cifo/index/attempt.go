package index

import (
	"math"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cursor"
)

// A mode says how much a record may get wrong before reading it stops.
type mode uint8

const (
	strict   mode = iota // nothing
	tolerant             // anything but its size
	unlinked             // only its Link
)

const (
	// mostFaults ends a tolerant read of a record that no Link bounds.
	mostFaults = 64
	// Hostile bits can make every attempt read far and fail. Failed attempts run
	// up a debt, in bits, that progress pays off; past mostDebt, attempts are cut
	// short. This keeps the time linear, and real damage never comes near it.
	mostDebt    = 1 << 26
	debtPerBit  = 64
	frugalReach = 4096
)

// An attempt is the outcome of reading a record on trial.
type attempt struct {
	cursor.Trial
	end       int64 // where it stopped
	whole     bool  // it reached its end, and that agrees with the Link
	cut       bool  // the file ended first
	endless   bool  // it has no Link, and was sound for as far as it might be read
	ambiguous bool  // several widths of DocIDMax fit it
}

func (a *attempt) clean() bool { return a.whole && a.Faults == 0 }

// read tries the record at start, in every reading that is still open, and
// leaves the reader set up for the one that fits.
func (w *walker) read(start int64, prev *record.Preceding, m mode) attempt {
	w.Prev, w.IgnoreLink, w.Tolerance = prev, m == unlinked, 0
	if m == tolerant {
		w.Tolerance = math.MaxInt
		if w.Cursor.Look(start, record.LinkBits) == 0 {
			w.Tolerance = mostFaults
		}
	}
	w.Reach = w.farthest
	if w.debt > mostDebt {
		w.Reach = min(w.Reach, start+frugalReach)
		if w.Cursor.Look(start, record.LinkBits) > frugalReach {
			w.IgnoreLink = false
			return w.refuse(start)
		}
	}
	w.Width = prev.Widths.Narrowest()
	a := w.anyReading(start)
	if prev.Widths.Decided() || !w.UsedWidth {
		return a
	}
	var fits record.WidthSet
	metLong := false
	for rest := prev.Widths; rest != 0; rest &= rest - 1 {
		w.Width = rest.Narrowest()
		if a = w.anyReading(start); a.clean() || a.endless || w.AnyBias && a.cut && a.Faults == 0 {
			fits |= record.OnlyWidth(w.Width)
		}
		metLong = metLong || w.MetLong
	}
	if fits == 0 {
		w.MetLong = metLong // one of the widths was the right one
		return a
	}
	w.Width = fits.Narrowest()
	a = w.anyReading(start)
	w.Widths, a.ambiguous = fits, !fits.Decided()
	return a
}

// A recalled record is a sound one, as its strict attempt has left the reader.
type recalled struct {
	from record.Preceding
	record.Reader
	attempt
}

// readOrRecall is a strict read that remembers a huge record: the tree passes
// over its records once to count them, and again to show them.
func (w *walker) readOrRecall(start int64, prev *record.Preceding) attempt {
	if h := w.huge; h != nil && h.Start == start && h.from == *prev {
		w.Reader = h.Reader
		w.Prev = prev
		return h.attempt
	}
	a := w.read(start, prev, strict)
	if a.clean() && a.end-start >= record.Longest {
		w.huge = &recalled{*prev, w.Reader, a}
	}
	return a
}

// refuse fails a record after its key, without reading its documents.
func (w *walker) refuse(start int64) attempt {
	trial := w.Cursor.Try(start, func() {
		w.Head()
		record.Overran(w.Cursor, start, w.Link)
	})
	return attempt{Trial: trial, end: w.Cursor.Pos(), cut: w.Cursor.Cut()}
}

// anyReading tries the open ambiguities that change a record's size, as far as the
// record turns out to depend on them.
func (w *walker) anyReading(start int64) attempt {
	decided := w.Prev.Second & (1<<record.SizeAmbiguities - 1)
	a := w.once(start, decided)
	if open := w.Used &^ w.Prev.Decided; open != 0 && !a.clean() && !a.endless {
		for flip := record.Ambiguities(1); flip < 1<<record.SizeAmbiguities && !a.clean() && !a.endless; flip++ {
			if flip&^open == 0 {
				a = w.once(start, decided|flip)
				open |= w.Used &^ w.Prev.Decided
			}
		}
		if !a.clean() && !a.endless {
			return w.once(start, decided)
		}
	}
	if w.Used != 0 && a.clean() {
		// Where DocIDMax is unknown, a gap's width cannot tell the formula from 7.
		settled := w.Used &^ record.NeverDecided
		if w.DocIDMax == 0 {
			settled &^= record.AmbiguousSBRIGaps.Set()
		}
		w.Decided |= settled
		w.Second |= w.Guess & settled
	}
	return a
}

func (w *walker) once(start int64, guess record.Ambiguities) attempt {
	w.Guess = guess
	trial := w.Cursor.Try(start, w.Decode)
	a := attempt{Trial: trial, end: w.Cursor.Pos(), whole: w.Cursor.OK(), cut: w.Cursor.Cut()}
	a.endless = w.Link == 0 && a.Faults == 1 && a.Worst.Rule == record.Overrun &&
		a.end-start > bitstream.PageBits && a.end > w.Reach-bitstream.PageBits
	if !a.clean() {
		w.debt += a.end - start
	}
	return a
}

// repay lowers the debt for progress of so many bits.
func (w *walker) repay(bits int64) { w.debt = max(w.debt-debtPerBit*bits, 0) }

// followed reports whether a sound record follows the one that has just been
// read up to end. It leaves the reader as it was.
func (w *walker) followed(end int64) bool {
	saved, denied, next := w.Reader, w.Scratch.Denied, w.Next()
	a := w.read(end, &next, strict)
	w.Reader, w.Scratch.Denied = saved, denied
	return a.clean() || end == w.end
}

// headAt reads only the Link and the key of a record. It reports whether they
// are sound.
func (w *walker) headAt(start int64, prev *record.Preceding) bool {
	w.Prev, w.IgnoreLink, w.Tolerance = prev, false, 0
	trial := w.Cursor.Try(start, w.Head)
	return w.Cursor.OK() && trial.Faults == 0
}
