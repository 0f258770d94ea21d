package cli

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/columns"
	"cifoscope/ui/internal/safe"
)

// partialFacts stands with the facts of a document whose Props are partial.
const partialFacts = "damage may hide some facts"

var stateTints = map[decode.DocumentState]annotate.Severity{
	decode.StateReplaced: annotate.Warning,
	decode.StateDeleted:  annotate.Error,
	decode.StateUnknown:  annotate.Note,
}

// printForPeople prints a document as text: one line in a list, and else a paragraph.
func (l *listing) printForPeople(row *columns.Row) {
	l.printSource(row, row.Texts != nil || len(row.Hits) > 0 && l.layout != columns.List)
	heading, facts := l.heading(row.Doc), l.describeFacts(row)
	if l.layout == columns.List {
		l.out.line("%s", strings.Join(append([]string{heading}, facts...), " · "))
		return
	}
	l.out.line("%s", heading)
	if facts != nil {
		l.out.line("%s", l.console.hang("  ", strings.Join(facts, " · ")))
	}
	if l.layout == columns.Matches {
		l.printHits(row)
	}
	if row.Texts != nil {
		l.printTexts(row)
	}
}

// printSource parts a document from the one before, and names its source if that is another.
func (l *listing) printSource(row *columns.Row, isParagraph bool) {
	isNewSource := row.Source != l.source && filepath.Clean(row.Source) != l.source
	if l.documents > 0 && (isParagraph || isNewSource) {
		l.out.line("")
	}
	if isNewSource {
		l.source = filepath.Clean(row.Source)
		l.out.line("%s:", l.console.bold(l.plain(row.Source)))
	}
}

func (l *listing) heading(d *decode.Doc) string {
	var heading string
	if d.Numbered() {
		state := string(d.State)
		if d.State == decode.StateUnknown {
			state = "state unknown"
		}
		heading = l.console.bold("document "+strconv.FormatUint(uint64(d.ID), 10)) +
			" in " + safe.Text(d.Component) + ": " + l.console.tinted(stateTints[d.State], state)
	} else {
		heading = l.console.bold(cmp.Or(safe.Text(d.ContentID), "a document with no id"))
	}
	if d.Remnant {
		heading += " in some properties"
	}
	if d.DeletedFile {
		heading += ", in a deleted file"
	}
	if d.Carved {
		heading += ", in a carved find"
	}
	if d.InDoubt {
		heading += " (the match is in doubt)"
	}
	return heading
}

// describeFacts words the columns that people are shown, as safe text.
func (l *listing) describeFacts(row *columns.Row) (parts []string) {
	for _, c := range l.layout.People {
		if values := c.Values(row); values != nil {
			parts = append(parts, c.Label+": "+l.plain(strings.Join(values, ", ")))
		}
	}
	if row.Partial {
		parts = append(parts, partialFacts)
	}
	return parts
}

func (l *listing) printHits(row *columns.Row) {
	shown := row.ShownHits()
	tinted := func(match string) string { return l.console.tinted(annotate.Warning, match) }
	for _, h := range shown {
		l.out.line("%s", l.console.hang("  ", safe.Text(labelOfHit(row, &h))+": "+columns.Marked(&h, tinted)))
	}
	if more := row.HitCount() - int64(len(shown)); more > 0 {
		l.out.line("  and %s", words.Count(more, "more hit"))
	}
}

func labelOfHit(row *columns.Row, h *decode.Hit) string {
	label := fmt.Sprintf("%s, word %d", row.Property(h.Pid, h.Context), h.Position)
	if h.Position == 0 {
		label = row.Property(h.Pid, h.Context) + ", at a lost position"
	}
	if h.Partial {
		label += " (partial)"
	}
	if h.Unindexed {
		label += " (a word of the phrase was not indexed)"
	}
	return label
}

func labelOf(row *columns.Row, t *decode.Text) string {
	label := row.TitleOf(t)
	if t.Catalog != "" {
		label = t.Catalog + "/" + label
	}
	if t.Partial {
		label += " (partial)"
	}
	return label
}

func (l *listing) printTexts(d *columns.Row) {
	printed, continued := false, false
	for t := range d.Texts {
		if t.Text == "" && !t.Partial {
			continue
		}
		label := labelOf(d, &t)
		if continued {
			label += " (continued)"
		}
		lead := "  " + safe.Text(label) + ": "
		for _, line := range t.Lines() {
			l.printLine(lead, line)
			lead = "    "
		}
		printed, continued = true, t.Continues
	}
	switch {
	case d.TextLost:
		l.out.line("  no text could be read")
	case !printed:
		l.out.line("  no text was found")
	}
}

// printLine prints a line of a text after its label or its indentation. Texts are nearly all that docs
// prints, so unless they are wrapped they go straight into the buffer.
func (l *listing) printLine(lead, text string) {
	if l.console.interactive {
		label := strings.TrimLeft(lead, " ")
		l.out.line("%s", l.console.hang(lead[:len(lead)-len(label)], label+safe.Text(text)))
		return
	}
	l.out.buf = safe.Append(append(l.out.buf, lead...), text)
	l.out.endLine()
}
