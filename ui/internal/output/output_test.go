package output

import (
	"errors"
	"io"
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
	for link, to := range map[string]string{"door": "cat", "deep": "cat/sub", "soft": "cat/a.ci", "dangling": "cat/new", "cat/out.ci": "../loose/a.ci"} {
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

func TestFailedReplaceLeavesNoTrace(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "page")
	must(t, os.WriteFile(path, []byte("old"), 0o600))
	full := errors.New("disk full")
	err := Replace(path, func(w io.Writer) error {
		_, _ = io.WriteString(w, "half")
		return full
	})
	data, _ := os.ReadFile(path)
	entries, _ := os.ReadDir(dir)
	if !errors.Is(err, full) || string(data) != "old" || len(entries) != 1 {
		t.Errorf("error %v, contents %q, %d files", err, data, len(entries))
	}
}
