package catalog

import (
	"context"
	"slices"
	"strings"
	"time"

	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/evidence"
	"cifoscope/internal/evidence/container"
)

// NewFolder returns the folder of a location. A writer uses the names of components again
// and again, so among deleted files only those are neighbours that have the same documents
// and were written at the same time.
func NewFolder(ctx context.Context, at evidence.Location) *format.Folder {
	return format.NewFolder(ctx, at, findKin)
}

// IsLoose reports whether the files are deleted or carved ones that are no whole catalog.
func (c *Catalog) IsLoose() bool { return !c.Folder.Trusts(tableStem + ".000") }

// A kinship weighs the deleted files of a folder.
type kinship struct {
	*States
	kin map[string]bool // in lower case
}

func findKin(ctx context.Context, folder *format.Folder) map[string]bool {
	c := Of(folder)
	k := &kinship{States: &States{Catalog: c, all: c.Components, notice: func(document.NoticeKind, string) {}}, kin: map[string]bool{}}
	for _, m := range c.Components {
		if scopes := m.Name() + ".bsi"; k.isWrittenWith(ctx, m, scopes) && k.hasSameDocuments(ctx, m, scopes) {
			k.add(scopes)
		}
	}
	if k.isWhole(ctx) {
		k.addCatalog(ctx)
	}
	return k.kin
}

func (k *kinship) add(name string) { k.kin[strings.ToLower(name)] = true }

// timesOf returns those of a file of which no byte is lost.
func (k *kinship) timesOf(ctx context.Context, name string) (_ evidence.Info, intact bool) {
	in, err := k.Folder.Open(name)
	if err != nil {
		return evidence.Info{}, false
	}
	faults, err := evidence.Faults(ctx, in.File)
	isLost := func(f evidence.Fault) bool { return f.Kind != container.Unverified } // the other tests must bear those out
	return in.File.Info(), err == nil && !slices.ContainsFunc(faults, isLost)
}

// slack is how far apart the files of one component may be written, beyond the time that
// the writing of its content index took.
const slack = 10 * time.Minute

// isWrittenWith reports whether a file is intact, and was made with a component's content
// index. A document set is changed later; the others are not.
func (k *kinship) isWrittenWith(ctx context.Context, m *Component, name string) bool {
	content, _ := k.timesOf(ctx, k.Index(m))
	other, intact := k.timesOf(ctx, name)
	reach := slack + min(max(content.Modified.Sub(content.Created), 0), 24*time.Hour)
	isNear := func(a, b time.Time) bool { return a.Sub(b).Abs() <= reach }
	isChangedLater := (HasExt(name, ".wid") || HasExt(name, ".wsb")) && other.Modified.After(content.Modified)
	return intact && k.Index(m) != "" && isNear(other.Created, content.Created) && (isChangedLater || isNear(other.Modified, content.Modified))
}

// hasSameDocuments holds a scope index against the content index's list of its documents.
// It may have more, with no text, if the document set has room for them.
func (k *kinship) hasSameDocuments(ctx context.Context, m *Component, scopes string) bool {
	held, listed := k.documentsOf(ctx, m, isListOfAll)
	if !listed || len(held) == 0 {
		return false
	}
	c, room := &componentSet{}, 0
	if k.isWrittenWith(ctx, m, m.Name()+".wid") {
		c.set = OpenSet(k.Folder, m)
	}
	if c.set != nil {
		room = min(int(c.set.Count.Value)-len(held), mostRemembered)
	}
	seen, others := make([]bool, len(held)), map[uint32]bool{}
	for r := range k.RecordsOf(ctx, scopes, index.Scope, nil) {
		if r.Kind == keys.Max {
			return !slices.Contains(seen, false)
		}
		if r.Partial || r.Recovered || r.Postings == nil {
			return false
		}
		for p := range r.Postings {
			if i, found := slices.BinarySearch(held, p.Doc); found {
				seen[i] = true
				continue
			}
			others[p.Doc] = true
			if len(others) > room || c.lacks(p.Doc, c.set.State(p.Doc)) {
				return false
			}
		}
	}
	return false
}

// isWhole reports whether the index table, and the content index and document set of each
// component that it has in use, are intact and fit each other.
func (k *kinship) isWhole(ctx context.Context) bool {
	if !k.Specified || !k.listsAll {
		return false
	}
	var written time.Time // the table, last
	for _, name := range StorageNames(tableStem) {
		times, intact := k.timesOf(ctx, name)
		if !intact {
			return false
		}
		if times.Modified.After(written) {
			written = times.Modified
		}
	}
	for _, m := range k.Components {
		if m.ListedInUse() && !k.isWholeComponent(ctx, m, written) {
			return false
		}
	}
	return true
}

func (k *kinship) isWholeComponent(ctx context.Context, m *Component, tableWritten time.Time) bool {
	content, intact := k.timesOf(ctx, k.Index(m))
	c := &componentSet{Component: m, file: k.Spelled(m.Name() + ".wid")}
	if !intact || content.Modified.After(tableWritten.Add(slack)) || !k.isWrittenWith(ctx, m, c.file) || !k.open(ctx, c) {
		return false
	}
	doubt, _ := c.set.Doubt(ctx)
	fitsTable := len(c.held) == 0 || c.held[len(c.held)-1] <= m.DocIDMax
	return c.listed && c.dispute == "" && doubt == "" && fitsTable && k.isWrittenWith(ctx, m, c.set.DataFile())
}

// addCatalog adds the files of a whole catalog. Those of other components are left over.
func (k *kinship) addCatalog(ctx context.Context) {
	table, _ := k.timesOf(ctx, tableStem+".000")
	for _, name := range k.Folder.Names() {
		id, isPart := ComponentOf(name)
		switch {
		case !IsCatalogName(name), HasExt(name, ".bsi"):
		case isPart:
			if m := k.Component(id); m.ListedInUse() && k.isWrittenWith(ctx, m, name) {
				k.add(name)
			}
		default:
			// One from before the table was made is another catalog's.
			times, intact := k.timesOf(ctx, name)
			if intact && !times.Created.Before(table.Created.Add(-slack)) {
				k.add(name)
			}
		}
	}
	for _, name := range StorageNames(tableStem) {
		k.add(name)
	}
}
