package documents

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/screen/file"
	"cifoscope/ui/internal/search"
	"cifoscope/ui/internal/theme"
)

// A filter lets the documents of one state through, or all. It indexes filters.
type filter uint8

const everyState filter = 0

var filters = [...]struct {
	state          decode.DocumentState
	ink            theme.Ink
	title, meaning string
}{
	everyState: {title: "Documents"},
	{decode.StateDeleted, theme.Bad, "Deleted documents", "outdated, with no newer copy"},
	{decode.StateReplaced, theme.Info, "Replaced documents", "another component has a newer copy"},
	{decode.StateFresh, theme.Good, "Fresh documents", "the current copy"},
	{decode.StateUnknown, theme.Warn, "Documents of unknown state", ""},
}

func filterOf(state decode.DocumentState) filter {
	f := everyState + 1
	for int(f) < len(filters)-1 && filters[f].state != state {
		f++
	}
	return f
}

// datesOf words a document's dates, each with its property.
func datesOf(it *item) (list []string) {
	for _, d := range it.Dates {
		if strings.Contains(d.UTC, "T") {
			d.UTC = strings.Replace(d.UTC, "T", " ", 1) + ":00"
		}
		list = append(list, fmt.Sprintf("%s UTC (pid %d)", d.UTC, d.Pid))
	}
	return list
}

// stateRows returns the rows above a text: the document's state, the bits that prove
// it, and its facts.
func (t *text) stateRows() (rows []row) {
	it, d := &t.item, new(decode.Document)
	if t.entry != nil {
		d = t.entry.head()
	}
	add := func(lead canvas.Line, text string, ink theme.Ink) {
		for _, line := range t.inside.Hang(lead, text, ink.Plain()) {
			rows = append(rows, row{kind: stateRow, line: line})
		}
	}
	state := filters[filterOf(it.State)]
	add(canvas.Styled("● "+string(it.State), state.ink.Bold()).Add(": ", theme.Muted.Plain()), cmp.Or(it.Reason, state.meaning), theme.Muted)
	for i := range d.Proofs {
		p := &d.Proofs[i]
		for _, line := range t.inside.Hang(canvas.Styled("  → ", theme.Info.Plain()), filepath.Base(p.File)+" "+p.Says, theme.Text.Plain()) {
			rows = append(rows, row{kind: proofRow, line: line, proof: p})
		}
	}
	fact := func(title string, values ...string) {
		for _, value := range values {
			if value != "" {
				add(canvas.Styled(fmt.Sprintf("%-7s", title), theme.Muted.Plain()), value, theme.Value)
			}
		}
	}
	fact("name", t.name)
	if x := it.FIXML; x != nil {
		fact("allow", x.Allow)
		fact("deny", x.Deny)
		if x.Other != "" {
			fact("other", x.Other+" (whether these allow or deny is unknown)")
		}
	}
	fact("folder", it.Folder)
	if dates := datesOf(it); t.inside.Measure("dates  "+strings.Join(dates, ", ")) <= t.inside.Width() {
		fact("dates", strings.Join(dates, ", "))
	} else {
		fact("date", dates...)
	}
	warn := func(applies bool, text string) {
		if applies {
			add(canvas.Styled("! ", theme.Warn.Bold()), text, theme.Warn)
		}
	}
	warn(it.DeletedFile, "Its index is a deleted file.")
	warn(it.FactsPartial && it.FIXML == nil, "Damage may hide its folder or dates.")
	warn(it.FactsPartial && it.FIXML != nil, "Some of this may be missing or wrong: the file is damaged, or the text too long.")
	warn(it.InDoubt, "The match rests on a word in doubt, or on the absence of one that damage may hide.")
	warn(it.MoreHits > 0, "Not marked: the last "+words.Count(it.MoreHits, "hit")+".")
	return rows
}

// lit returns a line as it looks under the cursor, if it is.
func lit(line canvas.Line, isLit bool) canvas.Line {
	if isLit {
		line = slices.Clone(line)
		line[len(line)-1].Style.Fill = theme.Lit
	}
	return line
}

func whereIs(p *decode.Proof) string {
	return fmt.Sprintf("%s at 0x%X in %s", label.Length(p.Span), p.Span.First()>>3, filepath.Base(p.File))
}

// NextProof moves the cursor to the first proof of the state, or on to the next.
func (s *Screen) NextProof() {
	e := s.text.entry
	if e == nil || len(e.head().Proofs) == 0 {
		s.sh.Say("No bits speak of a state here.")
		return
	}
	proofs, next := e.head().Proofs, 0
	for i := range proofs {
		if s.focus == textPane && s.text.proof == &proofs[i] {
			next = (i + 1) % len(proofs)
		}
	}
	s.focus, s.text.cursor, s.text.proof = textPane, spot{}, &proofs[next]
}

func (s *Screen) showProof(p decode.Proof) {
	file.Open(s.sh, file.Request{Path: p.File, Lookup: file.At(search.AtSpan(p.Span)), Arrived: func(*file.Screen) {
		s.sh.Say(fmt.Sprintf("Here the file %s · %s comes back", p.Says, keys.Escape.Label()))
	}})
}
