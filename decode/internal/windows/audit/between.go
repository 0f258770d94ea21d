package audit

import (
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/windows"
	"cifoscope/decode/internal/windows/blob"
	"cifoscope/internal/evidence/container"
)

// checkBetween applies the rules between the blobs of each generation, and sums up what is lost.
func (a *audit) checkBetween() {
	if lost := a.Store().Lost; lost != "" {
		a.addProblem(container.Problem{Message: lost})
		a.note(Items, "", windows.Cause{Text: lost})
	}
	byTable := map[string][]*checked{}
	for i := range a.blobs {
		b := &a.blobs[i]
		byTable[b.Table] = append(byTable[b.Table], b)
		if b.Format == windows.VoidsFormat && b.Generation.Rank > 0 {
			a.note(States, b.Generation.Name, b.cause)
		}
	}
	for _, g := range a.Generations {
		if !g.InUse {
			a.Notes = append(a.Notes, "generation "+g.Name+" is not in the database's list, so its blobs are checked only each on its own")
			continue
		}
		if g.VoidList() == nil && g.Rank > 0 {
			missing := "generation " + g.Name + " has no list of voided documents"
			a.addProblem(container.Problem{Message: missing})
			a.note(States, g.Name, windows.Cause{Text: missing})
		}
		rows := byTable[g.DataTable()]
		extents := a.checkOccs(g, byTable[g.OccTable()])
		for i := range len(rows) + 1 {
			a.checkRow(g, rows, i, extents)
		}
	}
}

// checkOccs returns the extents by OccID.
func (a *audit) checkOccs(g *windows.Generation, blobs []*checked) map[int]windows.Extent {
	extents, expected := map[int]windows.Extent{}, 0
	gaps := a.ShelfOf(g.OccTable()).Gaps
	for _, gap := range gaps {
		a.addProblem(gap.Problem)
	}
	for _, b := range blobs {
		id := int(b.Key[0].Int)
		extents[id] = b.extent
		a.note(Positions, g.Name, b.cause)
		if id != expected {
			missing := fmt.Sprintf("it is blob %d, where blob %d should be", id, expected)
			a.note(Positions, g.Name, windows.Cause{Text: missing})
			if gaps == nil {
				b.log.Add(annotate.Finding{Rule: windows.MissingRows, Span: annotate.Bytes(0, min(b.Size, 8)), Detail: missing})
			}
		}
		expected = id + 1
	}
	return extents
}

func partOf(b *checked) Part {
	if windows.RowOf(b.StoredBlob).Partition == blob.Words {
		return Words
	}
	return Values
}

// checkRow holds a DATA blob against the one before it. Past the last there is none.
func (a *audit) checkRow(g *windows.Generation, rows []*checked, i int, extents map[int]windows.Extent) {
	shelf := a.ShelfOf(g.DataTable())
	var before, b *checked
	expected, stored, part := int64(0), int64(-1), Words
	if i > 0 {
		before = rows[i-1]
		expected, part = before.ordinal+1, partOf(before)
		if before.ordinal < 0 {
			expected = -1
		}
	}
	if i < len(rows) {
		b = rows[i]
		stored = b.ordinal
		a.note(partOf(b), g.Name, b.cause)
	}
	gap, isAnnounced := shelf.GapBefore(i)
	if isAnnounced {
		a.addProblem(gap.Problem)
	}
	missing := g.Between(shelf, i, expected, stored)
	a.note(part, g.Name, missing)
	switch {
	case missing.Text == "" || isAnnounced:
	case b == nil:
		a.addProblem(container.Problem{Message: missing.Text})
	default:
		b.log.Add(annotate.Finding{Rule: windows.MissingRows, Span: annotate.Bytes(0, 8), Detail: missing.Text})
	}
	if before != nil {
		a.checkEnd(g, before, b, missing.Text == "", extents)
	}
}

// checkEnd holds the end of a DATA blob against the start of the next, which may be nil.
func (a *audit) checkEnd(g *windows.Generation, b, next *checked, follows bool, extents map[int]windows.Extent) {
	fail := func(rule *annotate.Rule, part Part, text string) {
		a.note(part, g.Name, windows.Cause{Text: text})
		if b.log.Errors == 0 {
			b.log.Add(annotate.Finding{Rule: rule, Span: annotate.Bytes(0, min(b.Size, 8)), Detail: text})
		}
	}
	alignment := windows.Alignment{Start: b.start, Next: blob.ListPlace{Occ: -1}, Postings: b.postings, IsLast: follows}
	if next != nil {
		row := windows.RowOf(next.StoredBlob)
		if windows.EndsAfter(b.lastKey, windows.KeyOf(row.Partition, row.Key)) {
			fail(windows.RowOrder, partOf(b), "its last key is greater than the first of the next blob")
		}
		if follows && row.Partition == blob.Words {
			alignment.Next, alignment.IsLast = next.start, false
		}
	}
	if partOf(b) != Words || b.postings < 0 {
		return
	}
	absent := -1
	alignment.Extent = a.budget.Metered(func(occ int) windows.Extent {
		extent, isThere := extents[occ]
		if !isThere {
			absent, extent.Lists = max(absent, occ), -1
		}
		return extent
	})
	switch fits := alignment.Fits(); {
	case !fits:
		fail(windows.Misaligned, Positions, "the lists of positions of its words do not end where they should")
	case absent >= 0 && a.ShelfOf(g.OccTable()).Gaps != nil:
		a.note(Positions, g.Name, windows.Cause{Text: "rows are lost"})
	case absent >= 0 && extents[absent+1] == windows.Extent{}: // else the next blob has the finding
		fail(windows.MissingRows, Positions, fmt.Sprintf("its words have positions in OCC blob %d, which is missing", absent))
	}
}
