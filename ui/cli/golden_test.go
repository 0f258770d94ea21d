package cli

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/internal/evidence/imagetest"
	"cifoscope/internal/sample"
)

// writeSamples writes testdata/samples, if that has been removed. The files are
// kept so that the golden output does not follow the sample writer.
func writeSamples(t *testing.T) {
	small := writeCatalog(t, sample.Options{Size: 1, Documents: 3})
	read := func(name string) []byte { return must(os.ReadFile(filepath.Join(small, name))) }
	signature, slack, header := read(sample.Master+".ci"), read(sample.Master+".ci"), read("INDEX.000")
	signature[sample.PageSize-4] ^= 0x10
	copy(slack[4000:], "left over")
	header[8] ^= 1
	for name, data := range map[string][]byte{
		"sound.ci": read(sample.Master + ".ci"), "sound.csi": read(sample.Master + ".0000000A.csi"), "sound.000": read("INDEX.000"),
		"signature.ci": signature, "slack.ci": slack, "cut.ci": read(sample.Master + ".ci")[:100], "other-primary.000": header,
	} {
		wantFile(t, "testdata/samples/"+name, string(data))
	}
}

// split parts a command line as a shell does, with double quotes.
func split(line string) []string {
	r := csv.NewReader(strings.NewReader(line))
	r.Comma = ' '
	return must(r.Read())
}

// wantTranscript runs each command line of a golden file, as text and as JSON, and
// compares the start and end of what it prints. A line that asks for CSV runs once.
func wantTranscript(t *testing.T, name string, lines ...string) {
	const head, tail = 14, 4
	var b strings.Builder
	for _, line := range lines {
		variants := []string{line}
		if !strings.Contains(line, "--csv") {
			variants = append(variants, strings.Replace(line, " ", " --json ", 1))
		}
		for _, variant := range variants {
			o := run(t, split(variant)...)
			printed := strings.SplitAfter(o.stdout, "\n")
			if n := len(printed) - head - tail; n > 1 {
				printed = append(append(printed[:head:head], fmt.Sprintf("[%d lines]\n", n)), printed[head+n:]...)
			}
			fmt.Fprintf(&b, "$ cifoscope %s\n%s%s", variant, strings.Join(printed, ""), o.stderr)
			fmt.Fprintf(&b, "[exit %d]\n\n", o.code)
		}
	}
	wantFile(t, "testdata/golden/"+name+".txt", b.String())
}

func TestGolden(t *testing.T) {
	if filepath.Separator != '/' {
		t.Skip("the golden output has paths with slashes")
	}
	if _, err := os.Stat(filepath.Join(projectDir, "testdata", "samples")); err != nil && *update {
		writeSamples(t)
	}
	t.Chdir(t.TempDir())
	check(t, os.CopyFS(".", os.DirFS(filepath.Join(projectDir, "testdata", "samples"))))
	for name, lines := range map[string][]string{
		"detect": {"detect sound.ci sound.000"},
		"check":  {"check sound.ci", "check signature.ci cut.ci"},
		"dump":   {"dump sound.000", "dump sound.csi"},
		"terms":  {"terms --postings --prefix BA sound.ci", "terms cut.ci"},
		"docs":   {"docs --id 2 sound.ci"},
		"diff":   {"diff sound.ci signature.ci", "diff sound.ci slack.ci", "diff sound.000 other-primary.000"},
	} {
		t.Run(name, func(t *testing.T) { wantTranscript(t, name, lines...) })
	}
}

// writeCollections writes into the working folder the demo, and the same as people deliver it.
func writeCollections(t *testing.T) {
	check(t, sample.Demo("office"))
	writeTriageImage(t)
	files := must(imagetest.Files("office", "C/CiFiles"))
	sound := must(os.ReadFile(filepath.Join(projectDir, "testdata", "samples", "sound.ci")))
	master := must(os.ReadFile(filepath.Join("office", sample.DemoIndex)))
	failsCRC := imagetest.Zip(imagetest.File{Path: "00010001.ci", Data: sound, Stored: true})
	failsCRC[bytes.Index(failsCRC, sound)+4000] ^= 1
	disk := imagetest.MBR(imagetest.NTFS(files...), make([]byte, 4096))
	for name, data := range map[string][]byte{
		"names.csv":  []byte("WorkId,path\n17,C:\\plan.docx\n"),
		"blob":       slices.Concat(make([]byte, 1536), sound, master[4096:4*4096]),
		"case.zip":   imagetest.Zip(files...),
		"case.tgz":   imagetest.Gzip(imagetest.Tar(files...)),
		"nested.zip": imagetest.Zip(imagetest.File{Path: "disk.raw.gz", Data: imagetest.Gzip(disk)}),
		"split.001":  disk[:1<<20],
		"split.002":  disk[1<<20:],
		"crc.zip":    failsCRC,
		"case.7z":    []byte("7z\xbc\xaf\x27\x1c"),
	} {
		check(t, os.WriteFile(name, data, 0o600))
	}
}

