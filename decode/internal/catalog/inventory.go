package catalog

import (
	"fmt"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/docset"
	"cifoscope/decode/internal/cifo/storage"
)

// A Location is where a finding goes.
type Location struct {
	file string
	span annotate.Span
}

func (p Location) Finding(r *annotate.Rule, other, detail string) annotate.Finding {
	return annotate.Finding{Rule: r, File: p.file, Span: p.span, Other: other, Detail: detail}
}

// At returns the location of some bits of a file.
func At(file string, span annotate.Span) Location { return Location{file, span} }

// LocationOf returns where the index table has a record.
func LocationOf(r storage.IndexRecord) Location { return Location{r.File, r.Span()} }

// Start returns the first byte of a file, for findings about all of it.
func (c *Catalog) Start(name string) Location {
	if in, err := c.Folder.Open(name); err == nil {
		return Location{in.Name, annotate.Bytes(0, min(in.Size, 1))}
	}
	return Location{file: c.Spelled(name)}
}

// Head returns the file that stands for the catalog itself: its index table
// or, failing that, any other of its files.
func (c *Catalog) Head() string {
	for _, name := range slices.Concat(StorageNames(tableStem), c.Folder.Names()) {
		if c.Has(name) && IsCatalogName(name) {
			return c.Spelled(name)
		}
	}
	return ""
}

// An Inventory says which files belong to a catalog, and which are missing.
type Inventory struct {
	*Catalog
	Missing []Absence
	// Found is what the names alone show to be wrong.
	Found []annotate.Finding
	// AbsentIndexes names the content indexes that a catalog of Index Server tells of and lacks.
	AbsentIndexes []string

	Members map[string]bool
	// compilation is the id in the names of the compound scope files, if known.
	compilation string
	// scopeless says that the catalog's writer seems to keep no scope indexes.
	scopeless bool
}

// An Absence is a file that should be there.
type Absence struct {
	Name     string
	Optional bool // a sound catalog may lack it
}

// Inventory returns one that is the caller's own, to add to.
func (c *Catalog) Inventory() *Inventory {
	s := &Inventory{Catalog: c, Members: map[string]bool{}}
	if c.Server {
		s.requireServer()
	} else if c.Specified && !c.Folder.IsDeleted() {
		s.requireFiles()
	}
	s.flagFolders()
	return s
}

func (c *Inventory) requireFiles() {
	head := c.Head()
	for _, name := range c.Folder.Names() {
		c.Members[name] = c.Ignores(name) != ""
	}
	c.need(MissingFile, head, "the index table", StorageNames(tableStem)...)
	c.need(MissingFile, head, "the catalog", settingsName)
	c.chooseCompilation()
	c.scopeless = c.seemsScopeless()
	for _, m := range c.Components {
		switch {
		case m.ListedInUse():
			c.requireComponent(m)
		case m.Role == Target:
			c.requireTarget(m)
		}
	}
	for _, r := range c.Table.Records {
		if r.Stem() != "" && !c.Members[c.Spelled(r.Stem()+".000")] {
			c.need(MissingFile, r.File, "the "+r.Type.String(), StorageNames(r.Stem())...)
		}
	}
	c.requireUnlisted(head)
	if c.Table.Whole {
		c.flagUnreferenced()
	}
}

// flagFolders reports each folder that stands in the place of a file.
func (c *Inventory) flagFolders() {
	folders, _ := c.Folder.Folders() // whoever lists the folder reports that
	for _, name := range folders {
		if !IsCatalogName(name) || c.Has(name) || c.Ignores(name) != "" {
			continue
		}
		detail := name + " is a folder, where a file should be"
		if i := slices.IndexFunc(c.Found, func(f annotate.Finding) bool {
			return f.Rule == MissingFile && strings.EqualFold(f.File, name)
		}); i >= 0 {
			c.Found[i].Detail += "; " + detail
		} else {
			c.Found = slices.DeleteFunc(c.Found, func(f annotate.Finding) bool { return strings.EqualFold(f.File, name) })
			c.Miss(MissingFile, c.Head(), detail, name)
		}
	}
}

