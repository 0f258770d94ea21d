package names

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// Keywords reads the lines of a list as people save it, and says what it has had to guess. From a
// spreadsheet, whose file's name says so, it takes the one column that has text.
func Keywords(r io.Reader, name string) (lines, notes []string, _ error) {
	const most = 100_000
	text, err := decoded(r)
	if err != nil {
		return nil, nil, err
	}
	guessed := false
	err = eachLine(text, 0, func(_ int, line string) error {
		line, isGuess := asUTF8(line)
		lines, guessed = append(lines, line), guessed || isGuess
		if len(lines) > most {
			return fmt.Errorf("it has more than %d lines", most)
		}
		return nil
	})
	if guessed {
		notes = append(notes, "it is not UTF-8, and is read as Windows-1252")
	}
	name = strings.ToLower(name)
	isSheet := strings.HasSuffix(name, ".csv") || strings.HasSuffix(name, ".tsv") ||
		slices.ContainsFunc(lines, func(line string) bool { return strings.HasPrefix(line, `"""`) || strings.Contains(line, ` ""`) })
	for i, line := range lines {
		if !isSheet || err != nil {
			break
		}
		if lines[i], err = onlyCell(line); err != nil {
			err = fmt.Errorf("line %d %w", i+1, err)
		}
	}
	return lines, notes, err
}

// onlyCell returns a row's text without the quotes that a spreadsheet puts around it.
func onlyCell(row string) (string, error) {
	row = strings.Trim(row, ",;\t")
	reader := csv.NewReader(strings.NewReader(row))
	cells, err := reader.Read()
	switch {
	case strings.EqualFold(row, "sep="): // Excel's hint, without its separator
		return "", nil
	case err != nil:
		return row, nil //nolint:nilerr // then it is a query as it stands
	case len(cells) > 1 || strings.Contains(cells[0], "\t"):
		return "", errors.New("has several columns; keep only that of the queries")
	}
	return cells[0], nil
}
