package source

import (
	"context"
	"iter"
	"slices"

	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/discover"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/file"
	"cifoscope/internal/evidence"
)

// find returns the sources in and below some paths, the indexes first.
func (r *run) find(ctx context.Context, paths []string) (sources []Found) {
	for _, path := range paths {
		sources = append(sources, r.findAt(ctx, path)...)
	}
	slices.SortStableFunc(sources, func(a, b Found) int { return int(a.Kind) - int(b.Kind) })
	return sources
}

// findAt walks a path once, for every kind of source.
func (r *run) findAt(ctx context.Context, path string) (sources []Found) {
	fixml := &FIXML{Path: path}
	located := true
	for step := range r.walk(ctx, path) {
		switch {
		case step.Err != nil:
			located = located && step.Path != path
			r.fail(ctx, path, step.Err)
		case step.Container != nil:
			r.tellOfContainer(ctx, step.Container)
		case step.Indexed:
			folder := catalog.NewFolder(ctx, step.Location)
			source := &Catalog{Folder: folder, Path: folder.Path, Finds: step.Only}
			sources = append(sources, Found{Source: source, Path: folder.Path, Kind: document.FromIndex, Deleted: folder.IsDeleted()})
		}
		fixml.Add(step)
	}
	if sources == nil && located { // it is a file, or the source says why there is nothing
		sources = append(sources, Found{Source: &Catalog{Path: path}, Path: path, Kind: document.FromIndex, Guessed: true})
	}
	return append(sources, Found{Source: fixml, Path: path, Kind: document.FromFIXML, Guessed: true})
}

func (r *run) walk(ctx context.Context, path string) iter.Seq[discover.Step] {
	if !r.Shallow {
		return discover.Walk(ctx, path, discover.Options{Carve: r.Select.Carve}, r.Notice)
	}
	return func(yield func(discover.Step) bool) {
		if at, err := evidence.Locate(ctx, path); err == nil && at.Name != "" { // else the catalog is all
			yield(discover.Step{Location: at})
		}
	}
}

func (r *run) tellOfContainer(ctx context.Context, c *discover.Container) {
	result, _ := file.OfContainer(c.Path, c.Problems)
	for _, n := range result.Notices() {
		if ctx.Err() == nil {
			r.Notice(n)
		}
	}
}
