package names

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// The usual titles, in their plain form. Of the names, the first that a row has is taken.
var (
	usualIDs   = []string{"workid", "docid", "documentid"}
	usualNames = []string{"systemitempathdisplay", "itempathdisplay", "systemitemurl", "itemurl", "displayurl", "path", "fullpath", "url"}
)

const linesBeforeHeader = 100

type header struct {
	line                   int
	separator              rune
	titles                 []string
	idColumns, nameColumns []int
	dateColumns            [len(dateTitles)][]int
}

func newHeader(titles []string, want Columns) header {
	h := header{titles: titles, idColumns: matching(titles, want.ID, usualIDs), nameColumns: matching(titles, want.Name, usualNames)}
	for i, title := range dateTitles {
		h.dateColumns[i] = matching(titles, "", []string{plain(title)})
	}
	return h
}

// findHeader reads up to the first line that names both columns.
func findHeader(text *bufio.Reader, want Columns) (header, error) {
	var nearest header
	for line := 1; line <= linesBeforeHeader; line++ {
		raw, err := text.ReadSlice('\n')
		if errors.Is(err, bufio.ErrBufferFull) {
			break
		} else if err != nil && !errors.Is(err, io.EOF) {
			return header{}, err
		}
		written, _ := asUTF8(string(raw))
		for _, separator := range ",;\t|" {
			titles, _ := newReader(strings.NewReader(written), separator).Read() // an empty line has none
			h := newHeader(titles, want)
			h.line, h.separator = line, separator
			if h.found() == 2 {
				return h, nil
			}
			if cmp.Or(h.found()-nearest.found(), len(h.titles)-len(nearest.titles)) > 0 {
				nearest = h
			}
		}
	}
	return header{}, nearest.lacks(want)
}

func (h header) found() int { return min(len(h.idColumns), 1) + min(len(h.nameColumns), 1) }

func (h header) lacks(want Columns) error {
	if h.titles == nil {
		return errors.New("it has no header: a table of document ids and names is expected")
	}
	var lacking []string
	ask := func(found []int, given, usual, flag string) {
		if found == nil && given != "" {
			lacking = append(lacking, fmt.Sprintf("no column is called %q", given))
		} else if found == nil {
			lacking = append(lacking, fmt.Sprintf("no column is called %s (name another with %s)", usual, flag))
		}
	}
	ask(h.idColumns, want.ID, "WorkId or DocID", "--id-column")
	ask(h.nameColumns, want.Name, "System_ItemPathDisplay, System_ItemUrl, DisplayURL or path", "--name-column")
	return fmt.Errorf("%s; line %d has %.40q", strings.Join(lacking, ", and "), h.line, h.titles[:min(len(h.titles), 12)])
}

// matching returns the columns with a given title or else with the usual ones, in the order of those.
func matching(titles []string, given string, usual []string) (columns []int) {
	if given != "" {
		if i := slices.Index(titles, given); i >= 0 {
			return []int{i}
		}
		usual = []string{plain(given)}
	}
	plains := make([]string, len(titles))
	for i, title := range titles {
		plains[i] = plain(title)
	}
	for _, want := range usual {
		for i, title := range plains {
			if title == want && want != "" {
				columns = append(columns, i)
			}
		}
	}
	return columns
}

// Since Windows 8 the property store numbers its columns, as in 4447-System_ItemPathDisplay.
var columnNumber = regexp.MustCompile(`^\s*\d+F?-`)

// plain returns the letters and digits of a title in lower case.
func plain(title string) string {
	if strings.Contains(title, "-") {
		title = columnNumber.ReplaceAllString(title, "")
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, title)
}
