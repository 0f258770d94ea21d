package main

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"os"

	uv "github.com/charmbracelet/ultraviolet"
	"github.com/charmbracelet/x/vt"
	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gomono"
	"golang.org/x/image/font/gofont/gomonobold"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

// The measures of a picture, in pixels.
const (
	fontSize   = 20
	cellWidth  = 12
	cellHeight = 25
	baseline   = 19
	margin     = 18
)

// A look is a kind of terminal.
type look struct {
	background, foreground color.RGBA
	env                    []string
}

var (
	night, chalk = color.RGBA{0x17, 0x17, 0x20, 0xFF}, color.RGBA{0xDD, 0xDF, 0xEA, 0xFF}
	paper, soot  = color.RGBA{0xFF, 0xFF, 0xFF, 0xFF}, color.RGBA{0x24, 0x24, 0x30, 0xFF}

	looks = map[string]look{
		"dark":  {night, chalk, []string{"TERM=xterm-256color", "COLORTERM=truecolor"}},
		"light": {paper, soot, []string{"TERM=xterm-256color", "COLORTERM=truecolor"}},
		"256":   {night, chalk, []string{"TERM=xterm-256color"}},
		"none":  {night, chalk, []string{"TERM=xterm-256color", "NO_COLOR=1"}},
		"ascii": {night, chalk, []string{"TERM=vt100", "LC_ALL=C"}},
	}
)

// dejaVu is where Debian keeps the font that is used if it is there. Go Mono,
// which is built in, stands behind it.
const dejaVu = "/usr/share/fonts/truetype/dejavu/DejaVuSansMono"

// A painter draws cells. Of its faces, the first that has a glyph is used.
type painter struct{ regular, bold []font.Face }

func newPainter() (p painter, err error) {
	if p.regular, err = faces(dejaVu+".ttf", gomono.TTF); err == nil {
		p.bold, err = faces(dejaVu+"-Bold.ttf", gomonobold.TTF)
	}
	return p, err
}

func faces(path string, builtIn []byte) (list []font.Face, err error) {
	files := [][]byte{builtIn}
	if found, err := os.ReadFile(path); err == nil {
		files = [][]byte{found, builtIn}
	}
	for _, data := range files {
		parsed, err := opentype.Parse(data)
		if err != nil {
			return nil, err
		}
		face, err := opentype.NewFace(parsed, &opentype.FaceOptions{Size: fontSize, DPI: 72})
		if err != nil {
			return nil, err
		}
		list = append(list, face)
	}
	return list, nil
}

// paint draws an emulator's screen. A glyph that no font has is an error.
func (p painter) paint(e *vt.Emulator, look look) (image.Image, error) {
	picture := image.NewRGBA(image.Rect(0, 0, e.Width()*cellWidth+2*margin, e.Height()*cellHeight+2*margin))
	fill(picture, picture.Bounds(), look.background)
	for y := range e.Height() {
		for x := range e.Width() {
			cell := e.CellAt(x, y)
			if cell == nil || cell.Width == 0 {
				continue
			}
			box := image.Rect(0, 0, cell.Width*cellWidth, cellHeight).Add(image.Pt(margin+x*cellWidth, margin+y*cellHeight))
			if err := p.paintCell(picture, box, cell, look); err != nil {
				return nil, err
			}
		}
	}
	return picture, nil
}

func (p painter) paintCell(picture *image.RGBA, box image.Rectangle, cell *uv.Cell, look look) error {
	ink, ground := cell.Style.Fg, cell.Style.Bg
	if ink == nil {
		ink = look.foreground
	}
	if ground == nil {
		ground = look.background
	}
	if cell.Style.Attrs&uv.AttrReverse != 0 {
		ink, ground = ground, ink
	}
	fill(picture, box, ground)
	if cell.Style.Underline != uv.UnderlineNone {
		fill(picture, image.Rect(box.Min.X, box.Max.Y-3, box.Max.X, box.Max.Y-1), ink)
	}
	faces := p.regular
	if cell.Style.Attrs&uv.AttrBold != 0 {
		faces = p.bold
	}
	for _, r := range cell.Content {
		if !paintShape(picture, box, r, ink) && !paintGlyph(picture, box, faces, r, ink) {
			return fmt.Errorf("no font here has %q (%U)", r, r)
		}
	}
	return nil
}

func paintGlyph(picture *image.RGBA, box image.Rectangle, faces []font.Face, r rune, ink color.Color) bool {
	for _, face := range faces {
		if _, ok := face.GlyphAdvance(r); ok {
			d := font.Drawer{Dst: picture, Src: image.NewUniform(ink), Face: face, Dot: fixed.P(box.Min.X, box.Min.Y+baseline)}
			d.DrawString(string(r))
			return true
		}
	}
	return false
}

func fill(picture *image.RGBA, r image.Rectangle, c color.Color) {
	draw.Draw(picture, r, image.NewUniform(c), image.Point{}, draw.Src)
}
