package e01

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/encoding/unicode"

	"cifoscope/internal/evidence/container"
)

// detailNames has the columns of a header section that tell of the case, in the order in which they are shown.
var detailNames = [][2]string{
	{"c", "Case number"}, {"n", "Evidence number"}, {"a", "Description"}, {"e", "Examiner"}, {"t", "Notes"}, {"md", "Model"},
	{"sn", "Serial number"}, {"m", "Acquired"}, {"u", "System date"}, {"av", "Imager's version"}, {"ov", "Imager's system"},
}

// detailsOf reads an inflated header section. Its third line names the values of the fourth.
func detailsOf(header []byte, isWide bool) (details []container.Fact) {
	if isWide {
		header, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Bytes(header) // it takes any bytes
	}
	lines := strings.SplitN(strings.ReplaceAll(string(header), "\r", ""), "\n", 5)
	if len(lines) < 4 {
		return nil
	}
	names, values := strings.Split(lines[2], "\t"), strings.Split(lines[3], "\t")
	for _, known := range detailNames {
		i := slices.Index(names, known[0])
		if i < 0 || i >= len(values) || strings.TrimSpace(values[i]) == "" {
			continue
		}
		value := values[i]
		if known[0] == "m" || known[0] == "u" {
			value = dateOf(value)
		}
		details = append(details, container.Fact{Name: known[1], Value: value})
	}
	return details
}

// dateOf words a count of seconds, or six numbers by the imager's own clock.
func dateOf(value string) string {
	if seconds, err := strconv.ParseInt(value, 10, 36); err == nil {
		return time.Unix(seconds, 0).UTC().Format("2006-01-02 15:04:05 UTC")
	}
	var n [6]int
	if _, err := fmt.Sscan(value, &n[0], &n[1], &n[2], &n[3], &n[4], &n[5]); err != nil {
		return value
	}
	return fmt.Sprintf("%d-%02d-%02d %02d:%02d:%02d, in the imager's time zone", n[0], n[1], n[2], n[3], n[4], n[5])
}

// facts returns the details of the case and the hashes, with those that verify has computed.
func (m *image) facts() []container.Fact {
	facts := slices.Clone(m.details)
	for i, stored := range [][]byte{m.md5, m.sha1} {
		name := []string{"MD5", "SHA-1"}[i]
		if stored != nil {
			facts = append(facts, container.Fact{Name: "Stored " + name, Value: fmt.Sprintf("%x", stored)})
		}
		if computed := m.computed.Load(); computed != nil {
			facts = append(facts, container.Fact{Name: "Computed " + name, Value: fmt.Sprintf("%x", computed[i])})
		}
	}
	return facts
}
