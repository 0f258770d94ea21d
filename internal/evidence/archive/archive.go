// Package archive reads zip, tar and gzip files with the standard library. It adds
// reading in any order, and going on after damage.
package archive

import (
	"strings"
	"unicode/utf8"

	"cifoscope/internal/evidence/container"
)

// step is how much is inflated at a time.
const step = 64 << 10

// A builder puts members in a tree.
type builder struct {
	*container.Tree
	budget *container.Budget
	// laterWins says that of two members with one name, extraction keeps the later.
	laterWins bool
}

// add puts in a file, or a folder if file is nil. Either slash divides a name, and
// no name leads out of the tree.
func (b builder) add(name string, file *container.Node) error {
	var elements []string
	for _, e := range divide(name) {
		if e != "." && e != "" {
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
	switch {
	case file == nil:
		return b.budget.SpendEntries(max(made, 1))
	case b.laterWins:
		folder.Replace(last, file)
	default:
		folder.Add(last, file)
	}
	return b.budget.SpendEntries(made + 1)
}

// divide cuts a name at its slashes and backslashes. In Shift-JIS the second
// byte of a character may be a backslash, which then divides nothing.
func divide(name string) (elements []string) {
	hasPairs := !utf8.ValidString(name) && (strings.Contains(name, "/") || seemsDoubleByte(name))
	start := 0
	for i := 0; i < len(name); i++ {
		switch c := name[i]; {
		case c == '/', c == '\\':
			elements = append(elements, name[start:i])
			start = i + 1
		case hasPairs && isLeadByte(c) && i+1 < len(name) && name[i+1] != '/':
			i++
		}
	}
	return append(elements, name[start:])
}

// isLeadByte leaves out the half-width kana of Shift-JIS, which stand alone.
func isLeadByte(c byte) bool { return c >= 0x81 && c <= 0x9F || c >= 0xE0 && c <= 0xFC }

// seemsDoubleByte looks for two pairs in a row, which a name with a few accents does not have.
func seemsDoubleByte(name string) bool {
	for i := 0; i+3 < len(name); i++ {
		if isLeadByte(name[i]) && isLeadByte(name[i+2]) && min(name[i+1], name[i+3]) >= 0x40 {
			return true
		}
	}
	return false
}
