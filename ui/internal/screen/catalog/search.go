package catalog

import (
	"fmt"
	"slices"
	"strings"

	"cifoscope/decode"
	"cifoscope/ui/internal/screen/documents"
	"cifoscope/ui/internal/shell"
)

// askSearch asks for a query over the documents here and below, or for a file's name.
func (s *Screen) askSearch() {
	const inWords, inNames = 0, 1
	p := shell.Prompt{Label: "Search", Hint: "part of a file's name or format"}
	indexed := s.hasDocuments() || len(s.catalog.Folders) > 0 || s.carving != nil
	if indexed {
		p.Hint, p.Choices = documents.QueryHint, []string{inWords: "words", inNames: "names"}
	}
	p.Done = func(text string, choice int) {
		switch {
		case text == "":
		case !indexed, choice == inNames:
			s.searchNames(text)
		case strings.Contains(text, ".") && slices.ContainsFunc(s.all, s.holding(text)):
			s.searchNames(text)
			s.sh.Say("That was taken for a file's name. In quotes, it is sought in the documents.")
		case documents.Parse(s.sh, p, text) != nil:
			r := s.Documents()
			r.Query = text
			documents.Open(s.sh, r)
		}
	}
	s.sh.Ask(p)
}

// hasDocuments reports whether the folder itself holds an index or FIXML.
func (s *Screen) hasDocuments() bool {
	return len(s.catalog.Components) > 0 || slices.ContainsFunc(s.catalog.Files, func(e decode.Entry) bool {
		return e.Holds.Has(decode.HoldsDocuments)
	})
}

func (s *Screen) searchNames(text string) {
	s.query = strings.ToLower(text)
	s.seekName(1)
}

// holding returns a test for the rows whose name or format holds a text, in any case.
func (s *Screen) holding(text string) func(row) bool {
	return func(r row) bool {
		e, _ := s.entry(r)
		return text != "" && r.kind != headingRow && strings.Contains(strings.ToLower(r.name+"/"+e.Title), strings.ToLower(text))
	}
}

func (s *Screen) seekName(step int) {
	s.seek(step, s.holding(s.query), fmt.Sprintf("No name or format here holds %q.", s.query))
}
