package campaign

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode"
)

type posting struct{ doc, position, value uint32 }

type term struct {
	key, kind, text string
	pid             uint32
	start, bits     int64
	partial         bool
	postings        []posting
}

func (a term) says(b term) bool {
	return a.key == b.key && a.pid == b.pid && slices.Equal(a.postings, b.postings)
}

// A finding is an error or a warning.
type finding struct {
	rule                 *annotate.Rule
	file, other, message string
}

func (f finding) String() string { return f.file + ": " + f.rule.ID + ": " + f.message }

func (f finding) names(file string) bool {
	return f.file == file || f.other == file || strings.Contains(f.message, file)
}

// A reading is what check, terms and docs say of a folder.
type reading struct {
	findings  []finding
	verdict   []string
	outlook   string
	survival  map[string]*decode.Survival
	terms     map[string][]term
	documents []decode.Document
}

func read(t *testing.T, dir string, indexes []string) *reading {
	r := &reading{terms: map[string][]term{}}
	r.check(t, dir)
	for _, name := range indexes {
		r.terms[name] = readTerms(t, filepath.Join(dir, name))
	}
	for d, err := range decode.Documents(t.Context(), dir, decode.Options{}, decode.DocumentFilter{}) {
		if !errors.Is(err, decode.ErrNoDocuments) {
			must(t, err)
			r.documents = append(r.documents, d)
		}
	}
	return r
}

func (r *reading) check(t *testing.T, dir string) {
	r.survival = map[string]*decode.Survival{}
	for report, err := range decode.Check(t.Context(), dir, decode.Options{}, decode.CheckOptions{Workers: 1}) {
		must(t, err)
		r.verdict, r.outlook = append(r.verdict, report.Verdict...), report.Outlook
		for _, file := range report.Files {
			must(t, file.Err)
			name := filepath.Base(file.Path)
			r.survival[name] = file.Survival
			for _, f := range file.Findings {
				if f.Rule.Severity >= annotate.Warning {
					r.findings = append(r.findings, finding{f.Rule, name, filepath.Base(f.Other), f.Message()})
				}
			}
		}
	}
}

func readTerms(t *testing.T, path string) (terms []term) {
	f, err := decode.Open(t.Context(), path, decode.Options{})
	if errors.Is(err, os.ErrNotExist) {
		return nil
	}
	must(t, err)
	defer func() { must(t, f.Close()) }()
	if !f.HasTerms() {
		return nil
	}
	for r, err := range f.Terms(t.Context(), decode.TermFilter{}) {
		must(t, err)
		read := term{strings.ToUpper(r.KeyHex), r.Kind, r.Text, r.Pid, r.Span.Start, r.Span.Len, r.Partial, nil}
		if r.Postings != nil {
			for p := range r.Postings {
				read.postings = append(read.postings, posting{p.Doc, p.Position, p.Value})
			}
		}
		terms = append(terms, read)
	}
	return terms
}

// differs reports whether terms or docs give anything else than in a fuller reading.
func (r *reading) differs(sound *reading) bool {
	for name, terms := range r.terms {
		if !slices.EqualFunc(terms, sound.terms[name], term.says) {
			return true
		}
	}
	return !slices.EqualFunc(r.documents, sound.documents, func(a, b decode.Document) bool {
		return a.Component == b.Component && a.Doc == b.Doc && a.Pid == b.Pid && a.Text == b.Text && a.State == b.State
	})
}
