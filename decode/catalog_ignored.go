package decode

import (
	"context"

	"cifoscope/annotate"
)

// Ignored says why the file's catalog does not rely on it, as on the files of a
// zombie component. What is wrong with such a file is told in notes. It is empty
// for any other file.
func (f *File) Ignored() string { return f.reliance.Ignored }

// recast makes the findings below a node weigh what they do in a check.
func (f *File) recast(n *annotate.Node) {
	for i := range n.Children {
		f.recast(&n.Children[i])
	}
	expand := n.Expand
	if expand == nil {
		return
	}
	n.Expand = func(ctx context.Context) (annotate.Branch, error) {
		branch, err := expand(ctx)
		for i, found := range branch.Findings {
			branch.Findings[i] = f.reliance.Recast(ctx, found)
		}
		for i := range branch.Nodes {
			f.recast(&branch.Nodes[i])
		}
		return branch, err
	}
}
