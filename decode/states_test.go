package decode

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
)

// copyStates returns the state of each copy, by component and document.
func copyStates(t *testing.T, dir string) (states map[string]DocumentState, notices string) {
	t.Helper()
	docs, notices := rebuilt(t, dir, DocumentFilter{TextOnly: true})
	states = map[string]DocumentState{}
	for _, d := range docs {
		states[fmt.Sprint(d.Component, " ", d.Doc)] = d.State
		if (d.State == StateUnknown) != (d.Reason != "") {
			t.Fatalf("document %d is %s, because %q", d.Doc, d.State, d.Reason)
		}
	}
	return states, notices
}

// against counts the copies whose state is unknown, and lists those whose state is wrong.
func against(got, truth map[string]DocumentState) (unknown int, wrong []string) {
	for name, state := range got {
		if state == StateUnknown {
			unknown++
		} else if state != truth[name] {
			wrong = append(wrong, fmt.Sprintf("%s is %s, not %s", name, state, truth[name]))
		}
	}
	return unknown, wrong
}

func folderOf(t *testing.T, files decodetest.Files) string {
	t.Helper()
	dir := t.TempDir()
	for name, data := range files {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// errorsOf returns a line for each error that a check of a folder finds.
func errorsOf(t *testing.T, dir string) (text string) {
	t.Helper()
	c, err := OpenCatalog(t.Context(), dir, Options{})
	if err != nil {
		t.Fatal(err)
	}
	report, err := c.Check(t.Context(), CheckOptions{})
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range report.Files {
		for _, f := range r.Findings {
			if f.Rule.Severity == annotate.Error {
				text += fmt.Sprintf("%s %s: %s\n", filepath.Base(r.Path), f.Rule.ID, f.Message())
			}
		}
	}
	return text
}

func TestStatesOfTheCases(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]string{
		"tombstone":   "00010001 2 deleted",
		"emptied":     "00010001 2 replaced",
		"newer-file":  "00010004 7 replaced",
		"stale-table": "00010001 3 replaced, 00010001 4 deleted",
	} {
		dir := shared.Case(t, "catalogs/"+name)
		states, _ := copyStates(t, dir)
		var got []string
		for copied, state := range states {
			if state != StateFresh {
				got = append(got, copied+" "+string(state))
			}
		}
		slices.Sort(got)
		if errors := errorsOf(t, dir); strings.Join(got, ", ") != want ||
			strings.Contains(errors, "INDEX.001 agrees") != (name == "stale-table") {
			t.Errorf("%s: %v, want %s; errors: %s", name, got, want, errors)
		}
	}
}

func TestAZeroedSectorDeletesNothing(t *testing.T) {
	t.Parallel()
	run := func(t *testing.T, sound string) {
		truth, _ := copyStates(t, sound)
		dir := folderOf(t, decodetest.Load(t, sound).With("00010006.wsb", func(b []byte) []byte {
			clear(b[:512])
			return b
		}))
		states, _ := copyStates(t, dir)
		unknown, wrong := against(states, truth)
		deleted, notices := rebuilt(t, dir, DocumentFilter{DeletedOnly: true})
		if wrong != nil || unknown == 0 || len(deleted) > 0 ||
			!strings.Contains(notices, fmt.Sprintf("state of %d documents of 00010006 could not", unknown)) {
			t.Errorf("%d unknown, %d deleted, wrong: %v; notices: %s", unknown, len(deleted), wrong, notices)
		}
		if errors := errorsOf(t, dir); !strings.HasPrefix(errors, "00010006.wsb docset.overwritten") {
			t.Errorf("errors: %s", errors)
		}
	}
	t.Run("own", func(t *testing.T) { run(t, documentsCatalog(t, sample.Options{Size: 16 << 10})) })
	t.Run("outside", func(t *testing.T) { run(t, shared.Path(t, "written/v53/catalog")) })
}

func TestTheCopyThatAgreesIsUsed(t *testing.T) {
	t.Parallel()
	run := func(t *testing.T, own, other decodetest.Files, stem string) {
		for wrong, right := range map[string]string{stem + ".001": stem + ".002", stem + ".002": stem + ".001"} {
			errors := errorsOf(t, folderOf(t, own.With(wrong, func([]byte) []byte { return other[wrong] })))
			if !strings.HasPrefix(errors, wrong+" catalog.copies-differ") ||
				!strings.Contains(errors, right+" agrees") || strings.Count(errors, "\n") != 1 {
				t.Errorf("with a foreign %s: %s", wrong, errors)
			}
		}
	}
	own := decodetest.Load(t, documentsCatalog(t, sample.Options{Size: 16 << 10, Documents: 200}))
	other := decodetest.Load(t, documentsCatalog(t, sample.Options{Size: 16 << 10, Documents: 60}))
	run(t, own, other, "CiAD0001")
	run(t, own, other, "INDEX")
	t.Run("outside", func(t *testing.T) {
		run(t, decodetest.Load(t, shared.Path(t, "written/v53/catalog")),
			decodetest.Load(t, shared.Case(t, "dialects/narrow/catalog")), "CiAD0001")
	})
}

// listOf returns a set in the list scheme. Negative ids are outdated.
func listOf(bdate, flag uint32, ids ...int) []byte {
	slices.SortFunc(ids, func(a, b int) int { return max(a, -a) - max(b, -b) })
	var outdated uint32
	data := make([]byte, 0x1000)
	for _, id := range ids {
		data = binary.LittleEndian.AppendUint32(data, uint32(max(id, -id)))
		if id < 0 {
			data[len(data)-1], outdated = 0x80, outdated+1
		}
	}
	first, last := ids[0], ids[len(ids)-1]
	copy(data, sample.Words(1, bdate, flag, outdated, 0, 0, 0, uint32(len(ids)), uint32(max(first, -first)), uint32(max(last, -last))))
	return data
}

func TestStatesBetweenComponents(t *testing.T) {
	t.Parallel()
	const pending, master, shadow = 1 << 31, sample.Master + ".wid", sample.Shadow + ".wid"
	sound := documentsCatalog(t, sample.Options{Size: 8 << 10, Scheme: sample.List})
	files := decodetest.Load(t, sound)
	docs, _ := rebuilt(t, sound, DocumentFilter{TextOnly: true})
	ids, one := map[string][]int{}, map[DocumentState]int{}
	for _, d := range slices.CompactFunc(docs, func(a, b Document) bool { return a.Doc == b.Doc }) {
		id := int(d.Doc)
		if d.Component == sample.Master {
			one[d.State] = id
		}
		if d.State != StateFresh {
			id = -id
		}
		ids[d.Component] = append(ids[d.Component], id)
	}
	fresh, replaced, deleted := one[StateFresh], one[StateReplaced], one[StateDeleted]
	// with returns a component's ids, with some added or marked the other way.
	with := func(component string, changed ...int) []int {
		return append(slices.DeleteFunc(slices.Clone(ids[component]), func(id int) bool { return slices.Contains(changed, -id) }), changed...)
	}
	var earlier []int
	for _, id := range ids[sample.Master] {
		earlier = append(earlier, max(id, -id))
	}
	withoutShadow := func(name string) []byte {
		data := bytes.Clone(files[name])
		at := bytes.Index(data, sample.Words(0x1000B, 0x1000B))
		copy(data[at:at+36], data[:36])
		return data
	}
	for name, c := range map[string]struct {
		change decodetest.Files
		want   string // of the fresh, the replaced and the deleted document
	}{
		"a deletion mark": {decodetest.Files{shadow: listOf(10, 0, with(sample.Shadow, deleted)...)}, "[fresh] [replaced fresh] [deleted]"},
		"a deletion mark that the older set has not been told of": {decodetest.Files{shadow: listOf(10, pending, with(sample.Shadow, fresh)...)},
			"[deleted] [replaced fresh] [deleted]"},
		"the newer file has the earlier copy": {decodetest.Files{master: listOf(20, pending, with(sample.Master)...)},
			"[fresh] [replaced fresh] [deleted]"},
		"the older set is stale": {decodetest.Files{master: listOf(5, 0, earlier...)}, "[unknown] [replaced fresh] [unknown]"},
		"a stale set and a deleted newer copy": {decodetest.Files{
			master: listOf(5, 0, earlier...),
			shadow: listOf(10, 0, with(sample.Shadow, -replaced)...),
		},
			"[unknown] [unknown unknown] [unknown]"},
		"the set of another index":  {decodetest.Files{master: listOf(5, 0, fresh, -deleted)}, "[unknown] [replaced fresh] [unknown]"},
		"one stale copy of a table": {decodetest.Files{"INDEX.002": withoutShadow("INDEX.002")}, "[fresh] [replaced fresh] [deleted]"},
		"a stale table": {decodetest.Files{"INDEX.001": withoutShadow("INDEX.001"), "INDEX.002": withoutShadow("INDEX.002")},
			"[fresh] [replaced] [deleted]"},
	} {
		changed := maps.Clone(files)
		maps.Copy(changed, c.change)
		dir := folderOf(t, changed)
		var got []string
		for _, id := range []int{fresh, replaced, deleted} {
			states, _ := statesOf(t, dir, uint32(id))
			got = append(got, states)
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: %v, want %s", name, got, c.want)
		}
	}
}

func TestLostHeadersKeepTheirStates(t *testing.T) {
	t.Parallel()
	for _, scheme := range []sample.Scheme{sample.List, sample.Bitmap, sample.IndexedBitmap} {
		sound := documentsCatalog(t, sample.Options{Size: 8 << 10, Scheme: scheme})
		truth, _ := copyStates(t, sound)
		for _, name := range []string{sample.Master + ".wid", sample.Shadow + ".wid"} {
			states, notices := copyStates(t, folderOf(t, decodetest.Load(t, sound).With(name, func(b []byte) []byte {
				clear(b[:4096])
				return b
			})))
			if unknown, wrong := against(states, truth); unknown > 0 || wrong != nil || !strings.Contains(notices, "recovered") {
				t.Errorf("scheme %d, %s: %d unknown, wrong: %v; notices: %s", scheme, name, unknown, wrong, notices)
			}
		}
	}
}

// Flipping the bit that proves a state changes it.
func TestProofsAreTheBitsThatCount(t *testing.T) {
	t.Parallel()
	for _, o := range []sample.Options{
		{Scheme: sample.List},
		{Scheme: sample.Bitmap},
		{Scheme: sample.IndexedBitmap},
		{Version: sample.ServerVersion},
	} {
		o.Size = 8 << 10
		dir := documentsCatalog(t, o)
		docs, _ := rebuilt(t, dir, DocumentFilter{})
		for _, state := range []DocumentState{StateFresh, StateReplaced, StateDeleted} {
			d := docs[slices.IndexFunc(docs, func(d Document) bool { return d.State == state })]
			want := 1
			if state == StateReplaced && o.Version == 0 {
				want = 2
			}
			if len(d.Proofs) != want {
				t.Fatalf("%+v: %s has the proofs %v", o, state, d.Proofs)
			}
			p := d.Proofs[0]
			changed := decodetest.Load(t, dir).With(filepath.Base(p.File), func(b []byte) []byte {
				bit := p.Span.Start
				if p.Span.Len == 1 {
					b[bit/8] ^= 0x80 >> (bit % 8)
				} else {
					b[bit/8] ^= 1
				}
				return b
			})
			after, _ := rebuilt(t, folderOf(t, changed), DocumentFilter{Doc: d.Doc, Component: d.Component})
			if after[0].State == state && slices.Equal(saidBy(after[0]), saidBy(d)) {
				t.Errorf("%+v: document %d is still %s without %v", o, d.Doc, state, p)
			}
		}
	}
}

func saidBy(d Document) (says []string) {
	for _, p := range d.Proofs {
		says = append(says, filepath.Base(p.File)+p.Says)
	}
	return says
}
