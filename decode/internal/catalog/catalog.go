// Package catalog knows a full-text index catalog as a whole (MS-CIFO 2.17 and
// 2.18): which files make it up, and the rules between them.
//
// [Survey] reads the index table and sorts a folder's files into parts. A
// [Check] then hears what each file's own check has found, watches the indexes
// while they are read, and compares only what is sound, so that one cause gives
// one finding.
package catalog

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/format"
)

// The kinds of catalog.
const (
	Main   = "main"
	Anchor = "anchor"
)

// The roles of a component.
const (
	Master   = "master"
	Shadow   = "shadow"
	Zombie   = "zombie"
	Target   = "merge target"
	Unlisted = "unlisted"
	Listed   = "listed" // by a table of Index Server, whose types are not known
)

// A Catalog is what a folder's index table and file names say of it.
type Catalog struct {
	Kind  string // empty if the folder is no catalog of MS-CIFO
	Older string // the product and version, if it is a catalog of an older one
	// Server says that this is Index Server, of whose components something is known.
	Server bool
	// AbsentIndexes names the content indexes that such a catalog tells of and lacks.
	AbsentIndexes []string
	// Components has the master first, then the others by role and id.
	Components []*Component
	Merges     []string
	Missing    []Absence

	folder  *format.Folder
	formats map[string]string // the id of each file's format
	table   storage.Table
	members map[string]bool // the files that belong to the catalog
	// compilation is the id in the names of the compound scope files, if known.
	compilation string
	// scopeless says that the catalog's writer seems to keep no scope indexes.
	scopeless bool
	// found is what the names alone show to be wrong.
	found []annotate.Finding
}

// An Absence is a file that should be there.
type Absence struct {
	Name     string
	Optional bool // a sound catalog may lack it
}

// A Component is the files that share an index identifier. One that is Unlisted
// has nothing else of storage.Component than its ID.
type Component struct {
	storage.Component
	Role  string
	Files []string // those that are there
}

// Name returns the eight digits that the component's file names start with.
func (m *Component) Name() string { return fmt.Sprintf("%08X", m.ID) }

// inUse reports whether queries read the component.
func (m *Component) inUse() bool { return m.Role == Master || m.Role == Shadow }

// Survey sorts the files of a folder, given the id of each one's format. It
// reads the index table, the merge logs and a few headers.
func Survey(ctx context.Context, folder *format.Folder, formats map[string]string) *Catalog {
	c := outline(folder, formats)
	if c.Kind == "" {
		return c
	}
	c.Kind = c.kind(ctx)
	c.takeStock()
	for _, m := range c.Components {
		if m.Role == Target {
			c.Merges = append(c.Merges, describeMerge(m))
		}
	}
	return c
}

// outline finds the components and their roles. It takes any catalog for a main one.
func outline(folder *format.Folder, formats map[string]string) *Catalog {
	c := &Catalog{folder: folder, formats: formats, members: map[string]bool{}}
	if c.isServer() {
		c.gatherServer()
		return c
	}
	if c.Older = c.older(); c.Older != "" {
		return c
	}
	c.table = storage.ReadTable(folder)
	if c.gather(); c.isCatalog() {
		c.Kind = Main
	} else {
		c.Components = nil
	}
	return c
}

// Title words the kind of folder.
func (c *Catalog) Title() string {
	hasShadows := slices.ContainsFunc(c.Components, func(m *Component) bool { return m.Role == Shadow })
	switch {
	case c.Older != "":
		return "catalog of " + c.Older
	case c.Kind == "":
		return "folder"
	case c.Kind == Main:
		return "main catalog"
	case hasShadows || !c.table.Whole:
		return "anchor text catalog"
	}
	return "anchor text catalog (may be the active one)"
}

// older names the product that wrote the folder, if MS-CIFO does not describe it.
func (c *Catalog) older() string {
	version := storage.CatalogVersion(c.folder)
	switch writer := storage.Writer(version); {
	case writer != "":
		return fmt.Sprintf("%s (version 0x%X)", writer, version)
	case version != 0 && !storage.Current(version):
		return fmt.Sprintf("an unknown product (version 0x%X)", version)
	}
	return ""
}

