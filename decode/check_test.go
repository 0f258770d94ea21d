package decode_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/sample"
)

func onlyReport(t *testing.T, path string, o decode.CheckOptions) decode.Report {
	t.Helper()
	var reports []decode.Report
	for report, err := range decode.Check(t.Context(), path, decode.Options{}, o) {
		reports = append(reports, report)
		if err != nil {
			t.Fatal(err)
		}
	}
	if len(reports) != 1 {
		t.Fatalf("%d reports", len(reports))
	}
	return reports[0]
}

// expectVerdict demands some phrases, in order.
func expectVerdict(t *testing.T, report decode.Report, severity annotate.Severity, phrases ...string) {
	t.Helper()
	rest := strings.Join(report.Verdict, "\n")
	for _, phrase := range phrases {
		var found bool
		if _, rest, found = strings.Cut(rest, phrase); !found || report.Severity != severity {
			t.Errorf("want %s and %q, got %s:\n%s", severity, phrase, report.Severity, strings.Join(report.Verdict, "\n"))
			return
		}
	}
}

func TestVerdicts(t *testing.T) {
	const blind = "Index pages have no checksum"
	for _, tc := range []struct {
		damage, file string
		quick        bool
		severity     annotate.Severity
		phrases      []string
	}{
		{"", "", false, 0, []string{"No damage was found in the catalog.", blind}},
		{"", "", true, 0, []string{"The quick check found no damage", "Only signatures and checksums"}},
		{"", "INDEX.000", false, 0, []string{"No damage was found in the file.", "headers", "no checksum"}},
		{"zero-page", "", false, annotate.Error,
			[]string{"errors in master 00010006.", "is zeroed", "% of its records survive",
				"Keys lost: between", "No damage was found in shadow 0001000B", blind}},
		{"torn-page", "00010006.ci", false, annotate.Error,
			[]string{"The file is damaged.", "Cause: page", "torn", "% of its records survive", "Keys lost", blind}},
		{"foreign-page", "", true, annotate.Error, []string{"errors in master 00010006.", "foreign data", "Only signatures and checksums"}},
		{"truncate", "", false, annotate.Error, []string{"cut short", "Keys lost: all after"}},
		{"bit-flip", "", false, annotate.Error, []string{"the Link says", "All of its"}},
		{"checksum", "", false, annotate.Error,
			[]string{"errors in the AVDL file.", "differs in 1 bit",
				"Nothing is lost: CiAD0001.002", "No damage was found in master 00010006 or shadow"}},
		{"missing-file", "", true, annotate.Error, []string{"errors in shadow 0001000B.", "0001000B.bsi", "is missing", "scopes are lost"}},
		{"interrupted", "", false, annotate.Warning, []string{"No damage was found", "1 warning", "was interrupted"}},
	} {
		dir := sampleCatalog(t, sample.Options{Damage: tc.damage, Size: 40 << 10})
		expectVerdict(t, onlyReport(t, filepath.Join(dir, tc.file), decode.CheckOptions{Quick: tc.quick}), tc.severity, tc.phrases...)
	}
}

func TestAnEmptyIndexLosesAllText(t *testing.T) {
	dir := sampleCatalog(t, sample.Options{Size: 8 << 10})
	put(t, filepath.Join(dir, sample.Master+".ci"), nil)
	expectVerdict(t, onlyReport(t, dir, decode.CheckOptions{}), annotate.Error, "the file is empty", "text is lost")
}

func TestAMergeIsAState(t *testing.T) {
	dir := sampleCatalog(t, sample.Options{Merge: sample.MasterMerge, Size: 8 << 10})
	expectVerdict(t, onlyReport(t, dir, decode.CheckOptions{}),
		0, "No damage", "master merge of 00010006, 0001000B into 0001000C", "not damage")
}

func TestTheVerdictKeepsOtherTroubleApartFromDamage(t *testing.T) {
	dir := sampleCatalog(t, sample.Options{Size: 8 << 10})
	c := openFolder(t, dir)
	removeFiles(t, dir, sample.Shadow+".dir")
	report, err := c.Check(t.Context(), decode.CheckOptions{})
	if err != nil {
		t.Fatal(err)
	}
	expectVerdict(t, report, 0, "what could be read", "0001000B.dir could not be read")

	dir = sampleCatalog(t, sample.Options{Size: 8 << 10})
	put(t, filepath.Join(dir, "00010006.ci.bak"), contents(t, filepath.Join(dir, "00010006.ci"))[:5000])
	expectVerdict(t, onlyReport(t, dir, decode.CheckOptions{}), annotate.Error,
		"Only files that the catalog does not use", "cut short", "No damage was found in master")
}

func TestTheShareOfACutMasterGoesByTheTable(t *testing.T) {
	var all, kept float64
	const pages = 3
	dir := sampleCatalog(t, sample.Options{Record: func(r sample.Record) {
		if r.File == sample.Master+".ci" {
			all++
			if r.StreamBit < pages*sample.PageBits {
				kept++
			}
		}
	}})
	if err := os.Truncate(filepath.Join(dir, sample.Master+".ci"), pages*sample.PageSize); err != nil {
		t.Fatal(err)
	}
	share := -1.0
	for _, r := range onlyReport(t, dir, decode.CheckOptions{}).Files {
		if r.Errors > 0 && r.Survival != nil {
			share = r.Survival.Share()
		}
	}
	if math.Abs(share-kept/all) > 1/all {
		t.Errorf("share %f, but %.0f of %.0f records are left", share, kept, all)
	}
}
