package index

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
)

// Where no grammar fits, the Links still lead from key to key.

var (
	notDecoded = record.Departures.Rule(annotate.Rule{ID: "index.not-decoded", Severity: annotate.Warning, Once: true,
		Meaning: "The Links lead from record to record and the keys rise, but no known grammar makes the records end at their Links. " +
			"That is the mark of another writer, not of damage. Every key is listed; the postings are neither shown nor checked. " +
			"The message holds the bits that follow a few keys, and so document numbers and positions, but no key and no text.",
		Message: "postings are not decoded, and so not checked: {detail}"})
	linkTooLong = record.Departures.Rule(annotate.Rule{
		ID:       "record.link-astray",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.3.1",
		Meaning: "Where postings are not decoded, a Link can be judged only by where it leads. If that is to no record, and " +
			"past others, it or the Link before is damaged.",
		Message: "the Link says {stored} bits, which leads past other records and to none",
	})
	brokenChain = record.Departures.Rule(annotate.Rule{
		ID:       "legacy.chain-broken",
		Severity: annotate.Warning,
		Section:  "MS-CIFO 2.3.1",
		Meaning: "In an index of an older product whose records are not understood, a Link does not lead to a greater key. " +
			"The file is damaged, or uses a layout that is not known.",
		Message: "the list of keys breaks off: {detail}",
	})
)

// judgeLink fails the record that has just been passed if its Link leads nowhere,
// and a chain of records starts before its end.
func (w *walker) judgeLink(a attempt) attempt {
	const ahead = 4
	saved, pos, at := w.Reader, a.end, w.Next()
	defer func() { w.Reader = saved }()
	for n := 0; a.clean(); n++ {
		next := w.read(pos, &at, strict)
		if n == ahead || next.clean() && w.Kind == keys.Max {
			return a
		}
		pos, at = next.end, w.Next()
		if !next.clean() {
			break
		}
	}
	end := min(saved.Start+saved.Link, w.Cursor.End())
	if pos, found := w.scan(saved.KeyEnd, end, chain{start: unknownPreceding(at.Readings)}); !found || pos >= end || saved.KeyEnd == 0 {
		return a
	}
	fault := annotate.Finding{Rule: linkTooLong, Span: w.Cursor.Span(saved.Start, record.LinkBits), Stored: uint64(saved.Link)}
	return attempt{Trial: cursor.Trial{Faults: 1, Worst: fault}, end: saved.KeyEnd}
}

// report raises a finding about a record.
func (w *walker) report(f annotate.Finding) {
	if w.UnknownRelative() && f.Rule.Severity == annotate.Error {
		f = annotate.Finding{Rule: brokenChain, Span: f.Span, Detail: f.Message()}
	}
	w.Cursor.Report(f)
}

// whyUndecoded words the evidence that no grammar fits, and what would help to
// work one out: the bits that follow the keys of some short records.
func (f *fitter) whyUndecoded(s *score) string {
	const records, mostBits = 6, 256
	l, misfits := s.Layout, slices.Clone(s.misfits)
	var text strings.Builder
	slices.SortStableFunc(misfits, func(a, b linked) int { return cmp.Compare(a.end-a.keyEnd, b.end-b.keyEnd) })
	misfits = slices.CompactFunc(misfits, func(a, b linked) bool { return a.end-a.keyEnd == b.end-b.keyEnd })
	fmt.Fprintf(&text, "the Links chain and the keys rise, but %d of %d records tried end elsewhere in the grammar that fits best. ",
		len(s.misfits), s.records)
	text.WriteString("For a bug report, send this message, which holds no text of the documents, and the name of the product. ")
	greatest := "unknown"
	if l.DocIDMax != 0 {
		greatest = fmt.Sprint(l.DocIDMax)
	}
	fmt.Fprintf(&text, "Version 0x%X; DocIDMax %s; after the keys", l.Version, greatest)
	for _, m := range misfits[:min(len(misfits), records)] {
		kind := ""
		if m.kind != keys.Content {
			kind = m.kind.String() + " "
		}
		fmt.Fprintf(&text, ", %s%d bits ", kind, m.end-m.keyEnd)
		for pos, end := m.keyEnd, min(m.end, m.keyEnd+mostBits); pos < end; pos += 4 {
			n := uint(min(end-pos, 4))
			fmt.Fprintf(&text, "%x", f.w.Cursor.Look(pos, n)<<(4-n))
		}
	}
	return text.String()
}
