package cli

import (
	"cmp"
	"fmt"
	"strings"
	"unicode/utf8"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/safe"
)

// shownHits is how many hits of a document people are shown, unless all are asked for.
const shownHits = 10

// The id of a document of FIXML stands in the column of names.
var matchColumns = []string{"file", "component", "doc", "state", "name", "hits", "property", "position", "match", "text", "partial"}

// printMatch prints a match in an index.
func (f *finder) printMatch(m *decode.Match) {
	switch name := f.names.Of(m.Doc); {
	case f.json:
		b := appendPath(append(f.out.buf, '{'), f.scratch.hide(m.File))
		b = appendJSON(append(b, `,"component":`...), m.Component)
		b = appendNumber(b, `,"doc":`, m.Doc)
		b = appendJSON(append(b, `,"state":`...), string(m.State))
		if m.DeletedFile {
			b = append(b, `,"deleted_file":true`...)
		}
		f.out.buf = appendText(appendText(b, `,"reason":`, m.Reason), `,"name":`, name)
		f.endRow(m)
	case f.csv:
		f.printCells(m, m.Component, fmt.Sprint(m.Doc), string(m.State), name)
	default:
		where, state := m.Component, string(m.State)
		if f.several {
			where = m.File
		}
		if m.State == decode.StateUnknown {
			state = "state unknown"
		}
		heading := fmt.Sprintf("%s in %s: %s", f.console.bold(fmt.Sprint("document ", m.Doc)), f.plain(where), f.console.tinted(stateTints[m.State], state))
		f.printText(m, heading, [2]string{"name", name}, [2]string{"why unknown", m.Reason})
	}
	f.matches++
}

// printFIXML prints a match in a document of FIXML.
func (f *finder) printFIXML(d *decode.FIXMLDocument, m *decode.Match) {
	if f.options.NoContext {
		for i := range m.Hits {
			m.Hits[i].Text = ""
		}
	}
	switch {
	case f.json:
		b := appendPath(append(f.out.buf, '{'), f.scratch.hide(d.File))
		b = appendText(appendText(b, `,"id":`, d.ID), `,"collection":`, d.Collection)
		f.out.buf = appendAccess(appendNumber(b, `,"offset":`, d.Offset), d)
		f.endRow(m)
	case f.csv:
		f.printCells(m, "", "", "", d.ID)
	default:
		heading := f.console.bold(cmp.Or(safe.Text(d.ID), "a document with no id")) + " in " + f.plain(d.File)
		f.printText(m, heading, [2]string{"allow", label.Principals(d.Allow)}, [2]string{"deny", label.Principals(d.Deny)},
			[2]string{"other access entries", strings.Join(d.OtherAccess, ", ")})
	}
	f.matches++
}

// endRow ends a row of JSON with its hits.
func (f *finder) endRow(m *decode.Match) {
	f.out.buf = append(f.out.buf, `,"hits":[`...)
	for i := range m.Hits {
		if i > 0 {
			f.out.buf = append(f.out.buf, ',')
		}
		f.out.buf = appendHit(f.out.buf, &m.Hits[i], m.Component != "")
		f.out.spill()
	}
	b := append(f.out.buf, ']')
	if m.MoreHits > 0 {
		b = appendNumber(b, `,"more_hits":`, m.MoreHits)
	}
	if m.Partial {
		b = append(b, `,"partial":true`...)
	}
	f.out.buf = append(b, '}')
	f.out.endLine()
}

func appendHit(b []byte, h *decode.Hit, indexed bool) []byte {
	if indexed {
		b = appendNumber(b, `{"pid":`, h.Pid)
	} else {
		b = appendJSON(append(b, `{"context":`...), h.Context)
	}
	b = appendNumber(b, `,"position":`, h.Position)
	b = appendNumber(b, `,"length":`, h.Length)
	b = appendText(b, `,"match":`, h.Match)
	if b = appendText(b, `,"text":`, h.Text); h.Text != "" {
		b = appendNumber(b, `,"match_at":`, utf8.RuneCountInString(h.Text[:h.Offset]))
	}
	if b = appendText(b, `,"accented":`, cmp.Or(h.Accented.Text, h.Accented.Match)); indexed {
		b = appendNumber(b, `,"stream_bit":`, h.Span.Start)
	}
	if h.Partial {
		b = append(b, `,"partial":true`...)
	}
	return append(b, '}')
}

// printCells gives a match one row, with the place of its first hit and the texts of the first few.
func (f *finder) printCells(m *decode.Match, component, doc, state, name string) {
	var property, position, match string
	var texts []string
	for i, h := range f.shown(m) {
		if i == 0 {
			property, position, match = cmp.Or(h.Context, fmt.Sprint(h.Pid)), fmt.Sprint(h.Position), cmp.Or(h.Accented.Match, h.Match)
		}
		texts = append(texts, marked(&h, func(match string) string { return match }))
	}
	f.out.csvRow(f.scratch.hide(m.File), component, doc, state, name, fmt.Sprint(int64(len(m.Hits))+m.MoreHits),
		property, position, match, strings.Join(texts, " | "), fmt.Sprint(m.Partial))
}

// shown returns the hits of a match that people are shown.
func (f *finder) shown(m *decode.Match) []decode.Hit {
	if f.allHits {
		return m.Hits
	}
	return m.Hits[:min(len(m.Hits), shownHits)]
}

// marked returns the safe text of a hit, in which the match stands «so».
func marked(h *decode.Hit, style func(string) string) string {
	e := cmp.Or(h.Accented, h.Excerpt)
	match := "«" + style(safe.Text(e.Match)) + "»"
	if e.Text == "" {
		return match
	}
	return safe.Text(e.Text[:e.Offset]) + match + safe.Text(e.Text[e.Offset+len(e.Match):])
}

// printText prints a safe heading, the labelled facts that are not empty, and the hits.
func (f *finder) printText(m *decode.Match, heading string, facts ...[2]string) {
	if m.Partial {
		heading += " (the match is in doubt)"
	}
	if f.matches > 0 && len(m.Hits) > 0 {
		f.out.line("")
	}
	f.out.line("%s", heading)
	for _, fact := range facts {
		if fact[1] != "" {
			f.out.line("%s", f.console.hang("  ", fact[0]+": "+safe.Text(fact[1])))
		}
	}
	shown := f.shown(m)
	for _, h := range shown {
		label := fmt.Sprintf("%s, word %d", cmp.Or(safe.Text(h.Context), fmt.Sprint("pid ", h.Pid)), h.Position)
		if h.Partial {
			label += " (partial)"
		}
		f.out.line("%s", f.console.hang("  ", label+": "+marked(&h, func(match string) string { return f.console.tinted(annotate.Warning, match) })))
	}
	if more := int64(len(m.Hits)-len(shown)) + m.MoreHits; more > 0 {
		f.out.line("  and %s", words.Count(more, "more hit"))
	}
}
