package keys

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestEachActionHasItsOwnKeys(t *testing.T) {
	owners := map[string]Action{}
	for _, group := range Table {
		for _, e := range group.Entries {
			for _, key := range e.Keys() {
				if owners[key] != None {
					t.Errorf("%q is bound twice", key)
				}
				owners[key] = e.Action
			}
		}
	}
	for a := None + 1; a <= Quit; a++ {
		if a.Label() == "" {
			t.Errorf("action %d has no key", a)
		}
	}
}

func TestManualListsTheTable(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/keys.md")
	if err != nil {
		t.Fatal(err)
	}
	table := "| | Keys | Do |\n|---|---|---|\n"
	for _, group := range Table {
		title := group.Title
		for _, e := range group.Entries {
			keys := "`" + strings.Join(e.Keys(), "` `") + "`"
			if e.Action == Toggle {
				keys = "`space`"
			}
			table += fmt.Sprintf("| %s | %s | %s |\n", title, keys, e.Help().Desc)
			title = ""
		}
	}
	if !strings.Contains(string(manual), table+"\n") {
		t.Errorf("docs/keys.md must hold this table:\n%s", table)
	}
}
