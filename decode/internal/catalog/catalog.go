// Package catalog is the one model of a full-text index catalog (MS-CIFO 2.17 and
// 2.18): its components and their roles, the files that it needs and relies on,
// and the state of each document. It is read once while its folder is held, and
// every command and screen asks it.
package catalog

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/detect"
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

// A Catalog is what a folder's index table and file names say of it. It is safe
// for concurrent use, and good while the folder is held.
type Catalog struct {
	Folder *format.Folder
	Table  storage.Table
	// Specified says that the folder is a catalog of MS-CIFO.
	Specified bool
	Older     string // the product and version, if it is a catalog of an older one
	// Server says that this is Index Server, of whose components something is known.
	Server bool
	// Components has the master first, then the others by role and id. A folder that
	// is no catalog has those that its files' names tell of.
	Components []*Component

	listsAll bool // a sound index table says which components there are
	kind     func() string
}

// A Component is the files that share an index identifier. One that is Unlisted
// Has little else of storage.Component than its ID.
type Component struct {
	storage.Component
	Role  string
	Files []string // those that are there
	// InUse says that queries read it, or may: without a sound table none can be ruled out.
	InUse bool

	name, index string // if they are not those of the convention
}

// Name returns what the component's file names start with: as a rule, eight digits.
func (m *Component) Name() string { return cmp.Or(m.name, fmt.Sprintf("%08X", m.ID)) }

// ListedInUse reports whether the index table says that queries read the component.
func (m *Component) ListedInUse() bool { return m.Role == Master || m.Role == Shadow }

// WhyUnused says why queries do not read the component.
func (m *Component) WhyUnused() string {
	switch {
	case m.Unfinished:
		return "is the target of an unfinished merge, and holds only part of the words of its sources"
	case m.Role == Zombie:
		return "has been merged into another and is due to be deleted"
	case isOverwritten(m.index):
		return "is an index in " + m.index + ", which has the name of another kind of file"
	}
	return "is not in the index table"
}

// Of returns the model of a folder. It reads the index table and the merge logs.
func Of(folder *format.Folder) *Catalog {
	return format.Shared(folder, func() *Catalog {
		c := &Catalog{Folder: folder, Table: storage.ReadTable(folder)}
		c.kind = sync.OnceValue(c.findKind)
		c.Server, c.Older = c.writer()
		c.gather()
		c.Specified = c.Older == "" && !c.IsLoose() && c.isCatalog()
		return c
	})
}

// IsCatalog reports whether the folder is a catalog with components.
func (c *Catalog) IsCatalog() bool { return c.Specified || c.Server }

// Kind returns Main or Anchor, or nothing if the folder is no catalog of MS-CIFO.
func (c *Catalog) Kind() string { return c.kind() }

// Merges returns a sentence for each merge that is under way.
func (c *Catalog) Merges() (sentences []string) {
	for _, m := range c.Components {
		if m.Role == Target {
			sentences = append(sentences, describeMerge(m))
		}
	}
	return sentences
}

// Title words the kind of folder.
func (c *Catalog) Title() string {
	hasShadows := slices.ContainsFunc(c.Components, func(m *Component) bool { return m.Role == Shadow })
	container, isContainer := c.Folder.AsContainer()
	switch {
	case c.Folder.IsCarved():
		return "carved finds"
	case c.IsLoose():
		return "deleted files"
	case c.Folder.IsDeleted():
		return "deleted catalog"
	case c.Older != "":
		return "catalog of " + c.Older
	case c.Kind() == "" && isContainer:
		return container.Title
	case c.Kind() == "":
		return "folder"
	case c.Kind() == Main:
		return "main catalog"
	case hasShadows || !c.Table.Whole:
		return "anchor text catalog"
	}
	return "anchor text catalog (may be the active one)"
}

// writer names the product that wrote the folder, if MS-CIFO does not describe it:
// by the storage files or, if those tell nothing, by the first index that does.
func (c *Catalog) writer() (server bool, name string) {
	version := storage.CatalogVersion(c.Folder)
	for _, file := range c.Folder.Names() {
		if _, isPart := ComponentOf(file); version == 0 && isPart && HasExt(file, ".ci") {
			if f := c.Format(context.Background(), file); f == index.Older {
				version = storage.IndexServer
			} else if f == index.Content {
				break
			}
		}
	}
	switch writer := storage.Writer(version); {
	case writer != "":
		return version == storage.IndexServer, fmt.Sprintf("%s (version 0x%X)", writer, version)
	case version != 0 && !storage.Current(version):
		return false, fmt.Sprintf("an unknown product (version 0x%X)", version)
	}
	return false, ""
}

