package evidence

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestAllowed(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"cat/Index.000", "cat/a.ci", "cat/sub/b.ci", "loose/a.ci", "old.html"} {
		must(t, os.MkdirAll(filepath.Dir(name), 0o700))
		must(t, os.WriteFile(name, nil, 0o600))
	}
	for link, to := range map[string]string{
		"door":       "cat",
		"deep":       "cat/sub",
		"soft":       "cat/a.ci",
		"dangling":   "cat/new",
		"cat/out.ci": "../loose/a.ci",
	} {
		if err := os.Symlink(to, link); err != nil {
			t.Skip("no symbolic links here")
		}
	}
	must(t, os.Link("cat/sub/b.ci", "hard"))
	for _, c := range []struct {
		target, input string
		ok            bool
	}{
		{"new.html", "cat", true},
		{"old.html", "cat", true},
		{"not/yet/there", "cat", true},
		{"loose/a.html", "loose/a.ci", true},
		{"loose/a.ci", "loose/a.ci", false},
		{"loose/a.html", "loose", false},
		{"cat/r.html", "cat/a.ci", false},
		{"cat/r.html", "soft", false},
		{"cat/not/yet/there", "door", false},
		{"door/r.html", "cat", false},
		{"deep/../r.html", "cat", false},
		{"soft", "cat/a.ci", false},
		{"dangling", "cat", false},
		{"hard", "door", false},
		{"loose/a.ci", "cat", false},
	} {
		if err := Allowed(c.target, c.input); (err == nil) != c.ok {
			t.Errorf("writing %s while reading %s: %v", c.target, c.input, err)
		}
	}
}

func TestTemporaryFilesStayOutOfTheEvidence(t *testing.T) {
	tree, loose, catalog, elsewhere := t.TempDir(), t.TempDir(), t.TempDir(), t.TempDir()
	below, link := filepath.Join(tree, "below"), filepath.Join(t.TempDir(), "link")
	if err := errors.Join(os.Mkdir(below, 0o700), os.Symlink(below, link)); err != nil {
		t.Skip(err)
	}
	must(t, os.WriteFile(filepath.Join(loose, "a.gz"), nil, 0o600))
	must(t, os.WriteFile(filepath.Join(catalog, "INDEX.000"), nil, 0o600))
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	ctx := Protect(Protect(t.Context(), tree), filepath.Join(loose, "a.gz"))
	for dir, used := range map[string]bool{tree: false, below: false, link: false, loose: false, catalog: false, elsewhere: true} {
		t.Setenv("TMPDIR", dir)
		file, err := NewTemp(ctx)
		must(t, err)
		folder, err := TempDir(ctx)
		must(t, err)
		if (filepath.Dir(file.Name()) == dir) != used || (filepath.Dir(folder) == dir) != used {
			t.Errorf("with TMPDIR=%s, %s and %s are made", dir, file.Name(), folder)
		}
		must(t, errors.Join(file.Close(), os.Remove(folder)))
	}
}