// need takes files in as members, and reports those that are not there, unless
// the catalog ignores them. If all are gone, that is one finding.
func (c *Inventory) need(rule *annotate.Rule, caller, owner string, names ...string) {
	names = slices.DeleteFunc(names, func(name string) bool { return c.Ignores(name) != "" })
	c.allow(names...)
	missing := slices.DeleteFunc(slices.Clone(names), c.Has)
	if len(missing) > 1 && len(missing) == len(names) {
		c.Miss(rule, caller, fmt.Sprintf("%s are missing, and with them all of %s", strings.Join(missing, ", "), owner), missing...)
		return
	}
	for _, name := range missing {
		c.Miss(rule, caller, fmt.Sprintf("%s, a file of %s, is missing", name, owner), name)
	}
}

// Miss lists files as missing, with one finding on the first.
func (c *Inventory) Miss(rule *annotate.Rule, caller, detail string, names ...string) {
	for _, name := range names {
		c.Missing = append(slices.DeleteFunc(c.Missing, func(a Absence) bool { return a.Name == name }), Absence{name, rule == MissingOptional})
	}
	c.Found = append(c.Found, annotate.Finding{Rule: rule, File: names[0], Other: caller, Detail: detail})
}

// IsAbsence reports whether a finding says that its file is not there.
func IsAbsence(f annotate.Finding) bool { return f.Rule == MissingFile || f.Rule == MissingOptional }

// allow takes files in as members, if they are there.
func (c *Inventory) allow(names ...string) {
	for _, name := range names {
		c.Members[c.Spelled(name)] = true
	}
}

// chooseCompilation takes the header's scope compilation id, unless all files
// have another: the header has no checksum.
func (c *Inventory) chooseCompilation() {
	id, stated := c.Table.Compilation()
	if stated {
		c.compilation = fmt.Sprintf("%08X", id)
	}
	example := ""
	for _, name := range c.Folder.Names() {
		switch named := compilationOf(name); {
		case named == "" || c.Ignores(name) != "":
		case named == c.compilation:
			return
		case named > compilationOf(example):
			example = name
		}
	}
	if example == "" {
		return
	}
	if stated {
		at := Location{c.Spelled(tableStem + ".000"), c.Table.CompilationSpan()}
		c.Found = append(c.Found,
			at.Finding(wrongCompilation, example,
				fmt.Sprintf("the scope compilation id is %s, which no file has; there is %s", c.compilation, example)))
	}
	c.compilation = compilationOf(example)
}

// seemsScopeless reports whether the components lack their scope indexes because
// none were ever written: no file has a part in scopes or extensions. One
// component alone is too little to tell by, unless the catalog also lacks the
// other files that a writer of scope indexes leaves.
func (c *Inventory) seemsScopeless() bool {
	alike := 0
	for _, m := range c.Components {
		if slices.ContainsFunc(m.Files, func(name string) bool { return isScopeFile(name) || HasExt(name, ".cix") }) {
			return false
		}
		if m.ListedInUse() && len(m.Files) > 0 {
			alike++
		}
	}
	return alike > 1 || alike == 1 && !c.Has(lexiconName) && !slices.ContainsFunc(c.Folder.Names(), isSparseArray)
}

func (c *Inventory) requireComponent(m *Component) {
	name, owner, caller := m.Name(), m.String(), m.Record.File
	required := []string{name + ".ci", name + ".dir", name + ".wid"}
	if !c.scopeless {
		required = append(required, name+".bsi", name+".bsd")
	}
	if !c.scopeless && c.compilation != "" {
		required = append(required, name+"."+c.compilation+".csi", name+"."+c.compilation+".csd")
	}
	c.need(MissingFile, caller, owner, required...)
	if len(m.Files) == 0 {
		return
	}
	if m.Version > 0x52 && !c.scopeless {
		c.need(MissingOptional, caller, owner, name+".cix")
	}
	c.requireBitmap(m)
}

// requireBitmap demands the second file of a document set that has one.
func (c *Inventory) requireBitmap(m *Component) {
	switch set := OpenSet(c.Folder, m); {
	case set == nil:
		c.allow(m.Name() + ".wsb")
	case set.Scheme.Value == docset.Indexed:
		c.need(MissingFile, c.Spelled(m.Name()+".wid"), m.String(), m.Name()+".wsb")
	}
}

