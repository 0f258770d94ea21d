package catalog

import (
	"fmt"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/docset"
	"cifoscope/decode/internal/storage"
)

// A place is where a finding goes.
type place struct {
	file string
	span annotate.Span
}

func (p place) finding(r *annotate.Rule, other, detail string) annotate.Finding {
	return annotate.Finding{Rule: r, File: p.file, Span: p.span, Other: other, Detail: detail}
}

func placeOf(r storage.IndexRecord) place { return place{r.File, r.Span()} }

// start returns the first byte of a file, for findings about all of it.
func (c *Catalog) start(name string) place {
	if in, err := c.folder.Open(name); err == nil {
		return place{in.Name, annotate.Bytes(0, min(in.Size, 1))}
	}
	return place{file: c.spelled(name)}
}

// head returns the place that stands for the catalog itself: its index table
// or, failing that, any other of its files.
func (c *Catalog) head() place {
	for _, name := range slices.Concat(storageNames(tableStem), c.folder.Names()) {
		if c.has(name) && IsCatalogName(name) {
			return c.start(name)
		}
	}
	return place{}
}

// takeStock finds which files belong to the catalog, and which are missing.
func (c *Catalog) takeStock() {
	head := c.head()
	c.need(MissingFile, head, "the index table", storageNames(tableStem)...)
	c.need(MissingFile, head, "the catalog", settingsName)
	c.chooseCompilation()
	for _, m := range c.Components {
		c.stockComponent(m)
	}
	for _, r := range c.table.Records {
		if r.Stem() != "" && !c.members[c.spelled(r.Stem()+".000")] {
			c.need(MissingFile, placeOf(r), "the "+r.Type.String(), storageNames(r.Stem())...)
		}
	}
	c.stockUnlisted(head)
	if c.table.Whole {
		c.flagUnreferenced()
	}
}

// need takes files in as members, and reports those that are not there. If all
// are gone, that is one finding.
func (c *Catalog) need(rule *annotate.Rule, caller place, owner string, names ...string) {
	var missing []string
	for _, name := range names {
		if c.members[c.spelled(name)] = true; !c.has(name) {
			missing = append(missing, name)
		}
	}
	c.Missing = append(c.Missing, missing...)
	if len(missing) > 1 && len(missing) == len(names) {
		c.found = append(c.found, caller.finding(rule, missing[0], fmt.Sprintf("%s are missing, and with them all of %s", strings.Join(missing, ", "), owner)))
		return
	}
	for _, name := range missing {
		c.found = append(c.found, caller.finding(rule, name, fmt.Sprintf("%s, a file of %s, is missing", name, owner)))
	}
}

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
		case named == "":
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
		at := place{c.spelled(tableStem + ".000"), c.table.CompilationSpan()}
		c.found = append(c.found, at.finding(wrongCompilation, example, fmt.Sprintf("the scope compilation id is %s, which no file has; there is %s", c.compilation, example)))
	}
	c.compilation = compilationOf(example)
}

func (c *Catalog) stockComponent(m *Component) {
	name, owner, caller := m.Name(), m.String(), placeOf(m.Record)
	required := []string{name + ".ci", name + ".dir", name + ".bsi", name + ".bsd", name + ".wid"}
	if c.compilation != "" {
		required = append(required, name+"."+c.compilation+".csi", name+"."+c.compilation+".csd")
	}
	if !m.inUse() {
		if m.Role != Unlisted {
			c.allow(m.Files...)
		}
		c.stockTarget(m)
		return
	}
	if c.need(MissingFile, caller, owner, required...); len(m.Files) == 0 {
		return
	}
	if m.Version > 0x52 {
		c.need(missingOptional, caller, owner, name+".cix")
	}
	switch set := openSet(c.folder, m); {
	case set == nil:
		c.allow(name + ".wsb")
	case set.Scheme.Value == docset.Indexed:
		c.need(MissingFile, place{c.spelled(name + ".wid"), set.Scheme.Span}, owner, name+".wsb")
	}
}

// stockTarget demands of an unfinished component only what its log vouches for.
func (c *Catalog) stockTarget(m *Component) {
	if m.Merge == nil {
		return
	}
	caller, owner := place{m.Merge.File, m.Merge.SplitKeySpan()}, m.String()
	var names []string
	if m.IndexEnd > 0 {
		names = append(names, m.Name()+".ci")
	}
	if m.ExtensionEnd > 0 {
		names = append(names, m.Name()+".cix")
	}
	c.need(MissingFile, caller, owner, names...)
}

// stockUnlisted sees to the files that the index table never names (2.18).
func (c *Catalog) stockUnlisted(head place) {
	c.allow(lexiconName)
	if i := slices.IndexFunc(c.Components, func(m *Component) bool { return m.Master && (m.Role == Master || m.IndexEnd > 0) }); i >= 0 {
		c.need(MissingFile, placeOf(c.Components[i].Record), "a catalog with a master", lexiconName)
	}
	if c.Kind == Anchor {
		if c.allow(clickName); c.master() != nil {
			c.need(MissingFile, placeOf(c.master().Record), "an anchor text catalog", clickName)
		}
	}

	hasRanks := false
	for _, name := range c.folder.Names() {
		stem, ok := storage.StemOf(name)
		isRanks := ok && strings.EqualFold(stem[:len(ranksPrefix)], ranksPrefix)
		if hasRanks = hasRanks || isRanks; (isRanks || ok && strings.EqualFold(stem, languagesStem)) && !c.members[c.spelled(stem+".000")] {
			c.need(MissingFile, c.start(name), "the sparse array "+stem, storageNames(stem)...)
		}
	}
	isNewest := func(r storage.IndexRecord) bool { return r.Version == 0x54 }
	if !c.table.Whole || slices.ContainsFunc(c.table.Records, isNewest) {
		return // the product that writes version 0x54 has dropped both
	}
	if !c.members[c.spelled(languagesStem+".000")] {
		c.need(missingOptional, head, "the detected languages", storageNames(languagesStem)...)
	}
	if !hasRanks {
		c.found = append(c.found, head.finding(missingOptional, ranksPrefix+"0000.000", "there is no query-independent rank file, such as CiQR0000.000"))
	}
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
	table := c.head().file
	for _, stem := range stems {
		names := groups[stem]
		c.found = append(c.found, c.start(names[0]).finding(unreferenced, table, fmt.Sprintf("the index table, %s, has no place for %s", table, strings.Join(names, ", "))))
	}
}

// Uses reports whether the catalog has a use for a file. While the index table
// is in doubt, the name decides.
func (c *Catalog) Uses(name string) bool {
	if id, ok := ComponentOf(name); ok && c.component(id) != nil && c.component(id).Role == Zombie {
		return false
	}
	return c.members[name] || !c.table.Whole && IsCatalogName(name)
}
