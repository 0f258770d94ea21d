package file

import (
	"context"

	"cifoscope/annotate"
)

// Ignored says why the file's catalog does not rely on it, if it does not.
func (f *File) Ignored() string { return f.reliance.Ignored }

// Root returns the top of the file's tree. It reads nothing.
func (f *File) Root() annotate.Node {
	root := f.Format.Root(f.Source, f.Decoder)
	if f.reliance.MayRecast() {
		f.recast(&root)
	}
	return root
}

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
