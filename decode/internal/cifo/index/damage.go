package index

import (
	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// A wreck is a record that cannot be read whole.
type wreck struct {
	reader  // as its strict attempt has left it
	attempt // that attempt
	// readable is where a bad page or the end of the file has stopped it. If
	// neither has, the record contradicts itself, and explained is false.
	readable  int64
	explained bool
	cause     string
}

// keyIsReal reports whether the key was read before the damage began.
func (k *wreck) keyIsReal() bool { return k.explained && k.keyEnd != 0 && k.keyEnd <= k.readable }

// damage handles a record whose strict attempt has failed. One cause gives one
// finding: that of the bad page or the cut, or else the record's first fault.
func (w *walker) damage(s *state, start int64, a attempt) {
	c := w.c
	if c.Err() != nil {
		return
	}
	sound := start // no bad page before this stops the record
	if page, bad := w.suspects.First(start, a.end); bad {
		if bridges := w.findBridges(page); len(bridges) > 0 {
			w.bridges, sound = bridges, bridges[len(bridges)-1].to.pos
			if a = w.read(start, &s.place, strict); a.clean() {
				w.keep(s, &a)
				w.bridges = nil
				return
			}
			sound = min(sound, a.end)
		}
	}
	k := &wreck{reader: w.reader, attempt: a, readable: a.end, cause: "a damaged record"}
	w.bridges = nil
	if page, bad := w.suspects.First(sound, max(a.end, sound+1)); bad {
		k.readable, k.explained, k.cause = max(page*w.paging().Bits, start), true, w.paging().Diagnose(c.Source(), page).String()
	} else if a.cut {
		k.readable, k.explained, k.cause = c.End(), true, "the file is cut short"
	} else if a.Worst.Rule == noLink {
		k.explained, k.cause = true, "a record with no Link, whose postings are not decoded"
	}
	if (!k.explained || a.cut) && k.bridges == nil && w.decoded != onlyKeys && w.salvage(s, start) {
		return
	}
	if w.file.unfinished && w.file.validEnd < 0 { // nothing says how far the merge has come
		c.Resume()
		c.MoveTo(start)
		s.endRecords(start)
		w.slack(s)
		return
	}
	resume, next := w.resume(s, k)
	if horizon := c.Horizon(); start < horizon && horizon < resume {
		resume = horizon
	}
	w.reader = k.reader
	lostFrom := w.showWreck(s, k, resume)
	w.bridges = nil
	w.showLoss(s, k, lostFrom, resume, next)

	if s.recovered = true; next != nil {
		s.place = *next
	} else {
		s.endRecords(resume)
		s.staleEnd = 0
	}
}

// salvage keeps a record in spite of a fault: one that still agrees with its
// Link, or one whose only fault is its Link.
func (w *walker) salvage(s *state, start int64) bool {
	if a := w.read(start, &s.place, tolerant); a.whole && (w.link != 0 || w.kind == keys.Max || w.followed(a.end)) {
		w.keep(s, &a)
		return true
	}
	if a := w.read(start, &s.place, unlinked); a.clean() && (w.kind == keys.Max || w.followed(a.end)) {
		size := a.end - start
		if w.kind == keys.Max || size >= longest {
			size = 0
		}
		a.Faults, a.Worst = 1, w.linkFinding(size)
		w.keep(s, &a)
		return true
	}
	return false
}

// showWreck reports a broken record and shows what was read of it, no farther
// than resume. It returns where that ends.
func (w *walker) showWreck(s *state, k *wreck, resume int64) int64 {
	c := w.c
	w.shown = min(k.readable, resume)
	w.again(func() { c.Try(k.start, func() { c.Limit(w.shown, w.record) }) })
	end := c.Pos()
	c.Resume()
	w.flagBridges(end)
	switch {
	case k.cut && k.readable == c.End():
		w.paging().FlagEnd(c, "it ends inside a record, before the max key")
	case !k.explained && k.Worst.Rule != nil || k.Worst.Rule == noLink:
		w.report(k.Worst)
	case w.older: // no check of signatures reports the page
		w.report(annotate.Finding{Rule: zeroedPage, Span: c.Span(k.readable, w.paging().Next(k.readable)-k.readable), Stored: uint64(k.readable / w.paging().Bits)})
	}
	if k.keyIsReal() && k.keyEnd <= end {
		w.show(recordField, func() string { return w.summary(s.recovered, true) })
		w.tell(s.recovered, true, end)
	} else {
		w.show(brokenField, func() string { return "broken record at " + w.paging().Where(k.start) })
	}
	return end
}

// showLoss makes one node of the bits from start up to end, with their key range.
func (w *walker) showLoss(s *state, k *wreck, start, end int64, next *place) {
	c := w.c
	if w.unknownRelative() {
		c.MoveTo(start)
		c.Rest(end)
		return
	}
	loss := format.Loss{Span: c.Span(start, end-start), Cause: k.cause}
	if k.keyIsReal() {
		loss.After = k.key.String()
	} else if s.key.Len > 0 && (!s.loose || s.key.Whole()) {
		loss.After = s.key.String()
	}
	if next != nil && w.headAt(end, next) {
		loss.Before = w.key.String()
	}
	c.Resume()
	c.MoveTo(start)
	c.Slack(lostField, end-start)
	c.Describe(func() string { return describeLoss(loss) })
	at := loss.Span
	if at.Len == 0 {
		at = c.Span(k.start, end-k.start)
	}
	c.Report(annotate.Finding{Rule: lostRule, Span: at, Detail: describeLoss(loss)})
	if w.tally != nil {
		w.tally.lose(loss, w.unaccounted(k, end, next), !k.keyIsReal())
	}
}

// unaccounted returns how many bits of a loss may have held other records than
// the broken one.
func (w *walker) unaccounted(k *wreck, end int64, next *place) int64 {
	if next == nil && w.dir != nil { // the directory knows how long the file was
		if last, ok := w.dir.Last(); ok {
			end = max(end, last.Pos)
		}
	}
	switch {
	case k.link != 0 && (!k.explained || k.start+linkBits <= k.readable):
		return max(end-k.start-k.link, 0)
	case k.keyEnd != 0 && k.keyEnd <= k.readable && next != nil: // a huge record, most likely up to end
		return 0
	}
	return end - k.readable
}

func describeLoss(loss format.Loss) string {
	text := loss.Keys()
	if loss.Span.Len >= 8 {
		text += " (" + words.Size(loss.Span.Len/8) + ")"
	}
	return text
}
