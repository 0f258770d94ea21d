package cli

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"testing/iotest"

	"cifoscope/internal/sample"
	"cifoscope/ui/internal/jsonl"
	"cifoscope/ui/internal/safe"
)

// commandsOn returns a command line of each kind that reads a path.
func commandsOn(t *testing.T, path string) [][]string {
	lines := [][]string{{path}, {"report", path, "-o", "-"}, {"report", path, "-o", filepath.Join(t.TempDir(), "page.html")}}
	for _, line := range [][]string{
		{"detect"},
		{"check"},
		{"check", "--quick"},
		{"dump"},
		{"terms", "--postings"},
		{"docs"},
		{"stats"},
		{"diff", path},
	} {
		lines = append(lines, slices.Concat(line, []string{path}), slices.Concat(line, []string{path, "--json"}))
	}
	return lines
}

func smallIndex() []byte {
	return must(os.ReadFile(filepath.Join(projectDir, "testdata", "samples", "sound.ci")))
}

func snapshot(t *testing.T, dir string) map[string]string {
	state := map[string]string{}
	check(t, filepath.WalkDir(dir, func(path string, e fs.DirEntry, err error) error {
		data, _ := os.ReadFile(path) // none for a folder
		state[path] = fmt.Sprint(must(e.Info()).ModTime(), must(e.Info()).Mode(), sha256.Sum256(data))
		return err
	}))
	return state
}

func TestEvidenceIsUntouched(t *testing.T) {
	dir := writeCatalog(t, sample.Options{Size: 32 << 10, Damage: "torn-page"})
	file := filepath.Join(dir, sample.Master+".ci")
	outside := t.TempDir()
	hard, soft := filepath.Join(outside, "hard"), filepath.Join(outside, "soft")
	check(t, errors.Join(os.Link(file, hard), os.Symlink(dir, soft)))
	before := snapshot(t, dir)
	untouched := func(o outcome) {
		t.Helper()
		if !maps.Equal(before, snapshot(t, dir)) {
			t.Fatalf("%q has changed the evidence", o.args)
		}
	}
	for _, args := range slices.Concat(commandsOn(t, dir), commandsOn(t, file), [][]string{{"repair", dir}}) {
		untouched(run(t, args...))
	}
	for _, input := range []string{dir, file} {
		for _, target := range []string{file, hard, filepath.Join(dir, "new"), filepath.Join(soft, "new"), filepath.Join(soft, "INDEX.000")} {
			untouched(run(t, "report", input, "-o", target).want(t, exitFailed, "will not write"))
			untouched(run(t, input, "--case", target).want(t, exitFailed, "will not write"))
		}
	}
	stdin := must(os.Open(file))
	defer release(stdin)
	untouched(runWith(t, stdin, "report", "-", "-o", file).want(t, exitFailed, "will not write"))
	untouched(run(t, "sample", dir).want(t, exitFailed))
	untouched(run(t, "sample", "--demo", soft).want(t, exitFailed))
}

func FuzzJSONString(f *testing.F) {
	f.Add("plain \"quoted\" \\ \x00\x7f\u0085\U000e0041 検索 \xff")
	f.Fuzz(func(t *testing.T, s string) {
		var back string
		data := jsonl.AppendString(nil, s)
		if err := json.Unmarshal(data, &back); err != nil || back != string([]rune(s)) || safe.Text(string(data)) != string(data) {
			t.Errorf("%q became %s: %v", s, data, err)
		}
	})
}

func TestDecimal(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	numbers := []uint64{math.MaxUint64}
	for n := uint64(1); n < 1e19; n *= 10 {
		numbers = append(numbers, n-1, n, n+1)
	}
	for range 100_000 {
		numbers = append(numbers, random.Uint64()>>random.IntN(64))
	}
	for _, n := range numbers {
		if got := string(jsonl.AppendNumber(nil, "x", n)); got != fmt.Sprint("x", n) {
			t.Fatalf("%d became %s", n, got)
		}
	}
}

