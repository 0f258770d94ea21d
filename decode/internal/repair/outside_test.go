package repair

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/directory"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/evidence"
	"cifoscope/internal/shared"
)

func TestABuiltDirectoryHasTheEntriesOfMicrosofts(t *testing.T) {
	entries := func(src cursor.Source) []directory.Entry {
		return slices.Collect(directory.NewReader(t.Context(), src).From(0))
	}
	for name, theirs := range map[string]string{
		"00010006.bsi":          "derived/00010006.bsd",
		"00010006.0000000A.csi": "whole/00010006.0000000A.csd",
	} {
		dir, original := t.TempDir(), shared.Read(t, "microsoft/"+theirs)
		if err := os.WriteFile(filepath.Join(dir, name), shared.Read(t, "microsoft/whole/"+name), 0o600); err != nil {
			t.Fatal(err)
		}
		at, err := evidence.Locate(t.Context(), dir)
		if err != nil {
			t.Fatal(err)
		}
		folder := catalog.NewFolder(t.Context(), at)
		t.Cleanup(folder.Hold())
		p := &planner{Plan: &Plan{folder: folder, mends: map[string]mend{}}}
		built, ok := p.build(t.Context(), name, nil)
		got, want := entries(built), entries(inMemory(original))
		isAlike := slices.EqualFunc(got, want, func(a, b directory.Entry) bool { return a.Pos == b.Pos && a.Key.Compare(&b.Key) == 0 })
		if !ok || len(want) == 0 || !isAlike {
			t.Errorf("%s: %d entries are built, and Microsoft has %d others", name, len(got), len(want))
		}
		t.Logf("%s: the bytes are equal too: %t", name, bytes.Equal(built.Head(0, int(built.Size)), original))
	}
}
