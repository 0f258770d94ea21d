// Package archive reads zip, tar and gzip files with the standard library. It adds
// reading in any order, and going on after damage.
package archive

import (
	"strings"

	"cifoscope/internal/evidence/container"
)

// step is how much is inflated at a time.
const step = 64 << 10

// A builder puts members in a tree.
type builder struct {
	*container.Tree
	budget *container.Budget
}

// add puts in a file, or a folder if file is nil. Either slash divides a name, and
// no name leads out of the tree.
func (b builder) add(name string, file *container.Node) error {
	var elements []string
	for e := range strings.FieldsFuncSeq(name, func(r rune) bool { return r == '/' || r == '\\' }) {
		if e != "." {
			elements = append(elements, e)
		}
	}
	if len(elements) > container.MaxDepth {
		b.Problems.Add(container.NotRead, "a member lies more than %d folders deep, and is left out", container.MaxDepth)
		return b.budget.SpendEntries(1)
	}
	last := ""
	if file != nil && len(elements) > 0 {
		last, elements = elements[len(elements)-1], elements[:len(elements)-1]
	}
	folder, made := b.Root, int64(0)
	for _, e := range elements {
		if folder.Child(e) == nil {
			made++
		}
		folder = folder.Folder(e)
	}
	if file != nil {
		folder.Add(last, file)
		made++
	}
	return b.budget.SpendEntries(max(made, 1))
}
