package file

import (
	"strings"

	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/pane/bits"
	"cifoscope/ui/internal/pane/hex"
)

// What the panes need. They give way in order: the bits, the explanation, the
// map, and then whichever of the tree and the hex does not have the focus.
const (
	treeWidth    = 56  // wanted before the hex pane takes more than its least
	threeColumns = 180 // from this width on, the explanation stands beside the others
	bitsHeight   = 12  // there
	leastTree    = 24
	leastExplain = 30
	leastUpper   = 6
	leastLower   = 7
	leastForMap  = 8
)

// A layout is where the panes are. Those that have given way are empty.
type layout struct {
	fields, hex, explain, bits, drawer, filemap canvas.Area
}

func (s *Screen) arrange(body canvas.Area) (l layout) {
	if body.Height() >= leastForMap {
		body, l.filemap = body.CutBottom(1)
	}
	width, height := body.Width(), body.Height()
	lower := max(min(height*3/7, 10+height/10), leastLower)
	lower = max(min(lower+2*s.explainSteps, height-leastUpper), leastLower)
	roomy := height >= leastUpper+leastLower

	if s.drawer != nil {
		if !roomy {
			l.drawer = body
			return l
		}
		if wanted := max(s.drawer.count(), 1) + 2; height-wanted < leastUpper+lower || s.zoomed {
			body, l.drawer = body.CutBottom(lower)
			roomy = false
		} else {
			body, l.drawer = body.CutBottom(wanted)
		}
	}
	if s.zoomed || s.focus == explainPane && !roomy {
		*l.of(s.focus) = body
		return l
	}
	// Of the whole file and of text, the bits say nothing.
	isAboutFile := s.tree.Cursor.Parent == nil && s.marked.Len == 0 && !s.locating.Busy()
	hasBits := !isAboutFile && !strings.Contains(s.file.Detection().Format.Names, ".xml")
	switch {
	case roomy && width >= threeColumns && body.Height() >= 2*bitsHeight:
		body, l.explain = body.CutRight(min(max(width*3/10+8*s.explainSteps, bits.MinWidth), width/2))
		width = body.Width()
		if hasBits {
			l.explain, l.bits = l.explain.CutBottom(bitsHeight)
		}
	case roomy:
		body, l.explain = body.CutBottom(lower)
		if hasBits && width >= leastExplain+bits.MinWidth {
			l.explain, l.bits = l.explain.CutRight(s.bitsWidth(width))
		}
	}
	switch hexWidth := s.hexWidth(width); {
	case width >= leastTree+hexWidth:
		l.fields, l.hex = body.CutRight(hexWidth)
	case body.Height() >= 2*leastUpper:
		l.fields, l.hex = body.CutBottom(body.Height() * 2 / 5)
	case s.focus == hexPane:
		l.hex = body
	default:
		l.fields = body
	}
	return l
}

func (s *Screen) hexWidth(width int) int {
	taken := hex.Width(s.file.Size(), s.hex.Binary, min(width-treeWidth, width*2/3, 100))
	for range s.hexSteps {
		taken = hex.Width(s.file.Size(), s.hex.Binary, min(2*taken, width-leastTree))
	}
	for range -s.hexSteps {
		taken = max(taken*3/5, leastTree)
	}
	return taken
}

// resize makes the pane that has the focus a step larger or smaller.
func (s *Screen) resize(step int) {
	const farthest = 2
	switch s.focus {
	case explainPane:
		s.explainSteps = max(min(s.explainSteps+step, 4*farthest), -farthest)
	case hexPane:
		s.hexSteps = max(min(s.hexSteps+step, farthest), -farthest)
	default:
		s.hexSteps = max(min(s.hexSteps-step, farthest), -farthest)
	}
}

// bitsWidth lines the bits up with the hex pane where that leaves the
// explanation enough room.
func (s *Screen) bitsWidth(width int) int {
	switch aligned := s.hexWidth(width); {
	case aligned >= bits.MinWidth && (width-aligned >= 70 || aligned <= bits.GoodWidth && width-aligned >= leastExplain):
		return aligned
	case width >= 100:
		return bits.GoodWidth + 4
	}
	return bits.MinWidth
}

func (l *layout) of(p pane) *canvas.Area {
	return [...]*canvas.Area{fieldsPane: &l.fields, hexPane: &l.hex, explainPane: &l.explain}[p]
}
