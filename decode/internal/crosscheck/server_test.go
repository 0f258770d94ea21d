package crosscheck_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
)

func serverCases(t *testing.T) []ruleCase {
	o := sample.Options{Version: sample.ServerVersion}
	base := written(t, o)
	o.Seed++
	ci, dir, log := master+".ci", master+".dir", sample.FreshLog
	second := 14 + int(base[dir][0])
	return []ruleCase{
		{"legacy-directory-mismatch", with(base, dir, written(t, o)[dir]), dir, ci, 0, "different times"},
		{"legacy-directory-mismatch", put(base, dir, second+6, dword(base, dir, second+6)+1), dir, ci, int64(second), "page:bit 1:"},
		{"legacy-copies-differ", put(base, log+".001", 12, 0x10001), log + ".001", log + ".002", 12, "different times"},
	}
}

func roles(c *decode.Catalog) (list []string) {
	for _, m := range c.Components {
		list = append(list, fmt.Sprintf("%s %s %#x", m.ID, m.Role, m.Version))
	}
	return list
}

func TestRealServerCatalog(t *testing.T) {
	report := checkDir(t, shared.Case(t, "index-server"), decode.CheckOptions{})
	if found := faults(t, report); len(found) > 0 || !slices.Equal(roles(report.Catalog), []string{"00010004 unlisted 0x20"}) {
		t.Errorf("components %q:%s", roles(report.Catalog), listing(found))
	}
	if text := strings.Join(report.Verdict, " "); !strings.HasPrefix(text, "No damage was found in the catalog.") ||
		!strings.Contains(text, "00010001.ci") {
		t.Errorf("the verdict is %s", text)
	}
}

func TestServerCatalogsMayLackAnyFile(t *testing.T) {
	base := written(t, sample.Options{Version: sample.ServerVersion, Size: 300 << 10})
	if got := roles(check(t, base).Catalog); !slices.Equal(got, []string{master + " listed 0x20", shadow + " listed 0x20"}) {
		t.Errorf("the components are %q", got)
	}
	for lacks, f := range map[string]files{
		"":              renamed(base, strings.ToLower),
		master + ".ci":  without(base, master+".ci"),
		master + ".dir": without(base, master+".dir", "INDEX", "CiFL"),
		shadow + ".ci":  without(base, shadow, "INDEX.000"),
	} {
		report := check(t, f)
		var notes []string
		for _, r := range report.Files {
			for _, found := range r.Findings {
				if found.Rule.ID == "catalog.legacy-file-absent" {
					notes = append(notes, found.Message())
				}
			}
		}
		if found := faults(t, report); len(found) > 0 || len(notes) != min(len(lacks), 1) ||
			!strings.Contains(strings.Join(notes, ""), lacks) || len(report.Catalog.Components) == 0 {
			t.Errorf("without %q: notes %q, components %q:%s", lacks, notes, roles(report.Catalog), listing(found))
		}
	}
}

func TestDamageInAServerCatalogIsAnErrorInItsFileAlone(t *testing.T) {
	for _, damage := range []string{"zero-page", "torn-page", "foreign-page", "text-page", "truncate", "bit-flip"} {
		report := check(t, written(t, sample.Options{Version: sample.ServerVersion, Damage: damage}))
		found := faults(t, report)
		if report.Severity != annotate.Error ||
			slices.ContainsFunc(found, func(f annotate.Finding) bool { return !strings.HasSuffix(f.File, master+".ci") }) {
			t.Errorf("%s: %s%s", damage, report.Verdict[0], listing(found))
		}
	}
}

func TestUndecodedFilesAreNotCalledSound(t *testing.T) {
	other := sample.Storage{Version: sample.ServerVersion}
	other.Plain(bytes.Repeat([]byte{7}, 20))
	f := with(with(written(t, sample.Options{Version: sample.ServerVersion}), "cisp0000.000", other.Header()), "cisp0000.001", other.Data())
	report := check(t, with(f, "propstor.bk1", []byte("\x01\x02\x03")))
	for _, r := range report.Files {
		if r.Undecoded != strings.Contains(r.Path, "cisp0000") {
			t.Errorf("%s: undecoded %v", r.Path, r.Undecoded)
		}
	}
	if text := strings.Join(report.Verdict, " "); report.Severity != 0 || !strings.Contains(text, "what is decoded of") ||
		!strings.Contains(text, "cisp0000.001 are not decoded") {
		t.Errorf("the verdict is %s", text)
	}
}

func TestATableOfTwoVersionsListsNoComponentWithoutFiles(t *testing.T) {
	t.Parallel()
	const versionAt = 8 // the upper half of this DWORD
	f := without(written(t, sample.Options{Size: 1}), shadow)
	f = inRow(f, 0, versionAt, dword(f, "INDEX.001", versionAt)&0xFFFF|sample.ServerVersion<<16)
	report := check(t, f)
	if got := roles(report.Catalog); len(got) != 1 || !strings.HasPrefix(got[0], master) || report.Severity < annotate.Warning {
		t.Errorf("a %s with the components %q, of severity %s: %q", report.Catalog.Title, got, report.Severity, report.Verdict)
	}
}
