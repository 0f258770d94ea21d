package crosscheck_test

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/sample"
)

const stageAt = 24 // in the user header of a merge log

var small = sample.Options{Size: 8 << 10}

// spoilers are the states that a file may be found in; nil stands for no file.
var spoilers = map[string]func([]byte) []byte{
	"missing": func([]byte) []byte { return nil },
	"empty":   func([]byte) []byte { return []byte{} },
	"zeroed":  func(b []byte) []byte { return make([]byte, len(b)) },
	"cut":     func(b []byte) []byte { return b[:min(len(b)/2, 2000)+1] },
	"noise":   func(b []byte) []byte { return noise(len(b)) },
	"foreign": func([]byte) []byte { return []byte("\xFF\xFEa\x00\r\x00\n\x00") },
}

func noise(n int) []byte {
	b := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(b)
	return b
}

// spoiled changes the files whose names hold any of some parts.
func spoiled(f files, spoil func([]byte) []byte, parts ...string) files {
	f = maps.Clone(f)
	for name, data := range f {
		if slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(name+"$", part) }) {
			f[name] = spoil(data)
			if f[name] == nil {
				delete(f, name)
			}
		}
	}
	return f
}

func alone(t *testing.T, path string) decode.Report {
	t.Helper()
	for report, err := range decode.Check(t.Context(), path, decode.Options{}, decode.CheckOptions{}) {
		if err != nil {
			t.Fatal(err)
		}
		return report
	}
	panic("no report")
}