func TestWhatCannotRun(t *testing.T) {
	empty := t.TempDir()
	for _, path := range []string{empty, filepath.Join(empty, "missing")} {
		for _, args := range commandsOn(t, path) {
			run(t, args...).want(t, exitFailed, "cifoscope: "+path)
		}
	}
	for line, message := range map[string]string{
		"chekc x":                      "did you mean 'check'",
		"check":                        "check takes one or more",
		"diff x":                       "two files",
		"dump --nope x":                "see 'cifoscope dump --help'",
		"dump --format nope x":         "content-index",
		"dump --index-version 0x82 x":  "0x52, 0x53 and 0x54",
		"dump --docid-max 0 x":         "from 1 to",
		"terms --pid 1,x x":            "not a number",
		"check --workers -1 x":         "not a number",
		"check --format lexicon .":     "is a folder",
		"report x":                     "-o FILE",
		"report . -o /no/such/dir/x":   "cannot write",
		"sample x --size NaN":          "not a size",
		"sample x --damage fire":       "torn-page",
		"sample x --demo --seed 1":     "no other flag",
		"diff - -":                     "only once",
		"completion tcsh":              "bash",
		"report . -o - --case no.json": "no.json",
	} {
		run(t, strings.Fields(line)...).want(t, exitFailed, message)
	}
}

func TestStandardInput(t *testing.T) {
	temp := t.TempDir()
	lines := commandsOn(t, "-")
	t.Setenv("TMPDIR", temp)
	for _, args := range lines {
		if args[0] == "diff" {
			args[1] = filepath.Join(projectDir, "testdata", "samples", "sound.ci")
		}
		o := runWith(t, bytes.NewReader(smallIndex()), args...).want(t, exitSound)
		if left := must(os.ReadDir(temp)); len(left) > 0 || strings.Contains(o.stdout+o.stderr, temp) {
			t.Errorf("%q shows or leaves its temporary file", args)
		}
	}
	runWith(t, bytes.NewReader(smallIndex()), "detect", "--json", "-").want(t, exitSound, `{"file":"-","format":"content-index"`)
	runWith(t, iotest.ErrReader(errors.New("bad sector")), "check", "-").want(t, exitFailed, "bad sector")
}

type failingWriter struct {
	err    error
	writes int
}

func (w *failingWriter) Write([]byte) (int, error) {
	w.writes++
	return 0, w.err
}

func TestStopping(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, args := range commandsOn(t, filepath.Join(writeDemo(t), sample.DemoIndex)) {
		var stderr bytes.Buffer
		if code := newApp(nil, io.Discard, &stderr).run(cancelled, args); code != exitInterrupted || stderr.Len() > 0 {
			t.Errorf("%q, interrupted: exit code %d, %q", args, code, &stderr)
		}
		if args[0] == "report" && args[3] != "-" {
			if left := must(os.ReadDir(filepath.Dir(args[3]))); len(left) > 0 {
				t.Errorf("an interrupted report leaves %v", left)
			}
			continue
		}
		pipe := &failingWriter{err: syscall.EPIPE}
		code := newApp(nil, pipe, &stderr).run(t.Context(), args)
		if pipe.writes == 0 {
			continue // diff --json has nothing to say
		}
		if code != exitClosedPipe || stderr.Len() > 0 || pipe.writes > 1 {
			t.Errorf("%q, into a closed pipe: exit code %d, %d writes, %q", args, code, pipe.writes, &stderr)
		}
		code = newApp(nil, &failingWriter{err: errors.New("disk full")}, &stderr).run(t.Context(), args)
		if code != exitFailed || !strings.Contains(stderr.String(), "disk full") {
			t.Errorf("%q, onto a full disk: exit code %d, %q", args, code, &stderr)
		}
	}
}

func TestHelpAndItsManual(t *testing.T) {
	run(t, "--version").want(t, exitSound, "cifoscope ")
	for _, shell := range []string{"bash", "zsh", "fish", "powershell"} {
		run(t, "completion", shell).want(t, exitSound, "cifoscope")
	}
	run(t, "__complete", "sample", "--damage", "").want(t, exitSound, "torn-page\n")

	manual := string(must(os.ReadFile(filepath.Join(projectDir, "docs", "commands.md"))))
	for _, cmd := range newApp(nil, io.Discard, io.Discard).rootCommand().Commands() {
		help := run(t, cmd.Name(), "--help").want(t, exitSound, "Examples:\n  ").stdout
		for word := range strings.FieldsSeq(help) {
			if name, ok := strings.CutPrefix(word, "--"); ok && cmd.Flags().Lookup(name) != nil && !strings.Contains(manual, word) {
				t.Errorf("docs/commands.md lacks %s of %s", word, cmd.Name())
			}
		}
	}
}

func TestParseSize(t *testing.T) {
	for text, want := range map[string]int64{
		"4096":  4096,
		"200M":  200 << 20,
		"1.5g":  3 << 29,
		"64KiB": 64 << 10,
		"40MB":  40 << 20,
		"0":     0,
		"-1K":   0,
		"M":     0,
		"1MK":   0,
		"9T":    0,
	} {
		if got, err := parseSize(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%s: %d, %v", text, got, err)
		}
	}
}