// requireTarget demands of an unfinished component only what its log vouches for.
func (c *Inventory) requireTarget(m *Component) {
	c.allow(m.Files...)
	if m.Merge == nil {
		return
	}
	c.need(MissingFile, m.Merge.File, m.String(), m.Name()+".ci")
	c.need(MissingFile, m.Merge.File, m.String(), m.Name()+".cix")
	c.need(MissingOptional, m.Merge.File, m.String(), m.Name()+".wid")
	c.requireBitmap(m)
}

// requireUnlisted sees to the files that the index table never names (2.18). The
// click distance file is never demanded: it depends on another catalog.
func (c *Inventory) requireUnlisted(head string) {
	c.allow(lexiconName)
	if c.Kind() == Anchor {
		c.allow(clickName)
	}
	for _, name := range c.Folder.Names() {
		if stem, _ := storage.StemOf(name); isSparseArray(name) && !c.Members[c.Spelled(stem+".000")] {
			c.need(MissingFile, name, "the sparse array "+stem, StorageNames(stem)...)
		}
	}
	if c.scopeless {
		c.flagScopeless()
		return
	}
	if m := c.lexiconOwner(); m != nil {
		c.need(MissingFile, m.Record.File, "a catalog with a master", lexiconName)
	}
	isNewest := func(r storage.IndexRecord) bool { return r.Version == 0x54 }
	if !c.Table.Whole || c.Kind() == Anchor || slices.ContainsFunc(c.Table.Records, isNewest) {
		return // the product that writes version 0x54 has dropped both
	}
	if !c.Members[c.Spelled(languagesStem+".000")] {
		c.need(MissingOptional, head, "the detected languages", StorageNames(languagesStem)...)
	}
	if !slices.ContainsFunc(c.Folder.Names(), isRanks) {
		c.Miss(MissingOptional, head, "there is no query-independent rank file, such as CiQR0000.000", ranksPrefix+"0000.000")
	}
}

// flagScopeless makes one finding of all that a catalog without scopes lacks. Unless that
// is just what Windows 7 does not write, it lies on the basic scope index of the first component.
func (c *Inventory) flagScopeless() {
	lacks := "no component has scope indexes or a .cix file"
	var others []string
	for _, other := range []struct {
		title string
		there bool
	}{
		{"lexicon", c.Has(lexiconName)},
		{"rank file", slices.ContainsFunc(c.Folder.Names(), isRanks)},
		{"language file", slices.ContainsFunc(StorageNames(languagesStem), c.Has)},
	} {
		if !other.there {
			others = append(others, other.title)
		}
	}
	if len(others) == 3 {
		c.Found = append(c.Found, c.Start(c.Head()).Finding(scopeless, "", ""))
		return
	}
	if others != nil {
		lacks += ", and there is no " + strings.Join(others, ", no ")
	}
	first := c.Components[0]
	c.Miss(MissingOptional, first.Record.File,
		lacks+": either the product writes none, or they were not copied", first.Name()+".bsi")
}

// flagUnreferenced reports files that are named like a catalog's and are none
// of this one's. Those of one component or storage are one finding.
func (c *Inventory) flagUnreferenced() {
	var stems []string
	groups := map[string][]string{}
	for _, name := range c.Folder.Names() {
		if c.Members[name] || !IsCatalogName(name) {
			continue
		}
		stem, _, _ := strings.Cut(strings.ToLower(name), ".")
		if groups[stem] == nil {
			stems = append(stems, stem)
		}
		groups[stem] = append(groups[stem], name)
	}
	table := c.Head()
	for _, stem := range stems {
		names := groups[stem]
		c.Found = append(c.Found,
			c.Start(names[0]).Finding(Unreferenced, table,
				fmt.Sprintf("the index table, %s, has no place for %s", table, strings.Join(names, ", "))))
	}
}

// Uses reports whether the catalog has a use for a file. While the index table
// is in doubt, the name decides.
func (c *Inventory) Uses(name string) bool {
	return c.Server || c.Ignores(name) == "" && (c.Members[name] || !c.Table.Whole && IsCatalogName(name))
}

// ReliesOnFormatOf reports whether it is an error if a file has another format than its name says.
func (c *Inventory) ReliesOnFormatOf(name string) bool { return c.Specified && c.Uses(name) }
