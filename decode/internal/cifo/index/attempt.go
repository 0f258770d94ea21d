package index

import (
	"math"

	"cifoscope/decode/internal/cifo/bitstream"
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
func (w *walker) read(start int64, prev *place, m mode) attempt {
	w.prev, w.ignoreLink, w.tolerance = prev, m == unlinked, 0
	if m == tolerant {
		if w.tolerance = math.MaxInt; w.c.Look(start, linkBits) == 0 {
			w.tolerance = mostFaults
		}
	}
	w.reach = w.farthest
	if w.debt > mostDebt {
		if w.reach = min(w.reach, start+frugalReach); w.c.Look(start, linkBits) > frugalReach {
			w.ignoreLink = false
			return w.refuse(start)
		}
	}
	w.width = prev.widths.narrowest()
	a := w.anyReading(start)
	if prev.widths.decided() || !w.usedWidth {
		return a
	}
	var fits widthSet
	metLong := false
	for rest := prev.widths; rest != 0; rest &= rest - 1 {
		w.width = rest.narrowest()
		if a = w.anyReading(start); a.clean() || a.endless || w.anyBias && a.cut && a.Faults == 0 {
			fits |= onlyWidth(w.width)
		}
		metLong = metLong || w.metLong
	}
	if fits == 0 {
		w.metLong = metLong // one of the widths was the right one
		return a
	}
	w.width = fits.narrowest()
	a = w.anyReading(start)
	w.widths, a.ambiguous = fits, !fits.decided()
	return a
}

// A recalled record is a sound one, as its strict attempt has left the reader.
type recalled struct {
	from place
	reader
	attempt
}

// readOrRecall is a strict read that remembers a huge record: the tree passes
// over its records once to count them, and again to show them.
func (w *walker) readOrRecall(start int64, prev *place) attempt {
	if h := w.huge; h != nil && h.start == start && h.from == *prev {
		w.reader = h.reader
		w.prev = prev
		return h.attempt
	}
	a := w.read(start, prev, strict)
	if a.clean() && a.end-start >= longest {
		w.huge = &recalled{*prev, w.reader, a}
	}
	return a
}

// refuse fails a record after its key, without reading its documents.
func (w *walker) refuse(start int64) attempt {
	trial := w.c.Try(start, func() {
		w.head()
		overran(w.c, start, w.link)
	})
	return attempt{Trial: trial, end: w.c.Pos(), cut: w.c.Cut()}
}

// anyReading tries the open points that change a record's size, as far as the
// record turns out to depend on them.
func (w *walker) anyReading(start int64) attempt {
	decided := w.prev.second & (1<<sizePoints - 1)
	a := w.once(start, decided)
	if open := w.used &^ w.prev.decided; open != 0 && !a.clean() && !a.endless {
		for flip := pointSet(1); flip < 1<<sizePoints && !a.clean() && !a.endless; flip++ {
			if flip&^open == 0 {
				a = w.once(start, decided|flip)
				open |= w.used &^ w.prev.decided
			}
		}
		if !a.clean() && !a.endless {
			return w.once(start, decided)
		}
	}
	if w.used != 0 && a.clean() {
		// Where DocIDMax is unknown, a gap's width cannot tell the formula from 7.
		settled := w.used &^ neverDecided
		if w.docIDMax == 0 {
			settled &^= pointSBRIGaps.set()
		}
		w.decided |= settled
		w.second |= w.guess & settled
	}
	return a
}

func (w *walker) once(start int64, guess pointSet) attempt {
	w.guess = guess
	trial := w.c.Try(start, w.record)
	a := attempt{Trial: trial, end: w.c.Pos(), whole: w.c.OK(), cut: w.c.Cut()}
	a.endless = w.link == 0 && a.Faults == 1 && a.Worst.Rule == overrun && a.end-start > bitstream.PageBits && a.end > w.reach-bitstream.PageBits
	if !a.clean() {
		w.debt += a.end - start
	}
	return a
}

// repay lowers the debt for progress of so many bits.
func (w *walker) repay(bits int64) { w.debt = max(w.debt-debtPerBit*bits, 0) }

// next returns what the record that has just been read hands on.
func (r *reader) next() place { return place{key: r.key, readings: r.readings} }

// followed reports whether a sound record follows the one that has just been
// read up to end. It leaves the reader as it was.
func (w *walker) followed(end int64) bool {
	saved, stranger, next := w.reader, w.aids.stranger, w.next()
	a := w.read(end, &next, strict)
	w.reader, w.aids.stranger = saved, stranger
	return a.clean() || end == w.end
}

// headAt reads only the Link and the key of a record. It reports whether they
// are sound.
func (w *walker) headAt(start int64, prev *place) bool {
	w.prev, w.ignoreLink, w.tolerance = prev, false, 0
	trial := w.c.Try(start, w.head)
	return w.c.OK() && trial.Faults == 0
}