// gather lists the components of the table, and those that only files tell of.
func (c *Catalog) gather() {
	roles := map[storage.IndexType]string{storage.Master: Master, storage.Shadow: Shadow, storage.Zombie: Zombie}
	for _, listed := range c.Table.Components() {
		if !c.Server { // whose table has other records, even if some read as these
			c.Components = append(c.Components, &Component{Component: listed, Role: cmp.Or(roles[listed.Type], Target)})
		}
	}
	c.listsAll = c.Table.Whole && len(c.Components) > 0
	for _, name := range c.Folder.Names() {
		id, ok := ComponentOf(name)
		if !ok {
			continue
		}
		m := c.Component(id)
		if m == nil {
			m = &Component{Component: storage.Component{ID: id}, Role: Unlisted}
			c.Components = append(c.Components, m)
		}
		m.Files = append(m.Files, name)
	}
	for _, listed := range c.Table.ServerComponents() {
		if m := c.Component(listed.ID); m != nil {
			m.Role, m.Version = Listed, storage.IndexServer
		}
	}
	for _, m := range c.Components {
		if log, ok := storage.ReadMerge(c.Folder, storage.LogStem(m.ID)); ok && m.Role == Unlisted && log.Target == m.ID {
			m.Unfinished = true
		}
		if c.Server && m.Role == Unlisted && c.Format(context.Background(), c.Spelled(m.Name()+".ci")) == index.Older {
			m.Version = storage.IndexServer
		}
		m.InUse = m.ListedInUse() || m.Role == Listed || m.Role == Unlisted && !c.listsAll && !m.Unfinished
		if c.Folder.IsDeleted() && !m.ListedInUse() { // it is left over, and as good as any
			m.Role, m.InUse, m.Unfinished = Unlisted, true, false
		}
	}
	order := []string{Master, Shadow, Target, Zombie}
	rank := func(m *Component) uint { return uint(slices.Index(order, m.Role)) } // the others last
	slices.SortFunc(c.Components, func(a, b *Component) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a.ID, b.ID))
	})
}

func (c *Catalog) Component(id uint32) *Component {
	if i := slices.IndexFunc(c.Components, func(m *Component) bool { return m.ID == id }); i >= 0 {
		return c.Components[i]
	}
	return nil
}

func (c *Catalog) Master() *Component {
	if len(c.Components) > 0 && c.Components[0].Role == Master {
		return c.Components[0]
	}
	return nil
}

// Listed returns the table's first record of a type.
func (c *Catalog) Listed(t storage.IndexType) (storage.IndexRecord, bool) {
	if i := slices.IndexFunc(c.Table.Records, func(r storage.IndexRecord) bool { return r.Type == t }); i >= 0 {
		return c.Table.Records[i], true
	}
	return storage.IndexRecord{}, false
}

// isCatalog tells a catalog from loose files: it has an index table, or else
// both a component and some other file that only a catalog has.
func (c *Catalog) isCatalog() bool {
	if c.Table.Header != nil || len(c.Table.Records) > 0 {
		return true
	}
	hasComponent, hasOwnFile := false, false
	for _, name := range c.Folder.Names() {
		_, isPart := ComponentOf(name)
		_, isStorage := storage.StemOf(name)
		hasComponent = hasComponent || isPart
		hasOwnFile = hasOwnFile || isStorage || strings.EqualFold(name, settingsName)
	}
	return hasComponent && hasOwnFile
}

// findKind goes by the first key of a basic scope index, and else by whether there
// is a click distance file.
func (c *Catalog) findKind() string {
	if !c.Specified {
		return ""
	}
	for _, m := range c.Components {
		if m.Role == Zombie || m.Role == Target {
			continue
		}
		switch c.firstScope(context.Background(), m) {
		case keys.AnchorScope:
			return Anchor
		case keys.BasicScope:
			return Main
		default:
		}
	}
	if c.Has(clickName) {
		return Anchor
	}
	return Main
}

func (c *Catalog) firstScope(ctx context.Context, m *Component) keys.Kind {
	in, done, err := c.Folder.Take(ctx, c.Spelled(m.Name()+".bsi"))
	if err != nil {
		return keys.Invalid
	}
	defer done()
	if bitstream.Diagnose(in.Source, 0) != bitstream.Sound || index.Scope.Sniff(in).Strength == format.None {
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

func (c *Catalog) Has(name string) bool {
	_, ok := c.Folder.Find(name)
	return ok
}

// Spelled returns a name in the letter case that the folder has it in.
func (c *Catalog) Spelled(name string) string {
	found, _ := c.Folder.Find(name)
	return cmp.Or(found, name)
}

// Format returns the format of one of the folder's files, or nil if that cannot be read.
func (c *Catalog) Format(ctx context.Context, name string) *format.Format {
	d, _, _ := detect.In(ctx, c.Folder, name)
	return d.Format
}
