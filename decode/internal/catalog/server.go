package catalog

import (
	"fmt"
	"maps"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/storage"
)

// Nothing says which files a catalog of Index Server must have, nor whether two
// of them were saved at the same time. So no rule between them is an error.
var (
	serverAbsence = Declarations.Rule(annotate.Rule{ID: "catalog.legacy-file-absent", Severity: annotate.Note, Quick: true,
		Meaning: "In a catalog of Index Server, a component that the table or a file tells of lacks its content index or its directory. The file is lost, or the others are from another time.",
		Message: "{detail}"})
	serverDirectoryMismatch = Declarations.Rule(annotate.Rule{ID: "catalog.legacy-directory-mismatch", Severity: annotate.Warning, Once: true,
		Meaning: "An index of Index Server and its directory are each well-formed, but do not agree. Identifiers are used again, so the directory may be that of another index of the same name. Or one of the two is damaged.",
		Message: "{detail}; the two files may be from different times"})
	serverCopiesDiffer = Declarations.Rule(annotate.Rule{ID: "catalog.legacy-copies-differ", Severity: annotate.Warning,
		Meaning: "The two data files of a storage of Index Server hold different records. One is from another time, or damaged. No document's state is taken from records of the fresh log that differ.",
		Message: "{detail}; the two files may be from different times"})
)

// isServer reports whether Index Server wrote the folder: by its storage files
// or, if those tell nothing, by its indexes.
func (c *Catalog) isServer() bool {
	if version := storage.CatalogVersion(c.folder); version != 0 {
		return version == storage.IndexServer
	}
	return !slices.Contains(slices.Collect(maps.Values(c.formats)), index.Content.ID) && slices.ContainsFunc(c.folder.Names(), func(name string) bool {
		_, isPart := ComponentOf(name)
		return isPart && c.formats[name] == index.Older.ID
	})
}

// gatherServer lists the components that have files, and notes what they lack.
func (c *Catalog) gatherServer() {
	c.Server, c.Older = true, fmt.Sprintf("%s (version 0x%X)", storage.Writer(storage.IndexServer), storage.IndexServer)
	c.gather()
	absent := func(at location, name, why string) {
		if c.found = append(c.found, at.finding(serverAbsence, "", why+", but "+name+" is not in the folder")); hasExt(name, ".ci") {
			c.AbsentIndexes = append(c.AbsentIndexes, name)
		}
	}
	for _, listed := range storage.ReadTable(c.folder).ServerComponents() {
		if m := c.component(listed.ID); m != nil {
			m.Role, m.Version = Listed, storage.IndexServer
		} else {
			id := fmt.Sprintf("%08X", listed.ID)
			absent(location{listed.Source, annotate.Bytes(listed.Record.Offset, 8)}, id+".ci", "the table lists component "+id)
		}
	}
	for _, m := range c.Components {
		switch ci, dir := m.Name()+".ci", m.Name()+".dir"; {
		case !c.has(ci):
			absent(c.start(m.Files[0]), ci, "this is a file of "+m.String())
		case !c.has(dir):
			absent(c.start(ci), dir, "the index can be read without its directory")
		}
		if c.formats[c.spelled(m.Name()+".ci")] == index.Older.ID {
			m.Version = storage.IndexServer
		}
	}
}
