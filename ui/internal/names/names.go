// Package names reads names for document ids from a table that another tool has
// exported from the property store, as people save such a table.
package names

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"cifoscope/internal/words"
)

// Columns names the columns to use. Where one is empty, the usual names are looked for.
type Columns struct{ ID, Name string }

// A Table gives documents their names. The nil Table has none.
type Table struct {
	// Notes says in sentences what was assumed, and which rows were passed over.
	Notes []string

	names map[uint32]string
	dates map[uint32]*dates
}

// Of returns the name of a document, or "".
func (t *Table) Of(doc uint32) string {
	if t == nil {
		return ""
	}
	return t.names[doc]
}

// A tally counts rows of one kind, and remembers the first.
type tally struct {
	rows  int
	first string
}

func (t *tally) add(line int, format string, args ...any) {
	t.rows++
	if t.rows == 1 {
		t.first = fmt.Sprintf("line %d: ", line) + fmt.Sprintf(format, args...)
	}
}

type builder struct {
	header
	names   map[uint32]string
	dates   map[uint32]*dates
	clashes map[uint32]bool

	// Ids such as 1.000 wait until the others show whether the file writes decimals.
	waiting           []waitingRow
	decimals, wholeID bool

	skipped, clashed, guessed, undated tally
}

type waitingRow struct {
	line     int
	id       uint32 // if the mark is a decimal point
	cell, as string
	dates    *dates
}

// Read reads a table with commas, semicolons, tabs or bars between its cells, in
// UTF-8 or UTF-16; or JSON Lines. Lines before the header, and empty ones, are passed over.
func Read(r io.Reader, columns Columns) (*Table, error) {
	text, err := decoded(r)
	if err != nil {
		return nil, err
	}
	b := &builder{names: map[uint32]string{}, dates: map[uint32]*dates{}, clashes: map[uint32]bool{}}
	if isJSON(text) {
		err = b.readJSON(text, columns)
	} else if b.header, err = findHeader(text, columns); err == nil && b.isUnquoted(text) {
		err = b.readUnquoted(text)
	} else if err == nil {
		err = eachRow(text, b.separator, b.line, b.addRow)
	}
	if err != nil {
		return nil, err
	}
	return b.finish()
}

// mayBeShifted reports whether a row is wider than the header because a cell before the end of
// the name holds the separator. SIDR's rows are wider too, but it quotes every text.
func (b *builder) mayBeShifted(cells []string, raw string, nameColumn int) bool {
	if len(cells) <= len(b.titles) || strings.TrimSpace(strings.Join(cells[len(b.titles):], "")) == "" {
		return false
	}
	return slices.ContainsFunc(cells[:max(nameColumn, b.idColumns[0])+1], func(cell string) bool {
		return strings.ContainsFunc(cell, isNoDigit) && !strings.Contains(raw, `"`+strings.ReplaceAll(cell, `"`, `""`)+`"`)
	})
}

func (b *builder) addRow(line int, cells []string, raw string) error {
	cell := func(i int) string {
		if i >= len(cells) {
			return ""
		}
		return unwrapped(cells[i])
	}
	var name string
	var nameColumn int
	for _, nameColumn = range b.nameColumns {
		if name = cell(nameColumn); name != "" && name != "NULL" {
			break
		}
		name = ""
	}
	written := cell(b.idColumns[0])
	switch {
	case name == "" && (written == "" || len(cells) > b.nameColumns[0]), plain(written) == plain(b.titles[b.idColumns[0]]):
		return nil // an empty row, a document with no name, or the header again
	case name == "":
		b.skipped.add(line, "it ends before the column of names")
		return nil
	case b.mayBeShifted(cells, raw, nameColumn):
		b.skipped.add(line, "it has %s and the header %d; put quotes around a cell that holds %q",
			words.Count(len(cells), "cell"), len(b.titles), b.separator)
		return nil
	}
	for _, i := range b.idColumns[1:] {
		if cell(i) != written {
			return fmt.Errorf("line %d: the columns %q and %q give different ids; choose one with --id-column",
				line, b.titles[b.idColumns[0]], b.titles[i])
		}
	}
	name, guessed := asUTF8(name)
	if guessed {
		b.guessed.add(line, "%q", name)
	}
	times := b.datesIn(line, cell)
	switch id, form := parseID(written); form {
	case noID:
		b.skipped.add(line, "%.40q is no document id", written)
	case eitherForm:
		b.waiting = append(b.waiting, waitingRow{line, id, written, name, times})
	default:
		b.decimals, b.wholeID = b.decimals || form == decimalForm, b.wholeID || form == wholeForm
		b.set(line, id, name, times)
	}
	return nil
}

func (b *builder) set(line int, id uint32, name string, times *dates) {
	if earlier, ok := b.names[id]; ok && earlier != name && !b.clashes[id] {
		b.clashes[id] = true
		b.clashed.add(line, "%d is both %.200q and %.200q", id, earlier, name)
	}
	b.names[id] = strings.Clone(name) // not the whole row, of which it is a part
	if times != nil {
		b.dates[id] = times
	}
}

func (b *builder) finish() (*Table, error) {
	for _, w := range b.waiting {
		if b.decimals == b.wholeID {
			return nil, fmt.Errorf("line %d: the id %q may be %d or %d; save the ids as plain whole numbers", w.line, w.cell, w.id, 1000*w.id)
		} else if b.wholeID {
			w.id *= 1000
		}
		b.set(w.line, w.id, w.as, w.dates)
	}
	for id := range b.clashes {
		delete(b.names, id)
		delete(b.dates, id)
	}
	t := &Table{names: b.names, dates: b.dates}
	if n := b.skipped.rows; n > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("%s %s passed over (%s)", words.Count(n, "row"), words.IsOrAre(n), b.skipped.first))
	}
	if n := b.clashed.rows; n > 0 {
		t.Notes = append(t.Notes,
			fmt.Sprintf("%s with more than one name %s given none (%s)", words.Count(n, "id"), words.IsOrAre(n), b.clashed.first))
	}
	if n := b.guessed.rows; n > 0 {
		t.Notes = append(t.Notes,
			fmt.Sprintf("%s %s not UTF-8, and read as Windows-1252 (%s); if that is wrong, save the file as UTF-8",
				words.Count(n, "name"), words.IsOrAre(n), b.guessed.first))
	}
	if n := b.undated.rows; n > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("%s %s left out, for lack of a known form and time zone (%s)",
			words.Count(n, "date"), words.IsOrAre(n), b.undated.first))
	}
	if len(t.names) == 0 {
		return nil, errors.New(strings.Join(slices.Insert(t.Notes, 0,
			fmt.Sprintf("no row below the header in line %d gives a document a name", b.line)), "; "))
	}
	return t, nil
}

// unwrapped takes off a cell what keeps a spreadsheet from converting it.
func unwrapped(cell string) string {
	if cell = strings.TrimSpace(cell); len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
		return cell[2 : len(cell)-1]
	}
	return cell
}
