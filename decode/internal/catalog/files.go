package catalog

import (
	"fmt"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/docset"
	"cifoscope/decode/internal/cifo/storage"
)

// A location is where a finding goes.
type location struct {
	file string
	span annotate.Span
}

func (p location) finding(r *annotate.Rule, other, detail string) annotate.Finding {
	return annotate.Finding{Rule: r, File: p.file, Span: p.span, Other: other, Detail: detail}
}

func locationOf(r storage.IndexRecord) location { return location{r.File, r.Span()} }

// start returns the first byte of a file, for findings about all of it.
func (c *Catalog) start(name string) location {
	if in, err := c.folder.Open(name); err == nil {
		return location{in.Name, annotate.Bytes(0, min(in.Size, 1))}
	}
	return location{file: c.spelled(name)}
}

// head returns the file that stands for the catalog itself: its index table
// or, failing that, any other of its files.
func (c *Catalog) head() string {
	for _, name := range slices.Concat(storageNames(tableStem), c.folder.Names()) {
		if c.has(name) && IsCatalogName(name) {
			return c.spelled(name)
		}
	}
	return ""
}

// takeStock finds which files belong to the catalog, and which are missing.
func (c *Catalog) takeStock() {
	head := c.head()
	for _, name := range c.folder.Names() {
		c.members[name] = c.Ignores(name) != ""
	}
	c.need(MissingFile, head, "the index table", storageNames(tableStem)...)
	c.need(MissingFile, head, "the catalog", settingsName)
	c.chooseCompilation()
	c.scopeless = c.seemsScopeless()
	for _, m := range c.Components {
		switch {
		case m.inUse():
			c.stockComponent(m)
		case m.Role == Target:
			c.stockTarget(m)
		}
	}
	for _, r := range c.table.Records {
		if r.Stem() != "" && !c.members[c.spelled(r.Stem()+".000")] {
			c.need(MissingFile, r.File, "the "+r.Type.String(), storageNames(r.Stem())...)
		}
	}
	c.stockUnlisted(head)
	if c.table.Whole {
		c.flagUnreferenced()
	}
}

// need takes files in as members, and reports those that are not there, unless
// the catalog ignores them. If all are gone, that is one finding.
func (c *Catalog) need(rule *annotate.Rule, caller, owner string, names ...string) {
	names = slices.DeleteFunc(names, func(name string) bool { return c.Ignores(name) != "" })
	c.allow(names...)
	missing := slices.DeleteFunc(slices.Clone(names), c.has)
	if len(missing) > 1 && len(missing) == len(names) {
		c.miss(rule, caller, fmt.Sprintf("%s are missing, and with them all of %s", strings.Join(missing, ", "), owner), missing...)
		return
	}
	for _, name := range missing {
		c.miss(rule, caller, fmt.Sprintf("%s, a file of %s, is missing", name, owner), name)
	}
}

// miss lists files as missing, with one finding on the first.
func (c *Catalog) miss(rule *annotate.Rule, caller, detail string, names ...string) {
	for _, name := range names {
		c.Missing = append(slices.DeleteFunc(c.Missing, func(a Absence) bool { return a.Name == name }), Absence{name, rule == missingOptional})
	}
	c.found = append(c.found, annotate.Finding{Rule: rule, File: names[0], Other: caller, Detail: detail})
}

// IsAbsence reports whether a finding says that its file is not there.
func IsAbsence(f annotate.Finding) bool { return f.Rule == MissingFile || f.Rule == missingOptional }

// allow takes files in as members, if they are there.
func (c *Catalog) allow(names ...string) {
	for _, name := range names {
		c.members[c.spelled(name)] = true
	}
}

// chooseCompilation takes the header's scope compilation id, unless all files
// have another: the header has no checksum.
func (c *Catalog) chooseCompilation() {
	id, stated := c.table.Compilation()
	if stated {
		c.compilation = fmt.Sprintf("%08X", id)
	}
	example := ""
	for _, name := range c.folder.Names() {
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
		at := location{c.spelled(tableStem + ".000"), c.table.CompilationSpan()}
		c.found = append(c.found, at.finding(wrongCompilation, example, fmt.Sprintf("the scope compilation id is %s, which no file has; there is %s", c.compilation, example)))
	}
	c.compilation = compilationOf(example)
}

// seemsScopeless reports whether the components lack their scope indexes because
// none were ever written: no file has a part in scopes or extensions. One
// component alone is too little to tell by, unless the catalog also lacks the
// other files that a writer of scope indexes leaves.
func (c *Catalog) seemsScopeless() bool {
	alike := 0
	for _, m := range c.Components {
		if slices.ContainsFunc(m.Files, func(name string) bool { return isScopeFile(name) || hasExt(name, ".cix") }) {
			return false
		}
		if m.inUse() && len(m.Files) > 0 {
			alike++
		}
	}
	return alike > 1 || alike == 1 && !c.has(lexiconName) && !slices.ContainsFunc(c.folder.Names(), isSparseArray)
}

