package app

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"cifoscope/internal/evidence/imagetest"
	"cifoscope/internal/sample"
)

func TestContainersAreBrowsed(t *testing.T) {
	files := must(imagetest.Files(writeCatalog(t, sample.Options{Size: 20 << 10}), "CiFiles"))
	zip := writeFile(t, "case.zip", imagetest.Zip(files...))
	open(t, zip).sees("main catalog").press("enter").isOn("Fields", "Link").press("esc esc").sees("zip archive")
	open(t, filepath.Dir(zip)).sees("main catalog").press("esc").sees("case.zip/")

	old := imagetest.File{Path: "CiFiles/00010001.ci", Data: files[0].Data, Deleted: true}
	image := writeFile(t, "disk.E01", imagetest.E01(imagetest.MBR(imagetest.NTFS(append(files, old)...)), 99)[0])
	u := open(t, image).sees("MBR disk (E01)").isOn("Files", "p1/CiFiles/", "no error found")
	u.press("down down").isOn("Files", "p1/@deleted/CiFiles/", "deleted files").press("enter").isOn("Files", "00010001.ci")
}

func TestAnImageIsCarved(t *testing.T) {
	t.Parallel()
	index := must(os.ReadFile(inDemo(sample.DemoIndex)))
	image := writeFile(t, "disk.raw", imagetest.MBR(imagetest.NTFS(imagetest.File{Path: "pagefile.sys", Data: index})))
	u := open(t, image).resize(80, 24).sees("No catalog was found", "Carved · 1 find in").press("G").isOn("Files", "content index", "whole")
	u.press("enter").isOn("Fields", "Link").press("/ budget enter").isOn("Fields", `"budget"`).press("m seen enter").sees("Saved in")
	u.press("r").sees("✓ no error found").press("d").sees("68 documents", "its index is carved").press("esc esc")

	u.stall().press("C").sees("0 finds so far", "carving 0%").press("esc").resume().sees("0 finds before it was stopped")
	u.press("C").sees("1 find in")
	open(t, filepath.Dir(image)).sees("Disk images · 1").press("enter").sees("1 find in")
}

func TestAnyFileCanBeCarved(t *testing.T) {
	t.Parallel()
	dump := writeFile(t, "memory", append(bytes.Repeat([]byte("text"), 16<<10), must(os.ReadFile(inDemo(sample.DemoIndex)))...))
	open(t, filepath.Dir(dump)).press("C").isOn("Files", "at 0x10000", "whole").press("esc enter C enter").isOn("Fields", "Link")
}

func TestFindsAreListedWhileCarvingGoesOn(t *testing.T) {
	t.Parallel()
	u := open(t, filepath.Dir(writeFile(t, "dump", must(os.ReadFile(inDemo(sample.DemoIndex)))))).stall().press("C")
	for _, cmd := range u.work { // the search runs, but its end is not delivered
		if cmd != nil {
			cmd()
		}
	}
	u.work = nil
	u.resume().sees("1 find so far").press("esc").sees("1 find before it was stopped").press("G enter").isOn("Fields", "Link")
}

func TestNestedCatalogsAreChecked(t *testing.T) {
	t.Parallel()
	files := slices.Concat(must(imagetest.Files(demo, "a")), must(imagetest.Files(demo, "b")))
	files = append(files, imagetest.File{Path: "more.7z", Data: []byte("7z\xbc\xaf\x27\x1c")})
	u := open(t, writeFile(t, "case.zip", imagetest.Zip(files...)))
	u.sees("2 are damaged", "4 errors", "Not searched: more.7z: it is a 7z archive").press("f").sees("a/0001000B.ci", "b/0001000B.ci")
	u.press("esc").stall().press("r").step()
	u.press("f").sees("not everything has been checked").seesNo("found nothing")
}

func TestTheSearchTakesInFindsOnceTheyAreCarved(t *testing.T) {
	t.Parallel()
	disk := append(imagetest.MBR(imagetest.NTFS()), must(os.ReadFile(inDemo(sample.DemoIndex)))...)
	u := open(t, writeFile(t, "disk.raw", disk)).sees("1 find in").answer("/", "letterbox").sees("1 document", "its index is carved")
	u.press("esc esc").stall().press("C esc").resume().answer("/", "letterbox").sees("free space is not searched")
}
