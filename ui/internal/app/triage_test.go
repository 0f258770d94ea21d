package app

import (
	"os"
	"path/filepath"
	"testing"

	"cifoscope/internal/sample"
)

func TestOneKeyListsTheRepairAndOffersToWriteIt(t *testing.T) {
	t.Parallel()
	u := open(t, demo).press("R").sees("✗ left "+sample.DemoTornFile, "✓ repairable "+sample.DemoFlippedFile, "No Microsoft engine")
	u.answer("enter", filepath.Join(demo, "mended")).sees("Write the repaired catalog to").seesNo("It is written")
	if _, err := os.Stat(filepath.Join(demo, "mended")); err == nil {
		t.Fatal("a folder was made in the evidence")
	}
	target := filepath.Join(t.TempDir(), "mended")
	u.press("esc").answer("enter", target).sees("Damage is left in the result. It is written")
	open(t, target).sees("✗ 1 error", "✗ "+sample.DemoTornFile).seesNo("✗ " + sample.DemoFlippedFile)
}

func TestTheOverviewLeadsToATermAndADocument(t *testing.T) {
	t.Parallel()
	u := open(t, demo).resize(120, 60).press("S").sees("64 fresh, 1 replaced, 3 deleted", "positions")
	u.click(u.find(`"and" contents`)).press("enter").isOn("Fields", `"and"`).press("esc")
	u.click(u.find("17 in " + sample.Master)).press("enter").sees("the harbour warehouse does not exist")
}
