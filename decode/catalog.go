package decode

import (
	"context"
	"fmt"
	"iter"
	"path/filepath"
	"slices"

	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/windows"
	"cifoscope/internal/evidence"
)

// A Catalog is a folder: a full-text catalog, or else just files and folders.
// It holds no file open.
type Catalog struct {
	Path string
	// Kind is "main" or "anchor" for a catalog that MS-CIFO describes, "database" for one of
	// Windows 10 or 11, and else empty. One of Index Server has Components all the same.
	Kind string
	// Title words the kind, such as "anchor text catalog (may be the active one)".
	Title string
	// Deleted says that the files are deleted ones of an NTFS volume. Each is read on its own.
	Deleted    bool
	Components []Component
	Merges     []string // a sentence for each merge that is under way
	// Notes says in sentences how the files have arrived: renamed, or with companions.
	Notes   []string
	Files   []Entry  // by name; with those that should be there and are not
	Folders []string // the names of the subfolders
	// HasTerms says that its index is cut into many files, whose terms it lists together. Pids then names their properties.
	HasTerms bool
	Pids     *PidNames
	// StoredIn has the paths of the files that hold the catalog, if it is a database: its own first.
	StoredIn []string

	options Options
	folder  *format.Folder // hold it to open files
}

// A Component is one full-text index component of a catalog.
type Component struct {
	ID string // such as "00010006"
	// Role is "master", "shadow", "zombie", "merge target", or "unlisted" for files
	// that the index table does not name. In a catalog of Index Server it is "listed"
	// or "unlisted", and in a database "generation" or "unlisted".
	Role     string
	Version  uint16 // zero if unknown
	DocIDMax uint32 // zero if unknown
	Size     int64  // of all its files
	// Fresh and Outdated count documents as the document set tells them; -1 where
	// it cannot.
	Fresh, Outdated int64
}

// An Entry is one file of a folder.
type Entry struct {
	Name      string // as it is on disk; in a database, after that of its table
	Size      int64
	Format    string // the id; empty if the file is missing or cannot be read
	Title     string // the format's title
	Component string // the id of the component that it belongs to, if any
	Missing   bool
	Optional  bool     // it is missing, but a sound catalog may lack it
	Err       error    // why it cannot be read
	Holds     Contents // as its format does
}

// OpenCatalog lists a folder and detects its files. If it is a catalog, it reads
// the index table and the document sets. It checks nothing yet.
func OpenCatalog(ctx context.Context, path string, o Options) (*Catalog, error) {
	ctx = evidence.Protect(ctx, path)
	folder, name, err := file.Locate(ctx, path)
	if err != nil {
		return nil, err
	}
	if name != "" {
		return nil, fmt.Errorf("%s is a file, not a folder", path)
	}
	return newCatalog(ctx, folder, o)
}

func newCatalog(ctx context.Context, folder *format.Folder, o Options) (*Catalog, error) {
	if db := windows.Of(ctx, folder); db != nil {
		return newDatabaseCatalog(db, folder, o), ctx.Err()
	}
	folders, err := folder.Folders()
	if err != nil {
		return nil, err
	}
	defer folder.Hold()()
	model := catalog.Of(folder)
	entries := model.Inventory().Entries(ctx)
	return &Catalog{
		Path:       folder.Path,
		Kind:       model.Kind(),
		Title:      model.Title(),
		Deleted:    folder.IsDeleted(),
		Merges:     model.Merges(),
		Notes:      model.Notes(ctx),
		Folders:    slices.Clone(folders),
		Files:      each(entries, newEntry),
		Components: each(model.Overview(ctx, entries), func(m catalog.Overview) Component { return Component(m) }),
		options:    o,
		folder:     folder,
	}, ctx.Err()
}

func newEntry(e catalog.Entry) Entry { return Entry(e) }

func (c *Catalog) open(ctx context.Context, name string) (*File, error) {
	if filepath.Base(name) != name {
		return Open(ctx, filepath.Join(c.Path, name), c.options)
	}
	return newFile(file.Open(ctx, c.folder, c.folder.NameOf(name), file.Options(c.options)))
}

// OpenFiles opens, one after the other, the files that keep accepts. They share their
// neighbours, and each is closed when the next is asked for. An error says that one
// could not be opened; the others still follow.
func (c *Catalog) OpenFiles(ctx context.Context, keep func(Entry) bool) iter.Seq2[*File, error] {
	return func(yield func(*File, error) bool) {
		defer c.folder.Hold()()
		for _, e := range c.Files {
			if e.Missing || ctx.Err() != nil || !keep(e) {
				continue
			}
			f, err := c.open(evidence.Protect(ctx, c.Path), e.Name)
			more := yield(f, err)
			if err == nil {
				_ = f.Close() // only read
			}
			if !more {
				return
			}
		}
	}
}
