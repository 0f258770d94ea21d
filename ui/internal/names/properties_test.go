package names

import (
	"bytes"
	"strings"
	"testing"
	"unicode/utf8"
)

func FuzzProperties(f *testing.F) {
	f.Add([]byte("pid,name\n2,\"a, b\"\n0x10\tc\n"))
	f.Add([]byte("\xFF\xFE1\x00;\x00a\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if table, err := Properties(bytes.NewReader(data)); err == nil && len(table) == 0 {
			t.Error("no name, and no error")
		}
	})
}

func FuzzKeywords(f *testing.F) {
	f.Add([]byte("a b\r\n\"\"\"c d\"\"\",\n\xE9"))
	f.Fuzz(func(t *testing.T, data []byte) {
		lines, _, err := Keywords(bytes.NewReader(data), "list.csv")
		if text := strings.Join(lines, ""); err == nil && (!utf8.ValidString(text) || strings.Contains(text, "\n")) {
			t.Errorf("the lines are %q", lines)
		}
	})
}