func TestGoldenCollections(t *testing.T) {
	if filepath.Separator != '/' {
		t.Skip("the golden output has paths with slashes")
	}
	t.Chdir(t.TempDir())
	writeCollections(t)
	for name, lines := range map[string][]string{
		"find": {
			`find --deleted "harbour warehouse" office`,
			`find --names names.csv "budg* NOT revised" office/00010006.ci`,
			`find --csv --names names.csv harbour office`,
			`find --no-context --pid 2 budget disk.E01`,
			`find "NOT zzz" office/fast/document.xml`,
			`find --csv http office/fast`,
			`find zzz office`,
		},
		"documents": {
			`docs --id 17 office`,
			`docs --list --deleted --names names.csv office`,
			`docs --list --csv --id 2 disk.E01`,
			`docs --csv --id 17 --pid 2 office`,
			`docs office/fast/document.xml`,
			`docs --list office/fast`,
			`docs --csv office/fast/document.xml`,
		},
		"carve": {"carve blob", "carve disk.E01", "carve case.7z"},
		"containers": {
			"detect case.zip",
			"find --deleted letterbox case.zip case.tgz",
			"find --deleted letterbox nested.zip",
			"docs --list --id 17 split.001",
			"check --quick nested.zip",
			"check --whole disk.E01",
			"check crc.zip",
			"docs --id 1 --pid 2 crc.zip",
			"check case.7z",
		},
	} {
		t.Run(name, func(t *testing.T) { wantTranscript(t, name, lines...) })
	}
}

// writeTriageImage writes the disk of the walk-through into the working folder: the
// demo's catalog, and a deleted index of an earlier time.
func writeTriageImage(t *testing.T) {
	const folder = "CiFiles"
	dir := writeDemo(t)
	check(t, os.RemoveAll(filepath.Join(dir, "fast")))
	earlier := must(os.ReadFile(filepath.Join(projectDir, "testdata", "samples", "sound.ci")))
	files := append(must(imagetest.Files(dir, folder)), imagetest.File{Path: folder + "/00010002.ci", Data: earlier, Deleted: true})
	media := imagetest.GPT(imagetest.NTFS(files...))
	check(t, os.WriteFile("disk.E01", imagetest.E01(media, len(media)/imagetest.Chunk+1)[0], 0o600))
}

// The console blocks of the walk-throughs hold what their commands really print.
func TestTriageShowsRealOutput(t *testing.T) {
	if filepath.Separator != '/' {
		t.Skip("the output has paths with slashes")
	}
	t.Chdir(t.TempDir())
	writeTriageImage(t)
	check(t, os.Rename(writeDemo(t), "office"))
	check(t, os.RemoveAll(filepath.Join("office", "fast")))
	wantRealOutput(t, "docs/triage.md")
	wantRealOutput(t, "docs/examining.md")
	_, list, _ := strings.Cut(string(must(os.ReadFile(filepath.Join(projectDir, "docs", "keywords.md")))), "```text\n")
	list, _, _ = strings.Cut(list, "```")
	check(t, os.WriteFile("list.txt", []byte(list), 0o600))
	wantRealOutput(t, "docs/keywords.md")
}

func wantRealOutput(t *testing.T, name string) {
	var page strings.Builder
	inBlock := false
	for line := range strings.Lines(string(must(os.ReadFile(filepath.Join(projectDir, name))))) {
		if strings.HasPrefix(line, "```") {
			page.WriteString(line)
			inBlock = line == "```console\n"
		} else if args, ok := strings.CutPrefix(line, "$ cifoscope "); ok && inBlock {
			o := run(t, split(args)...)
			if o.code == exitFailed {
				t.Errorf("%q fails: %s", o.args, o.stderr)
			}
			page.WriteString(line + o.stdout)
		} else if !inBlock {
			page.WriteString(line)
		}
	}
	wantFile(t, name, page.String())
}
