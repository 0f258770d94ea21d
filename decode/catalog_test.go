package decode_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/sample"
)

func sampleCatalog(t *testing.T, o sample.Options) string {
	t.Helper()
	dir := t.TempDir()
	if err := sample.Write(t.Context(), dir, o); err != nil {
		t.Fatal(err)
	}
	return dir
}

func openFolder(t *testing.T, dir string) *decode.Catalog {
	t.Helper()
	c, err := decode.OpenCatalog(t.Context(), dir, decode.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func removeFiles(t *testing.T, dir string, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		paths, err := filepath.Glob(filepath.Join(dir, pattern))
		for _, path := range paths {
			err = errors.Join(err, os.Remove(path))
		}
		if err != nil || len(paths) == 0 {
			t.Fatalf("removing %s: %v", pattern, err)
		}
	}
}

func TestCatalogListsItsComponents(t *testing.T) {
	dir := soundDemo(t)
	removeFiles(t, dir, sample.Shadow+".bsd")
	c := openFolder(t, dir)
	if c.Kind != "main" || !slices.Equal(c.Folders, []string{"fast"}) || len(c.Components) != 2 || len(c.Merges) != 0 {
		t.Fatalf("got %+v", c)
	}
	want := []decode.Component{{ID: sample.Master, Role: "master", Version: 0x53}, {ID: sample.Shadow, Role: "shadow", Version: 0x53}}
	for i := range want {
		m, seen := &want[i], map[uint32]bool{}
		for _, text := range sample.DemoCorpus() {
			if text.Component != m.ID || seen[text.Doc] {
				continue
			}
			seen[text.Doc], m.DocIDMax = true, max(m.DocIDMax, text.Doc)
			if text.State == sample.Fresh {
				m.Fresh++
			} else {
				m.Outdated++
			}
		}
		for _, path := range filesBelow(t, dir) {
			if strings.HasPrefix(filepath.Base(path), m.ID) {
				m.Size += int64(len(contents(t, path)))
			}
		}
	}
	if !slices.Equal(c.Components, want) {
		t.Errorf("components %+v, want %+v", c.Components, want)
	}
	missing := slices.DeleteFunc(c.Files, func(e decode.Entry) bool { return !e.Missing })
	if !slices.Equal(missing, []decode.Entry{{Name: sample.Shadow + ".bsd", Component: sample.Shadow, Missing: true}}) {
		t.Errorf("missing: %+v", missing)
	}
}

func TestKindsOfFolder(t *testing.T) {
	for _, tc := range []struct {
		options     sample.Options
		removed     []string
		title, last string // the role of the last component
		merges      int
	}{
		{sample.Options{Anchor: true}, nil, "anchor text catalog", "shadow", 0},
		{sample.Options{Anchor: true}, []string{"*.bsi"}, "anchor text catalog", "shadow", 0},
		{sample.Options{Merge: sample.ShadowMerge}, nil, "main catalog", "merge target", 1},
		{sample.Options{Merge: sample.MasterMerge}, []string{"CiMG*"}, "main catalog", "merge target", 1},
		{sample.Options{}, []string{"INDEX.*"}, "main catalog", "unlisted", 0},
		{sample.Options{}, []string{"INDEX.*", "Ci*", "SETTINGS.DIA"}, "folder", "", 0},
	} {
		tc.options.Size = 8 << 10
		dir := sampleCatalog(t, tc.options)
		removeFiles(t, dir, tc.removed...)
		c, last := openFolder(t, dir), ""
		for _, m := range c.Components {
			last = m.Role
		}
		if c.Title != tc.title || last != tc.last || len(c.Merges) != tc.merges {
			t.Errorf("without %v: %q with %+v and %q", tc.removed, c.Title, c.Components, c.Merges)
		}
	}
}

func TestAnAnchorCatalogWithoutShadowsMayBeActive(t *testing.T) {
	dir := sampleCatalog(t, sample.Options{Anchor: true, Size: 8 << 10})
	removeFiles(t, dir, sample.Shadow+".*")
	header := contents(t, filepath.Join(dir, "INDEX.000"))
	for _, at := range []int{0x10, 0x20} { // the shadow is the last of eight records
		copy(header[at:], sample.Words(7, 7*36))
	}
	put(t, filepath.Join(dir, "INDEX.000"), header)
	if c := openFolder(t, dir); c.Kind != "anchor" || !strings.Contains(c.Title, "active") {
		t.Errorf("%q, %q", c.Kind, c.Title)
	}
}

func TestAnOlderCatalogIsNotCorrupt(t *testing.T) {
	dir, table := t.TempDir(), sample.LegacyTable()
	index, _ := sample.LegacyIndex(50)
	put(t, filepath.Join(dir, "00010004.ci"), index)
	put(t, filepath.Join(dir, "INDEX.001"), table.Data())
	for range 2 {
		report := onlyReport(t, dir, decode.CheckOptions{})
		if report.Severity != 0 || report.Catalog.Kind != "" || !strings.Contains(report.Catalog.Title, "0x") {
			t.Errorf("%q: %q", report.Catalog.Title, report.Verdict)
		}
		put(t, filepath.Join(dir, "INDEX.000"), table.Header())
	}
}

//ci:race
func TestAFolderHasOneProgressAndStreamsItsFindings(t *testing.T) {
	dir := sampleCatalog(t, sample.Options{Damage: "zero-page"})
	removeFiles(t, dir, "SETTINGS.DIA")
	var size int64
	for _, path := range filesBelow(t, dir) {
		size += int64(len(contents(t, path)))
	}
	var mu sync.Mutex
	var reached int64
	ctx := annotate.WithProgress(t.Context(), func(done, total int64) {
		mu.Lock()
		defer mu.Unlock()
		if total != size || done <= reached {
			t.Errorf("%d of %d after %d of %d", done, total, reached, size)
		}
		reached = done
	})
	var reported, listed []annotate.Finding
	report, err := openFolder(t, dir).Check(ctx, decode.CheckOptions{
		Workers: 1,
		Found:   func(f annotate.Finding) { reported = append(reported, f) },
	})
	if err != nil || reached != size {
		t.Errorf("%d of %d bytes: %v", reached, size, err)
	}
	for _, r := range report.Files {
		listed = append(listed, r.Findings...)
	}
	if len(listed) != 3 || len(reported) != 3 ||
		slices.ContainsFunc(listed, func(f annotate.Finding) bool { return !slices.Contains(reported, f) }) {
		t.Errorf("reported %s, listed %s", ruleIDs(reported), ruleIDs(listed))
	}
}

//ci:race
func TestACancelledFolderHasNoVerdict(t *testing.T) {
	c := openFolder(t, soundDemo(t))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	report, err := c.Check(annotate.WithProgress(ctx, func(int64, int64) { cancel() }), decode.CheckOptions{})
	if !errors.Is(err, context.Canceled) || report.Verdict != nil {
		t.Errorf("%v: %q", err, report.Verdict)
	}
}

func TestALoopOfLinksEnds(t *testing.T) {
	dir := t.TempDir()
	put(t, filepath.Join(dir, "SETTINGS.DIA"), sample.Words(1))
	if err := os.Symlink(dir, filepath.Join(dir, "again")); err != nil {
		t.Skip(err)
	}
	if c := onlyReport(t, dir, decode.CheckOptions{}).Catalog; !slices.Equal(c.Folders, []string{"again"}) {
		t.Errorf("folders %q", c.Folders)
	}
}
