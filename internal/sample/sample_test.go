package sample_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/internal/sample"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t testing.TB, o sample.Options) string {
	t.Helper()
	dir := t.TempDir()
	must(t, sample.Write(t.Context(), dir, o))
	return dir
}

// files returns the contents of the files directly in dir, by name.
func files(t *testing.T, dir string) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	must(t, err)
	all := map[string]string{}
	for _, entry := range entries {
		if !entry.IsDir() {
			data, err := os.ReadFile(filepath.Join(dir, entry.Name()))
			must(t, err)
			all[entry.Name()] = string(data)
		}
	}
	return all
}

func TestSeedDecidesBytes(t *testing.T) {
	o := sample.Options{Seed: 7, Merge: sample.ExtendedMasterMerge, Damage: "foreign-page"}
	first := files(t, write(t, o))
	if !maps.Equal(first, files(t, write(t, o))) {
		t.Error("one seed gave two catalogs")
	}
	o.Seed++
	if maps.Equal(first, files(t, write(t, o))) {
		t.Error("two seeds gave one catalog")
	}
}

func TestSize(t *testing.T) {
	for _, o := range []sample.Options{
		{Size: 100_000}, {Size: 130_000, Seed: 1, Version: 0x52}, {Size: 300_000, Version: 0x54},
		{Size: 600_000, Anchor: true}, {Size: 1 << 20, Version: 0x54}, {Size: 2 << 20, Documents: 25000},
	} {
		got := float64(len(files(t, write(t, o))[sample.Master+".ci"]))
		if ratio := got / float64(o.Size); ratio < 0.95 || ratio > 1.05 {
			t.Errorf("size %d, version %#x: got %.3f times as much", o.Size, o.Version, ratio)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, o := range []sample.Options{
		{Size: -1}, {Size: sample.MaxSize + 1}, {Version: 0x55}, {Documents: -1}, {Merge: 9}, {Scheme: 9},
		{Damage: "moths"}, {Size: 4 << 20, Documents: 2},
	} {
		dir := t.TempDir()
		if err := sample.Write(t.Context(), dir, o); err == nil || len(files(t, dir)) > 0 {
			t.Errorf("%+v: error %v, %d files", o, err, len(files(t, dir)))
		}
	}

	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "SETTINGS.DIA"), []byte("mine"), 0o600))
	if sample.Write(t.Context(), dir, sample.Options{}) == nil || sample.Demo(dir) == nil {
		t.Error("wrote into a folder that is not empty")
	}
	if got := files(t, dir); len(got) != 1 || got["SETTINGS.DIA"] != "mine" {
		t.Error("the folder changed")
	}
}

func TestProgressAndCancel(t *testing.T) {
	o := sample.Options{Size: 2 << 20}
	var seen []int64
	o.Progress = func(done, _ int64) { seen = append(seen, done) }
	write(t, o)
	if len(seen) < 3 || !slices.IsSorted(seen) || seen[len(seen)-1] != o.Size {
		t.Errorf("progress went %v", seen)
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	o.Progress, o.Record = nil, func(sample.Record) { cancel() }
	dir := t.TempDir()
	if err := sample.Write(ctx, dir, o); !errors.Is(err, context.Canceled) || len(files(t, dir)) > 0 {
		t.Errorf("cancelled: error %v, %d files left", err, len(files(t, dir)))
	}
}

func TestDamageIsWhereItSays(t *testing.T) {
	o := sample.Options{Size: 30 << 10}
	sound := files(t, write(t, o))
	for _, d := range sample.Damages() {
		var harm sample.Harm
		o.Damage, o.Damaged = d.Name, func(h sample.Harm) { harm = h }
		damaged := files(t, write(t, o))
		before, after := sound[harm.File], damaged[harm.File]
		end := min(int(harm.Offset+harm.Length), len(after))
		if after == before || after[:harm.Offset] != before[:harm.Offset] || after[end:] != before[end:len(after)] {
			t.Errorf("%s: the change is not at %+v", d.Name, harm)
		}
	}
}

func TestDemoFacts(t *testing.T) {
	dir := t.TempDir()
	must(t, sample.Demo(dir))
	all := files(t, dir)
	if pages := len(all[sample.DemoIndex]) / sample.PageSize; pages < 8 || pages > 15 {
		t.Errorf("the master has %d pages", pages)
	}
	if pages := len(all[sample.DemoTornFile]) / sample.PageSize; pages < sample.DemoTornPage+2 {
		t.Errorf("the shadow has %d pages, so the torn one is not inside it", pages)
	}
	states, budgets := map[uint32]sample.State{}, 0
	for _, text := range sample.DemoCorpus() {
		if text.Component == sample.Master && text.Pid == sample.PidBody {
			states[text.Doc] = text.State
			if slices.Contains(strings.Fields(text.Text), sample.DemoTerm) {
				budgets++
			}
		}
	}
	if states[sample.DemoDeleted] != sample.Deleted || states[sample.DemoReplaced] != sample.Replaced || budgets < 3 {
		t.Errorf("states %v, %d documents with the term", states, budgets)
	}
}

type fastWriter struct {
	format string
	write  func(io.Writer, uint64, int64) error
}

var fastWriters = []fastWriter{
	{"fixml", sample.FIXML}, {"fixml", sample.FIXMLCollection}, {"user-upload", sample.Upload},
	{"aliaser-map", sample.Aliaser}, {"user-store", sample.UserStore},
}

func TestFASTWriters(t *testing.T) {
	const size = 200_000
	for _, c := range fastWriters {
		var first, second bytes.Buffer
		must(t, errors.Join(c.write(&first, 1, size), c.write(&second, 1, size)))
		if !bytes.Equal(first.Bytes(), second.Bytes()) || first.Len() < size*95/100 || first.Len() > size*105/100 {
			t.Errorf("%s: wrote %d bytes, then %d", c.format, first.Len(), second.Len())
		}
		r, closed := io.Pipe()
		must(t, r.Close())
		if err := c.write(closed, 1, size); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("%s into a closed pipe: %v", c.format, err)
		}
	}
}

func BenchmarkWrite(b *testing.B) {
	const size = 40 << 20
	b.SetBytes(size)
	for b.Loop() {
		must(b, os.RemoveAll(write(b, sample.Options{Size: size})))
	}
}

func BenchmarkDemo(b *testing.B) {
	for b.Loop() {
		must(b, sample.Demo(b.TempDir()))
	}
}
