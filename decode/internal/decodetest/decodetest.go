// Package decodetest holds what the tests of all decoders share: above all,
// the invariants that every decoder must keep on any bytes.
package decodetest

import (
	"bytes"
	"context"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/evidence"
)

// Files is a folder in memory.
type Files map[string][]byte

// Load reads the files of a folder.
func Load(t testing.TB, dir string) Files {
	t.Helper()
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	files := Files{}
	for _, e := range entries {
		if !e.IsDir() {
			if files[e.Name()], err = os.ReadFile(filepath.Join(dir, e.Name())); err != nil {
				t.Fatal(err)
			}
		}
	}
	return files
}

// With returns a copy of the folder in which change has edited one file.
func (f Files) With(name string, change func(data []byte) []byte) Files {
	edited := maps.Clone(f)
	edited[name] = change(bytes.Clone(f[name]))
	return edited
}

// Input returns one file, with the others as its neighbours.
func (f Files) Input(name string) *format.Input {
	src := cursor.Source{ReaderAt: bytes.NewReader(f[name]), Size: int64(len(f[name]))}
	return &format.Input{Source: src, Name: name, Folder: f.Folder()}
}

// Folder returns a folder of the files.
func (f Files) Folder() *format.Folder {
	return format.NewFolder(context.Background(), evidence.Location{Dir: memoryDir(f)}, nil)
}

// A Decoded is a file as both the tree and the check see it.
type Decoded struct {
	Decoder  *format.Decoder
	Nodes    []annotate.Visit // parents first, without folds
	Findings []annotate.Finding
}

// Decode opens, walks and checks a file, and fails the test unless the
// invariants of Invariants hold, every field and rule that occurs is declared,
// and recording changes no finding.
func Decode(t testing.TB, f *format.Format, in *format.Input) Decoded {
	t.Helper()
	d, err := f.Open(t.Context(), in)
	if err != nil {
		t.Fatalf("%s: %v", in.Name, err)
	}
	if d.Close != nil {
		t.Cleanup(func() { _ = d.Close() })
	}
	src := in.Source
	if d.Source != nil {
		src = *d.Source
	}
	c := cursor.New(t.Context(), src, src.Whole())
	f.Run(c, d, d.Decode)
	if c.Err() != nil {
		t.Fatalf("%s: %v", in.Name, c.Err())
	}
	nodes, recorded := Invariants(t, f.Root(src, d), src.Head(0, int(src.Size)))
	if c.Log().Omitted == 0 {
		SameFindings(t, c.Log().Findings, recorded)
	}
	requireDeclared(t, f, nodes, c.Log().Findings)
	return Decoded{d, nodes, c.Log().Findings}
}

// Named returns the nodes of the fields with a name.
func (d Decoded) Named(name string) []*annotate.Node {
	var nodes []*annotate.Node
	for _, v := range d.Nodes {
		if v.Field.Name == name {
			nodes = append(nodes, v.Node)
		}
	}
	return nodes
}

// Values returns the stored values of the fields with a name.
func (d Decoded) Values(name string) []uint64 {
	var values []uint64
	for _, n := range d.Named(name) {
		values = append(values, n.Value)
	}
	return values
}

// Clean fails the test if there is an error or a warning.
func (d Decoded) Clean(t testing.TB) {
	t.Helper()
	for _, f := range d.Findings {
		if f.Rule.Severity > annotate.Note {
			t.Errorf("unexpected %s at %d: %s", f.Rule.ID, f.Offset(), f.Message())
		}
	}
}

// Fires fails the test unless a rule has a finding whose span holds a bit of
// the byte at an offset, or is empty and lies there. It returns that finding.
func Fires(t testing.TB, findings []annotate.Finding, rule string, offset int64) annotate.Finding {
	t.Helper()
	for _, f := range findings {
		if f.Rule.ID == rule && (f.Span.Mask(offset) != 0 || f.Offset() == offset) {
			return f
		}
	}
	for _, f := range findings {
		t.Logf("found %s at %d: %s", f.Rule.ID, f.Offset(), f.Message())
	}
	t.Fatalf("%s does not fire at %d", rule, offset)
	return annotate.Finding{}
}

func requireDeclared(t testing.TB, f *format.Format, nodes []annotate.Visit, findings []annotate.Finding) {
	t.Helper()
	fields, rules := map[*annotate.Field]bool{}, map[*annotate.Rule]bool{}
	for _, d := range append(slices.Clone(f.Declares), cursor.Common) {
		for _, field := range d.Fields {
			fields[field] = true
		}
		for _, rule := range d.Rules {
			rules[rule] = true
		}
	}
	for _, v := range nodes {
		if !fields[v.Field] {
			t.Fatalf("%s does not declare the field %q", f.ID, v.Field.Name)
		}
	}
	for _, found := range findings {
		if !rules[found.Rule] {
			t.Fatalf("%s does not declare the rule %s", f.ID, found.Rule.ID)
		}
	}
}
