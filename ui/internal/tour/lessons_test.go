package tour

import (
	"strings"
	"testing"

	"cifoscope/ui/internal/glossary"
)

func TestNoWordIsUsedBeforeItIsDefined(t *testing.T) {
	defined := map[string]bool{}
	for i, l := range lessons {
		for _, e := range glossary.In(l.title + " " + l.text + " " + l.try) {
			defined[e.Word] = defined[e.Word] || strings.Contains(l.text, e.Definition)
			if !defined[e.Word] {
				t.Errorf("lesson %d uses %q", i+1, e.Word)
			}
		}
	}
	if len(defined) != len(glossary.Entries) {
		t.Errorf("only these are defined: %v", defined)
	}
}
