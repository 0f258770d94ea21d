package search

import (
	"context"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"cifoscope/annotate"
	"cifoscope/decode"
)

func byName(text string) func(*annotate.Node) bool {
	text = strings.ToLower(text)
	known := map[*annotate.Field]bool{}
	return func(n *annotate.Node) bool {
		match, ok := known[n.Field]
		if !ok {
			match = strings.Contains(strings.ToLower(n.Field.Name), text)
			known[n.Field] = match
		}
		return match
	}
}

// byValue matches a number against stored values and whole words of summaries,
// and other text against any part of a summary.
func byValue(text string) func(*annotate.Node) bool {
	text = strings.ToLower(text)
	number, err := parseNumber(text)
	if err != nil {
		return func(n *annotate.Node) bool { return strings.Contains(strings.ToLower(n.Summary()), text) }
	}
	decimal := strconv.FormatUint(number, 10)
	apart := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '.' }
	return func(n *annotate.Node) bool {
		if n.Encoding != nil && n.Value == number {
			return true
		}
		summary := strings.ReplaceAll(n.Summary(), ",", "")
		return n.Leaf() && strings.Contains(summary, decimal) && slices.Contains(strings.FieldsFunc(summary, apart), decimal)
	}
}

// A walk visits nodes in the order of the rows, or against it.
type walk struct {
	match    func(*annotate.Node) bool
	backward bool
	size     int64
	path     []int
}

func nodeFinder(match func(*annotate.Node) bool) finder {
	return func(ctx context.Context, f *decode.File, from Origin, whole bool) (Place, error) {
		w, root := walk{match: match, backward: from.Backward, size: f.Size()}, f.Root()
		progress := annotate.ProgressOf(ctx)
		// Opening a node reports progress of its own, which is not the search's.
		ctx = annotate.WithProgress(ctx, nil)
		found, err := w.below(ctx, progress, &root, from.Path, !whole)
		if err == nil && !found {
			err = ErrNoMatch
		}
		return AtPath(w.path), err
	}
}

// below searches under a node, and leaves the path of a match in w.path. If
// bounded, it keeps to what comes after or before the node at the path origin.
func (w *walk) below(ctx context.Context, progress annotate.Progress, n *annotate.Node, origin []int, bounded bool) (bool, error) {
	if bounded && len(origin) == 0 {
		if w.backward {
			return false, nil
		}
		bounded = false
	}
	if n.Expand != nil {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		progress(n.Span.First()>>3, w.size)
	}
	branch, err := n.Open(ctx)
	if err != nil {
		return false, err
	}
	i, step := 0, 1
	if w.backward {
		i, step = len(branch.Nodes)-1, -1
	}
	if bounded {
		i, origin = origin[0], origin[1:]
	}
	for ; i >= 0 && i < len(branch.Nodes); i, bounded = i+step, false {
		child := &branch.Nodes[i]
		w.path = append(w.path, i)
		if !w.backward && !bounded && w.matches(child) {
			return true, nil
		}
		if !child.Leaf() {
			if found, err := w.below(ctx, progress, child, origin, bounded); found || err != nil {
				return found, err
			}
		}
		if w.backward && (!bounded || len(origin) > 0) && w.matches(child) {
			return true, nil
		}
		w.path = w.path[:len(w.path)-1]
	}
	return false, nil
}

func (w *walk) matches(n *annotate.Node) bool { return n.Field.Role != annotate.Fold && w.match(n) }
