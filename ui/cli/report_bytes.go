package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/casefile"
)

const (
	pageSize = 4096
	mapCells = 96
	rowSize  = 16
	maxRows  = 4 // of marked bytes in an excerpt; one more stands on either side

	// namingBudget bounds the search for the fields of one file's excerpts, each
	// of which may read gigabytes if an index has lost its directory.
	namingBudget = 20 * time.Second
)

// A pageMap shows where in a file its findings and notes lie.
type pageMap struct {
	Caption string
	Cells   int
	Runs    []mapRun
}

// A mapRun is a stretch of cells that look alike.
type mapRun struct {
	Class       string
	Cells       int
	First, Last int64 // pages
}

// What a cell shows; the greater wins.
const (
	cellClear = iota
	cellUnchecked
	cellNoted
	cellWarning
	cellLost
	cellError
)

var cellClasses = [...]string{"clear", "unchecked", "noted", "warning", "lost", "error"}

func newPageMap(size int64, r decode.Result, notes []casefile.Note) pageMap {
	pages := (size + pageSize - 1) / pageSize
	if pages == 0 {
		return pageMap{Caption: "no pages"}
	}
	perCell := (pages + mapCells - 1) / mapCells
	cells := make([]int, (pages+perCell-1)/perCell)
	mark := func(s annotate.Span, state int) {
		offset, end := s.Extent()
		cell := func(offset int64) int64 { return min(offset/pageSize/perCell, int64(len(cells)-1)) }
		for i := cell(offset); i <= cell(max(offset, end-1)); i++ {
			cells[i] = max(cells[i], state)
		}
	}
	// Past the last finding that is kept, nothing is known of those left out.
	if r.Err != nil || r.Format == unknownFormat || r.Omitted > 0 {
		mark(annotate.Bytes(0, size), cellUnchecked)
	}
	for _, n := range notes {
		mark(n.Span, cellNoted)
	}
	for _, f := range r.Findings {
		mark(f.Span, map[annotate.Severity]int{annotate.Warning: cellWarning, annotate.Error: cellError}[f.Rule.Severity])
	}
	if r.Survival != nil {
		for _, l := range r.Survival.Losses {
			mark(l.Span, cellLost)
		}
	}

	m := pageMap{Caption: words.Count(pages, "page") + " of 4 KiB", Cells: len(cells)}
	if perCell > 1 {
		m.Caption += ", " + words.Number(perCell) + " to a cell"
	}
	for i, state := range cells {
		first := int64(i) * perCell
		if i == 0 || state != cells[i-1] {
			m.Runs = append(m.Runs, mapRun{Class: cellClasses[state], First: first})
		}
		run := &m.Runs[len(m.Runs)-1]
		run.Cells, run.Last = run.Cells+1, min(int64(i+1)*perCell, pages)-1
	}
	return m
}

// An excerpt is the bytes around a span, with the field that it starts in.
type excerpt struct {
	Offset int64
	Rows   []hexRow
	More   int64 // marked bytes past the last row
	Fault  string

	Trail []string // the groups around the field
	Field string
	Value string
	Steps []string
}

type hexRow struct {
	Offset int64
	Cells  []hexCell
}

type hexCell struct {
	Hex, Char string
	Class     string // "hit" if all its bits are meant, "part" if some, "near" if it is of the same field
	Bits      string // of a partly covered byte; a dot is a bit outside the span
}

func newExcerpt(ctx context.Context, f *decode.File, span annotate.Span) excerpt {
	offset, end := span.Extent()
	e := excerpt{Offset: offset}
	var field annotate.Span
	if span.Len > 0 && offset < f.Size() {
		field = e.nameField(ctx, f, span)
	}
	from := max(min(offset, f.Size()-1)/rowSize-1, 0) * rowSize
	to := min((min(max(end-1, offset)/rowSize, offset/rowSize+maxRows-1)+2)*rowSize, f.Size())
	data := make([]byte, max(to-from, 0))
	n, err := f.ReadAt(data, from)
	if err != nil && !errors.Is(err, io.EOF) {
		e.Fault = "The bytes cannot be read: " + reason(err)
	}
	e.More = max(min(end, f.Size())-to, 0)
	for i, b := range data[:n] {
		at := from + int64(i)
		if i%rowSize == 0 {
			e.Rows = append(e.Rows, hexRow{Offset: at})
		}
		row := &e.Rows[len(e.Rows)-1]
		row.Cells = append(row.Cells, newHexCell(b, span.Mask(at), field.Mask(at)))
	}
	return e
}

// nameField describes the leaf that a span starts in, and returns its span.
func (e *excerpt) nameField(ctx context.Context, f *decode.File, span annotate.Span) annotate.Span {
	path, err := f.Locate(ctx, span.First())
	if err != nil {
		e.Fault = "The field was not looked up: " + reason(err)
		return annotate.Span{}
	}
	leaf := &path[len(path)-1]
	for i := 1; i < len(path)-1; i++ {
		switch n := &path[i]; n.Field.Role {
		case annotate.Fold:
		case annotate.Item, annotate.Record:
			e.Trail = append(e.Trail, n.Summary())
		default:
			e.Trail = append(e.Trail, n.Field.Name)
		}
	}
	e.Field, e.Value, e.Steps = leaf.Field.Name, leaf.Summary(), leaf.Working()
	return leaf.Span
}

func newHexCell(b, mask, fieldMask byte) hexCell {
	cell := hexCell{Hex: fmt.Sprintf("%02x", b), Char: "·"}
	if ' ' <= b && b <= '~' {
		cell.Char = string(rune(b))
	}
	switch {
	case mask == 0xFF:
		cell.Class = "hit"
	case mask != 0:
		var bits strings.Builder
		for shift := 7; shift >= 0; shift-- {
			bits.WriteByte("..01"[mask>>shift&1<<1|b>>shift&1])
		}
		cell.Class, cell.Bits = "part", bits.String()
	case fieldMask != 0:
		cell.Class = "near"
	}
	return cell
}