func (c *Catalog) stockComponent(m *Component) {
	name, owner, caller := m.Name(), m.String(), m.Record.File
	required := []string{name + ".ci", name + ".dir", name + ".wid"}
	if !c.scopeless {
		required = append(required, name+".bsi", name+".bsd")
	}
	if !c.scopeless && c.compilation != "" {
		required = append(required, name+"."+c.compilation+".csi", name+"."+c.compilation+".csd")
	}
	if c.need(MissingFile, caller, owner, required...); len(m.Files) == 0 {
		return
	}
	if m.Version > 0x52 && !c.scopeless {
		c.need(missingOptional, caller, owner, name+".cix")
	}
	c.stockBitmap(m)
}

// stockBitmap demands the second file of a document set that has one.
func (c *Catalog) stockBitmap(m *Component) {
	switch set := openSet(c.folder, m); {
	case set == nil:
		c.allow(m.Name() + ".wsb")
	case set.Scheme.Value == docset.Indexed:
		c.need(MissingFile, c.spelled(m.Name()+".wid"), m.String(), m.Name()+".wsb")
	}
}

// stockTarget demands of an unfinished component only what its log vouches for.
func (c *Catalog) stockTarget(m *Component) {
	if c.allow(m.Files...); m.Merge == nil {
		return
	}
	c.need(MissingFile, m.Merge.File, m.String(), m.Name()+".ci")
	c.need(MissingFile, m.Merge.File, m.String(), m.Name()+".cix")
	c.need(missingOptional, m.Merge.File, m.String(), m.Name()+".wid")
	c.stockBitmap(m)
}

// stockUnlisted sees to the files that the index table never names (2.18). The
// click distance file is never demanded: it depends on another catalog.
func (c *Catalog) stockUnlisted(head string) {
	if c.allow(lexiconName); c.Kind == Anchor {
		c.allow(clickName)
	}
	for _, name := range c.folder.Names() {
		if stem, _ := storage.StemOf(name); isSparseArray(name) && !c.members[c.spelled(stem+".000")] {
			c.need(MissingFile, name, "the sparse array "+stem, storageNames(stem)...)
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
	if !c.table.Whole || c.Kind == Anchor || slices.ContainsFunc(c.table.Records, isNewest) {
		return // the product that writes version 0x54 has dropped both
	}
	if !c.members[c.spelled(languagesStem+".000")] {
		c.need(missingOptional, head, "the detected languages", storageNames(languagesStem)...)
	}
	if !slices.ContainsFunc(c.folder.Names(), isRanks) {
		c.miss(missingOptional, head, "there is no query-independent rank file, such as CiQR0000.000", ranksPrefix+"0000.000")
	}
}

// flagScopeless makes one finding of all that a catalog without scopes lacks. It
// lies on the basic scope index of the first component.
func (c *Catalog) flagScopeless() {
	lacks := "no component has scope indexes or a .cix file"
	var others []string
	for _, other := range []struct {
		title string
		there bool
	}{
		{"lexicon", c.has(lexiconName)},
		{"rank file", slices.ContainsFunc(c.folder.Names(), isRanks)},
		{"language file", slices.ContainsFunc(storageNames(languagesStem), c.has)},
	} {
		if !other.there {
			others = append(others, other.title)
		}
	}
	if others != nil {
		lacks += ", and there is no " + strings.Join(others, ", no ")
	}
	first := c.Components[0]
	c.miss(missingOptional, first.Record.File, lacks+": either the product writes none, as seems to hold for Windows 7, or they were not copied", first.Name()+".bsi")
}

// flagUnreferenced reports files that are named like a catalog's and are none
// of this one's. Those of one component or storage are one finding.
func (c *Catalog) flagUnreferenced() {
	var stems []string
	groups := map[string][]string{}
	for _, name := range c.folder.Names() {
		if c.members[name] || !IsCatalogName(name) {
			continue
		}
		stem, _, _ := strings.Cut(strings.ToLower(name), ".")
		if groups[stem] == nil {
			stems = append(stems, stem)
		}
		groups[stem] = append(groups[stem], name)
	}
	table := c.head()
	for _, stem := range stems {
		names := groups[stem]
		c.found = append(c.found, c.start(names[0]).finding(unreferenced, table, fmt.Sprintf("the index table, %s, has no place for %s", table, strings.Join(names, ", "))))
	}
}

// Uses reports whether the catalog has a use for a file. While the index table
// is in doubt, the name decides.
func (c *Catalog) Uses(name string) bool {
	return c.Server || c.Ignores(name) == "" && (c.members[name] || !c.table.Whole && IsCatalogName(name))
}
