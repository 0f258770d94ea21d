package cli

import (
	"regexp"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode"
)

func TestReferenceIsCurrent(t *testing.T) {
	wantFile(t, "docs/reference.md", run(t, "explain", "--markdown").want(t, exitSound).stdout)
}

func TestEverythingIsExplained(t *testing.T) {
	sentence := regexp.MustCompile(`\S+ .*\S[.)"]$`)
	for _, f := range decode.Formats() {
		if f.Title == "" || !sentence.MatchString(f.About) {
			t.Errorf("the format %s lacks its explanation", f.ID)
		}
	}
	ruleID := regexp.MustCompile(`^[a-z0-9-]+\.[a-z0-9-]+$`)
	rules, titles := map[string]string{}, map[string]bool{}
	for _, topic := range topics() {
		if titles[anchor(topic.Title)] {
			t.Errorf("two structures are called %q", topic.Title)
		}
		titles[anchor(topic.Title)] = true
		for _, f := range topic.Fields {
			if f.Name == "" || !sentence.MatchString(f.Meaning) {
				t.Errorf("%s: the field %q lacks its explanation", topic.Title, f.Name)
			}
		}
		for _, r := range topic.Rules {
			if !ruleID.MatchString(r.ID) || !sentence.MatchString(r.Meaning) || r.Message == "" || r.Severity < annotate.Note {
				t.Errorf("%s: the rule %q lacks its id, explanation, message or severity", topic.Title, r.ID)
			}
			if first, again := rules[r.ID]; again {
				t.Errorf("the rule %s is declared in %q and in %q", r.ID, first, topic.Title)
			}
			rules[r.ID] = topic.Title
		}
	}
}

func TestExplain(t *testing.T) {
	for _, topic := range topics()[:3] {
		run(t, append([]string{"explain"}, strings.Fields(topic.Title)...)...).want(t, exitSound, topic.Title+": structure")
	}
	run(t, "explain", "LINK").want(t, exitSound, "Link: field", "Section: MS-CIFO 2.3.1", "Erratum:")
	run(t, "explain", "content", "index").want(t, exitSound, "content-index: format", "DocIDDelta")
	run(t, "explain", "file.").want(t, exitSound, "come close", "file.truncated")
	run(t, "explain", "0001000B.BSI").want(t, exitSound, "scope-index: format")
	run(t, "explain", "xyzzy").want(t, exitFailed, "no format, field or rule")
	run(t, "__complete", "explain", "page.sig").want(t, exitSound, "page.signature-mismatch\n")
}
