// Package discover walks a path for a command. In a container it chooses, from the
// listing, the folders that hold a catalog's or FAST Search's files.
package discover

import (
	"context"
	"iter"
	"path/filepath"
	"slices"
	"strings"

	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/evidence"
)

// A Step is a file, a folder that holds files, a container, or an error.
type Step struct {
	evidence.Location
	Container *Container // set if the step is about the container at Path, not its files
	Err       error
}

// A Container is one that the walk leads through.
type Container struct {
	evidence.Container
	PassedOver int // files in the folders that are not chosen
}

// Walk is evidence.Walk, with a step for each container before those in it, and
// without the folders of a container that hold nothing of interest. The folder that
// the path names is never left out, unless it is a container's top. A walk that is
// cancelled ends with the context's error.
func Walk(ctx context.Context, path string) iter.Seq[Step] {
	return func(yield func(Step) bool) {
		var held []Step // those of one outermost container
		var outermost string
		flush := func() bool {
			steps := choose(ctx, held, path)
			held = nil
			return !slices.ContainsFunc(steps, func(s Step) bool { return !yield(s) })
		}
		for at, err := range evidence.Walk(ctx, path) {
			step, in := Step{Location: at, Err: err}, evidence.Containers(at.Dir)
			switch {
			case err != nil && ctx.Err() != nil: // said once, at the end
			case err != nil && held != nil:
				held = append(held, step)
			case in == nil:
				if !flush() || !yield(step) {
					return
				}
			default:
				if in[0].Path != outermost && !flush() {
					return
				}
				held, outermost = append(held, step), in[0].Path
			}
		}
		if flush() && ctx.Err() != nil {
			yield(Step{Location: evidence.Location{Path: path}, Err: ctx.Err()})
		}
	}
}

func choose(ctx context.Context, steps []Step, path string) (chosen []Step) {
	wanted, files := make([]bool, len(steps)), make([]int, len(steps))
	for i, s := range steps {
		if s.Err == nil && s.Name == "" && ctx.Err() == nil {
			folder, in := format.NewFolder(ctx, s.Location), innermost(s)
			files[i] = len(folder.Names())
			wanted[i] = files[i] > 0 &&
				(s.Path == path && filepath.Clean(path) != filepath.Clean(in.Path) || holdsKnownFile(ctx, folder, in.IsArchive()))
		}
	}
	byName := slices.Contains(wanted, true)
	containers := map[string]*Container{}
	for i, s := range steps {
		if s.Err != nil {
			chosen = append(chosen, s)
			continue
		}
		for _, c := range evidence.Containers(s.Dir) {
			if containers[c.Path] == nil {
				containers[c.Path] = &Container{Container: c}
				chosen = append(chosen, Step{Location: evidence.Location{Path: c.Path}, Container: containers[c.Path]})
			}
		}
		// An archive in which no name tells anything is one of renamed files, or of none of ours.
		if in := innermost(s); wanted[i] || s.Name != "" || !byName && files[i] > 0 && in.IsArchive() && len(containers) == 1 {
			chosen = append(chosen, s)
		} else {
			containers[in.Path].PassedOver += files[i]
		}
	}
	if ctx.Err() != nil {
		return nil
	}
	return chosen
}

func innermost(s Step) evidence.Container {
	in := evidence.Containers(s.Dir)
	return in[len(in)-1]
}

// isFASTName looks past what may have been added to a name, as .gz is.
func isFASTName(lower string) bool {
	for ; filepath.Ext(lower) != ""; lower = strings.TrimSuffix(lower, filepath.Ext(lower)) {
		if slices.ContainsFunc(detect.FAST, func(f *format.Format) bool { return f.Named(lower) }) {
			return true
		}
	}
	return false
}

// holdsKnownFile goes by names. FAST Search's files may have any, so in an archive,
// where someone has chosen the files, it also looks at those that could be such.
func holdsKnownFile(ctx context.Context, folder *format.Folder, look bool) bool {
	return catalog.IsIndexed(folder) || slices.ContainsFunc(folder.Names(), func(name string) bool {
		lower := strings.ToLower(name)
		if format.IsAppleDouble(name) {
			return false
		}
		if format.OriginalName(name) != "" || isFASTName(lower) {
			return true
		}
		if !look || !slices.Contains([]string{".xml", ".gz", ".bin"}, filepath.Ext(lower)) {
			return false
		}
		d, _, err := detect.In(ctx, folder, name)
		return err == nil && d.Format != detect.Unknown
	})
}
