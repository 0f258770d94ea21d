package label

import (
	"strings"
	"testing"
	"unicode/utf8"
)

func TestElidedTitlesDiffer(t *testing.T) {
	long := strings.Repeat("папка/", 40)
	titles := []string{long + "A" + long + "1.docx", long + "A" + long + "2.docx",
		long + "B" + long + "1.docx", long + "B" + long + "2.docx", "short"}
	for _, columns := range []int{24, 40, 100} {
		seen := map[string]bool{}
		for _, title := range titles {
			row := []rune(Distinct(title, titles, func(s string) bool { return utf8.RuneCountInString(s) < columns }))
			shown := string(row[:min(len(row), columns-1)])
			if seen[shown] || strings.ContainsRune(shown, utf8.RuneError) {
				t.Errorf("%d columns show %q", columns, shown)
			}
			seen[shown] = true
		}
	}
}
