package campaign

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/decode/internal/cifo/directory"
	"cifoscope/decode/internal/cursor"
)

// A promise is a kind of thing that a repair, or the verdict on it, may get wrong.
type promise int

const (
	exact      promise = iota // a file that is called repaired is the original
	repairable                // the outlook "repairable" ends in a clean check
	honest                    // no damage that the check saw is made to look sound
	promises
)

func (p promise) String() string { return [...]string{"Inexact", "Not clean", "Laundered"}[p] }

// A mending is how the repair of one trial has come out.
type mending struct {
	restored bool // all that the trial has struck is called repaired
	broken   map[promise]string
}

func (m *mending) add(p promise, example string, args ...any) {
	if m.broken == nil {
		m.broken = map[promise]string{}
	}
	m.broken[p] = fmt.Sprintf(example, args...)
}

// mend repairs a damaged folder into another, and holds that against what was written.
func mend(t *testing.T, d *damage, dir, into string, got *reading) (m mending) {
	steps, files := repaired(t, dir)
	isOriginal := func(name string) bool { return isSame(t, name, files[name], d.history.files[name]) }
	changed := false
	for _, s := range steps {
		changed = changed || s.Repaired
		m.restored = m.restored || s.Repaired && s.Name == d.name
		if s.Repaired && !isOriginal(s.Name) {
			m.add(exact, "%s is not what it was, though %s", s.Name, s.How)
		}
	}
	if !changed && got.outlook != "repairable" {
		return m // the result is the folder that was checked
	}
	for name, data := range files {
		put(t, into, name, data)
	}
	after := &reading{}
	after.check(t, into)
	for name := range files {
		put(t, into, name, nil)
	}
	isError := func(f finding) bool { return f.rule.Severity == annotate.Error }
	if i := slices.IndexFunc(after.findings, isError); i >= 0 {
		if got.outlook == "repairable" {
			m.add(repairable, "%v", after.findings[i])
		}
		return m
	}
	for name := range d.files {
		wasSeen := slices.ContainsFunc(got.findings, func(f finding) bool { return f.names(name) && !isLostDirectory(f) })
		isStillSeen := slices.ContainsFunc(after.findings, func(f finding) bool { return f.names(name) })
		if wasSeen && !isStillSeen && !isOriginal(name) {
			m.add(honest, "%s is not what it was, and now checks clean", name)
		}
	}
	return m
}

func isLostDirectory(f finding) bool {
	return f.rule.ID == "catalog.file-missing" && directories.MatchString(f.file)
}

func repaired(t *testing.T, dir string) (steps []decode.RepairStep, files map[string][]byte) {
	c, err := decode.OpenCatalog(t.Context(), dir, decode.Options{})
	must(t, err)
	r, err := c.Repair(t.Context())
	must(t, err)
	defer func() { must(t, r.Close()) }()
	files = map[string][]byte{}
	for f, err := range r.Files(t.Context()) {
		must(t, err)
		files[f.Name], err = io.ReadAll(f.Bytes)
		must(t, err)
	}
	return r.Steps, files
}

// isSame compares bytes or, of a directory, entries.
func isSame(t *testing.T, name string, a, b []byte) bool {
	if !directories.MatchString(name) {
		return bytes.Equal(a, b)
	}
	entries := func(data []byte) []directory.Entry {
		src := cursor.Source{ReaderAt: bytes.NewReader(data), Size: int64(len(data))}
		return slices.Collect(directory.NewReader(t.Context(), src).From(0))
	}
	return slices.EqualFunc(entries(a), entries(b), func(a, b directory.Entry) bool { return a.Pos == b.Pos && a.Key.Compare(&b.Key) == 0 })
}
