package file

import (
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/pane/bits"
	"cifoscope/ui/internal/pane/explain"
	"cifoscope/ui/internal/pane/fields"
	"cifoscope/ui/internal/pane/filemap"
	"cifoscope/ui/internal/pane/hex"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/theme"
	"cifoscope/ui/internal/tree"
)

// Draw implements shell.Screen.
func (s *Screen) Draw(header, body canvas.Area) {
	s.drawHeader(header)
	s.areas = s.arrange(body)
	focused := func(p pane) bool { return s.focus == p && s.drawer == nil }
	noted, it := s.notes.spans(), s.tree.Cursor

	treeScene := fields.Scene{Tree: s.tree, Damage: s.damage, Noted: noted, Filter: s.filter, Focused: focused(fieldsPane)}
	if job := s.unfolding.Job(); job != nil && job.Slow() {
		treeScene.Opening = s.opening
	}
	s.fields.Draw(s.areas.fields, treeScene)

	hexScene := hex.Scene{Bytes: s.bytes, Transform: s.file.Transform(), Lit: s.selection(), Tints: s.tints(),
		Damage: s.damage, Noted: noted, Flipped: s.flips, Focused: focused(hexPane)}
	bitsScene := bits.Scene{Bytes: s.bytes, Span: s.selection(), Cursor: s.hex.Cursor()}
	explainScene := explain.Scene{Damage: s.damage, Notes: s.notes.list, Focused: focused(explainPane),
		File: explain.File{
			Detection: s.file.Detection(), Pids: s.file.Pids(), Parameters: s.parameters, Transform: s.file.Transform(), Survival: s.survival,
		}}
	explainScene.Range, explainScene.Details, explainScene.Properties = s.rangeBytes(), s.details, &s.sh.Properties
	if !s.behind() {
		explainScene.Item = it
		switch {
		case s.marked.Len > 0, it.Parent == nil:
		case it.Parent.Parent == nil || it.Parent.Field.Role == annotate.Fold:
			bitsScene.Node = &it.Node
		default:
			bitsScene.Node, hexScene.Parent = &it.Node, it.Parent.Span
		}
	}
	s.hex.Draw(s.areas.hex, hexScene)
	s.explain.Draw(s.areas.explain, explainScene)
	bits.Draw(s.areas.bits, bitsScene)
	if s.drawer != nil {
		s.drawer.draw(s.areas.drawer)
	}
	s.filemap.Draw(s.areas.filemap, filemap.Scene{Size: s.file.Size(), Cursor: s.hex.Cursor() >> 3,
		Checked: s.check.Share(), Paged: s.paged(), Damage: s.damage, Noted: noted})
}

// rangeBytes returns the start of the selected range, if that is whole bytes.
func (s *Screen) rangeBytes() (selected []byte) {
	if m := s.marked; m.Layout == nil && m.Start%8 == 0 && m.Len%8 == 0 {
		for i := range min(m.Len/8, explain.LongestRange) {
			b, isRead := s.bytes.At(m.Start/8 + i)
			if !isRead {
				return nil
			}
			selected = append(selected, b)
		}
	}
	return selected
}

// tints gives the bytes of each row of the tree that row's colour.
func (s *Screen) tints() (tints []hex.Tint) {
	for _, it := range s.tree.Rows {
		if !it.Open && it.Parent != nil {
			tints = append(tints, hex.Tint{Span: it.Span, Ink: fields.Ink(it)})
		}
	}
	return tints
}

func (s *Screen) paged() bool {
	return slices.ContainsFunc(s.tree.Root.Kids, func(it *tree.Item) bool { return label.InStream(it.Span) })
}

func (s *Screen) drawHeader(a canvas.Area) {
	name, status := s.sh.NameOf(s.original.Path()), s.check.Status()
	if s.file.Detection().Format.ID == "unknown" {
		status = canvas.Styled("nothing to check", theme.Muted.Plain())
	}
	if s.changed {
		status = canvas.Styled(" changed on disk · "+keys.Reload.Label()+" reloads ", theme.Style{Fill: theme.Alarm})
	}
	if len(s.flips) > 0 {
		text := words.Count(len(s.flips), "bit") + " flipped in memory · " + keys.Undo.Label() + " undoes"
		shell.Header(a, "ALTERED VIEW", canvas.Styled("of "+name+" · "+text, theme.Style{}), status)
		a.Fill(theme.Alarm)
		return
	}
	facts := canvas.Styled(s.file.Detection().Format.Title, theme.Text.Plain())
	if t := s.file.Transform(); t != "" {
		facts = facts.Add(" · "+t, theme.Warn.Plain())
	}
	size := canvas.Piece{Text: " · " + words.Size(s.file.Size()), Style: theme.Muted.Plain()}
	if len(s.parameters) > 0 {
		facts = append(facts, headerParameter(s.parameters[0]))
	}
	shell.Header(a, name, append(facts, size), status)
}

// headerParameter words a parameter without its evidence, which is in the
// explanation of the root.
func headerParameter(p decode.Parameter) canvas.Piece {
	p.Value, _, _ = strings.Cut(p.Value, " (")
	text, ink := p.Value, theme.Muted
	if p.Name != "version" && p.Name != "encoding" {
		text = p.Name + ": " + text
	}
	switch {
	case p.Inferred && strings.HasPrefix(p.Source, "assumed"):
		text, ink = text+" assumed", theme.Warn
	case p.Inferred:
		text, ink = text+" inferred", theme.Warn
	case p.Name == "version":
		p.Source, _, _ = strings.Cut(p.Source, ":")
		text, _ = explain.Parameter(p)
	}
	return canvas.Piece{Text: " · " + text, Style: ink.Plain()}
}
