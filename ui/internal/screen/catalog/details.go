package catalog

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/pane/explain"
	"cifoscope/ui/internal/pane/list"
	"cifoscope/ui/internal/theme"
)

// drawDetails explains the row or the finding under the cursor.
func (s *Screen) drawDetails(a canvas.Area) {
	r := s.at()
	frame, compose := canvas.Frame{Title: cmp.Or(r.name, "Details")}, func(canvas.Area) []canvas.Line { return nil }
	switch {
	case s.showFindings:
		frame.Title = "Details"
		if len(s.check.Findings) > 0 {
			f := s.check.Findings[s.findings.Cursor]
			compose = func(a canvas.Area) []canvas.Line {
				return slices.Concat(explain.Finding(a, f), explain.Rule(a, f.Rule))
			}
		}
	case r.kind == fileRow:
		e := s.catalog.Files[r.index]
		frame.Detail, compose = e.Title, func(a canvas.Area) []canvas.Line { return s.fileDetails(a, e) }
	case r.kind == folderRow:
		frame.Title, compose = filepath.Base(r.name), func(a canvas.Area) []canvas.Line { return s.folderDetails(a, r.name) }
	case r.kind == findRow:
		compose = func(a canvas.Area) []canvas.Line {
			return s.findDetails(a, s.carving.finds[r.index], s.carving.owners[r.index])
		}
	case r.kind == headingRow:
		compose = func(a canvas.Area) []canvas.Line { return s.groupDetails(a, r.group) }
	}
	new(list.Text).Draw(a, frame, compose)
}

func (s *Screen) fileDetails(a canvas.Area, e decode.Entry) []canvas.Line {
	var found []canvas.Line
	result, _ := s.Result(s.path(e.Name))
	if err := cmp.Or(e.Err, result.Err); err != nil {
		found = a.Wrap(s.sh.Shorten(err.Error()), theme.Warn.Plain())
	}
	if result.Ignored != "" && len(result.Findings) == 0 {
		found = append(found, a.Wrap("The catalog does not rely on this file: "+result.Ignored+".", theme.Muted.Plain())...)
	}
	for _, f := range s.findingsOf(e) {
		if len(found) < a.Height() {
			found = append(found, explain.Finding(a, f)...)
		}
	}
	about := a.Wrap(formatOf(e.Format).About, theme.Muted.Plain())
	// The rest is in the file's own screen, under the key for details.
	parameters := slices.Clone(result.Parameters[:min(len(result.Parameters), 1)])
	for i := range parameters {
		parameters[i].Source, _, _ = strings.Cut(parameters[i].Source, ":")
	}
	return a.Sections(found, explain.Facts(a, explain.File{Parameters: parameters, Survival: result.Survival}), about)
}

// facts lists names with their values, but for those that have none.
func facts(a canvas.Area, pairs ...[2]string) (lines []canvas.Line) {
	for _, p := range pairs {
		if p[1] != "" {
			lines = append(lines, a.Hang(canvas.Styled(fmt.Sprintf("%-10s ", p[0]), theme.Muted.Plain()), p[1], theme.Text.Plain())...)
		}
	}
	return lines
}

var aboutGroups = map[string]string{
	otherFiles:    "The files that belong to no component, such as the index table.",
	catalogsGroup: "The folders, at any depth, that hold indexes.",
	deletedGroup: "Deleted files whose records are still in the volume, at the paths that they had. Their " +
		"clusters may have been used again.",
	knownGroup:     "The folders of a container that hold no index, but may hold other files of known formats.",
	imagesGroup:    "An image is carved when it is opened. Its catalogs are listed here too.",
	remainingGroup: "All that lies directly in this folder.",
	carvedGroup: "Content indexes, scope indexes and storage headers that start at a multiple of 512 bytes. A search includes " +
		"those that no file owns, once carving is done.",
}

func (s *Screen) groupDetails(a canvas.Area, g *group) []canvas.Line {
	c := g.component
	if c == nil {
		return a.Wrap(aboutGroups[g.name], theme.Muted.Plain())
	}
	version, limit, count := "unknown", "", cmp.Or(documentCount(c), "not known")
	if s.catalog.StoredIn != nil {
		version, count = "", keys.Stats.Label()+" counts them"
	}
	if c.Version != 0 {
		version = fmt.Sprintf("0x%X", c.Version)
	}
	if c.DocIDMax != 0 {
		limit = "up to " + words.Number(c.DocIDMax)
	}
	return facts(a, [2]string{"role", c.Role}, [2]string{"version", version},
		[2]string{"documents", count}, [2]string{"ids", limit})
}

func (s *Screen) folderDetails(a canvas.Area, name string) []canvas.Line {
	d := s.folders[name]
	if d.err != nil {
		return a.Wrap(s.sh.Shorten(d.err.Error()), theme.Warn.Plain())
	} else if d.catalog == nil {
		return nil
	}
	var components, files []string
	for _, c := range d.catalog.Components {
		components = append(components, c.Role+" "+c.ID)
	}
	for _, e := range d.catalog.Files[:min(len(d.catalog.Files), 100)] {
		if !e.Missing && (d.catalog.Deleted || len(components) == 0) {
			files = append(files, e.Name)
		}
	}
	return facts(a, [2]string{"path", name}, [2]string{"holds", d.catalog.Title + " · " + contents(d.catalog)},
		[2]string{"components", words.List(components, "and")}, [2]string{"files", strings.Join(files, "  ")})
}

func (s *Screen) findDetails(a canvas.Area, c decode.Carved, owner string) []canvas.Line {
	place := fmt.Sprintf("%s at %s", words.Count(c.Length, "byte"), words.BothBases(uint64(c.Offset)))
	if s.carving.blob.Decoded() {
		place += " of the media in the image"
	}
	var doubts []string
	if c.Doubt != "" {
		doubts = append(doubts, c.Doubt)
	}
	if c.Unlinked > 0 {
		doubts = append(doubts, "no Link ties its first "+words.Size(c.Unlinked)+" to the rest")
	}
	if c.Undecoded {
		doubts = append(doubts, "its postings are not decoded")
	}
	return a.Sections(facts(a, [2]string{"place", place}, [2]string{"lies in", s.sh.Shorten(owner)},
		[2]string{"in doubt", strings.Join(doubts, "; ")}),
		a.Wrap(formatOf(c.Format).About, theme.Muted.Plain()))
}
