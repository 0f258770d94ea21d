package app

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/internal/sample"
)

func TestSampleIsOneKeyFromALitField(t *testing.T) {
	u := open(t, demo).resize(80, 24).sees("main catalog", "✗ 2 errors", "t starts a tour").seesNo(demo)
	u.seesIn(u.pane("Files"), "✓ "+sample.Master+" master", "✗ "+sample.Shadow+" shadow").seesIn(u.pane("Verdict"), "✗")
	u.isOn("Files", sample.DemoTornFile).press("enter").seesLit(byteBits(3*sample.PageSize-4, 4))
	u.press("esc up up enter").isOn("Fields", "Link").seesLit(streamBits(annotate.Span{Len: 20}))
	u.press("esc").isOn("Files", sample.DemoIndex)
}

func TestCatalogLeadsToItsDamage(t *testing.T) {
	u := open(t, demo).isOn("Files", sample.DemoTornFile, "1 error").press("]").isOn("Files", sample.DemoFlippedFile)
	u.press("c").isOn("Differences", "cDocIDs").press("esc esc f").isOn("Findings", "page 2 is torn")
	u.press("enter").isOn("Fields", "End page signature").seesLit(byteBits(3*sample.PageSize-4, 4))
}

func TestSubfolders(t *testing.T) {
	u := open(t, demo).press("G").isOn("Files", "fast/", "5 files").press("enter / tab user space store enter").isOn("Files", "userstore.bin")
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
	open(t, tree).sees(filepath.FromSlash("C/Search/CiFiles")).sees(filepath.FromSlash("D/Other/CiFiles")).press("down enter").
		sees("00010006.ci")
}

func TestDamagedFilesAreInViewAndSoundOnesFolded(t *testing.T) {
	t.Parallel()
	u := open(t, demo).resize(80, 24).press("up up").isOn("Files", sample.DemoIndex)
	u.seesIn(u.pane("Files"), "✗ "+sample.DemoTornFile, "✗ "+sample.DemoFlippedFile).seesNo(sample.Master + ".dir")
	u.press("up enter").sees(sample.Master+".dir").press("down down left").isOn("Files", "master").seesNo(sample.Master + ".dir")
	u.press("right").sees(sample.Master + ".dir").press("space").seesNo(sample.Master + ".dir")
	u.press("/ INDEX.002 enter").isOn("Files", "✓ INDEX.002")
}

func TestDamageLeadsAFolderOfLooseFiles(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for i := range 30 {
		check(t, os.WriteFile(filepath.Join(dir, fmt.Sprint("a", i)), []byte("words"), 0o600))
	}
	store := must(os.ReadFile(inDemo("fast/userstore.bin")))
	check(t, os.WriteFile(filepath.Join(dir, "userstore.bin"), store[:len(store)-7], 0o600))
	fixml := must(os.ReadFile(inDemo(sample.DemoFIXML)))
	check(t, os.WriteFile(filepath.Join(dir, "z.xml"), bytes.Replace(fixml, []byte("</catalog>"), []byte("</katalog>"), 1), 0o600))
	u := open(t, dir).resize(80, 24).isOn("Files", "✗ userstore.bin")
	u.seesIn(u.pane("Files"), "✗ z.xml").seesNo("z.xml: line")
}

func TestTheCursorKeepsItsRowWhenTheCheckEnds(t *testing.T) {
	t.Parallel()
	u := open(t, demo).stall().press("r")
	for !strings.Contains(u.frame, "Checking") {
		u.step()
	}
	u.seesNo("✗ "+sample.DemoTornFile).press("G up").isOn("Files", "Other files")
	u.resume().sees("✗ "+sample.DemoTornFile).isOn("Files", "Other files")
}

func TestEnterOnADamagedFileLandsOnItsFirstError(t *testing.T) {
	t.Parallel()
	u := open(t, demo).press("enter").isOn("Fields", "End page signature", "✗").seesLit(byteBits(3*sample.PageSize-4, 4))
	u.press("esc ] enter").isOn("Fields", "CheckSum", "✗").seesLit(byteBits(0x54, 4))
}

func TestTheVerdictKeepsItsFiguresOneKeyAway(t *testing.T) {
	t.Parallel()
	u := open(t, demo).resize(80, 24)
	u.seesIn(u.pane("Verdict"), "Text is lost", "Press R to restore "+sample.DemoFlippedFile, "Restore "+sample.DemoTornFile).
		seesNo("Keys lost")
	u.press("i")
	u.seesIn(u.pane("Verdict"), "The catalog is damaged", "can be read", "Keys lost").press("esc").isOn("Files", sample.DemoTornFile)
}

func TestLongPathsKeepWhatTellsThemApart(t *testing.T) {
	t.Parallel()
	tree := t.TempDir()
	for _, id := range []string{"5c1e-query-0", "5c1e-query-1"} {
		path := filepath.Join(tree, "Program Files/Microsoft Office Servers/14.0/Data/Applications",
			id, "Projects/Portal_Content/Indexer/CiFiles")
		check(t, sample.Write(t.Context(), path, sample.Options{Size: 1}))
	}
	u := open(t, tree).resize(80, 24).sees("2 catalogs found").isOn("Files", "query-0")
	u.press("down").isOn("Files", "query-1").press("enter esc").isOn("Files", "query-1", "✓ no error found")
}
