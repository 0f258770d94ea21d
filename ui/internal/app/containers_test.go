package app

import (
	"path/filepath"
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
	u := open(t, image).sees("MBR disk (E01)").isOn("Files", "p1/CiFiles/", "main catalog")
	u.press("down").isOn("Files", "p1/@deleted/CiFiles/", "deleted files").press("enter").isOn("Files", "00010001.ci")
}
