package index

import (
	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

const damagedRecord = "a damaged record"

// A brokenRecord is one that cannot be read whole.
type brokenRecord struct {
	record.Reader // as its strict attempt has left it
	attempt       // that attempt
	// readable is where a bad page or the end of the file has stopped it. If
	// neither has, the record contradicts itself, and explained is false.
	readable  int64
	explained bool
	cause     string
}

// keyIsReal reports whether the key was read before the damage began.
func (k *brokenRecord) keyIsReal() bool {
	return k.explained && k.KeyEnd != 0 && k.KeyEnd <= k.readable
}

// damage handles a record whose strict attempt has failed. One cause gives one
// finding: that of the bad page or the cut, or else the record's first fault.
func (w *walker) damage(s *state, start int64, a attempt) {
	c := w.Cursor
	if c.Err() != nil {
		return
	}
	sound := start // no bad page before this stops the record
	if page, bad := w.suspects.First(start, a.end); bad {
		if bridges := w.findBridges(page); len(bridges) > 0 {
			w.Bridges, sound = bridges, bridges[len(bridges)-1].To.Pos
			if a = w.read(start, &s.Preceding, strict); a.clean() {
				w.keep(s, &a)
				w.Bridges = nil
				return
			}
			sound = min(sound, a.end)
		}
	}
	k := &brokenRecord{Reader: w.Reader, attempt: a, readable: a.end, cause: damagedRecord}
	w.Bridges = nil
	if page, bad := w.suspects.First(sound, max(a.end, sound+1)); bad {
		k.readable, k.explained, k.cause = max(page*w.Paging().Bits, start), true, w.Paging().Diagnose(c.Source(), page).String()
	} else if a.cut {
		k.readable, k.explained, k.cause = c.End(), true, "the file is cut short"
	} else if a.Worst.Rule == record.NoLink {
		k.explained, k.cause = true, "a record with no Link, whose postings are not decoded"
	}
	if (!k.explained || a.cut) && k.Bridges == nil && w.Decoded != record.OnlyKeys && w.salvage(s, start) {
		return
	}
	if !k.explained && k.Bridges == nil && k.Worst.Rule != nil && w.bridgeFault(s, k) {
		return
	}
	if w.file.unfinished && w.file.validEnd < 0 { // nothing says how far the merge has come
		c.Resume()
		c.MoveTo(start)
		s.endRecords(start)
		w.slack(s)
		return
	}
	found := w.resume(s, k)
	resume, next := found.pos, found.next
	if horizon := c.Horizon(); start < horizon && horizon < resume {
		resume = horizon
	}
	w.Reader = k.Reader
	lostFrom := w.showBroken(s, k, resume)
	w.Bridges = nil
	w.showLoss(s, k, lostFrom, resume, next)

	if found.inference != "" {
		c.Report(annotate.Finding{Rule: inferredKeys, Span: c.Span(resume, record.LinkBits), Detail: found.inference})
	}

	maybeForeign := w.goesOnInForeignPages(s, k, &found)
	if maybeForeign && w.tally != nil { // the pages that were here may have held any number of records
		w.tally.toll.add(toll{unsure: 1, unlisted: 1})
	}
	if maybeForeign && !s.maybeForeign {
		c.Report(annotate.Finding{Rule: originUnknown, Span: c.Span(resume, record.LinkBits)})
	}
	if start+1 >= s.doubtTo {
		s.trust = trust{}
	}
	s.maybeForeign, s.doubted = maybeForeign, false
	s.afterLoss = true
	s.recovered = true
	if next != nil {
		s.Preceding = *next
	} else {
		s.endRecords(resume)
		s.staleEnd = 0
	}
}

// salvage keeps a record in spite of a fault: one that still agrees with its
// Link, or one whose only fault is its Link.
func (w *walker) salvage(s *state, start int64) bool {
	if a := w.read(start, &s.Preceding, tolerant); a.whole && (w.Link != 0 || w.Kind == keys.Max || w.followed(a.end)) {
		w.keep(s, &a)
		return true
	}
	if a := w.read(start, &s.Preceding, unlinked); a.clean() && (w.Kind == keys.Max || w.followed(a.end)) {
		size := a.end - start
		if w.Kind == keys.Max || size >= record.Longest {
			size = 0
		}
		a.Faults, a.Worst = 1, w.LinkFinding(size)
		w.keep(s, &a)
		return true
	}
	return false
}

// showBroken reports a broken record and shows what was read of it, no farther
// than resume. It returns where that ends.
func (w *walker) showBroken(s *state, k *brokenRecord, resume int64) int64 {
	c := w.Cursor
	w.shown = min(k.readable, resume)
	w.again(func() { c.Try(k.Start, func() { c.Limit(w.shown, w.Decode) }) })
	end := c.Pos()
	c.Resume()
	w.flagBridges(end)
	switch {
	case k.cut && k.readable == c.End():
		w.Paging().FlagEnd(c, "it ends inside a record, before the max key")
	case !k.explained && k.Worst.Rule != nil || k.Worst.Rule == record.NoLink:
		w.report(k.Worst)
	case w.Older && k.cause != bitstream.Shifted.String(): // no check of signatures reports the page
		w.report(annotate.Finding{
			Rule:   zeroedPage,
			Span:   c.Span(k.readable, w.Paging().Next(k.readable)-k.readable),
			Stored: uint64(k.readable / w.Paging().Bits),
		})
	}
	if k.keyIsReal() && k.KeyEnd <= end {
		w.show(recordField, func() string { return w.summary(s.recovered, true) })
		w.tell(s.recovered, true, end)
	} else {
		w.show(brokenField, func() string { return "broken record at " + w.Paging().Where(k.Start) })
	}
	return end
}

// showLoss makes one node of the bits from start up to end, with their key range.
func (w *walker) showLoss(s *state, k *brokenRecord, start, end int64, next *record.Preceding) {
	c := w.Cursor
	if w.UnknownRelative() {
		c.MoveTo(start)
		c.Rest(end)
		return
	}
	loss := format.Loss{Span: c.Span(start, end-start), Cause: k.cause}
	if k.keyIsReal() {
		loss.After = k.Key.String()
	} else if s.Key.Len > 0 && (!s.Loose || s.Key.Whole()) {
		loss.After = s.Key.String()
	}
	if next != nil && w.headAt(end, next) {
		loss.Before = w.Key.String()
	}
	c.Resume()
	c.MoveTo(start)
	c.Slack(record.LostField, end-start)
	c.Describe(func() string { return describeLoss(loss) })
	at := loss.Span
	if at.Len == 0 {
		at = c.Span(k.Start, end-k.Start)
	}
	c.Report(annotate.Finding{Rule: lostRule, Span: at, Detail: describeLoss(loss)})
	if w.tally != nil {
		w.tally.lose(loss, w.tollOf(k, end, next == nil), !k.keyIsReal())
	}
}

func describeLoss(loss format.Loss) string {
	text := loss.Keys()
	if loss.Span.Len >= 8 {
		text += " (" + words.Size(loss.Span.Len/8) + ")"
	}
	return text
}
