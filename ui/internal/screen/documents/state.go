package documents

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"cifoscope/decode"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/screen/file"
	"cifoscope/ui/internal/search"
	"cifoscope/ui/internal/theme"
)

var states = map[decode.DocumentState]struct {
	ink     theme.Ink
	meaning string
}{
	decode.StateFresh:    {theme.Good, "the current copy"},
	decode.StateReplaced: {theme.Info, "another component has a newer copy"},
	decode.StateDeleted:  {theme.Bad, "outdated, with no newer copy"},
	decode.StateUnknown:  {ink: theme.Warn},
}

// stateRows returns the rows that give a document's state, and the bits that prove it.
func (t *text) stateRows() (rows []row) {
	d := t.entry.head()
	state := states[d.State]
	lead := canvas.Styled("● "+string(d.State), state.ink.Bold()).Add(": ", theme.Muted.Plain())
	for _, line := range t.inside.Hang(lead, cmp.Or(d.Reason, state.meaning), theme.Muted.Plain()) {
		rows = append(rows, row{kind: stateRow, line: line})
	}
	for i := range d.Proofs {
		p := &d.Proofs[i]
		for _, line := range t.inside.Hang(canvas.Styled("  → ", theme.Info.Plain()), filepath.Base(p.File)+" "+p.Says, theme.Text.Plain()) {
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
	return fmt.Sprintf("%s at 0x%X in %s", label.Length(p.Span), p.Span.First()>>3, filepath.Base(p.File))
}

// nextProof moves the cursor to the first proof of the state, or on to the next.
func (s *Screen) nextProof() {
	e := s.entry()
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
