package main

import (
	"image"
	"image/color"
	"image/draw"
	"math"
)

// A shape is a character that is drawn as strokes: one that must meet its
// neighbours, or that fonts often lack.
type shape struct {
	width   float64
	strokes [][]point
}

// A point is in pixels from the corner of a cell.
type point struct{ x, y float64 }

const (
	midX, midY = cellWidth / 2, cellHeight/2 + 1
	thin, fat  = 2, 4
)

var (
	centre                   = point{midX, midY}
	left, right, top, bottom = point{-fat, midY}, point{cellWidth + fat, midY}, point{midX, -fat}, point{midX, cellHeight + fat}

	shapes = map[rune]shape{
		'─': {thin, [][]point{{left, right}}},
		'━': {fat, [][]point{{left, right}}},
		'╌': {thin, [][]point{{{2, midY}, {4, midY}}, {{8, midY}, {10, midY}}}},
		'│': {thin, [][]point{{top, bottom}}},
		'┃': {fat, [][]point{{top, bottom}}},
		'┏': {fat, [][]point{{right, centre, bottom}}},
		'┓': {fat, [][]point{{left, centre, bottom}}},
		'┗': {fat, [][]point{{right, centre, top}}},
		'┛': {fat, [][]point{{left, centre, top}}},
		'╭': {thin, corner(1, 1)},
		'╮': {thin, corner(-1, 1)},
		'╰': {thin, corner(1, -1)},
		'╯': {thin, corner(-1, -1)},
		'█': {cellWidth, [][]point{{top, bottom}}},
		'▌': {cellWidth, [][]point{{{0, -fat}, {0, cellHeight + fat}}}},
		'✗': {2.4, [][]point{{{2, 8}, {10, 18}}, {{10, 8}, {2, 18}}}},
		'✓': {2, [][]point{{{1.5, 14}, {4.5, 18}, {10.5, 8}}}},
		'▸': {2.6, [][]point{{{4, 10}, {8.5, 13}, {4, 16}, {4, 10}, {6, 13}}}},
		'▾': {2.6, [][]point{{{3, 11}, {9, 11}, {6, 15.5}, {3, 11}, {6, 13}}}},
		'◆': {3.4, [][]point{{{6, 9.5}, {9, 13}, {6, 16.5}, {3, 13}, {6, 9.5}, {6, 16}}}},
	}
)

// corner returns a rounded corner whose arms point in two directions.
func corner(dx, dy float64) [][]point {
	const radius, steps = midX, 6
	stroke := []point{{midX + dx*cellWidth, midY}}
	for i := range steps + 1 {
		sin, cos := math.Sincos(float64(i) / steps * math.Pi / 2)
		stroke = append(stroke, point{midX + dx*radius*(1-sin), midY + dy*radius*(1-cos)})
	}
	return [][]point{append(stroke, point{midX, midY + dy*cellHeight})}
}

func paintShape(picture *image.RGBA, box image.Rectangle, r rune, ink color.Color) bool {
	s, ok := shapes[r]
	if !ok {
		return false
	}
	mask := image.NewAlpha(image.Rect(0, 0, cellWidth, cellHeight))
	for y := range cellHeight {
		for x := range cellWidth {
			cover := s.width/2 + 0.5 - s.distance(point{float64(x) + 0.5, float64(y) + 0.5})
			mask.SetAlpha(x, y, color.Alpha{uint8(255 * max(min(cover, 1), 0))})
		}
	}
	draw.DrawMask(picture, box, image.NewUniform(ink), image.Point{}, mask, image.Point{}, draw.Over)
	return true
}

// distance returns how far a point is from the nearest stroke.
func (s shape) distance(p point) float64 {
	nearest := math.Inf(1)
	for _, stroke := range s.strokes {
		for i, b := range stroke[1:] {
			a := stroke[i]
			dx, dy := b.x-a.x, b.y-a.y
			along := max(min(((p.x-a.x)*dx+(p.y-a.y)*dy)/(dx*dx+dy*dy), 1), 0)
			nearest = min(nearest, math.Hypot(p.x-a.x-along*dx, p.y-a.y-along*dy))
		}
	}
	return nearest
}
