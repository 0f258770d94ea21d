package documents

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/columns"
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

// stateOf returns a document's state, and what that means or why it is unknown.
func stateOf(it *item) (state decode.DocumentState, why string) {
	if it.State == "" {
		return decode.StateUnknown, it.Kind.String() + " does not say whether an item is still in the index"
	}
	if it.Remnant {
		return it.State, "these properties have newer values"
	}
	return it.State, cmp.Or(it.Reason, filters[filterOf(it.State)].meaning)
}

// stateRows returns the rows above a text: the document's state, the bits that prove
// it, and its facts.
func (t *text) stateRows() (rows []row) {
	it := &t.item
	add := func(lead canvas.Line, text string, ink theme.Ink) {
		for _, line := range t.inside.Hang(lead, text, ink.Plain()) {
			rows = append(rows, row{kind: stateRow, line: line})
		}
	}
	state, why := stateOf(it)
	add(canvas.Styled("● "+string(state), filters[filterOf(state)].ink.Bold()).Add(": ", theme.Muted.Plain()), why, theme.Muted)
	rows = append(rows, t.proofRows()...)
	for _, c := range shownFacts {
		lead := fmt.Sprintf("%-6s ", c.Label)
		values := c.Values(&columns.Row{Doc: it, Names: t.names})
		if joined := strings.Join(values, ", "); joined != "" && (len(values) > 4 || t.inside.Measure(lead+joined) <= t.inside.Width()) {
			values = []string{joined}
		}
		for _, value := range values {
			add(canvas.Styled(lead, theme.Muted.Plain()), value, theme.Value)
		}
	}
	warn := func(applies bool, text string) {
		if applies {
			add(canvas.Styled("! ", theme.Warn.Bold()), text, theme.Warn)
		}
	}
	warn(it.OtherAccess != nil, "Whether the other entries allow or deny is unknown.")
	warn(it.DeletedFile, "Its "+it.Kind.String()+" is a deleted file.")
	warn(it.Partial, "Damage may hide some of this, or have changed it.")
	warn(it.InDoubt, "The match rests on a word in doubt, or on the absence of one that damage may hide.")
	warn(slices.ContainsFunc(it.Hits, func(h decode.Hit) bool { return h.Unindexed }),
		"A word of the phrase was not indexed; its position is empty.")
	warn(it.MoreHits > 0, "Not marked: the last "+words.Count(it.MoreHits, "hit")+".")
	return rows
}

var shownFacts = append([]*columns.Column{columns.ContentID}, columns.Brief...)

func (t *text) proofRows() (rows []row) {
	if t.entry == nil {
		return nil
	}
	for i := range t.entry.proofs {
		p := &t.entry.proofs[i]
		for _, line := range t.inside.Hang(canvas.Styled("  → ", theme.Info.Plain()), label.File(p.File)+" "+p.Says, theme.Text.Plain()) {
			rows = append(rows, row{kind: proofRow, line: line, proof: p})
		}
	}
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
	return fmt.Sprintf("%s at 0x%X in %s", label.Length(p.Span), p.Span.First()>>3, label.File(p.File))
}

// NextProof moves the cursor to the first proof of the state, or on to the next.
func (s *Screen) NextProof() {
	e := s.text.entry
	if e == nil || len(e.proofs) == 0 {
		s.sh.Say("No bits speak of a state here.")
		return
	}
	proofs, next := e.proofs, 0
	for i := range proofs {
		if s.focus == textPane && s.text.proof == &proofs[i] {
			next = (i + 1) % len(proofs)
		}
	}
	s.focus, s.text.cursor, s.text.proof = textPane, spot{}, &proofs[next]
}

func (s *Screen) showProof(p decode.Proof) {
	place := search.AtSpan(p.Span)
	if p.Span.Len == 1 { // one of a field's many
		place.Range = p.Span
	}
	s.showBits(p.File, place, "Here the file "+p.Says)
}

// showBits opens a file at a place, and says what is there.
func (s *Screen) showBits(path string, at search.Place, says string) {
	r := file.Request{Path: path, Lookup: file.At(at), Arrived: func(*file.Screen) {
		s.sh.Say(says + " · " + keys.Escape.Label() + " comes back")
	}}
	if s.listing.query != nil {
		r.Seek = func(step int) {
			s.seek(step)
			s.toBits = true
		}
	}
	file.Open(s.sh, r)
}
