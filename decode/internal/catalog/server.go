package catalog

import (
	"context"
	"fmt"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/storage"
)

// Nothing says which files a catalog of Index Server must have.
var (
	serverAbsence = InventoryRules.Rule(annotate.Rule{
		ID:       "catalog.legacy-file-absent",
		Severity: annotate.Note,
		Quick:    true,
		Meaning: "In a catalog of Index Server, a component that the table, the fresh log or a file tells of lacks its content index or its " +
			"directory. The file is lost, or the others are from another time.",
		Message: "{detail}",
	})
)

// requireServer notes what the components of Index Server lack.
func (c *Inventory) requireServer() {
	absent := func(at Location, name, why string) {
		c.Found = append(c.Found, at.Finding(serverAbsence, "", why+", but "+name+" is not in the folder"))
		if HasExt(name, ".ci") {
			c.AbsentIndexes = append(c.AbsentIndexes, name)
		}
	}
	for _, listed := range c.Table.ServerComponents() {
		if c.Component(listed.ID) == nil {
			id := fmt.Sprintf("%08X", listed.ID)
			absent(Location{listed.Source, annotate.Bytes(listed.Record.Offset, 8)}, id+".ci", "the table lists component "+id)
		}
	}
	log, _ := storage.ReadFreshLog(context.Background(), c.Folder) // its only error is the context's
	for _, r := range log.Indexes() {
		if name := fmt.Sprintf("%08X.ci", r.IndexID); c.Component(r.IndexID) == nil && !slices.Contains(c.AbsentIndexes, name) {
			absent(Location{log.FileOf(r), r.Span()}, name, fmt.Sprintf("the fresh log puts document %d in component %08X", r.Doc, r.IndexID))
		}
	}
	for _, m := range c.Components {
		switch ci, dir := m.Name()+".ci", m.Name()+".dir"; {
		case !c.Has(ci):
			absent(c.Start(m.Files[0]), ci, "this is a file of "+m.String())
		case !c.Has(dir):
			absent(c.Start(ci), dir, "the index can be read without its directory")
		}
	}
}