// gather lists the components of the table, and those that only files tell of.
func (c *Catalog) gather() {
	roles := map[storage.IndexType]string{storage.Master: Master, storage.Shadow: Shadow, storage.Zombie: Zombie}
	for _, listed := range c.table.Components() {
		c.Components = append(c.Components, &Component{Component: listed, Role: cmp.Or(roles[listed.Type], Target)})
	}
	for _, name := range c.folder.Names() {
		id, ok := ComponentOf(name)
		if !ok {
			continue
		}
		m := c.component(id)
		if m == nil {
			m = &Component{Component: storage.Component{ID: id}, Role: Unlisted}
			c.Components = append(c.Components, m)
		}
		m.Files = append(m.Files, name)
	}
	order := []string{Master, Shadow, Target, Zombie, Unlisted}
	slices.SortFunc(c.Components, func(a, b *Component) int {
		return cmp.Or(cmp.Compare(slices.Index(order, a.Role), slices.Index(order, b.Role)), cmp.Compare(a.ID, b.ID))
	})
}

func (c *Catalog) component(id uint32) *Component {
	if i := slices.IndexFunc(c.Components, func(m *Component) bool { return m.ID == id }); i >= 0 {
		return c.Components[i]
	}
	return nil
}

func (c *Catalog) master() *Component {
	if len(c.Components) > 0 && c.Components[0].Role == Master {
		return c.Components[0]
	}
	return nil
}

// listed returns the table's first record of a type.
func (c *Catalog) listed(t storage.IndexType) (storage.IndexRecord, bool) {
	if i := slices.IndexFunc(c.table.Records, func(r storage.IndexRecord) bool { return r.Type == t }); i >= 0 {
		return c.table.Records[i], true
	}
	return storage.IndexRecord{}, false
}

// isCatalog tells a catalog from loose files: it has an index table, or else
// both a component and some other file that only a catalog has.
func (c *Catalog) isCatalog() bool {
	if c.table.Header != nil || len(c.table.Records) > 0 {
		return true
	}
	hasComponent, hasOwnFile := false, false
	for _, name := range c.folder.Names() {
		_, isPart := ComponentOf(name)
		_, isStorage := storage.StemOf(name)
		if c.formats[name] == index.Older.ID {
			return false
		}
		hasComponent = hasComponent || isPart
		hasOwnFile = hasOwnFile || isStorage || strings.EqualFold(name, settingsName)
	}
	return hasComponent && hasOwnFile
}

// kind goes by the first key of a basic scope index, and else by whether there
// is a click distance file.
func (c *Catalog) kind(ctx context.Context) string {
	for _, m := range c.Components {
		if m.Role == Zombie || m.Role == Target {
			continue
		}
		switch c.firstScope(annotate.WithProgress(ctx, nil), m) {
		case keys.AnchorScope:
			return Anchor
		case keys.BasicScope:
			return Main
		default:
		}
	}
	if c.has(clickName) {
		return Anchor
	}
	return Main
}

func (c *Catalog) firstScope(ctx context.Context, m *Component) keys.Kind {
	in, err := c.folder.Open(m.Name() + ".bsi")
	if err != nil || bitstream.Diagnose(in.Source, 0) != bitstream.Sound || index.Scope.Sniff(in).Strength == format.None {
		return keys.Invalid
	}
	d, err := index.Scope.Open(ctx, in)
	if err != nil {
		return keys.Invalid
	}
	for r, err := range d.Index.Records(ctx, nil) {
		if err == nil && !r.Partial && r.Span.Start == 0 {
			return r.Kind
		}
		break
	}
	return keys.Invalid
}

func (c *Catalog) has(name string) bool {
	_, ok := c.folder.Find(name)
	return ok
}

// spelled returns a name in the letter case that the folder has it in.
func (c *Catalog) spelled(name string) string {
	found, _ := c.folder.Find(name)
	return cmp.Or(found, name)
}
