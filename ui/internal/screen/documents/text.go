package documents

import (
	"image"
	"slices"
	"sort"
	"strings"

	"cifoscope/decode"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/pane/list"
	"cifoscope/ui/internal/property"
	"cifoscope/ui/internal/theme"
)

// A spot is a word of an entry: which of its texts, and which word of that.
type spot struct{ text, word int }

func (a spot) before(b spot) bool { return a.text < b.text || a.text == b.text && a.word < b.word }

type rowKind uint8

const (
	wordsRow rowKind = iota
	stateRow
	proofRow
	headingRow
	blankRow
	lostRow // stands for a text of which no word is left
)

// A row is the words from a spot up to an end, or else stands before that spot.
type row struct {
	spot
	end  int
	kind rowKind

	line  canvas.Line // of a state or a proof
	proof *decode.Proof
}

// A text is the pane that shows a document's words, with a cursor on one, or on
// a proof of its state.
type text struct {
	names  *property.Names
	item   item   // zero if there is none
	entry  *entry // nil until it has been read
	hits   []spot // where each starts, in order
	marked map[spot]bool

	cursor spot
	proof  *decode.Proof // nil while the cursor is on a word

	rows   []row // for this width
	width  int
	top    int
	inside canvas.Area
}

// show puts a document in the pane, with the cursor on its first hit.
func (t *text) show(it *item, e *entry) {
	switch {
	case it == nil:
		*t = text{inside: t.inside, names: t.names}
	case e != t.entry || idOf(it, 0) != idOf(&t.item, 0):
		*t = text{item: *it, entry: e, inside: t.inside, names: t.names}
		t.mark()
		if len(t.hits) > 0 {
			t.cursor = t.hits[0]
		}
	case it.Has != t.item.Has:
		t.item, t.rows = *it, nil
	}
}

// word returns the word under the cursor and the text that has it, or nil.
func (t *text) word() (*passage, *decode.Word) {
	if t.entry == nil || t.proof != nil || len(t.entry.texts[t.cursor.text].Words) == 0 {
		return nil, nil
	}
	d := &t.entry.texts[t.cursor.text]
	return d, &d.Words[t.cursor.word]
}

// around returns the marks that go with a word: those of a gap or of a shared
// position before it, and those up to the next space after it.
func around(d *passage, i int) (lead, tail string) {
	from, end := 0, d.Words[i].Offset+len(d.Words[i].Text)
	if i > 0 {
		from = d.Words[i-1].Offset + len(d.Words[i-1].Text)
	}
	lead = d.Text[from:d.Words[i].Offset]
	if i > 0 {
		_, lead, _ = strings.Cut(lead, " ")
	}
	tail = d.Text[end:]
	if i+1 < len(d.Words) {
		tail = d.Text[end:d.Words[i+1].Offset]
		if space := strings.IndexByte(tail, ' '); space >= 0 {
			tail = tail[:space+1]
		}
	}
	return lead, tail
}

func (t *text) measure(d *passage, i int) int {
	lead, tail := around(d, i)
	return t.inside.Measure(lead) + t.inside.Measure(d.Words[i].Text) + t.inside.Measure(tail)
}

// wrap breaks the words into rows, unless that has been done for this width.
func (t *text) wrap() {
	if t.entry == nil || t.rows != nil && t.width == t.inside.Width() {
		return
	}
	t.rows, t.width = t.stateRows(), t.inside.Width()
	for n := range t.entry.texts {
		d := &t.entry.texts[n]
		if n == 0 || !t.entry.texts[n-1].Continues {
			t.rows = append(t.rows, row{spot: spot{text: n}, kind: blankRow})
			if d.title != "" {
				t.rows = append(t.rows, row{spot: spot{text: n}, kind: headingRow})
			}
		}
		if len(d.Words) == 0 {
			t.rows = append(t.rows, row{spot: spot{text: n}, kind: lostRow})
		}
		x, breaks := 0, d.Breaks
		for i := range d.Words {
			width := t.measure(d, i)
			x += width
			passed := sort.SearchInts(breaks, d.Words[i].Offset)
			breaks = breaks[passed:]
			if i == 0 || x > t.width || passed > 0 {
				t.rows, x = append(t.rows, row{spot: spot{n, i}}), width
			}
			t.rows[len(t.rows)-1].end = i + 1
		}
	}
}

func (t *text) cursorRow() int {
	t.wrap()
	if t.proof != nil {
		return slices.IndexFunc(t.rows, func(r row) bool { return r.proof == t.proof })
	}
	return sort.Search(len(t.rows), func(i int) bool { return t.cursor.before(t.rows[i].spot) }) - 1
}

// wordAt returns the word that a row has in a column, or its last.
func (t *text) wordAt(r row, x int) spot {
	for ; r.word+1 < r.end; r.word++ {
		x -= t.measure(&t.entry.texts[r.text], r.word)
		if x < 0 {
			break
		}
	}
	return r.spot
}

