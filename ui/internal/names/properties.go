package names

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"cifoscope/ui/internal/property"
)

// Properties reads lines of a pid and its name, parted by a comma, a semicolon or a tab. The first may be a header.
func Properties(r io.Reader) (property.Map, error) {
	const most, longestName = 1 << 16, 200
	text, err := decoded(r)
	if err != nil {
		return nil, err
	}
	table, rows := property.Map{}, 0
	err = eachLine(text, 0, func(line int, row string) error {
		row, _ = asUTF8(strings.TrimSpace(row))
		if bare := strings.Trim(row, ",;"); bare == "" || bare == "sep=" {
			return nil
		}
		rows++
		end := max(strings.IndexAny(row, ",;\t"), 0)
		digits, base := strings.ToLower(strings.Trim(row[:end], `" `)), 10
		if hex, isHex := strings.CutPrefix(digits, "0x"); isHex {
			digits, base = hex, 16
		}
		pid, err := strconv.ParseUint(digits, base, 32)
		cells, _ := newReader(strings.NewReader(row), rune(row[end])).Read() // none is told below
		switch {
		case err != nil && rows == 1:
		case err != nil || len(cells) < 2:
			return fmt.Errorf("line %d is not a pid and a name", line)
		case len(table) == most || len(cells[1]) > longestName:
			return fmt.Errorf("line %d passes the limit of %d names of %d bytes", line, most, longestName)
		default:
			table[uint32(pid)] = strings.TrimSpace(cells[1])
		}
		return nil
	})
	if err == nil && len(table) == 0 {
		err = errors.New("it has no line of a pid and a name")
	}
	return table, err
}
