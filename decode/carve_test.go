package decode_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"cifoscope/decode"
	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
)

// carveAndCheck carves a file, and checks each find as a lone file.
func carveAndCheck(t *testing.T, path string) (finds []decode.Carved, results []decode.Result) {
	t.Helper()
	blob, err := decode.OpenBlob(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = blob.Close() }()
	for c, err := range blob.Carve(t.Context()) {
		if err != nil {
			t.Fatal(err)
		}
		f, err := blob.Open(t.Context(), c)
		if err != nil {
			t.Fatal(err)
		}
		finds, results = append(finds, c), append(results, f.Check(t.Context(), decode.CheckOptions{}))
		_ = f.Close()
	}
	return finds, results
}

func TestCarvedFindsOpen(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if err := sample.Write(t.Context(), dir, sample.Options{Version: 0x54}); err != nil {
		t.Fatal(err)
	}
	index, err := os.ReadFile(filepath.Join(dir, sample.Master+".ci"))
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "blob")
	if err := os.WriteFile(path, slices.Concat(index[5*4096:10*4096], index), 0o600); err != nil {
		t.Fatal(err)
	}
	finds, results := carveAndCheck(t, path)
	if len(finds) != 2 || finds[0].Name != "000000000000-middle.ci" || finds[1].Name != "000000020480.ci" {
		t.Fatalf("found %+v", finds)
	}
	if s := results[0].Survival; s == nil || s.Records+s.Partial < 100 || results[1].Errors != 0 {
		t.Errorf("of the fragment %+v survives, and the whole index has %d errors", s, results[1].Errors)
	}
}

func TestCarveOtherWriters(t *testing.T) {
	t.Parallel()
	for _, path := range []string{
		shared.Path(t, "microsoft/whole/00010006.bsi"), shared.Path(t, "microsoft/whole/00010006.0000000A.csi"),
		shared.Path(t, "written/large/catalog/00010006.ci"), shared.Path(t, "written/v54/catalog/00010006.ci"),
		shared.Case(t, "dialects/plain/catalog/00010006.ci"), shared.Case(t, "dialects/foreign/catalog/00010006.ci"),
	} {
		info, err := os.Stat(path)
		if finds, _ := carveAndCheck(t, path); err != nil || len(finds) != 1 || !finds[0].Whole || finds[0].Length != info.Size() {
			t.Errorf("%s: found %+v (%v)", path, finds, err)
		}
	}
}

func TestCarveDeletedIndexFromImage(t *testing.T) {
	t.Parallel()
	finds, results := carveAndCheck(t, shared.Case(t, "images/gpt.E01"))
	i := slices.IndexFunc(finds, func(c decode.Carved) bool { return c.Whole && c.Format == "content-index" })
	if i < 0 || finds[i].Offset != 7614464 || finds[i].Length != 77824 || results[i].Errors != 0 {
		t.Errorf("found %+v", finds)
	}
}
