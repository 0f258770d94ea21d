package help

import (
	"testing"
	"unicode/utf8"

	"cifoscope/ui/internal/keys"
)

func TestNoEntryTouchesTheNextColumn(t *testing.T) {
	for _, group := range keys.Table {
		for _, e := range group.Entries {
			if h := e.Help(); utf8.RuneCountInString(h.Key) >= keyWidth || keyWidth+utf8.RuneCountInString(h.Desc) >= columnWidth {
				t.Errorf("%q is too long", h)
			}
		}
	}
}
