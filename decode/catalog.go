package decode

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

var catalogDeclarations = []*cursor.Declarations{catalog.Declarations}

// A Catalog is a folder: a full-text catalog, or else just files and folders.
// It holds no file open.
type Catalog struct {
	Path string
	// Kind is "main" or "anchor", or empty if the folder is no catalog that MS-CIFO
	// describes. One of Index Server has Components all the same.
	Kind string
	// Title words the kind, such as "anchor text catalog (may be the active one)".
	Title      string
	Components []Component
	Merges     []string // a sentence for each merge that is under way
	Files      []Entry  // by name; with those that should be there and are not
	Folders    []string // the names of the subfolders

	options Options
	folder  *format.Folder // only its listing: fork it to open files
}

// A Component is one full-text index component of a catalog.
type Component struct {
	ID string // such as "00010006"
	// Role is "master", "shadow", "zombie", "merge target", or "unlisted" for files
	// that the index table does not name. In a catalog of Index Server it is "listed"
	// or "unlisted".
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
	Name      string
	Size      int64
	Format    string // the id; empty if the file is missing or cannot be read
	Title     string // the format's title
	Component string // the id of the component that it belongs to, if any
	Missing   bool
	Optional  bool  // it is missing, but a sound catalog may lack it
	Err       error // why it cannot be read
}

// OpenCatalog lists a folder and detects its files. If it is a catalog, it reads
// the index table and the document sets. It checks nothing yet.
func OpenCatalog(ctx context.Context, path string, o Options) (*Catalog, error) {
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, err
	}
	c := &Catalog{Path: path, options: o, folder: format.NewFolder(path)}
	for _, e := range entries {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if isFolder(path, e) {
			c.Folders = append(c.Folders, e.Name())
		} else {
			c.Files = append(c.Files, c.entry(e.Name()))
		}
	}
	folder := c.folder.Fork()
	defer func() { _ = folder.Close() }() // only read
	c.describe(ctx, c.survey(ctx, folder))
	return c, ctx.Err()
}

func isFolder(dir string, e fs.DirEntry) bool {
	if e.Type()&fs.ModeSymlink == 0 {
		return e.IsDir()
	}
	info, err := os.Stat(filepath.Join(dir, e.Name()))
	return err == nil && info.IsDir()
}

// entry detects a file. Unlike Detect, it does not list the folder again.
func (c *Catalog) entry(name string) Entry {
	folder := c.folder.Fork()
	defer func() { _ = folder.Close() }() // only read
	in, err := folder.Open(name)
	if err != nil {
		return Entry{Name: name, Err: err}
	}
	if err := readable(in.Source); err != nil {
		return Entry{Name: name, Size: in.Size, Err: fmt.Errorf("%s: %w", filepath.Join(c.Path, name), err)}
	}
	f, _ := detect(in)
	return Entry{Name: name, Size: in.Size, Format: f.ID, Title: f.Title}
}

func (c *Catalog) survey(ctx context.Context, folder *format.Folder) *catalog.Catalog {
	formats := map[string]string{}
	for _, e := range c.Files {
		formats[e.Name] = e.Format
	}
	return catalog.Survey(ctx, folder, formats)
}

// withMissing lists a catalog's files anew, with these as the missing ones.
func withMissing(files []Entry, missing []catalog.Absence) []Entry {
	files = slices.DeleteFunc(slices.Clone(files), func(e Entry) bool { return e.Missing })
	for _, a := range missing {
		files = append(files, Entry{Name: a.Name, Missing: true, Optional: a.Optional})
	}
	slices.SortStableFunc(files, func(a, b Entry) int { return strings.Compare(strings.ToUpper(a.Name), strings.ToUpper(b.Name)) })
	for i := range files {
		if id, ok := catalog.ComponentOf(files[i].Name); ok {
			files[i].Component = fmt.Sprintf("%08X", id)
		}
	}
	return files
}

// describe fills in what the survey has found.
func (c *Catalog) describe(ctx context.Context, s *catalog.Catalog) {
	if c.Kind, c.Title, c.Merges = s.Kind, s.Title(), s.Merges; c.Kind == "" && !s.Server {
		return
	}
	c.Files = withMissing(c.Files, s.Missing)
	sizes := map[string]int64{}
	for _, e := range c.Files {
		sizes[e.Component] += e.Size
	}
	for _, m := range s.Components {
		fresh, outdated := s.Documents(ctx, m)
		c.Components = append(c.Components, Component{ID: m.Name(), Role: m.Role, Version: m.Version, DocIDMax: m.DocIDMax,
			Size: sizes[m.Name()], Fresh: fresh, Outdated: outdated})
	}
}