// worstInTree opens every group of a file.
func worstInTree(t *testing.T, path string) (worst annotate.Severity) {
	t.Helper()
	f, err := decode.Open(t.Context(), path, decode.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = f.Close() }()
	for todo := []annotate.Node{f.Root()}; len(todo) > 0; {
		branch, err := todo[len(todo)-1].Open(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		todo = append(todo[:len(todo)-1], branch.Nodes...)
		for _, found := range branch.Findings {
			worst = max(worst, found.Rule.Severity)
		}
	}
	return worst
}

// expectExcused demands that the files in which f differs from a sound catalog
// give notes and no more, however they are checked.
func expectExcused(t *testing.T, sound, f files) {
	t.Helper()
	dir := stored(t, f)
	full := checkDir(t, dir, decode.CheckOptions{})
	if found := append(faults(t, full), faults(t, checkDir(t, dir, decode.CheckOptions{Quick: true}))...); len(found) > 0 {
		t.Errorf("the folder has:%s", listing(found))
	}
	for _, r := range full.Files {
		if name := filepath.Base(r.Path); bytes.Equal(f[name], sound[name]) {
			continue
		}
		if r.Ignored == "" && !slices.ContainsFunc(r.Findings, func(f annotate.Finding) bool { return f.Rule == catalog.Unvouched }) {
			t.Errorf("nothing says why %s is let pass", r.Path)
		}
		if found := faults(t, alone(t, r.Path)); len(found) > 0 {
			t.Errorf("alone:%s", listing(found))
		}
		if worst := worstInTree(t, r.Path); worst > annotate.Note {
			t.Errorf("the tree of %s has a finding of severity %s", r.Path, worst)
		}
	}
}

func expectErrorOn(t *testing.T, f files, name string, o decode.CheckOptions) {
	t.Helper()
	found := faults(t, checkDir(t, stored(t, f), o))
	if !slices.ContainsFunc(found, func(f annotate.Finding) bool {
		return f.Rule.Severity == annotate.Error && filepath.Base(f.File) == name
	}) {
		t.Errorf("no error on %s:%s", name, listing(found))
	}
}

func TestWhatNothingVouchesForMayBeInAnyState(t *testing.T) {
	base, anchor := written(t, small), written(t, sample.Options{Size: small.Size, Anchor: true})
	zombie := inRow(base, shadowRow, 8, 0x53<<16|2)
	type state struct {
		files            files
		ignored, vouched []string
	}
	states := map[string]state{
		"zombie": {zombie, []string{shadow}, []string{master + ".ci", master + ".bsd"}},
		"anchor": {anchor, []string{".cs", "CiQR", "CiDL"}, []string{master + ".bsi", shadow + ".bsd"}},
		"main":   {base, nil, []string{shadow + ".ci", shadow + compound + ".csi", "CiQR0000.000", "CiDL0000.000"}},
	}
	for _, merge := range []sample.Merge{sample.ShadowMerge, sample.ExtendedMasterMerge} {
		f := written(t, sample.Options{Size: small.Size, Merge: merge, Scheme: sample.IndexedBitmap})
		f = with(f, target+".bsi", base[shadow+".bsi"])
		stage := func(n uint32) files { return inLogHeaders(f, stageAt, n) }
		states[fmt.Sprint("sets-", merge)] = state{stage(0), []string{target + "."}, []string{shadow + ".wid"}}
		states[fmt.Sprint("sets-done-", merge)] = state{stage(1), []string{target + ".ci", target + ".dir"}, []string{target + ".wid"}}
		states[fmt.Sprint("index-", merge)] = state{f, []string{target + ".dir", target + ".bsi"}, []string{target + ".ci", target + ".wid"}}
	}
	for name, s := range states {
		for how, spoil := range spoilers {
			t.Run(name+"/"+how, func(t *testing.T) {
				t.Parallel()
				expectExcused(t, s.files, spoiled(s.files, spoil, s.ignored...))
				for _, file := range s.vouched {
					if how == "missing" && file == target+".wid" {
						file = target + ".wsb" // the other is only a warning
					}
					expectErrorOn(t, spoiled(s.files, spoil, file+"$"), file, decode.CheckOptions{})
				}
			})
		}
	}
}

func TestAZombieOfAnEarlierCompilationIsNoEvidence(t *testing.T) {
	zombie := inRow(written(t, small), shadowRow, 8, 0x53<<16|2)
	zombie = renamed(zombie, func(name string) string { return strings.Replace(name, shadow+compound, shadow+".00000009", 1) })
	expectClean(t, zombie, "main")
	expectErrorOn(t, without(zombie, master+compound), master+compound+".csi", decode.CheckOptions{})
}

func TestTheLexiconIsDueWithTheFirstToken(t *testing.T) {
	const splitKeyAt = 24
	// With no master, the log's list of sources is wrong; a quick check does not mind.
	first := without(inRow(written(t, sample.Options{Size: small.Size, Merge: sample.ExtendedMasterMerge}), masterRow, 8, 0x53<<16|1), "NLG")
	quick := decode.CheckOptions{Quick: true}
	expectErrorOn(t, first, "NLGINDEXLEXICON.LEX", quick)
	atBOF := inLog(first, splitKeyAt+4, 1, 0)
	for _, f := range []files{atBOF, with(atBOF, "NLGINDEXLEXICON.LEX", []byte{}), inLogHeaders(first, stageAt, 1)} {
		if found := faults(t, checkDir(t, stored(t, f), quick)); len(found) > 0 {
			t.Errorf("got:%s", listing(found))
		}
	}
}

func TestAnAnchorCatalogNeedsNoClickDistances(t *testing.T) {
	anchor := written(t, sample.Options{Size: small.Size, Anchor: true})
	expectClean(t, without(anchor, sample.ClickDistance), "anchor")
	expectErrorOn(t, with(anchor, sample.ClickDistance, []byte{}), sample.ClickDistance, decode.CheckOptions{})
}

func TestACatalogWithoutScopesIsOneFinding(t *testing.T) {
	gone := spoilers["missing"]
	base := written(t, sample.Options{Size: small.Size, Version: 0x52})
	scopeless := spoiled(base, gone, ".bs", ".cs")
	bare := spoiled(scopeless, gone, "NLG", "CiQR", "CiDL")
	single := func(f files) files { return without(inRow(f, shadowRow, 8, 0x52<<16|2), shadow) }
	if found := faults(t, check(t, scopeless)); len(found) != 1 || found[0].Rule.Severity != annotate.Warning {
		t.Errorf("scopeless:%s", listing(found))
	}
	for name, f := range map[string]files{"as on Windows 7": bare, "with one component": single(bare)} {
		if found := faults(t, check(t, f)); len(found) != 0 {
			t.Errorf("%s:%s", name, listing(found))
		}
	}
	for _, tc := range []struct {
		files files
		lost  string
	}{
		{spoiled(base, gone, shadow+".bs", shadow+compound), shadow + ".bsi"},
		{spoiled(base, gone, ".bsi", ".cs"), master + ".bsi"},
		{spoiled(written(t, small), gone, ".bs", ".cs"), master + ".bsi"}, // it has .cix files
		{spoiled(written(t, small), gone, ".bs", ".cs", ".cix"), master + ".cix"},
		{single(scopeless), master + ".bsi"},
		{without(bare, shadow+".dir"), shadow + ".dir"},
	} {
		expectErrorOn(t, tc.files, tc.lost, decode.CheckOptions{})
	}
}

func TestOnlyWhatNoRecordLinksToIsIncomplete(t *testing.T) {
	base, cix := written(t, sample.Options{}), master+".cix"
	whole := base[cix]
	table := whole[:sample.PageSize]
	for _, rest := range [][]byte{table, table[:700], make([]byte, sample.PageSize), slices.Concat(table, noise(5000))} {
		expectExcused(t, base, with(base, cix, slices.Concat(whole, rest)))
	}
	expectExcused(t, base, with(base, shadow+".cix", table))

	last := len(whole) - sample.PageSize
	zeroed := slices.Concat(whole[:last], make([]byte, sample.PageSize))
	for _, data := range [][]byte{whole[:last], whole[:last+700], zeroed, slices.Concat(make([]byte, 8), whole[8:], table)} {
		f := with(base, cix, data)
		expectErrorOn(t, f, cix, decode.CheckOptions{})
		if report := alone(t, filepath.Join(stored(t, f), cix)); report.Severity != annotate.Error {
			t.Errorf("%d bytes alone: %q", len(data), report.Verdict)
		}
	}
	expectErrorOn(t, with(base, cix, zeroed), cix, decode.CheckOptions{Quick: true})

	// With no index to ask, sound pages have the benefit of the doubt.
	for want, data := range map[annotate.Severity][]byte{0: slices.Concat(whole, table), annotate.Error: zeroed} {
		if report := alone(t, filepath.Join(stored(t, files{cix: data}), cix)); report.Severity != want {
			t.Errorf("with no neighbours: %q", report.Verdict)
		}
	}
}

func TestAMissingFileIsReportedAsItself(t *testing.T) {
	report := check(t, without(written(t, sample.Options{Size: small.Size, Version: 0x54}), shadow+".bsd", "CiQR"))
	var results, entries []string
	for _, r := range report.Files {
		if r.Missing != (len(r.Findings) > 0) {
			t.Errorf("%s: missing is %t:%s", r.Path, r.Missing, listing(r.Findings))
		}
		if r.Missing {
			results = append(results, filepath.Base(r.Path)+" by "+filepath.Base(decodetest.Fires(t, r.Findings, catalog.MissingFile.ID, 0).Other))
		}
	}
	for _, e := range report.Catalog.Files {
		if e.Missing && !e.Optional {
			entries = append(entries, e.Name)
		}
	}
	if !slices.Equal(results, []string{shadow + ".bsd by INDEX.001", "CiQR00AC.000 by " + master + ".ci"}) ||
		!slices.Equal(entries, []string{shadow + ".bsd", "CiQR00AC.000", "CiQR00AC.001", "CiQR00AC.002"}) {
		t.Errorf("results %q, entries %q", results, entries)
	}
}

func TestStaticRanksAreFloatsWhateverTheirHeaderSays(t *testing.T) {
	values := func(f files, name string) decode.Parameter {
		parameters := alone(t, filepath.Join(stored(t, f), name)).Files[0].Parameters
		return parameters[slices.IndexFunc(parameters, func(p decode.Parameter) bool { return p.Name == "values" })]
	}
	floats := put(written(t, sample.Options{Size: small.Size, Version: 0x54}), "CiQR00AC.000", 0, 0x52<<16)
	if p := values(floats, "CiQR00AC.001"); p.Value != "uncompressed ranks" || p.Inferred {
		t.Errorf("beside a master of version 0x54: %+v", p)
	}
	scaled := renamed(written(t, small), func(name string) string { return strings.Replace(name, "CiQR0000", "CiQR00AC", 1) })
	if p := values(scaled, "CiQR00AC.001"); p.Value != "scaled ranks" {
		t.Errorf("beside a master of version 0x53: %+v", p)
	}
}
