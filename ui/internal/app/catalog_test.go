package app

import (
	"os"
	"path/filepath"
	"testing"

	"cifoscope/annotate"
	"cifoscope/internal/sample"
)

func TestSampleIsOneKeyFromALitField(t *testing.T) {
	u := open(t, demo).resize(80, 24).sees("main catalog", "✗ 2 errors", "t starts a tour").seesNo(demo)
	u.seesIn(u.pane("Components"), "✓ "+sample.Master+" master", "✗ "+sample.Shadow+" shadow").seesIn(u.pane("Verdict"), "✗")
	u.press("enter").isOn("Fields", "Link").seesLit(streamBits(annotate.Span{Len: 20}))
	u.press("esc").isOn("Files", sample.DemoIndex)
}

func TestCatalogLeadsToItsDamage(t *testing.T) {
	u := open(t, demo).press("]").isOn("Files", sample.DemoTornFile, "1 error").press("]").isOn("Files", sample.DemoFlippedFile)
	u.press("c").isOn("Differences", "cDocIDs").press("esc esc f").isOn("Findings", "page 2 is torn")
	u.press("enter").isOn("Fields", "End page signature").seesLit(byteBits(3*sample.PageSize-4, 4))
}

func TestSubfolders(t *testing.T) {
	u := open(t, demo).press("g").isOn("Files", "fast/", "5 files").press("enter / user space store enter").isOn("Files", "userstore.bin")
	u.click(u.find("✓ userstore.bin")).sees("╭ Fields").press("esc esc").isOn("Files", "fast/")
}

func TestUnknownFilesAreNotCalledSound(t *testing.T) {
	open(t, filepath.Dir(writeFile(t, "readme", []byte("words")))).sees("nothing to check").seesNo("✓")
}

func TestMissingFileIsListed(t *testing.T) {
	dir := writeCatalog(t, sample.Options{Size: 20 << 10})
	check(t, os.Remove(filepath.Join(dir, sample.Master+".dir")))
	u := open(t, dir).press("/ 06.dir enter").isOn("Files", "✗", "missing")
	u.press("enter").sees("there is no file " + sample.Master + ".dir")
}

func TestCatalogsDeepInATreeAreFound(t *testing.T) {
	tree := t.TempDir()
	write := func(path string) {
		if err := sample.Write(t.Context(), filepath.Join(tree, path), sample.Options{Size: 8 << 10}); err != nil {
			t.Fatal(err)
		}
	}
	write("C/Search/CiFiles")
	open(t, tree).sees("main catalog").sees("00010006.ci").press("esc").sees("1 subfolder")
	write("D/Other/CiFiles")
	open(t, tree).sees(filepath.FromSlash("C/Search/CiFiles")).sees(filepath.FromSlash("D/Other/CiFiles")).press("down enter").sees("00010006.ci")
}
