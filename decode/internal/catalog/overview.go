package catalog

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// An Entry is one file of a folder. See decode.Entry.
type Entry struct {
	Name              string
	Size              int64
	Format, Title     string
	Component         string
	Missing, Optional bool
	Err               error
	Holds             format.Contents
}

// Entries detects the folder's files, and lists them with the missing ones.
func (c *Inventory) Entries(ctx context.Context) (entries []Entry) {
	for _, name := range c.Folder.Names() {
		if ctx.Err() != nil {
			break
		}
		d, size, err := detect.In(ctx, c.Folder, name)
		e := Entry{Name: name, Size: size, Err: err}
		if err == nil {
			e.Format, e.Title, e.Holds = d.Format.ID, d.Format.Title, d.Format.Holds
		}
		entries = append(entries, e)
	}
	for _, a := range c.Missing {
		entries = append(entries, Entry{Name: a.Name, Missing: true, Optional: a.Optional})
	}
	if c.IsCatalog() {
		slices.SortStableFunc(entries, func(a, b Entry) int { return CompareNames(a.Name, b.Name) })
	}
	for i := range entries {
		if id, ok := ComponentOf(entries[i].Name); ok && c.IsCatalog() {
			entries[i].Component = fmt.Sprintf("%08X", id)
		}
		entries[i].Name = c.Folder.Stored(entries[i].Name)
	}
	return entries
}

// Notes says what has been recognised of the way in which the files have arrived.
func (c *Catalog) Notes(ctx context.Context) (notes []string) {
	var renamed, companions []string
	for _, name := range c.Folder.Names() {
		if c.Folder.Stored(name) != name {
			renamed = append(renamed, name)
		} else if c.Folder.IsBeside(name) {
			if d, _, _ := detect.In(ctx, c.Folder, name); d.Companion {
				companions = append(companions, name)
			}
		}
	}
	if n := len(renamed); n > 0 {
		notes = append(notes,
			fmt.Sprintf("%s %s renamed, and read by the original name: %s as %s.",
				words.Count(n, "file"), words.IsOrAre(n), c.Folder.Stored(renamed[0]), renamed[0]))
	}
	if holey := c.Folder.HasHoles(); holey != nil {
		notes = append(notes, fmt.Sprintf("%s, such as %s, %s stored without holes, and read by the map in an .idx file.",
			words.Count(len(holey), "file"), holey[0], words.IsOrAre(len(holey))))
	}
	if n := len(companions); n > 0 {
		notes = append(notes, fmt.Sprintf("%s, such as %s, %s passed over.", words.Count(n, "companion file"), companions[0], words.IsOrAre(n)))
	}
	return notes
}

// An Overview is a component in figures. See decode.Component.
type Overview struct {
	ID, Role              string
	Version               uint16
	DocIDMax              uint32
	Size, Fresh, Outdated int64
}

// Overview sums up the components of a catalog, given its entries.
func (c *Catalog) Overview(ctx context.Context, entries []Entry) (list []Overview) {
	if !c.IsCatalog() {
		return nil
	}
	sizes := map[string]int64{}
	for _, e := range entries {
		sizes[e.Component] += e.Size
	}
	for _, m := range c.Components {
		o := Overview{ID: m.Name(), Role: m.Role, Version: m.Version, DocIDMax: m.DocIDMax, Size: sizes[m.Name()], Fresh: -1, Outdated: -1}
		if set := OpenSet(c.Folder, m); set != nil && (m.Role != Target || m.setIsMerged()) {
			if fresh, outdated, err := set.Counts(ctx); err == nil {
				o.Fresh, o.Outdated = fresh, outdated
			}
		}
		list = append(list, o)
	}
	return list
}

// IsIndexed reports whether a folder has files with the names of indexes or of a catalog.
func IsIndexed(folder *format.Folder) bool {
	return slices.ContainsFunc(folder.Names(), func(name string) bool {
		_, isPart := ComponentOf(name)
		return isPart || !format.IsAppleDouble(name) && (HasExt(name, ".ci") || HasExt(name, ".bsi") || HasExt(name, ".csi"))
	})
}

// Indexes returns, by name, the components and the folder's other content indexes,
// which their bytes or the end of their names show. With a name, it looks for no
// other than that.
func (c *Catalog) Indexes(ctx context.Context, only string) []*Component {
	list := slices.Clone(c.Components)
	for _, name := range c.Folder.Names() {
		if id, isPart := ComponentOf(name); isPart && name == c.Index(c.Component(id)) || only != "" && name != only {
			continue
		}
		if only == "" && c.listsAll && IsCatalogName(name) && !HasExt(name, ".ci") {
			continue // it would not be in use, and detecting it takes longer than a search
		}
		d, _, _ := detect.In(ctx, c.Folder, name) // the folder keeps the error
		isIndex := d.Format == index.Content || d.Format == index.Older
		isNamedAsOne := HasExt(name, ".ci") && d.Format != index.ClickDistance && !d.Companion
		if name == only || isIndex || isNamedAsOne {
			stem := strings.TrimSuffix(name, filepath.Ext(name))
			stray := c.Folder.IsBeside(name) || name != only && isOverwritten(name)
			list = append(list, &Component{Role: Unlisted, InUse: c.Folder.IsDeleted() || !c.listsAll && !stray, name: stem, index: name})
		}
	}
	slices.SortStableFunc(list, func(a, b *Component) int { return cmp.Compare(a.Name(), b.Name()) })
	return list
}

// Index returns the name of a component's content index, or nothing if that is missing.
func (c *Catalog) Index(m *Component) string {
	name, _ := c.Folder.Find(cmp.Or(m.index, m.Name()+".ci"))
	return name
}
