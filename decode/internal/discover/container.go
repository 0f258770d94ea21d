package discover

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"cifoscope/decode/internal/document"
	"cifoscope/internal/evidence"
	"cifoscope/internal/evidence/container"
	"cifoscope/internal/words"
)

// A Container is one that the walk leads through. What the walk has left out in it is
// among its Problems.
type Container struct {
	evidence.Container
	PassedOver int // files in the folders that are not chosen

	holder *Container
	left   passedOver
	kept   bool // it holds something that has a step
}

// An outermost is a container with all that is in it. Its steps are held back, so that
// each container's own can count what is passed over.
type outermost struct {
	path   string
	byPath map[string]*Container
	steps  []Step
	spare  []Step // the folders of an archive that hold nothing known
}

// A passedOver is the files that might hold an index, and are not searched.
type passedOver struct {
	opaque  int          // that have had a look
	largest []passedFile // of those
	unseen  int          // that have not
}

type passedFile struct {
	path string
	size int64
}

func (p *passedOver) add(path string, size int64) {
	p.opaque++
	p.largest = append(p.largest, passedFile{path, size})
	slices.SortStableFunc(p.largest, func(a, b passedFile) int { return cmp.Compare(b.size, a.size) })
	p.largest = p.largest[:min(len(p.largest), words.MostListed)]
}

// String is empty if there is no such file.
func (p *passedOver) String() string {
	var clauses, names []string
	for _, f := range p.largest {
		names = append(names, f.path)
	}
	if more := p.opaque - len(names); more > 0 {
		names = append(names, words.Number(more)+" more")
	}
	if p.opaque > 0 {
		clauses = append(clauses, fmt.Sprintf("%s %s of no known format, and not searched", strings.Join(names, ", "), words.IsOrAre(p.opaque)))
	}
	if p.unseen > 0 {
		clauses = append(clauses,
			fmt.Sprintf("%s %s passed over by name and size, unread", words.Count(p.unseen, "file"), words.IsOrAre(p.unseen)))
	}
	return strings.Join(clauses, "; ")
}

// passOver notes a file of no known format, in a container or else on the host.
func (w *walker) passOver(in *Container, path string, size int64) {
	left, top := &w.onHost, w.root
	if in != nil {
		left, top = &in.left, in.Path
	}
	if relative, err := filepath.Rel(top, path); err == nil && relative != "." {
		path = relative
	}
	left.add(path, size)
}

// flush emits the steps of the outermost container.
func (w *walker) flush(ctx context.Context) {
	held := w.held
	if held == nil {
		return
	}
	// The archive that is named is shown as it is, if it has nothing else to show.
	if top := held.steps[0].Container; len(held.steps) == 1 && filepath.Clean(top.Path) == filepath.Clean(w.root) {
		held.steps, top.PassedOver = append(held.steps, held.spare...), 0
	}
	for _, s := range slices.Backward(slices.Clone(held.steps)) {
		if c := s.Container; c != nil && w.isOrdinary(c) {
			held.steps = slices.DeleteFunc(held.steps, func(other Step) bool { return other.Container == c })
			if c.left.opaque > 0 {
				w.passOver(c.holder, c.Path, 0)
			}
		} else if c != nil && c.holder != nil {
			c.holder.kept = true
		}
	}
	var images []string
	for _, s := range held.steps {
		if s.Container == nil {
			w.emit(ctx, s)
			continue
		}
		if s.Container.IsImage() && evidence.IsWithin(s.Path, w.root) {
			images = append(images, s.Path)
		}
		w.emitContainer(ctx, s)
	}
	w.held = nil
	for _, image := range images {
		if w.Carve {
			w.carveImage(ctx, image)
		}
	}
}

// isOrdinary reports whether an archive is no collection, but a file like any other, such as a .docx.
func (w *walker) isOrdinary(c *Container) bool {
	isMeant := evidence.NamedAsContainer(c.Path) && (c.holder == nil || !c.holder.IsVolume())
	return c.IsArchive() && !c.kept && c.Problems == nil && !isMeant && !evidence.IsWithin(w.root, c.Path)
}

func (w *walker) emitContainer(ctx context.Context, s Step) {
	c := s.Container
	isWalked := evidence.IsWithin(c.Path, w.root) // and not only on the way to the path
	if text := c.left.String(); text != "" {
		c.Problems = append(c.Problems, container.Problem{Kind: container.NotRead, Message: text})
	}
	if c.IsImage() && isWalked && !w.Carve {
		c.Problems = append(c.Problems, container.Problem{Kind: container.NotRead, Message: evidence.FreeSpace})
	}
	for i := range c.Problems {
		if c.IsDeleted() && c.Problems[i].Kind == container.Damaged { // which is to be expected
			c.Problems[i].Kind = container.NotRead
		}
	}
	w.emit(ctx, s)
	for _, p := range c.Problems {
		if p.Kind == container.NotRead {
			w.notice(ctx, document.Notice{Source: w.source(), File: c.Path, Kind: document.NotSearched, Text: p.Message})
		}
	}
}
