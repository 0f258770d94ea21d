package cli

import (
	"context"
	"fmt"
	"path/filepath"

	"cifoscope/decode"
)

// databaseAt returns the catalog that an argument names, if its index is cut into many files.
func (d *dumping) databaseAt(ctx context.Context, arg string) *decode.Catalog {
	if d.open.Format != "" || arg == "-" {
		return nil
	}
	c, err := decode.OpenCatalog(ctx, arg, d.open)
	if err != nil || !c.HasTerms {
		return nil // opening it as a file tells why
	}
	return c
}

// dumpDatabase dumps each of its files or, with a term, those that have it.
func (d *dumping) dumpDatabase(ctx context.Context, c *decode.Catalog) error {
	if d.at != "" {
		return fmt.Errorf("%s has many files, and --at is for one; 'cifoscope detect' lists them", c.Path)
	}
	withTerm := map[string]bool{}
	if d.term != "" {
		for t, err := range c.Terms(ctx, decode.TermFilter{Prefix: d.term, Whole: true}, d.tell) {
			if err != nil {
				return err
			}
			withTerm[t.File] = true
		}
	}
	choseAny := false
	for f, err := range c.OpenFiles(ctx, func(e decode.Entry) bool { return d.term == "" || withTerm[filepath.Join(c.Path, e.Name)] }) {
		if err != nil {
			d.failed(ctx, err)
			continue
		}
		d.file = f.Path()
		if !d.json && !d.raw {
			d.out.line("%s:", d.console.bold(d.plain(d.file)))
		}
		chose, err := d.dumpFile(ctx, f)
		if err != nil {
			return err
		}
		choseAny = choseAny || chose
	}
	return d.conclusion(choseAny, ctx.Err())
}
