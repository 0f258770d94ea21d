package decode

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"path/filepath"

	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/verdict"
	"cifoscope/decode/internal/windows"
	"cifoscope/decode/internal/windows/audit"
	"cifoscope/internal/evidence"
	"cifoscope/internal/evidence/container"
)

// newDatabaseCatalog lists a database of Windows Search, or one of its tables.
func newDatabaseCatalog(db *windows.Database, folder *format.Folder, o Options) *Catalog {
	c := &Catalog{Path: folder.Path, Kind: "database", Title: db.Title, Deleted: folder.IsDeleted(), options: o, folder: folder}
	c.Pids, c.HasTerms, c.StoredIn = db.Store().Names, true, db.Files()
	_, table := folder.Database()
	sizes := map[*windows.Generation]int64{}
	for _, e := range db.Entries() {
		entry := Entry{Name: e.Name, Size: e.Size, Format: e.Format.ID, Title: e.Format.Title, Component: e.Generation.Name}
		entry.Holds = e.Format.Holds
		if table == "" {
			entry.Name = filepath.Join(e.Table, e.Name)
		}
		if table == "" || table == e.Table {
			c.Files = append(c.Files, entry)
			sizes[e.Generation] += e.Size
		}
	}
	if table != "" {
		c.Title = "table of a " + db.Title
		c.addOthers(db.ShelfOf(table))
	}
	for _, g := range db.Generations {
		role := "generation"
		if !g.InUse {
			role = "unlisted"
		}
		if table == "" || sizes[g] > 0 {
			c.Components = append(c.Components, Component{ID: g.Name, Role: role, Size: sizes[g], Fresh: -1, Outdated: -1})
		}
	}
	return c
}

// addOthers lists the blobs of a table that are not understood.
func (c *Catalog) addOthers(shelf *container.Shelf) {
	listed := map[string]bool{}
	for _, e := range c.Files {
		listed[e.Name] = true
	}
	for _, blob := range shelf.Blobs {
		if !listed[blob.Name] {
			c.Files = append(c.Files, Entry{Name: blob.Name, Size: blob.Size, Format: detect.Unknown.ID, Title: detect.Unknown.Title})
		}
	}
}

func (c *Catalog) checkDatabase(ctx context.Context, db *windows.Database, o CheckOptions) (Report, error) {
	outcome := audit.Run(ctx, db, file.CheckOptions(o))
	report := Report{Path: c.Path, Catalog: c, Deleted: c.Deleted, Files: each(outcome.Results, newResult)}
	if ctx.Err() == nil {
		var v verdict.Verdict
		v, report.Brief = verdict.OfDatabase(db, &outcome, o.Quick)
		report.judge(v)
	}
	return report, ctx.Err()
}

var errDatabaseRepair = errors.New("a database of Windows Search is not repaired; find and docs read past any damage")

// Terms yields the terms of a catalog that HasTerms, in key order and from all components
// together. It tells notice, if that is set, of the damage that it meets. An error ends it.
func (c *Catalog) Terms(ctx context.Context, filter TermFilter, notice func(Notice)) iter.Seq2[Term, error] {
	return func(yield func(Term, error) bool) {
		defer c.folder.Hold()()
		ctx := evidence.Protect(ctx, c.Path)
		db := windows.Of(ctx, c.folder)
		if db == nil {
			yield(Term{}, fmt.Errorf("%s: %w", c.Path, ErrNoIndex))
			return
		}
		var generations []*windows.Generation
		for _, m := range c.Components {
			generations = append(generations, db.Generation(m.ID))
		}
		yieldTerms(c.Path, db.Terms(ctx, generations, format.TermFilter(filter), orIgnore(notice)), yield)
	}
}