// key moves the cursor, and reports whether the action was one that does.
func (t *text) key(a keys.Action) bool {
	t.wrap()
	step, vertical := a.Step(t.inside.Height(), len(t.rows))
	switch {
	case t.entry == nil:
		return false
	case t.proof != nil && (a == keys.Left || a == keys.Right):
		t.move(map[keys.Action]int{keys.Left: -1, keys.Right: 1}[a])
	case a == keys.Left:
		t.cursor = t.entry.beside(t.cursor, -1)
	case a == keys.Right:
		t.cursor = t.entry.beside(t.cursor, 1)
	case a == keys.Top:
		t.cursor, t.proof = spot{}, nil
	case a == keys.Bottom:
		t.cursor, t.proof = t.entry.last(), nil
	case vertical:
		t.move(step)
	default:
		return false
	}
	return true
}

// move moves the cursor by some rows, and keeps its column.
func (t *text) move(step int) {
	from := t.cursorRow()
	if from < 0 {
		return
	}
	x := 0
	for i := t.rows[from].word; i < t.cursor.word; i++ {
		x += t.measure(&t.entry.texts[t.cursor.text], i)
	}
	to := max(min(from+step, len(t.rows)-1), 0)
	// A proof may take several rows, and a step from a word never leads to one.
	stops := func(r row) bool {
		return r.kind == wordsRow || r.kind == proofRow && t.proof != nil && r.proof != t.proof
	}
	for step < 0 && to > 0 && !stops(t.rows[to]) {
		to--
	}
	if step < 0 && t.proof != nil && !stops(t.rows[to]) {
		return
	}
	for to < len(t.rows)-1 && !stops(t.rows[to]) {
		to++
	}
	t.cursor, t.proof = t.wordAt(t.rows[to], x), t.rows[to].proof
}

// point moves the cursor by a turn of the wheel or to a point of the screen.
func (t *text) point(at image.Point, wheel int) list.Hit {
	t.wrap()
	at, inside := t.inside.Find(at)
	switch y := t.top + at.Y; {
	case inside && wheel != 0:
		t.move(wheel)
	case !inside || y >= len(t.rows) || t.rows[y].kind != wordsRow && t.rows[y].kind != proofRow:
		return list.Missed
	case t.wordAt(t.rows[y], at.X) == t.cursor && t.rows[y].proof == t.proof:
		return list.Again
	default:
		t.cursor, t.proof = t.wordAt(t.rows[y], at.X), t.rows[y].proof
	}
	return list.Moved
}

// draw draws the text or, while there is none, why not.
func (t *text) draw(a canvas.Area, frame canvas.Frame, absent string) {
	t.inside = a.Frame(frame).Inset(1)
	if t.inside.Empty() || t.item.File == "" {
		return
	}
	if t.entry == nil {
		var lines []canvas.Line
		for _, r := range t.stateRows() {
			lines = append(lines, r.line)
		}
		t.inside.PutLines(t.inside.Sections(lines, t.inside.Wrap(absent, theme.Muted.Plain())))
		return
	}
	t.top = list.Follow(t.top, t.cursorRow(), t.inside.Height(), len(t.rows))
	if t.cursorRow() < t.inside.Height() && (t.cursor == spot{} || len(t.hits) > 0 && t.cursor == t.hits[0]) {
		t.top = 0
	}
	for y, r := range t.rows[t.top:min(t.top+t.inside.Height(), len(t.rows))] {
		d, x := &t.entry.texts[r.text], 0
		if r.line != nil {
			t.inside.PutLine(0, y, lit(r.line, frame.Focused && r.proof != nil && r.proof == t.proof))
		}
		if r.kind == lostRow {
			t.inside.Put(0, y, d.Text, theme.Muted.Plain())
		}
		if r.kind == headingRow {
			x = t.inside.Put(0, y, d.title, theme.Accent.Bold())
			if d.Partial {
				t.inside.Put(x, y, " · words may be missing or in doubt", theme.Warn.Plain())
			}
		}
		for i := r.word; i < r.end; i++ {
			style := theme.Text.Plain()
			if d.Words[i].Partial {
				style = theme.Warn.Bold()
			}
			if t.marked[spot{r.text, i}] {
				style.Fill = theme.Partly
			}
			if frame.Focused && t.proof == nil && t.cursor == (spot{r.text, i}) {
				style.Fill = theme.Lit
			}
			lead, tail := around(d, i)
			x = t.inside.PutLine(x, y, canvas.Styled(lead, theme.Muted.Plain()).Add(d.Words[i].Text, style).Add(tail, theme.Muted.Plain()))
		}
	}
	a.Scrollbar(t.top, len(t.rows))
}

func (e *entry) last() spot {
	n := len(e.texts) - 1
	return spot{n, max(len(e.texts[n].Words)-1, 0)}
}

// beside returns the word after or before another or, at an end, that one.
func (e *entry) beside(at spot, step int) spot {
	if at.word+step >= 0 && at.word+step < len(e.texts[at.text].Words) {
		return spot{at.text, at.word + step}
	}
	switch n := at.text + step; {
	case n < 0 || n == len(e.texts):
		return at
	case step < 0:
		return spot{n, max(len(e.texts[n].Words)-1, 0)}
	default:
		return spot{text: n}
	}
}
