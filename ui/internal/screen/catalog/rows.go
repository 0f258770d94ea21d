package catalog

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode"
)

type kind uint8

const (
	noRow kind = iota
	headingRow
	fileRow
	folderRow
	findRow
)

// An identity tells a row from all others, wherever it moves.
type identity struct {
	kind kind
	name string
}

// A row is one line of the list.
type row struct {
	identity
	group *group
	index int // among the catalog's files, or the finds
}

// A group is rows under a heading, which folds them. One with no name has no heading.
type group struct {
	name      string
	component *decode.Component
	rows      []row
	// tidy says that it starts folded. What needs attention is shown all the same.
	tidy bool
}

// The groups that are no components.
const (
	otherFiles     = "Other files"
	catalogsGroup  = "Catalogs"
	deletedGroup   = "Deleted files"
	knownGroup     = "Other folders"
	imagesGroup    = "Disk images"
	carvedGroup    = "Carved"
	remainingGroup = "This folder"
)

func (g *group) add(k kind, name string, index int) {
	g.rows = append(g.rows, row{identity{k, name}, g, index})
}

// at returns the row under the cursor, which is of no kind in an empty list.
func (s *Screen) at() row {
	if s.files.Cursor < len(s.rows) {
		return s.rows[s.files.Cursor]
	}
	return row{}
}

// entry returns the file in a row, if it is a file's.
func (s *Screen) entry(r row) (decode.Entry, bool) {
	if r.kind != fileRow {
		return decode.Entry{}, false
	}
	return s.catalog.Files[r.index], true
}

// severity returns how much a row needs attention, or zero.
func (s *Screen) severity(r row) annotate.Severity {
	e, isFile := s.entry(r)
	if !isFile {
		return 0
	}
	switch t := s.tallies[s.path(e.Name)]; {
	case t.errors > 0, e.Missing && !e.Optional:
		return annotate.Error
	case t.warnings > 0, t.unread, e.Missing, e.Err != nil:
		return annotate.Warning
	}
	return 0
}

func (s *Screen) isOpen(g *group) bool { return g.name == "" || g.tidy == s.toggled[g.name] }

// regroup lists the rows anew, after any change to what is known. The cursor stays on
// its row. Once a key has been pressed, no row overtakes another.
func (s *Screen) regroup() {
	groups := s.folderGroups()
	if len(s.catalog.Components) > 0 {
		groups = s.componentGroups()
	}
	s.all = nil
	for _, g := range groups {
		if g.name != "" && (len(g.rows) > 0 || g.component != nil || g.name == carvedGroup) {
			s.all = append(s.all, row{identity: identity{headingRow, g.name}, group: g})
		}
		s.all = append(s.all, g.rows...)
	}
	cursor := s.at().identity
	if !s.touched {
		cursor = s.first()
	}
	s.show(cursor)
}

// first returns the row that the cursor is on until a key is pressed.
func (s *Screen) first() identity {
	if worst, found := s.worst(); found {
		return worst
	}
	for _, r := range s.all {
		shown := r.kind != headingRow && (s.isOpen(r.group) || s.severity(r) != 0)
		if r.identity == s.lead || s.lead.kind == noRow && shown {
			return r.identity
		}
	}
	return identity{}
}

// worst returns the damaged file that costs most: a content index before any other, and one
// that cannot be restored before one that can.
func (s *Screen) worst() (worst identity, found bool) {
	most := 0
	for _, r := range s.all {
		e, _ := s.entry(r)
		if s.severity(r) != annotate.Error {
			continue
		}
		cost := 1
		if strings.EqualFold(filepath.Ext(e.Name), ".ci") {
			cost++
		}
		if s.report == nil || !slices.Contains(s.report.Restorable, s.path(e.Name)) {
			cost += 2
		}
		if cost > most {
			worst, most = r.identity, cost
		}
	}
	return worst, most > 0
}

// show picks the rows that are not folded away, and puts the cursor on one.
func (s *Screen) show(cursor identity) {
	s.rows = slices.DeleteFunc(slices.Clone(s.all), func(r row) bool {
		return r.kind != headingRow && !s.isOpen(r.group) && s.severity(r) == 0 && r.identity != cursor && r.identity != s.lead
	})
	i := max(slices.IndexFunc(s.rows, func(r row) bool { return r.identity == cursor }), 0)
	if s.touched {
		s.files.Shift(i)
	} else {
		s.files.Cursor = i
	}
}

