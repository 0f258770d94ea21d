package repair

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/directory"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/file"
	"cifoscope/internal/words"
)

// mendIndexes puts the pages of each index right, and then its directory.
func (p *planner) mendIndexes(ctx context.Context) {
	for _, name := range p.Folder.Names() {
		r := resultOf(p.before, name)
		isIndex := catalog.HasExt(name, ".ci") || catalog.HasExt(name, ".bsi") || catalog.HasExt(name, ".csi")
		id, isPart := catalog.ComponentOf(name)
		if r.Ignored != "" || r.Err != nil || isPart && p.Component(id).Unfinished || ctx.Err() != nil {
			continue
		}
		if isBroken(r) && (isIndex || catalog.HasExt(name, ".cix")) {
			p.mendPages(ctx, name)
		}
		if isIndex && isPart {
			p.mendDirectory(ctx, name)
		}
	}
}

func (p *planner) mendPages(ctx context.Context, name string) {
	src, ok := p.bytesOf(ctx, name)
	if !ok {
		return
	}
	ways := []func(context.Context, string, cursor.Source) (mend, bool){p.signatures}
	// Only a sound directory vouches for an order of the pages.
	if dir := p.Spelled(directory.NameFor(name)); !catalog.HasExt(name, ".cix") && isSound(resultOf(p.before, dir)) {
		ways = append(ways, p.unshifted, p.reordered)
	}
	for _, way := range ways {
		m, found := way(ctx, name, src)
		if found && isSound(p.checkFile(ctx, name, map[string]mend{name: m})) {
			p.mends[name] = m
			return
		}
	}
}

// unshifted leaves out the bytes that were inserted between pages, and undoes a copy as text.
func (p *planner) unshifted(ctx context.Context, name string, src cursor.Source) (_ mend, found bool) {
	f, err := file.Open(ctx, p.Folder, name, p.open)
	if err != nil {
		return mend{}, false
	}
	defer func() { _ = f.Close() }() // only read, and the folder stays held
	opened, isIndex := f.Decoder.Index.(*index.File)
	if !isIndex {
		return mend{}, false
	}
	view, isShifted := opened.Unshifted()
	how := fmt.Sprintf("its pages are put back in their places, without %s that had been inserted", words.Count(src.Size-view.Size, "byte"))
	return mend{Source: view, how: how}, isShifted && view.Size < src.Size
}

func (p *planner) reordered(ctx context.Context, name string, src cursor.Source) (_ mend, found bool) {
	dir, ok := p.bytesOf(ctx, p.Spelled(directory.NameFor(name)))
	if !ok {
		return mend{}, false
	}
	pages := map[int64]io.ReaderAt{}
	for page, place := range index.Misplaced(ctx, src, dir) {
		pages[page*bitstream.PageBytes] = io.NewSectionReader(src, place*bitstream.PageBytes, bitstream.PageBytes)
	}
	how := words.Count(len(pages), "page") + " are put back in the order that the directory and the Links agree on"
	return mend{Source: patched(src, bitstream.PageBytes, pages), how: how}, len(pages) > 1
}

// mendDirectory builds a directory again, if it is at fault and its index is sound without it.
func (p *planner) mendDirectory(ctx context.Context, name string) {
	dir := p.Spelled(directory.NameFor(name))
	r := resultOf(p.before, dir)
	isMissed := slices.ContainsFunc(p.Missing, func(a catalog.Absence) bool { return strings.EqualFold(a.Name, dir) })
	isDisputed := isBlamed(p.before, dir, annotate.Error)
	if _, isMended := p.mends[name]; r.Missing && !isMissed || !r.Missing && !isDisputed || r.Err != nil || isMended && !isBroken(r) {
		return
	}
	without := map[string]mend{dir: {}}
	alone := p.checkFile(ctx, name, without)
	if !isSound(alone) || alone.Format != index.Content && alone.Format != index.Scope {
		return
	}
	built, ok := p.build(ctx, name, without)
	if ok && (isBroken(r) || p.isRefutedBy(ctx, dir, built)) {
		p.mends[dir] = mend{Source: built, how: "it is built again from its sound index, " + name, from: name}
	}
}

func (p *planner) build(ctx context.Context, name string, without map[string]mend) (_ cursor.Source, ok bool) {
	f, err := file.Open(ctx, p.with(p.also(without)).folder(ctx), name, p.open)
	if err != nil {
		return cursor.Source{}, false
	}
	defer func() { _ = f.Close() }() // only read
	var b directory.Builder
	for r, err := range f.Decoder.Index.Records(ctx, nil) {
		if err != nil || r.Partial || !r.Key.Whole() {
			return cursor.Source{}, false
		}
		b.Add(&r.Key, r.Span.Start)
	}
	return inMemory(b.Finish()), true
}

// isRefutedBy reports whether a directory that is sound on its own must be what is wrong,
// and not its index. That is so if it has the same keys, and one of them in another place:
// no damage moves a record and leaves the Links sound. Either may have the wrong key.
func (p *planner) isRefutedBy(ctx context.Context, dir string, built cursor.Source) bool {
	src, ok := p.bytesOf(ctx, dir)
	if !ok {
		return false
	}
	old, now := slices.Collect(directory.NewReader(ctx, src).From(0)), slices.Collect(directory.NewReader(ctx, built).From(0))
	moved := 0
	isAlike := slices.EqualFunc(old, now, func(a, b directory.Entry) bool {
		if a.Pos != b.Pos {
			moved++
		}
		return a.Key.Compare(&b.Key) == 0
	})
	return isAlike && moved == 1 && len(now) > 2
}
