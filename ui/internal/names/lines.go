package names

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"cifoscope/internal/words"
)

// This file reads the forms in which each line is a row.

func eachLine(text io.Reader, before int, row func(line int, text string) error) error {
	lines := bufio.NewScanner(text)
	lines.Buffer(nil, longestRow)
	for line := before + 1; lines.Scan(); line++ {
		if err := row(line, lines.Text()); err != nil {
			return err
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("a line is longer than %s", words.Size(longestRow))
	}
	return lines.Err()
}

// These match the start of a path in which every backslash is doubled, and of any other.
var (
	doubledPath = regexp.MustCompile(`(?m)(^|\t)([A-Za-z]:\\\\[^\\]|\\{4}[^\\])`)
	plainPath   = regexp.MustCompile(`(?m)(^|\t)"?[A-Za-z]:\\[^\\]`)
)

// isUnquoted reports whether the table is esedbexport's, which has tabs, never quotes, and
// doubles every backslash.
func (b *builder) isUnquoted(text *bufio.Reader) bool {
	start, _ := text.Peek(longestHeader) // what there is will do
	isNumbered := slices.ContainsFunc(b.titles, columnNumber.MatchString)
	return b.separator == '\t' && !plainPath.Match(start) && (isNumbered || doubledPath.Match(start))
}

func (b *builder) readUnquoted(text io.Reader) error {
	return eachLine(text, b.line, func(line int, row string) error {
		return b.addRow(line, strings.Split(strings.ReplaceAll(row, `\\`, `\`), "\t"), "")
	})
}

func isJSON(text *bufio.Reader) bool {
	start, _ := text.Peek(512) // what there is will do
	return bytes.HasPrefix(bytes.TrimSpace(start), []byte(`{"`))
}

// readJSON reads an object a line, as SIDR writes them. Each has its own keys.
func (b *builder) readJSON(text io.Reader, want Columns) error {
	var nearest header
	err := eachLine(text, 0, func(line int, row string) error {
		var object map[string]json.RawMessage
		if strings.TrimSpace(row) == "" {
			return nil
		}
		if err := json.Unmarshal([]byte(row), &object); err != nil {
			b.skipped.add(line, "it is no JSON object")
			return nil //nolint:nilerr // the others may be
		}
		titles := slices.Sorted(maps.Keys(object))
		if !slices.Equal(titles, b.titles) {
			b.header = newHeader(titles, want)
			b.line = line
		}
		if nearest.titles == nil || b.found() > nearest.found() {
			nearest = b.header
		}
		if b.found() < 2 {
			return nil // an item with no name
		}
		cells := make([]string, len(titles))
		for i, title := range titles {
			if json.Unmarshal(object[title], &cells[i]) != nil {
				cells[i] = string(object[title])
			}
		}
		return b.addRow(line, cells, "")
	})
	if err == nil && nearest.found() < 2 && nearest.titles != nil {
		return nearest.lacks(want)
	}
	return err
}
