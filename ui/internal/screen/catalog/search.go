package catalog

import (
	"fmt"
	"strings"

	"cifoscope/ui/internal/shell"
)

// askSearch asks what to search for. Each kind of search is one of the prompt's choices.
func (s *Screen) askSearch() {
	s.sh.Ask(shell.Prompt{Label: "Search", Hint: "part of a file's name or format", Done: func(text string, _ int) {
		if text != "" {
			s.searchNames(text)
		}
	}})
}

func (s *Screen) searchNames(text string) {
	s.query = strings.ToLower(text)
	s.seekName(1)
}

func (s *Screen) seekName(step int) {
	s.seek(step, func(r row) bool {
		e, _ := s.entry(r)
		return s.query != "" && r.kind != headingRow && strings.Contains(strings.ToLower(r.name+"/"+e.Title), s.query)
	}, fmt.Sprintf("No name or format here holds %q.", s.query))
}
