package explain

import (
	"fmt"
	"math"
	"strings"

	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/theme"
)

// file explains the root: the format, how it was told, and the parameters.
func (s Scene) file(a canvas.Area) []canvas.Line {
	var found []canvas.Line
	for _, spot := range s.Damage.All()[:min(len(s.Damage.All()), shownFindings)] {
		found = append(found, Finding(a, spot.Finding)...)
	}
	return a.Sections(Facts(a, s.File), found, a.Wrap(s.File.Detection.Format.About, theme.Text.Plain()))
}

// Facts lists what is known of a file as a whole.
func Facts(a canvas.Area, f File) (facts []canvas.Line) {
	fact := func(name, text string, ink theme.Ink) {
		if a.Measure(name) > a.Width()/3 { // it would leave its text no room
			facts, name = append(facts, a.Wrap(name, theme.Muted.Plain())...), ""
		}
		facts = append(facts, a.Hang(canvas.Styled(fmt.Sprintf("%-9s ", name), theme.Muted.Plain()), text, ink.Plain())...)
	}
	for _, p := range f.Parameters {
		text, ink := Parameter(p)
		fact(p.Name, text, ink)
	}
	if f.Transform != "" {
		fact("bytes", f.Transform, theme.Value)
	}
	if evidence := f.Detection.Evidence; len(evidence) > 0 {
		fact("evidence", strings.Join(evidence, "; "), theme.Text)
	}
	if v := f.Survival; v != nil {
		text := words.Count(v.Records, "record") + " read"
		if v.Unknown {
			text += fmt.Sprintf(", %s in doubt; how many are lost cannot be told", words.Number(v.Partial))
		} else if v.Gaps > 0 || v.Partial > 0 {
			text += fmt.Sprintf(", %s in doubt, about %s lost: %.1f%% survive",
				words.Number(v.Partial), words.Number(v.Lost), math.Floor(v.Share()*1000)/10)
		}
		fact("records", text, theme.Text)
	}
	return facts
}

// Parameter words a parameter's value with its source. One that is inferred
// says so.
func Parameter(p decode.Parameter) (string, theme.Ink) {
	switch {
	case !p.Inferred && strings.HasPrefix(p.Source, "from "):
		return p.Value + " " + p.Source, theme.Value
	case !p.Inferred:
		return p.Value + " (" + p.Source + ")", theme.Value
	case strings.HasPrefix(p.Source, "inferred") || strings.HasPrefix(p.Source, "assumed"):
		return p.Value + " " + p.Source, theme.Warn
	}
	return p.Value + " inferred, " + p.Source, theme.Warn
}
