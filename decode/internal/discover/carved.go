package discover

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/document"
	"cifoscope/internal/evidence"
	"cifoscope/internal/words"
)

// carveFile adds the indexes in a file that is not read otherwise, if the walk carves.
// It reports whether the file has been searched.
func (w *walker) carveFile(ctx context.Context, path string) bool {
	if !w.Carve || w.held != nil && w.held.isDisk(filepath.Dir(path)) { // which is carved whole
		return false
	}
	at, err := evidence.Locate(ctx, filepath.Join(path, evidence.CarvedFolder))
	if err == nil {
		w.addFinds(ctx, at, func(int64, int64) bool { return true })
	}
	return err == nil
}

// isDisk reports whether a path is that of a disk.
func (o *outermost) isDisk(path string) bool {
	c := o.byPath[path]
	return c != nil && c.IsDisk()
}

// carveImage adds the indexes in an image that no file owns. It tells of those whose
// owner is not read as an index.
func (w *walker) carveImage(ctx context.Context, image string) {
	at, err := evidence.Locate(ctx, filepath.Join(image, evidence.CarvedFolder))
	if err != nil {
		w.emit(ctx, Step{Location: evidence.Location{Path: image}, Err: err})
		return
	}
	var hidden []string
	w.addFinds(ctx, at, func(offset, length int64) bool {
		owner := evidence.Owner(ctx, image, offset, length)
		if owner != "" && !w.isRead(ctx, owner) {
			hidden = append(hidden, owner)
		}
		return owner == ""
	})
	if hidden != nil {
		text := fmt.Sprintf("%s %s in files that are not read as indexes, such as %s; name %s to search them",
			words.Count(len(hidden), "carved find"), words.IsOrAre(len(hidden)), hidden[0], at.Path)
		w.notice(ctx, document.Notice{Source: image, Kind: document.NotSearched, Text: text})
	}
}

// isRead reports whether a file has had a step as an index, or holds indexes that have.
func (w *walker) isRead(ctx context.Context, path string) bool {
	if slices.ContainsFunc(w.indexed, func(folder string) bool { return evidence.IsWithin(folder, path) }) {
		return true
	}
	at, err := evidence.LocateFile(ctx, path)
	if err != nil || !slices.Contains(w.indexed, filepath.Dir(path)) {
		return false
	}
	folder := catalog.NewFolder(ctx, at)
	seen := look(ctx, folder, folder.NameOf(at.Name), true)
	return seen.err == nil && seen.format != detect.Unknown
}

// addFinds adds the content indexes that keep accepts, of a folder of finds.
func (w *walker) addFinds(ctx context.Context, at evidence.Location, keep func(offset, length int64) bool) {
	step := Step{Location: at, Indexed: true}
	entries, _ := at.List(ctx) // a container's listing cannot fail
	for _, e := range entries {
		if catalog.HasExt(e.Name, ".ci") && keep(e.Offset, e.Size) {
			step.Only = append(step.Only, e.Name)
		}
	}
	finds, _ := evidence.ContainerAt(at.Dir)
	if step.Only != nil || finds.Problems != nil {
		w.add(ctx, Step{Location: evidence.Location{Path: at.Path}, Container: &Container{Container: finds, kept: true}})
	}
	if step.Only != nil {
		w.add(ctx, step)
	}
}
