package cli

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"cifoscope/decode"
	"cifoscope/internal/sample"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/safe"
)

func wantPlain(t *testing.T, o outcome) {
	t.Helper()
	text := strings.ReplaceAll(o.stdout+o.stderr, "\n", "")
	if i := strings.IndexFunc(text, safe.Unsafe); i >= 0 || !utf8.ValidString(text) {
		t.Errorf("%q prints %.80q", o.args, text[max(i, 0):])
	}
	if slices.Contains(o.args, "--json") {
		rows[struct{}](t, o)
	}
}

// indexOf returns a content index of version 0x53 whose one term is in document 1.
func indexOf(term string) []byte {
	key := []byte{0}
	for _, r := range term {
		key = append(key, byte(r>>8), byte(r))
	}
	var w sample.BitWriter
	w.Bits(0, 20)
	w.Key(nil, key)
	w.Pid(sample.PidBody)
	w.Count(1)
	w.Flag(false)    // no SBRI data
	w.Bits(0, 5+5)   // AverageDocIDbitcount, logCDocIDs
	w.Flag(false)    // no CIX link
	w.Compress(0, 1) // DocIDDelta
	w.Bits(0, 7)     // MaxDocIDOccBucket
	w.Compress(1, 3) // OccCount
	w.Compress(0, 7) // OccsDelta
	w.Patch(0, uint32(w.Len()), 20)
	return w.Pages(1)
}

func TestHostileText(t *testing.T) {
	const hostile = "\x1b[2J\u009b\u202e\t\u2028検索e\u0301\"<b>\\"
	dir := filepath.Join(t.TempDir(), hostile)
	if err := os.Mkdir(dir, 0o700); err != nil {
		t.Skip("this file system refuses odd names")
	}
	file := filepath.Join(dir, hostile+".ci")
	check(t, os.WriteFile(file, indexOf(hostile), 0o600))
	_ = os.WriteFile(filepath.Join(dir, "\xff\x9b.ci"), nil, 0o600) // not every system allows it
	lines := [][]string{
		{"explain", hostile},
		{"--" + hostile},
		{"check", "--format", hostile},
		{"sample", dir},
		{"help", hostile},
		{"completion", hostile},
	}
	for _, path := range []string{dir, file, file + "missing"} {
		lines = append(lines, commandsOn(t, path)...)
	}
	for _, args := range lines {
		wantPlain(t, run(t, args...))
	}
	terms := rows[struct{ File, Text string }](t, run(t, "terms", "--json", file))
	if len(terms) != 1 || terms[0].File != file || terms[0].Text != hostile {
		t.Errorf("JSON does not give the name and the term back: %q", terms)
	}
	run(t, "terms", file).want(t, exitFound, "検索e\u0301")
	if page := run(t, "report", dir, "-o", "-").stdout; strings.Contains(page, `"<b>`) || !strings.Contains(page, "&lt;b&gt;") {
		t.Error("the report does not escape markup")
	}
}

func TestFilesOfOddSizes(t *testing.T) {
	for _, n := range []int{0, 1, 4095, 4097} {
		file := writeFile(t, "a.ci", append(smallIndex(), 0)[:n])
		for _, args := range commandsOn(t, file) {
			want := exitFound
			if args[0] == "detect" || args[0] == "diff" {
				want = exitSound
			}
			wantPlain(t, run(t, args...).want(t, want))
		}
	}
	run(t, "check", writeFile(t, "a.ci", nil)).want(t, exitFound, "empty")
	run(t, "dump", writeFile(t, "a.ci", smallIndex()[:100])).want(t, exitFound, "cut short", "Link")
}

// allocated returns the bytes that work has allocated, freed or not.
func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

// In two pages of ones every count and length is at its maximum.
func TestGreatestCounts(t *testing.T) {
	data := bytes.Repeat([]byte{0xFF}, 2*sample.PageSize)
	file := writeFile(t, "ones", data)
	for _, f := range decode.Formats() {
		for _, line := range [][]string{{"check"}, {"dump", "--json"}, {"terms", "--postings"}, {"docs"}, {"report", "-o", "-"}} {
			var o outcome
			if n := allocated(func() { o = run(t, append(line, "--format", f.ID, file)...) }); n > 512<<20 {
				t.Errorf("%q allocates %s", o.args, words.Size(int64(n)))
			}
			wantPlain(t, o)
		}
	}
}

func TestValuesOfSixtyFourBits(t *testing.T) {
	header := must(os.ReadFile(filepath.Join(projectDir, "testdata", "samples", "sound.000")))
	binary.LittleEndian.PutUint64(header[0x18:], 1<<64-1)
	if o := run(t, "dump", "--json", writeFile(t, "a.000", header)); !strings.Contains(o.stdout,
		`"value":18446744073709551615,"bits":[[192,64]]`) {
		t.Errorf("%.1000s", o.stdout)
	}
}

// Reading all of this file would outlast the test's deadline.
func TestDetectingAHugeFileOfZeros(t *testing.T) {
	file := writeFile(t, "z.ci", nil)
	if runtime.GOOS != "linux" || os.Truncate(file, 4<<40) != nil {
		t.Skip("no sparse files here")
	}
	run(t, "detect", "--json", file).want(t, exitSound, `"format":"content-index"`)
}

// A cutter cuts a file short when output first arrives.
type cutter string

func (c cutter) Write(data []byte) (int, error) { return len(data), os.Truncate(string(c), 100) }

func TestShrinkingIsNotDamage(t *testing.T) {
	for _, line := range [][]string{{"dump"}, {"terms", "--postings"}, {"docs"}} {
		file := filepath.Join(writeCatalog(t, sample.Options{Size: 1 << 20}), sample.Master+".ci")
		var stderr strings.Builder
		code := newApp(nil, cutter(file), &stderr).run(t.Context(), append(line, file))
		if said := stderr.String(); code != exitFailed || strings.Contains(said, "error at") ||
			!strings.Contains(said, "changed") && !strings.Contains(said, "shrunk") {
			t.Errorf("%s: exit code %d, %s", line, code, said)
		}
	}
}
