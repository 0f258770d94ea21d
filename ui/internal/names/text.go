package names

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"cifoscope/internal/words"
)

const (
	longestHeader = 256 << 10
	longestRow    = 16 << 20
)

var notText = map[string]string{
	"PK\x03\x04": "a workbook or ZIP archive", "\xD0\xCF\x11\xE0": "a workbook", "\x1F\x8B": "a gzip file",
	"SQLite format 3": "an SQLite database", "\xFF\xFE\x00\x00": "UTF-32", "\x00\x00\xFE\xFF": "UTF-32",
}

// decoded returns the text with no byte order mark, and with line feeds.
func decoded(r io.Reader) (*bufio.Reader, error) {
	in := bufio.NewReader(r)
	head, err := in.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	for magic, kind := range notText {
		if bytes.HasPrefix(head, []byte(magic)) {
			return nil, fmt.Errorf("it is %s; save the table as CSV in UTF-8", kind)
		}
	}
	var zeros [2]int // at even and at odd offsets
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	r = in
	switch {
	case bytes.HasPrefix(head, []byte("\xEF\xBB\xBF")):
		_, _ = in.Discard(3) // they are buffered
	case bytes.HasPrefix(head, []byte("\xFF\xFE")), bytes.HasPrefix(head, []byte("\xFE\xFF")), zeros[1] > zeros[0]+len(head)/16:
		r = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(in)
	case zeros[0] > zeros[1]+len(head)/16:
		r = unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Reader(in)
	}
	return bufio.NewReaderSize(&lineFeeds{Reader: r}, longestHeader), nil
}

// lineFeeds turns CR and CR LF into LF.
type lineFeeds struct {
	io.Reader
	afterCR bool
}

func (l *lineFeeds) Read(p []byte) (int, error) {
	n, err := l.Reader.Read(p)
	kept := p[:0]
	for _, b := range p[:n] {
		if b == '\r' {
			kept = append(kept, '\n')
		} else if b != '\n' || !l.afterCR {
			kept = append(kept, b)
		}
		l.afterCR = b == '\r'
	}
	return len(kept), err
}

// asUTF8 takes a text that is not UTF-8 for Windows-1252, in which Excel saves by default.
func asUTF8(text string) (_ string, guessed bool) {
	if utf8.ValidString(text) {
		return text, false
	}
	text, _ = charmap.Windows1252.NewDecoder().String(text) // it takes any bytes
	return text, true
}

func newReader(r io.Reader, separator rune) *csv.Reader {
	c := csv.NewReader(r)
	c.Comma, c.FieldsPerRecord, c.LazyQuotes, c.TrimLeadingSpace, c.ReuseRecord = separator, -1, true, separator != '\t', true
	return c
}

// A recorder keeps what has been read since the last row.
type recorder struct {
	io.Reader
	kept bytes.Buffer
}

func (r *recorder) Read(p []byte) (int, error) {
	if r.kept.Len() > longestRow {
		return 0, fmt.Errorf("a row is longer than %s; is a quote not closed?", words.Size(longestRow))
	}
	n, err := r.Reader.Read(p)
	r.kept.Write(p[:n])
	return n, err
}

// eachRow reads the rows that follow a line. Many exporters do not escape quotes, so
// those are held to the rules only where they join lines, and could swallow rows.
func eachRow(text io.Reader, separator rune, before int, row func(line int, cells []string, raw string) error) error {
	in := &recorder{Reader: text}
	for rows := newReader(in, separator); ; {
		start := rows.InputOffset()
		cells, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		raw := in.kept.Next(int(rows.InputOffset() - start))
		line, _ := rows.FieldPos(0)
		if slices.ContainsFunc(cells, func(cell string) bool { return strings.Contains(cell, "\n") }) {
			strict := newReader(bytes.NewReader(raw), separator)
			strict.LazyQuotes = false
			if _, err := strict.Read(); err != nil {
				return fmt.Errorf("line %d: a quote is not closed, so the rows after it cannot be told apart", before+line)
			}
		}
		if err := row(before+line, cells, string(raw)); err != nil {
			return err
		}
	}
}
