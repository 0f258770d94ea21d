package source

import (
	"cmp"
	"path/filepath"
	"slices"

	"cifoscope/decode/internal/document"
)

// Names is a table that another tool has exported from the property store. See decode.Request.
type Names struct {
	Of    func(id uint32) string
	Dates func(id uint32) []document.Moment
	For   []string // the paths that the user has named
}

func (n Names) areFor(source string) bool {
	return slices.ContainsFunc(n.For, func(path string) bool { return filepath.Clean(path) == filepath.Clean(source) })
}

// joiner returns the function that adds to a document what the table knows of it. The table
// is of a live catalog, whose ids need not mean the same as those of a deleted index.
func (n Names) joiner(tell func(document.Notice)) func(*document.Doc) {
	return func(d *document.Doc) {
		if n.Of == nil || !d.Numbered() {
			return
		}
		if d.DeletedFile || d.Carved {
			if !n.areFor(d.Source) {
				text := "its documents get no names, since it is not live and its ids may mean other files; name it alone to join them"
				tell(document.Notice{Source: d.Source, Kind: document.Note, Text: text})
				return
			}
			text := "it is not live, so its ids may mean other files than the names say"
			tell(document.Notice{Source: d.Source, Kind: document.Doubt, Text: text})
		}
		d.Name = cmp.Or(n.Of(d.ID), d.Name)
		if n.Dates != nil && d.State != document.Replaced { // else they are those of the newer copy
			d.Dates = append(slices.Clip(d.Dates), n.Dates(d.ID)...)
		}
	}
}
