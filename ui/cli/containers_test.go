package cli

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/evidence/imagetest"
	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
	"cifoscope/ui/internal/casefile"
)

const masterInImage = "C/CiFiles/" + sample.Master + ".ci"

func catalogFiles(t *testing.T) []imagetest.File {
	return must(imagetest.Files(writeCatalog(t, sample.Options{Size: 100 << 10}), "C/CiFiles"))
}

func dataOf(files []imagetest.File, path string) []byte {
	return files[slices.IndexFunc(files, func(f imagetest.File) bool { return f.Path == path })].Data
}

// writeE01 writes a disk in segments of two chunks, and returns the first.
func writeE01(t *testing.T, files ...imagetest.File) string {
	dir := t.TempDir()
	for i, segment := range imagetest.E01(imagetest.GPT(imagetest.NTFS(files...)), 2) {
		check(t, os.WriteFile(filepath.Join(dir, fmt.Sprintf("disk.E%02d", i+1)), segment, 0o600))
	}
	return filepath.Join(dir, "disk.E01")
}

// rowsBelow returns the JSON rows of a command with a path taken out, and without
// those of containers.
func rowsBelow(t *testing.T, command, arg, top string) (lines []string, code int) {
	o := run(t, command, "--json", arg)
	for line := range strings.Lines(strings.ReplaceAll(o.stdout, strings.ReplaceAll(top, `\`, `\\`), "")) {
		if !strings.Contains(line, `"container"`) && !strings.Contains(line, `"not_searched"`) {
			lines = append(lines, line)
		}
	}
	return lines, o.code
}

func TestContainersGiveWhatTheFolderGives(t *testing.T) {
	t.Parallel()
	dir := writeDemo(t)
	files := must(imagetest.Files(dir, ""))
	files = append(files, imagetest.File{Path: "Windows/notes.txt", Data: []byte("passed over")})
	containers := map[string]string{
		writeFile(t, "case", imagetest.Zip(files...)):                     "",
		writeFile(t, "case.tgz", imagetest.Gzip(imagetest.Tar(files...))): "",
		writeE01(t, files...): "p1",
	}
	for _, command := range []string{"check", "docs", "detect"} {
		want, wantCode := rowsBelow(t, command, dir, dir)
		for path, within := range containers {
			got, code := rowsBelow(t, command, path, filepath.Join(path, within))
			wantSameLines(t, got, want)
			if code != wantCode || len(want) < 5 {
				t.Errorf("%s %s: exit code %d, want %d; %d rows", command, path, code, wantCode, len(want))
			}
		}
	}
}

func TestOutsideContainersGiveWhatTheFolderGives(t *testing.T) {
	t.Parallel()
	const deep = "ProgramData/Microsoft/Search/Data/Applications/Windows/Projects/SystemIndex/Indexer/CiFiles"
	dir := shared.Path(t, "written/v53/catalog")
	for _, command := range []string{"check", "docs"} {
		want, _ := rowsBelow(t, command, dir, dir)
		for _, within := range []string{"files.zip/C", "files.tar.gz/C", "mbr.raw.gz/p1", "gpt.E01/p1"} {
			path := shared.Case(t, "images/"+within+"/"+deep)
			got, _ := rowsBelow(t, command, path, path)
			wantSameLines(t, got, want)
		}
	}
	run(t, "docs", "--id", "533", shared.Case(t, "images/gpt.E01")).want(t, exitSound, "padakuzi", "state unknown, in a deleted file")
}

func TestEveryCommandTakesAPathInAContainer(t *testing.T) {
	t.Parallel()
	files := catalogFiles(t)
	image := writeE01(t, files...)
	index := filepath.Join(image, "p1", masterInImage)
	run(t, "dump", "--depth", "1", index).want(t, exitSound, "content index")
	run(t, "terms", image).want(t, exitSound, index)
	run(t, "check", filepath.Join(filepath.Dir(index), "*6.ci")).want(t, exitSound, index)
	run(t, "diff", index, writeFile(t, "copy.ci", dataOf(files, masterInImage))).want(t, exitSound, "no differences")
	run(t, image).want(t, exitSound, "GPT disk (E01)", "main catalog")
	run(t, "check", "--whole", image).want(t, exitSound, "has the hash that it stores")
	run(t, "report", image, "-o", "-").want(t, exitSound, "In the GPT disk (E01) "+image+", at /p1/C/CiFiles")
	runWith(t, bytes.NewReader(imagetest.Zip(files...)), "check", "-").want(t, exitSound, "main catalog")
	if o := run(t, "check", filepath.Dir(image)).want(t, exitSound, "main catalog"); strings.Contains(o.stdout, "E02") {
		t.Errorf("a segment is taken for a file:\n%s", o.stdout)
	}
	run(t, "check", writeFile(t, "a.zip", imagetest.Zip(imagetest.File{Path: "found/1.chk", Data: smallIndex()}))).
		want(t, exitSound, "content index")
	run(t, "check", writeE01(t, imagetest.File{Path: "a.txt"})).want(t, exitFailed, "was found in what was searched")
	run(t, "check", writeFile(t, "a", []byte("KDMV"))).want(t, exitFailed, "qemu-img convert")
}

func TestDeletedFilesStandApart(t *testing.T) {
	t.Parallel()
	files := catalogFiles(t)
	live := rows[struct{ Doc int }](t, run(t, "docs", "--json", writeE01(t, files...)))
	image := writeE01(t, append(files,
		imagetest.File{Path: masterInImage, Data: dataOf(files, masterInImage), Deleted: true},
		imagetest.File{Path: "C/CiFiles/" + sample.Master + ".wid", Data: dataOf(files, "C/CiFiles/"+sample.Master+".wid"), Deleted: true},
		imagetest.File{Path: "C/new.txt", Data: bytes.Repeat([]byte("new "), 2000), Over: masterInImage})...)
	run(t, "check", image).want(t, exitSound, "deleted files", "now belong to C/new.txt", "No damage was found in the catalog")
	run(t, "check", "--json", image).want(t, exitSound, `"state":"deleted"`, `"deleted":2`, "container.reused-clusters")
	run(t, "check", filepath.Join(image, "p1/@deleted", masterInImage)).want(t, exitSound, "This is a deleted file")
	counts := map[bool]int{}
	for _, row := range rows[struct {
		File, State string
		Deleted     bool `json:"deleted_file"`
	}](t, run(t, "docs", "--json", image).want(t, exitSound, "now belong to C/new.txt")) {
		counts[row.Deleted]++
		if row.Deleted != (row.State == "unknown") || row.Deleted != strings.Contains(row.File, "@deleted") {
			t.Fatalf("row %+v", row)
		}
	}
	if counts[false] != len(live) || counts[true] == 0 {
		t.Errorf("rows by deleted file: %v; the live catalog has %d", counts, len(live))
	}
}

func TestContainerDamageIsAFinding(t *testing.T) {
	t.Parallel()
	files := catalogFiles(t)
	master := dataOf(files, masterInImage)
	for i := range files {
		files[i].Stored = true
	}
	zip := imagetest.Zip(files...)
	zip[bytes.Index(zip, master)+len(master)-100] ^= 1
	path := writeFile(t, "case.zip", zip)
	index := filepath.Join(path, masterInImage)
	for _, args := range [][]string{
		{"check", path},
		{"check", "--quick", path},
		{"docs", path},
		{"terms", index},
		{"dump", "--depth", "1", index},
		{"diff", index, index},
	} {
		run(t, args...).want(t, exitFound, "container.suspect-bytes")
	}
	run(t, "docs", "--component", sample.Master, "--pid", "1", path).want(t, exitFound, "(partial)")

	image := writeE01(t, slices.Concat([]imagetest.File{{Path: masterInImage, Data: master}},
		slices.DeleteFunc(slices.Clone(files), func(f imagetest.File) bool { return f.Path == masterInImage }))...)
	check(t, os.Remove(strings.TrimSuffix(image, "1")+"2"))
	run(t, "check", image).want(t, exitFound, "segment 2 is missing [container.damaged]",
		"[container.lost-bytes]", "of its records survive", "damage is the container's")
	run(t, "report", image, "-o", "-").want(t, exitFound, "segment 2 is missing", "container.lost-bytes")

	volume := imagetest.NTFS(append(files, imagetest.File{Path: "torn"})...)
	volume[bytes.Index(volume, []byte("t\x00o\x00r\x00n"))|511]++
	path = writeFile(t, "volume", volume)
	run(t, "check", "--json", path).want(t, exitSound, `"unread_records":1`, "container.unread-records")
	run(t, "docs", "--id", "1", path).want(t, exitSound, "files may be missing")
}

func TestFIXMLInAContainer(t *testing.T) {
	t.Parallel()
	const text = `<?xml version="1.0" encoding="utf-8"?><document><catalog name="meta"><context ` +
		`name="contentid"><![CDATA[http://a/b]]></context></catalog></document>`
	live := imagetest.File{Path: "data/Elem_1.xml.gz", Data: imagetest.Gzip([]byte(text))}
	cut := imagetest.File{Path: "data/Elem_2.xml", Data: []byte(text[:len(text)-15]), Deleted: true}
	image := writeE01(t, live, cut)
	checked := map[string]decode.Result{}
	collect := decode.FIXMLOptions{Checked: func(r decode.Result) { checked[filepath.Base(r.Path)] = r }}
	documents := 0
	for _, err := range decode.FIXMLDocuments(t.Context(), image, decode.Options{}, collect) {
		check(t, err)
		documents++
	}
	if r := checked["Elem_2.xml"]; documents != 2 || r.Errors > 0 || len(r.Findings) == 0 {
		t.Errorf("%d documents; the deleted file has %+v", documents, r)
	}
	zip := imagetest.Zip(imagetest.File{Path: "any.xml", Data: []byte(text), Stored: true})
	zip[bytes.Index(zip, []byte("a/b"))] = 'x'
	for d, err := range decode.FIXMLDocuments(t.Context(), writeFile(t, "a.zip", zip), decode.Options{}, collect) {
		check(t, err)
		if !d.Partial {
			t.Errorf("%s is not in doubt", d.ID)
		}
	}
	if checked["any.xml"].Errors != 1 {
		t.Errorf("the wrong byte gives %+v", checked["any.xml"])
	}
}

func TestContainersAreGuarded(t *testing.T) {
	t.Parallel()
	image := writeE01(t, catalogFiles(t)...)
	dir, link := filepath.Dir(image), filepath.Join(t.TempDir(), "link.html")
	check(t, os.Link(filepath.Join(dir, "disk.E02"), link))
	before := snapshot(t, dir)
	for _, input := range []string{image, filepath.Join(image, "p1", masterInImage)} {
		for _, target := range []string{
			image, filepath.Join(image, "page.html"), filepath.Join(dir, "disk.E02"), filepath.Join(dir, "disk.E77"), link,
		} {
			run(t, "report", input, "-o", target).want(t, exitFailed, "will not write")
			run(t, input, "--case", target).want(t, exitFailed, "will not write")
		}
	}
	if after := snapshot(t, dir); fmt.Sprint(after) != fmt.Sprint(before) {
		t.Error("the evidence has changed")
	}
	run(t, "report", image, "-o", filepath.Join(dir, "page.html")).want(t, exitSound)
}

func TestNotesFindAFileInAContainerAgain(t *testing.T) {
	t.Parallel()
	files := catalogFiles(t)
	zip, caseFile := writeFile(t, "case.zip", imagetest.Zip(files...)), filepath.Join(t.TempDir(), "case.json")
	f := must(decode.Open(t.Context(), filepath.Join(zip, masterInImage), decode.Options{}))
	defer release(f)
	must(must(casefile.Open(caseFile)).Add(must(casefile.Identify(f)), annotate.Bytes(8, 4), "", "look here"))
	if o := run(t, "report", "--case", caseFile, zip, "-o", "-").want(t, exitSound, "look here"); strings.Contains(o.stdout, "made on") {
		t.Error("the note is taken for one on another file")
	}
	run(t, "report", "--case", caseFile, writeE01(t, files...), "-o", "-").want(t, exitSound, "look here", "which had the same bytes")
}
