package app

import (
	"path/filepath"
	"testing"

	"cifoscope/internal/sample/windows"
)

func writeDatabase(t *testing.T) string {
	dir := t.TempDir()
	check(t, windows.Write(t.Context(), dir, windows.Demo()))
	return filepath.Join(dir, windows.FileName)
}

func TestADatabaseIsExploredAsACatalog(t *testing.T) {
	t.Parallel()
	u := open(t, filepath.Dir(writeDatabase(t))).resize(110, 30).sees("database of Windows Search (SQLite)", "No damage was found")
	u.press("S").sees("16 fresh, 2 replaced, 3 deleted").press("esc")
	u.press("w harb").isOn("Terms", `"harbour"`, "System.FileName", "in 8")
	u.press("enter").isOn("Fields", "FirstDocument", `document 17 has "harbour"`).sees("so the difference is −34")
	u.press("esc esc d D").sees("3 deleted", "the harbour warehouse does not exist")
	u.press("p enter").sees("list of voided documents").isOn("Fields", "document 17")
}

func TestANoteOnAWordOfADatabaseOpensAgain(t *testing.T) {
	t.Parallel()
	path, notes := writeDatabase(t), notesIn(filepath.Join(t.TempDir(), "case.json"))
	open(t, path, notes).press("/ letterbox enter enter m rent enter").sees("Saved in")
	u := open(t, path, notes).press("'").isOn("Notes", "document 17", "rent")
	u.press("enter").sees("the harbour warehouse does not exist")

	open(t, path, notes).press("/ vacancy enter").sees("component store").press("m unread enter").sees("Saved in")
	u = open(t, path, notes).press("' G").isOn("Notes", "document 74", "unread")
	u.press("enter").sees("Vacancy for a purchasing manager")
}
