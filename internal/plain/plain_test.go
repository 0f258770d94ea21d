package plain

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"testing"
)

func TestFaults(t *testing.T) {
	for body, want := range map[string]int{
		"if err := f(); err != nil {}":     0,
		"if _, err = f(); err != nil {}":   0,
		"switch n := f(); { case n > 1: }": 0,
		"if f(); ready {}":                 1,
		"if n := f(); other.n > 0 {}":      1,
		"if s.n++; s.n > 0 {}":             1,
		"if n = n + 1; n > 0 {}":           1,
		"if a {} else if f(); b {}":        1,
		"switch f(); n {}":                 1,
		"g(func() { a(); b() })":           1,
		"g(map[bool]int{true: 1}[n > 0])":  1,
	} {
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, "", "package p\nfunc _() {\n"+body+"\n}", 0)
		if err != nil {
			t.Fatal(err)
		}
		if got := Faults(files, file); len(got) != want {
			t.Errorf("%s has the faults %v", body, got)
		}
	}
}

func TestTheProjectIsPlain(t *testing.T) {
	files, read := token.NewFileSet(), 0
	err := filepath.WalkDir("../..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" {
			return err
		}
		file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		read++
		for _, fault := range Faults(files, file) {
			t.Errorf("%s: %s", fault.Position, fault.Advice)
		}
		return nil
	})
	if err != nil || read == 0 {
		t.Fatalf("read %d files: %v", read, err)
	}
}
