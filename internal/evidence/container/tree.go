package container

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// A Problem is something to say about a container, and of no one file in it.
type Problem struct {
	Kind    ProblemKind
	Message string
	Count   int64 // of the records, where the kind is UnreadRecords

	// Of a database: the table that it bears on and the bytes of its file, where those are known.
	Table          string
	Offset, Length int64
}

// A ProblemKind sorts problems.
type ProblemKind int

// The kinds of problem.
const (
	Damaged       ProblemKind = iota // a checksum fails, or a structure is broken or missing
	UnreadRecords                    // files may be missing from the listing
	NotRead                          // a part is of a kind that is not read
	NotVerified                      // a checksum was left alone, since it covers everything
	Unopened                         // a file that belongs to it could not be read
)

// Problems is a list that hostile input cannot make long.
type Problems []Problem

// Add adds a problem.
func (list *Problems) Add(kind ProblemKind, format string, args ...any) {
	list.Append(Problem{Kind: kind, Message: fmt.Sprintf(format, args...)})
}

// AppendOnce adds a problem unless it is listed, and reports whether the list had room.
func (list *Problems) AppendOnce(p Problem) bool {
	if slices.Contains(*list, p) {
		return true
	}
	before := len(*list)
	list.Append(p)
	return len(*list) > before
}

// Append adds a problem that is at hand.
func (list *Problems) Append(p Problem) {
	const most = 100
	if len(*list) < most {
		*list = append(*list, p)
	} else if len(*list) == most {
		*list = append(*list, Problem{Kind: p.Kind, Message: "further problems of this container are not listed"})
	}
}

// A Tree is what a container holds.
type Tree struct {
	Root     *Node
	Title    string // if it says more than the kind's
	Problems Problems
	// Verify, if set, reads every file to verify its checksum.
	Verify func(context.Context) (Problems, error)
	// Owner, if set, returns the path of the file that has or had all of a stretch of the
	// container's bytes, or nil.
	Owner func(offset, length int64) []string
	// Database is set if the folders are its tables.
	Database Database
}

// NewTree returns an empty tree.
func NewTree() *Tree { return &Tree{Root: &Node{children: map[string]*Node{}}} }

// An Opener gives the bytes of a file. An error does not name the file.
type Opener interface {
	Open(ctx context.Context) (Data, error)
}

// OpenFunc makes an Opener of a function.
type OpenFunc func(ctx context.Context) (Data, error)

// Open implements Opener.
func (f OpenFunc) Open(ctx context.Context) (Data, error) { return f(ctx) }

// Opened returns the Opener of bytes that are at hand.
func Opened(d Data) Opener {
	return OpenFunc(func(context.Context) (Data, error) { return d, nil })
}

// Refused returns the Opener of a file that cannot be read.
func Refused(err error) Opener {
	return OpenFunc(func(context.Context) (Data, error) { return nil, err })
}

// A Node is a file or a folder. It does not change once its tree is built.
type Node struct {
	Opener                  // nil for a folder
	Size              int64 // as a file system lists it
	Created, Modified time.Time
	Custody           Recorded // nil unless a file system has a record of it
	Deleted           bool
	Volume            bool  // a partition that is to be shown as a folder
	Offset            int64 // of a Volume or a carved find

	children map[string]*Node
	copies   map[string]int // how many files wanted a name that was taken
	shelf    func() *Shelf  // of a table, which fills the folder
}

// Child returns what a folder holds under a name, or nil.
func (n *Node) Child(name string) *Node {
	n.Shelf()
	return n.children[name]
}

// Names returns the sorted names in a folder.
func (n *Node) Names() []string {
	n.Shelf()
	return slices.Sorted(maps.Keys(n.children))
}

// Folder returns a subfolder, and makes it if it is new. A file that has its
// name gives way.
func (n *Node) Folder(name string) *Node {
	name = PathElement(name)
	old := n.children[name]
	if old != nil && old.Opener == nil {
		return old
	}
	folder := &Node{Deleted: n.Deleted, children: map[string]*Node{}}
	n.children[name] = folder
	if old != nil {
		n.Add(name, old)
	}
	return folder
}

// Add puts a file in a folder. If its name is taken it keeps it all the same, in
// a subfolder @copy2, @copy3 and so on. It returns the path from this folder.
func (n *Node) Add(name string, file *Node) []string {
	if name = PathElement(name); n.children[name] == nil {
		n.children[name] = file
		return []string{name}
	}
	if n.copies == nil {
		n.copies = map[string]int{}
	}
	n.copies[name]++
	folder := fmt.Sprintf("@copy%d", n.copies[name]+1)
	return append([]string{folder}, n.Folder(folder).Add(name, file)...)
}

// Replace is Add, but a file that has the name gives way.
func (n *Node) Replace(name string, file *Node) {
	if old := n.children[PathElement(name)]; old != nil && old.Opener != nil {
		n.children[PathElement(name)] = file
		file = old
	}
	n.Add(name, file)
}

// PathElement makes a name one that a path can hold, and that leads nowhere else.
func PathElement(name string) string {
	switch name {
	case "", ".":
		return "@unnamed"
	case "..":
		return "@parent"
	}
	return separators.Replace(name)
}

var separators = strings.NewReplacer("/", "%2F", `\`, "%5C")

// Siblings gives the files beside the first segment of an image.
type Siblings interface {
	Names() []string
	Open(ctx context.Context, name string) (Data, error)
}

// A Recorded is a file of a file system.
type Recorded interface {
	// Custody names its record, and says when that was changed and when the file was read.
	Custody() (record string, changed, accessed time.Time)
}
