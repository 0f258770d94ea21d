// Package explain is the pane that says what the selected field means, works
// out its value, and tells what is wrong with it.
package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/casefile"
	"cifoscope/ui/internal/damage"
	"cifoscope/ui/internal/glossary"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/pane/list"
	"cifoscope/ui/internal/property"
	"cifoscope/ui/internal/theme"
	"cifoscope/ui/internal/tree"
)

const (
	shownFindings = 3
	longestValue  = 4096 // bytes of a summary
)

// A Scene is what the pane shows.
type Scene struct {
	Item    *tree.Item // nil while it is being looked for
	File    File       // shown for the root
	Damage  *damage.Set
	Notes   []casefile.Note
	Focused bool

	Range      []byte // the start of the selected bytes, if a range is selected
	Details    bool   // errata are shown
	Properties *property.Names
}

// File is what is known of a file as a whole.
type File struct {
	Detection  decode.Detection
	Pids       *decode.PidNames
	Parameters []decode.Parameter
	Transform  string
	Survival   *decode.Survival
}

// A Pane remembers how far the text is scrolled.
type Pane struct {
	list.Text
	about *tree.Item
}

// Draw draws the pane.
func (p *Pane) Draw(a canvas.Area, s Scene) {
	if p.about != s.Item {
		p.about = s.Item
		p.Rewind()
	}
	frame, compose := canvas.Frame{Title: "Explanation", Focused: s.Focused}, s.field
	switch {
	case s.Range != nil:
		frame.Title = "These bytes as…"
		compose = func(a canvas.Area) []canvas.Line { return slices.Concat(s.notes(a), readings(a, s.Range)) }
	case s.Item == nil:
		compose = func(a canvas.Area) []canvas.Line { return a.Wrap("Reading the fields here…", theme.Muted.Plain()) }
	case s.Item.Parent == nil:
		frame.Title, frame.Detail, compose = s.File.Detection.Format.Title, s.File.Detection.Format.Section, s.file
	default:
		frame.Title, frame.Detail = s.Item.Field.Name, s.Item.Field.Section
		frame.Foot = canvas.Styled(label.Place(s.Item.Span), theme.Muted.Plain())
	}
	p.Text.Draw(a, frame, compose)
}

func (s Scene) field(a canvas.Area) []canvas.Line {
	n := &s.Item.Node
	var spots []damage.Spot
	if s.Item.Field.Role != annotate.Fold || !s.Item.Open {
		spots = s.Damage.On(n.Span, shownFindings)
	}
	var found, rules []canvas.Line
	for i, spot := range spots {
		found = append(found, Finding(a, spot.Finding)...)
		if i == 0 || spots[i-1].Rule != spot.Rule {
			rules = append(rules, Rule(a, spot.Rule)...)
		}
	}
	if s.Item.Err != nil {
		found = append(found, a.Wrap("Could not be read, which is no sign of damage: "+s.Item.Err.Error(), theme.Warn.Plain())...)
	}
	found = append(found, s.notes(a)...)
	meaning, working := a.Wrap(n.Field.Meaning, theme.Text.Plain()), working(a, n)
	var erratum []canvas.Line
	switch {
	case n.Field.Erratum != "" && s.Details:
		found = append(found, a.Hang(canvas.Styled("Erratum ", theme.Warn.Plain()), n.Field.Erratum, theme.Text.Plain())...)
	case n.Field.Erratum != "":
		erratum = a.Wrap(keys.About.Label()+" shows a remark on the specification.", theme.Muted.Plain())
	}
	if name := s.Properties.Name(uint32(n.Value), s.File.Pids); n.Field.Name == "Pid" && name != "" {
		working = append(a.Hang(canvas.Styled("› ", theme.Faint.Plain()),
			s.Properties.Word(uint32(n.Value), s.File.Pids, ""), theme.Value.Plain()), working...)
	}
	rules = slices.Concat(rules, definitions(a, n.Field))
	// Where not all fits, this very value comes before what is true of any.
	if len(found)+len(meaning)+len(working) > a.Height() {
		return a.Sections(found, working, meaning, erratum, rules)
	}
	return a.Sections(found, meaning, working, erratum, rules)
}

func working(a canvas.Area, n *annotate.Node) (lines []canvas.Line) {
	steps := n.Working()
	if hex := fmt.Sprintf("0x%X", n.Value); n.Encoding != nil && !strings.Contains(strings.Join(steps, " "), hex) {
		steps = append(steps, "stored as "+words.BothBases(n.Value))
	}
	// The row in the tree may have had no room for all of it.
	if summary := n.Summary(); summary != "" && (n.Encoding == nil || len(summary) > 20) {
		steps = append(steps, strings.ToValidUTF8(summary[:min(len(summary), longestValue)], "\uFFFD"))
	}
	for _, step := range steps {
		lines = append(lines, a.Hang(canvas.Styled("› ", theme.Faint.Plain()), step, theme.Value.Plain())...)
	}
	if t := n.Target; t != nil {
		text := fmt.Sprintf("%s follows it to 0x%X in %s", keys.Enter.Label(), t.Bit>>3, cmp.Or(t.File, "this file"))
		lines = append(lines, a.Hang(canvas.Styled("→ ", theme.Info.Bold()), text, theme.Info.Plain())...)
	}
	return lines
}

// Finding words a finding, with its stored and expected values.
func Finding(a canvas.Area, f annotate.Finding) []canvas.Line {
	sign, ink := theme.Mark(f.Rule.Severity)
	lines := a.Hang(canvas.Styled(sign+" ", ink.Bold()), f.Message(), ink.Plain())
	// Only the message tells whether a rule has the two values.
	if strings.Contains(f.Rule.Message, "{stored") && strings.Contains(f.Rule.Message, "{expected") {
		lines = append(lines, canvas.Styled("  stored   "+words.BothBases(f.Stored), theme.Text.Plain()),
			canvas.Styled("  expected "+words.BothBases(f.Expected), theme.Text.Plain()))
	}
	return lines
}

// Rule says what a rule demands.
func Rule(a canvas.Area, r *annotate.Rule) []canvas.Line {
	title := r.ID
	if r.Section != "" {
		title += " · " + r.Section
	}
	return append(a.Wrap(title, theme.Muted.Bold()), a.Wrap(strings.TrimSpace(r.Meaning+" "+r.Erratum), theme.Muted.Plain())...)
}

func (s Scene) notes(a canvas.Area) (lines []canvas.Line) {
	if s.Item == nil {
		return nil
	}
	for _, note := range s.Notes {
		span := s.Item.Span
		if note.Span.Len < span.Len && !s.Item.Leaf() || !note.Span.Overlaps(span) {
			continue
		}
		lines = append(lines, a.Hang(canvas.Styled("◆ ", theme.Noted.Plain()), note.String(), theme.Noted.Plain())...)
	}
	return lines
}

// definitions defines the words of the glossary that a field's meaning uses.
func definitions(a canvas.Area, f *annotate.Field) (lines []canvas.Line) {
	for _, e := range glossary.In(f.Name + " " + f.Meaning) {
		lines = append(lines, a.Wrap(e.Definition, theme.Muted.Plain())...)
	}
	return lines
}
