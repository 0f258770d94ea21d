package index

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
)

// Where no grammar fits, the Links still lead from key to key.

var (
	notDecoded = departures.Rule(annotate.Rule{ID: "index.not-decoded", Severity: annotate.Warning, Once: true,
		Meaning: "The Links lead from record to record and the keys rise, but no known grammar makes the records end at their Links. " +
			"That is the mark of another writer, not of damage. Every key is listed; the postings are neither shown nor checked. " +
			"The message holds the bits that follow a few keys, and so document numbers and positions, but no key and no text.",
		Message: "postings are not decoded, and so not checked: {detail}"})
	noLink = departures.Rule(annotate.Rule{ID: "legacy.link-zero", Severity: annotate.Note, Section: "MS-CIFO 2.3.1",
		Meaning: "A Link of zero marks a record too long for it. If its postings are not decoded, only the directory says where it ends; without one, the next keys are searched for, and some may be missed.",
		Message: "the record is too long for its Link, and its postings are not decoded: the keys after it may not all be listed"})
	linkTooLong = departures.Rule(annotate.Rule{ID: "record.link-astray", Severity: annotate.Error, Section: "MS-CIFO 2.3.1",
		Meaning: "Where postings are not decoded, a Link can be judged only by where it leads. If that is to no record, and past others, it or the Link before is damaged.",
		Message: "the Link says {stored} bits, which leads past other records and to none"})
	brokenChain = departures.Rule(annotate.Rule{ID: "legacy.chain-broken", Severity: annotate.Warning, Section: "MS-CIFO 2.3.1",
		Meaning: "In an index of an older product whose records are not understood, a Link does not lead to a greater key. The file is damaged, or uses a layout that is not known.",
		Message: "the list of keys breaks off: {detail}"})
)

// passPostings makes one leaf of the rest of the record.
func (r *reader) passPostings() {
	c, end := r.c, r.start+r.link
	if r.undecoded = true; r.link == 0 || r.ignoreLink {
		if end = r.listedEnd(); end == 0 {
			r.fatal(annotate.Finding{Rule: noLink, Span: c.Span(r.start, linkBits)})
			return
		}
	}
	if end <= c.Pos() {
		overran(c, r.start, r.link)
	}
	c.Skip(undecodedField, end-c.Pos())
	r.expectLink(end - r.start)
}

// listedEnd returns where a record without a Link ends by the directory, or zero.
// It spans pages, so the next record is the first of its page.
func (r *reader) listedEnd() int64 {
	if r.dir != nil && r.link == 0 {
		for e := range r.dir.From(r.start + 1) {
			if !e.AfterGap && e.Pos-r.start >= longest {
				return e.Pos
			}
			break
		}
	}
	return 0
}

// judgeLink fails the record that has just been passed if its Link leads nowhere,
// and a chain of records starts before its end.
func (w *walker) judgeLink(a attempt) attempt {
	const ahead = 4
	saved, pos, at := w.reader, a.end, w.next()
	defer func() { w.reader = saved }()
	for n := 0; a.clean(); n++ {
		next := w.read(pos, &at, strict)
		if n == ahead || next.clean() && w.kind == keys.Max {
			return a
		}
		if pos, at = next.end, w.next(); !next.clean() {
			break
		}
	}
	end := min(saved.start+saved.link, w.c.End())
	if pos, found := w.scan(saved.keyEnd, end, chain{start: unknownPlace(at.readings)}); !found || pos >= end || saved.keyEnd == 0 {
		return a
	}
	fault := annotate.Finding{Rule: linkTooLong, Span: w.c.Span(saved.start, linkBits), Stored: uint64(saved.link)}
	return attempt{Trial: cursor.Trial{Faults: 1, Worst: fault}, end: saved.keyEnd}
}

// unknownRelative reports whether the file is an older product's that is not
// understood. Nothing of it is known well enough to call it damaged or lost.
func (l *layout) unknownRelative() bool { return l.older && l.decoded == onlyKeys }

// report raises a finding about a record.
func (w *walker) report(f annotate.Finding) {
	if w.unknownRelative() && f.Rule.Severity == annotate.Error {
		f = annotate.Finding{Rule: brokenChain, Span: f.Span, Detail: f.Message()}
	}
	w.c.Report(f)
}

// whyUndecoded words the evidence that no grammar fits, and what would help to
// work one out: the bits that follow the keys of some short records.
func (f *fitter) whyUndecoded(s *score) string {
	const records, mostBits = 6, 256
	l, misfits := s.layout, slices.Clone(s.misfits)
	var text strings.Builder
	slices.SortStableFunc(misfits, func(a, b linked) int { return cmp.Compare(a.end-a.keyEnd, b.end-b.keyEnd) })
	misfits = slices.CompactFunc(misfits, func(a, b linked) bool { return a.end-a.keyEnd == b.end-b.keyEnd })
	fmt.Fprintf(&text, "the Links chain and the keys rise, but %d of %d records tried end elsewhere in the grammar that fits best. ", len(s.misfits), s.records)
	text.WriteString("For a bug report, send this message, which holds no text of the documents, and the name of the product. ")
	fmt.Fprintf(&text, "Version 0x%X; DocIDMax %s; after the keys", l.version, map[bool]string{true: "unknown", false: fmt.Sprint(l.docIDMax)}[l.docIDMax == 0])
	for _, m := range misfits[:min(len(misfits), records)] {
		kind := ""
		if m.kind != keys.Content {
			kind = m.kind.String() + " "
		}
		fmt.Fprintf(&text, ", %s%d bits ", kind, m.end-m.keyEnd)
		for pos, end := m.keyEnd, min(m.end, m.keyEnd+mostBits); pos < end; pos += 4 {
			n := uint(min(end-pos, 4))
			fmt.Fprintf(&text, "%x", f.w.c.Look(pos, n)<<(4-n))
		}
	}
	return text.String()
}
