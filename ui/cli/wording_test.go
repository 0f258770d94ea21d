package cli

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/sample"
	"cifoscope/ui/internal/casefile"
)

func TestHelpOnAnUnknownCommandFails(t *testing.T) {
	run(t, "help", "nope").want(t, exitFailed, "there is no command nope")
	run(t, "help", "chek").want(t, exitFailed, "did you mean 'check'")
	run(t, "help", "check", "nope").want(t, exitFailed, "there is no command check nope")
	run(t, "help", "check").want(t, exitSound, "cifoscope check")
	run(t, "help").want(t, exitSound, "Exit codes")
}

func TestOneIsSingularInEveryRule(t *testing.T) {
	// A number that names something, as in "page 1 starts", is followed by a verb.
	counted := regexp.MustCompile(`\b1 (?:(?:stored|valid|fresh|outdated|directory) )?(\w+s|are)\b|\b1 \w+ (are|have|hold)\b`)
	verbs := regexp.MustCompile(`^(is|has|was|does|starts|follows|lies|says|holds|ends|leads|counts|belongs|as)$`)
	structures := decode.GeneralStructures()
	for _, f := range decode.Formats() {
		structures = append(structures, f.Structures...)
	}
	var rules []*annotate.Rule
	for _, s := range structures {
		rules = append(rules, s.Rules...)
	}
	for _, rule := range rules {
		message := annotate.Finding{Rule: rule, Stored: 1, Expected: 1, Detail: "records"}.Message()
		for _, m := range counted.FindAllStringSubmatch(message, -1) {
			if !verbs.MatchString(m[1]) {
				t.Errorf("%s: %s", rule.ID, message)
			}
		}
	}
}

func TestAllOnesAreNeverNegative(t *testing.T) {
	t.Parallel()
	dir, tried := writeDemo(t), 0
	negative := regexp.MustCompile(`.*[\s(:"]-[\d,]+.*`)
	for _, name := range []string{sample.AVDL + ".000", sample.AVDL + ".001", "INDEX.000", "fast/userstore.bin"} {
		path := filepath.Join(dir, name)
		sound, seen := must(os.ReadFile(path)), map[*annotate.Field]int64{}
		f := must(decode.Open(t.Context(), path, decode.Options{}))
		root := f.Root()
		for n, err := range root.Walk(t.Context()) {
			check(t, err)
			if n.Encoding != nil && n.Span.Len == 64 && seen[n.Field] == 0 {
				seen[n.Field], _ = n.Span.Extent()
			}
		}
		release(f)
		for field, offset := range seen {
			data := bytes.Clone(sound)
			copy(data[offset:], bytes.Repeat([]byte{0xFF}, 8))
			check(t, os.WriteFile(path, data, 0o600))
			text := run(t, "dump", path).stdout + run(t, "check", filepath.Dir(path)).stdout
			tried++
			if negative.MatchString(text) {
				t.Errorf("%s of %s: %s", field.Name, name, negative.FindString(text))
			}
		}
		check(t, os.WriteFile(path, sound, 0o600))
	}
	if tried < 6 {
		t.Errorf("only %d fields have 64 bits", tried)
	}
}

func TestReportListsNotesWhoseFileIsGone(t *testing.T) {
	dir, elsewhere := writeCatalog(t, sample.Options{Size: 1}), writeFile(t, "other", []byte("gone"))
	kept, named := writeFile(t, "kept", []byte("kept")), filepath.Join(t.TempDir(), "case.json")
	t.Setenv("XDG_STATE_HOME", t.TempDir())
	for path, text := range map[string]string{
		filepath.Join(dir, sample.Master+".dir"): "on <this> case",
		elsewhere:                                "on a lost file",
		kept:                                     "on a kept file",
	} {
		f := must(decode.Open(t.Context(), path, decode.Options{}))
		for _, store := range []string{"", named} {
			must(must(casefile.Open(store)).Add(must(casefile.Identify(f)), annotate.Bytes(1, 2), "", text))
		}
		release(f)
		if path != kept {
			check(t, os.Remove(path))
		}
	}
	page := run(t, "report", dir, "-o", "-").
		want(t, exitFound, "on &lt;this&gt; case", ".dir, which is no longer there", "2 bytes at 0x1").stdout
	if strings.Contains(page, "on a lost file") {
		t.Error("a note of another case is on the page")
	}
	page = run(t, "report", dir, "-o", "-", "--case", named).want(t, exitFound, "on a lost file").stdout
	if strings.Contains(page, "on a kept file") {
		t.Error("a note on a file that was not asked for is on the page")
	}
}
