package cli

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/internal/sample"
	"cifoscope/ui/internal/mend"
)

// folderBytes is a folder's files by their names.
type folderBytes map[string][]byte

func readFolder(dir string) folderBytes {
	files := folderBytes{}
	for _, e := range must(os.ReadDir(dir)) {
		files[e.Name()] = must(os.ReadFile(filepath.Join(dir, e.Name())))
	}
	return files
}

func (f folderBytes) write(t *testing.T) string {
	dir := t.TempDir()
	for name, data := range f {
		check(t, os.WriteFile(filepath.Join(dir, name), data, 0o600))
	}
	return dir
}

func (f folderBytes) flip(name string, at int) {
	f[name] = slices.Clone(f[name])
	f[name][at] ^= 0x10
}

const masterIndex = sample.Master + ".ci"

var exactRepairs = map[string]func(f folderBytes){
	"a copy has a bad record": func(f folderBytes) { f.flip("CiAD0001.001", 0x13) },
	"a copy is gone":          func(f folderBytes) { delete(f, "INDEX.002") },
	"both copies are hit": func(f folderBytes) {
		f.flip("INDEX.001", 2)
		f.flip("INDEX.002", 40)
	},
	"both copies of a sparse array are hit": func(f folderBytes) {
		f.flip("CiQR0000.001", 2)
		f.flip("CiQR0000.002", 40)
	},
	"a start signature": func(f folderBytes) { f.flip(masterIndex, 2*pageSize+1) },
	"an end signature":  func(f folderBytes) { f.flip(masterIndex, 4*pageSize-2) },
	"swapped pages": func(f folderBytes) {
		pages := slices.Collect(slices.Chunk(f[masterIndex], pageSize))
		pages[3], pages[7] = pages[7], pages[3]
		f[masterIndex] = slices.Concat(pages...)
	},
	"bytes between two pages": func(f folderBytes) {
		f[masterIndex] = slices.Concat(f[masterIndex][:5*pageSize], []byte("sixteen intruders"), f[masterIndex][5*pageSize:])
	},
	"padding": func(f folderBytes) { f["INDEX.000"] = slices.Concat(f["INDEX.000"], make([]byte, pageSize))[:pageSize] },
	"a collector's names": func(f folderBytes) {
		for _, name := range slices.Collect(maps.Keys(f)) {
			f["1234-"+name] = f[name]
			delete(f, name)
		}
	},
}

func TestRepairGivesBackTheOriginal(t *testing.T) {
	t.Parallel()
	original := readFolder(writeCatalog(t, sample.Options{Size: 48 << 10}))
	for name, damage := range exactRepairs {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			files := maps.Clone(original)
			damage(files)
			dir, target := files.write(t), filepath.Join(t.TempDir(), "mended")
			before := snapshot(t, dir)
			if o := run(t, "check", "--json", dir); o.code == 1 && verdictOf(t, o).Outlook != "repairable" {
				t.Errorf("the verdict is %+v", verdictOf(t, o))
			}
			run(t, "repair", dir).want(t, 0, "nothing is written", "No Microsoft engine")
			steps := rows[repairRow](t, run(t, "repair", "--json", dir, "-o", target).want(t, 0))
			got := readFolder(target)
			list := string(got[mend.ListName])
			delete(got, mend.ListName)
			if !maps.EqualFunc(got, original, bytes.Equal) || len(steps) == 0 {
				t.Errorf("the result of %+v is not the original", steps)
			}
			for _, s := range steps {
				was, isThere := files[filepath.Base(s.File)]
				if isThere && s.Before != fmt.Sprintf("%x", sha256.Sum256(was)) || s.After == "" || !strings.Contains(list, s.After) {
					t.Errorf("the hashes of %+v are wrong, or not in\n%s", s, list)
				}
			}
			if !maps.Equal(before, snapshot(t, dir)) {
				t.Error("the evidence has changed")
			}
			run(t, "check", target).want(t, 0)
		})
	}
}

func TestRepairNeverLaunders(t *testing.T) {
	t.Parallel()
	for _, damage := range []string{"torn-page", "zero-page", "foreign-page", "text-page", "truncate", "bit-flip"} {
		dir, target := writeCatalog(t, sample.Options{Size: 32 << 10, Damage: damage}), filepath.Join(t.TempDir(), "mended")
		check(t, os.Remove(filepath.Join(dir, sample.Master+".dir")))
		run(t, "repair", dir, "-o", target).want(t, 1, masterIndex+": left", "not sound enough to build it from", "Damage is left")
		if got := readFolder(target); !bytes.Equal(got[masterIndex], readFolder(dir)[masterIndex]) || got[sample.Master+".dir"] != nil {
			t.Errorf("%s: the index is changed, or has a directory", damage)
		}
		if v := verdictOf(t, run(t, "check", "--json", target).want(t, 1)); v.Outlook != "loss" || len(v.Advice) == 0 {
			t.Errorf("%s: the verdict is %+v", damage, v)
		}
	}
}

func TestRepairWritesOnlyToANewFolder(t *testing.T) {
	t.Parallel()
	dir := writeCatalog(t, sample.Options{Size: 8 << 10, Damage: "checksum"})
	taken := folderBytes{"mine": []byte("keep")}.write(t)
	before := snapshot(t, dir)
	for _, target := range []string{dir, filepath.Join(dir, "below"), taken, "-", ""} {
		run(t, "repair", dir, "-o", target).want(t, exitFailed)
	}
	if !maps.Equal(before, snapshot(t, dir)) || len(readFolder(taken)) != 1 {
		t.Error("something was written")
	}
	run(t, "repair", filepath.Join(dir, masterIndex)).want(t, exitFailed, "name its folder")
}

func TestAffectedKeepsTheDocumentsThatHaveLostWords(t *testing.T) {
	t.Parallel()
	type text struct {
		Component, Text string
		Doc, Pid        int
	}
	type copyID struct {
		Component string
		Doc       int
	}
	o := sample.Options{Size: 32 << 10}
	sound := writeCatalog(t, o)
	o.Damage = "zero-page"
	dir := writeCatalog(t, o)
	left := rows[text](t, run(t, "docs", "--json", dir))
	want, got := map[copyID]bool{}, map[copyID]bool{}
	for _, was := range rows[text](t, run(t, "docs", "--json", sound)) {
		i := slices.IndexFunc(left, func(d text) bool { return d.Component == was.Component && d.Doc == was.Doc && d.Pid == was.Pid })
		if i < 0 || strings.Contains(left[i].Text, "[…") {
			want[copyID{was.Component, was.Doc}] = true
		}
	}
	for _, id := range rows[copyID](t, run(t, "docs", "--affected", "--list", "--json", dir)) {
		got[id] = true
	}
	if len(want) == 0 || !maps.Equal(got, want) {
		t.Errorf("%d documents are listed, and %d have lost words", len(got), len(want))
	}
	run(t, "check", dir).want(t, 1, fmt.Sprintf("of %d documents", len(want)))
	if listed := run(t, "docs", "--affected", "--list", "--json", sound).want(t, 0).stdout; listed != "" {
		t.Errorf("a sound catalog lists %s", listed)
	}
}
