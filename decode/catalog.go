package decode

import (
	"context"
	"os"
	"path/filepath"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

var catalogDeclarations []*cursor.Declarations

// A Catalog is a folder: a full-text catalog, or else just files and folders.
// It holds no file open.
type Catalog struct {
	Path string
	// Kind is "main" or "anchor", or empty if the folder is no catalog.
	Kind string
	// Title words the kind, such as "anchor text catalog (may be the active one)".
	Title      string
	Components []Component
	Merges     []string // a sentence for each merge that is under way
	Files      []Entry  // by name; with those that should be there and are not
	Folders    []string // the names of the subfolders

	options Options
}

// A Component is one full-text index component of a catalog.
type Component struct {
	ID string // such as "00010006"
	// Role is "master", "shadow", "zombie", "merge target", or "unlisted" for files
	// that the index table does not name.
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
	Err       error // why it cannot be read
}

// A Report is what a check of a folder, or of one file alone, has found.
type Report struct {
	Path    string
	Catalog *Catalog // nil for a file alone
	// Files has a result for each file that is there. The rules between files are
	// in the result of the file that holds the finding's span; a missing file is
	// reported on the file that calls for it, and named by the finding's Other.
	Files []Result
	// Verdict says in plain words what is hurt and what survives: a headline, then
	// further sentences.
	Verdict []string
	// Severity is that of the worst error or warning; zero if there is none.
	Severity annotate.Severity
}

// OpenCatalog lists a folder and detects its files. It checks nothing yet.
func OpenCatalog(ctx context.Context, path string, o Options) (*Catalog, error) {
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, err
	}
	c := &Catalog{Path: path, Title: "folder", options: o}
	for _, e := range entries {
		if e.IsDir() {
			c.Folders = append(c.Folders, e.Name())
			continue
		}
		entry := Entry{Name: e.Name()}
		if info, err := e.Info(); err == nil {
			entry.Size = info.Size()
		}
		d, err := Detect(filepath.Join(path, e.Name()))
		entry.Format, entry.Title, entry.Err = d.Format.ID, d.Format.Title, err
		c.Files = append(c.Files, entry)
	}
	return c, ctx.Err()
}

// Check verifies every file of the folder and, if it is a catalog, the rules
// between them. It does not enter subfolders. Its error is the context's.
func (c *Catalog) Check(ctx context.Context, o CheckOptions) (Report, error) {
	report := Report{Path: c.Path, Catalog: c}
	folder := format.NewFolder(c.Path)
	for _, e := range c.Files {
		report.Files = append(report.Files, checkFile(ctx, folder.Fork(), filepath.Join(c.Path, e.Name), c.options, o))
	}
	return report, ctx.Err()
}
