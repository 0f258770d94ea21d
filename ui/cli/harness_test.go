package cli

import (
	"bytes"
	"encoding/json"
	"flag"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cifoscope/internal/sample"
)

var update = flag.Bool("update", false, "rewrite the golden output in testdata, docs/reference.md and the walk-throughs")

// projectDir is absolute, since tests change the working folder.
var projectDir = must(filepath.Abs("../.."))

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// TestMain keeps the tests away from the user's notes.
func TestMain(m *testing.M) {
	state := must(os.MkdirTemp("", "state"))
	_ = os.Setenv("XDG_STATE_HOME", state)
	m.Run()
	_ = os.RemoveAll(state)
}

// An outcome is what one command line has done.
type outcome struct {
	args           []string
	stdout, stderr string
	code           int
}

func run(t *testing.T, args ...string) outcome { return runWith(t, strings.NewReader(""), args...) }

func runWith(t *testing.T, stdin io.Reader, args ...string) outcome {
	var stdout, stderr bytes.Buffer
	code := newApp(stdin, &stdout, &stderr).run(t.Context(), args)
	return outcome{args, stdout.String(), stderr.String(), code}
}

// want asserts the exit code, and texts that either stream must hold.
func (o outcome) want(t *testing.T, code int, texts ...string) outcome {
	t.Helper()
	if o.code != code {
		t.Errorf("%q: exit code %d, want %d\n%.600s\n%.600s", o.args, o.code, code, o.stdout, o.stderr)
	}
	for _, text := range texts {
		if !strings.Contains(o.stdout+o.stderr, text) {
			t.Errorf("%q does not say %q:\n%.600s\n%.600s", o.args, text, o.stdout, o.stderr)
		}
	}
	return o
}

// rows parses standard output as JSON Lines.
func rows[T any](t *testing.T, o outcome) (list []T) {
	t.Helper()
	for line := range strings.Lines(o.stdout) {
		var row T
		if err := json.Unmarshal([]byte(line), &row); err != nil {
			t.Fatalf("%q: %v in %.200s", o.args, err, line)
		}
		list = append(list, row)
	}
	return list
}

func writeCatalog(t testing.TB, o sample.Options) string {
	t.Helper()
	dir := t.TempDir()
	check(t, sample.Write(t.Context(), dir, o))
	return dir
}

func writeDemo(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	check(t, sample.Demo(dir))
	return dir
}

func writeFile(t *testing.T, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	check(t, os.WriteFile(path, data, 0o600))
	return path
}

// wantFile compares text with a file of the project, or rewrites that with -update.
func wantFile(t *testing.T, name, got string) {
	t.Helper()
	path := filepath.Join(projectDir, name)
	if *update {
		check(t, os.MkdirAll(filepath.Dir(path), 0o755))
		check(t, os.WriteFile(path, []byte(got), 0o644))
	}
	want := strings.Split(string(must(os.ReadFile(path))), "\n")
	for i, line := range strings.Split(got+"\n(the end)", "\n") {
		if wanted := append(want, "(the end)")[i]; line != wanted {
			t.Fatalf("%s differs at line %d (go test ./ui/cli -update rewrites it):\n got: %s\nwant: %s", name, i+1, line, wanted)
		}
	}
}
