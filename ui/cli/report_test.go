package cli

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/sample"
	"cifoscope/ui/internal/casefile"
)

func TestReport(t *testing.T) {
	dir, out := writeDemo(t), t.TempDir()
	notes, target := filepath.Join(out, "case.json"), filepath.Join(out, "page.html")
	f := must(decode.Open(t.Context(), filepath.Join(dir, "INDEX.001"), decode.Options{}))
	defer release(f)
	must(must(casefile.Open(notes)).Add(must(casefile.Identify(f)), annotate.Span{Start: 3, Len: 9}, "", "<script>alert(1)</script>\u202e"))

	run(t, "report", dir, "-o", target, "--case", notes).want(t, exitFound, "wrote "+target)
	page := string(must(os.ReadFile(target)))
	want := []string{
		"cifoscope " + programVersion(), `class="headline"`, "page.signature-mismatch", `<i class="hit">05</i>`, "End page signature",
		`<i class="error" style="flex-grow:1" title="pages 2 to 2">`,
		`&lt;script&gt;alert(1)&lt;/script&gt;\u202e`, `class="part" title="bits ...`, "which had the same bytes", // on INDEX.002
	}
	for _, path := range append(must(filepath.Glob(filepath.Join(dir, "*.*"))), filepath.Join(dir, sample.DemoCollection)) {
		want = append(want, filepath.Base(path), fmt.Sprintf("%x", sha256.Sum256(must(os.ReadFile(path)))))
	}
	for _, text := range want {
		if !strings.Contains(page, text) {
			t.Errorf("the page lacks %s", text)
		}
	}
	if found := regexp.MustCompile(`<script|<link|<img|src=|url\(|@import|href="[^#]|ZgotmplZ`).FindString(page); found != "" {
		t.Errorf("the page is not self-contained: %s", found)
	}
	run(t, "report", dir, "-o", notes, "--case", notes).want(t, exitFailed, "will not write")
}

func TestReportDoesNotBlameTheTableForAMissingFile(t *testing.T) {
	catalog := writeCatalog(t, sample.Options{Size: 1, Damage: "missing-file"})
	page := run(t, "report", catalog, "-o", "-").want(t, exitFound, ">missing</span>", "Called for by INDEX.001").stdout
	if !regexp.MustCompile(`<b>INDEX.001</b>.*\n.*>sound</span>`).MatchString(page) {
		t.Error("the table is not listed as sound")
	}
}

func TestReportReplacesAPageButNoNeighbour(t *testing.T) {
	catalog := writeCatalog(t, sample.Options{Size: 1})
	header := must(os.ReadFile(filepath.Join(catalog, sample.AVDL+".000")))
	neighbour := writeFile(t, sample.AVDL+".000", header)
	dir := filepath.Dir(neighbour)
	file := filepath.Join(dir, sample.AVDL+".001")
	check(t, os.Rename(filepath.Join(catalog, sample.AVDL+".001"), file))
	run(t, "report", file, "-o", neighbour).want(t, exitFailed, "will not write")
	if string(must(os.ReadFile(neighbour))) != string(header) {
		t.Error("the neighbour has changed")
	}
	for range 2 {
		run(t, "report", file, "-o", filepath.Join(dir, "page.html")).want(t, exitSound, "wrote ")
	}
}

func TestReportWithABrokenCaseFile(t *testing.T) {
	notes := writeFile(t, "case.json", []byte("{"))
	run(t, "report", filepath.Join(writeDemo(t), sample.DemoIndex), "-o", "-", "--case", notes).
		want(t, exitFailed, "This report is incomplete", "notes are left out")
}

func TestPageMapOfAHugeFile(t *testing.T) {
	const pages = 1 << 20
	rule := &annotate.Rule{Severity: annotate.Error}
	m := newPageMap(pages*pageSize, decode.Result{Findings: []annotate.Finding{{Rule: rule, Span: annotate.Bytes(5000*pageSize*100, 4)}}}, nil)
	if len(m.Runs) != 3 || m.Runs[1].Class != "error" || m.Runs[1].First > 500_000 || m.Runs[1].Last < 500_000 || m.Runs[2].Last != pages-1 {
		t.Errorf("%+v", m)
	}
}