// rank returns the greater number the earlier a row is listed.
func (s *Screen) rank(r row) annotate.Severity {
	if r.identity == s.lead {
		return annotate.Error + 1
	}
	rank, known := s.ranks[r.identity]
	if !known || !s.touched {
		rank = s.severity(r)
		s.ranks[r.identity] = rank
	}
	return rank
}

func (s *Screen) sortRows(g *group) {
	slices.SortStableFunc(g.rows, func(a, b row) int { return cmp.Compare(s.rank(b), s.rank(a)) })
}

// componentGroups lists a catalog: the group of the leading file, the damaged ones, the rest.
func (s *Screen) componentGroups() (groups []*group) {
	others, byID := &group{name: otherFiles, tidy: true}, map[string]*group{}
	for i, c := range s.catalog.Components {
		byID[c.ID] = &group{name: c.ID, component: &s.catalog.Components[i], tidy: true}
		groups = append(groups, byID[c.ID])
	}
	groups = append(groups, others)
	for i, e := range s.catalog.Files {
		cmp.Or(byID[e.Component], others).add(fileRow, e.Name, i)
	}
	ranks := map[*group]annotate.Severity{}
	for _, g := range groups {
		s.sortRows(g)
		if len(g.rows) > 0 {
			ranks[g] = s.rank(g.rows[0])
		}
	}
	slices.SortStableFunc(groups, func(a, b *group) int { return cmp.Compare(ranks[b], ranks[a]) })
	folders := new(group)
	for _, name := range s.catalog.Folders {
		folders.add(folderRow, name, 0)
	}
	return append(groups, folders)
}

// folderGroups lists any other folder: what has been found below it, and its own entries.
func (s *Screen) folderGroups() (groups []*group) {
	listed := map[string]bool{}
	for _, name := range []string{catalogsGroup, deletedGroup, imagesGroup, knownGroup} {
		g := &group{name: name}
		for _, path := range s.below.folders[name] {
			if !listed[path] { // an image may be a catalog too
				g.add(folderRow, path, 0)
			}
			listed[path] = true
		}
		groups = append(groups, g)
	}
	own := new(group)
	if len(listed) > 0 || s.carving != nil {
		own.name = remainingGroup
	}
	for _, name := range s.catalog.Folders {
		if !listed[name] {
			own.add(folderRow, name, 0)
		}
	}
	for i, e := range s.catalog.Files {
		own.add(fileRow, e.Name, i)
	}
	s.sortRows(own)
	if s.carving == nil {
		return append(groups, own)
	}
	carved := &group{name: carvedGroup}
	for i, c := range s.carving.finds {
		carved.add(findRow, c.Name, i)
	}
	own.tidy = true // so that the finds, which come last since they grow, are in view
	return append(groups, own, carved)
}

// leadingFile returns the row that a catalog opens on: the master's content index,
// or else the first that there is.
func leadingFile(c *decode.Catalog) (lead identity) {
	for _, m := range c.Components {
		i := slices.IndexFunc(c.Files, func(e decode.Entry) bool {
			return e.Component == m.ID && e.Holds.Has(decode.HoldsWords)
		})
		if i >= 0 && (lead.kind == noRow || m.Role == "master") {
			lead = identity{fileRow, c.Files[i].Name}
		}
	}
	return lead
}

// toggle folds or unfolds the group of the cursor.
func (s *Screen) toggle() {
	if g := s.at().group; g != nil && g.name != "" {
		s.toggled[g.name] = !s.toggled[g.name]
		if s.isOpen(g) {
			s.show(s.at().identity)
		} else {
			s.show(identity{headingRow, g.name})
		}
	}
}

// seek moves to the next or the previous row of a kind, round the end if need be,
// and unfolds what hides it.
func (s *Screen) seek(step int, is func(row) bool, none string) {
	cursor, n := s.at().identity, len(s.all)
	from := slices.IndexFunc(s.all, func(r row) bool { return r.identity == cursor })
	for i := 1; i <= n; i++ {
		if r := s.all[(from+step*i+n)%n]; is(r) {
			if !slices.Contains(s.rows, r) {
				s.toggled[r.group.name] = !s.toggled[r.group.name]
				s.show(cursor)
			}
			s.files.Cursor, s.focus, s.showFindings = slices.Index(s.rows, r), filesPane, false
			return
		}
	}
	s.sh.Say(none)
}
