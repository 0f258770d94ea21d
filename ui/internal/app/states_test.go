package app

import (
	"os"
	"path/filepath"
	"testing"

	"cifoscope/internal/sample"
)

func TestTheTableIsNotMarkedForAMissingFile(t *testing.T) {
	dir := writeCatalog(t, sample.Options{Size: 8 << 10})
	check(t, os.Remove(filepath.Join(dir, sample.Master+".dir")))
	u := open(t, dir).press("/ INDEX.001 enter").isOn("Files", "✓", "INDEX.001")
	u.press("f").isOn("Findings", sample.Master+".dir", "missing").press("enter").sees("INDEX.001 calls for it")
}

func TestAnIgnoredFileIsNotMarkedAsDamaged(t *testing.T) {
	dir := writeCatalog(t, sample.Options{Size: 8 << 10, Anchor: true})
	check(t, os.Truncate(filepath.Join(dir, sample.Master+".0000000A.csi"), 100))
	u := open(t, dir).sees("✓ " + sample.Master + " master").seesNo("✗")
	u.press("/ 06.0000000A.csi enter").isOn("Files", "ignored").press("enter").seesNo("✗")
}
