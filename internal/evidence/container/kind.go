package container

import (
	"bytes"
	"context"
)

// HeadSize is enough to recognise any container by.
const HeadSize = 8192

// A Kind is one row of the table of containers. It has Unwrap, List or, if it is
// only recognised, Advice.
type Kind struct {
	Title string
	// Extensions are the endings, in lower case, of the names that are worth a look in a file
	// system, and in which a container that holds nothing of interest is worth a word.
	Extensions []string

	// Sniff knows the kind by its first bytes. If no kind does, SniffEnd is asked.
	// A kind with neither is known by its Segments alone.
	Sniff    func(head []byte) bool
	SniffEnd func(Data) bool
	// Confirm, if set, must agree with Sniff.
	Confirm func(Data) bool
	// Name, in lower case, makes a file of this kind if its bytes show no other.
	Name string
	// Beside is the suffixes that, after its name, make those of the files that belong to it.
	Beside []string
	// Segments names, given the first, the files that are read as one. A missing
	// segment has the empty name.
	Segments func(first string, names []string) []string
	// Peek is set for an encoding that may hold any file, and so is a container only
	// if it holds one. It returns up to n of the first decoded bytes.
	Peek func(d Data, n int) []byte

	Unwrap func(context.Context, Input) (Layer, error)
	List   func(context.Context, Input) (*Tree, error)
	Lists  Content
	Advice string
}

// A Content says what the tree of a container is.
type Content uint8

// The contents.
const (
	Members    Content = iota + 1 // files that someone has chosen
	Partitions                    // these do not count as a level of nesting
	FileSystem                    // every file of a machine
	Finds                         // what has been carved
	Tables                        // of a database
)

// Refusal says why a kind that is only recognised is not read. It is nil for any other.
func (k *Kind) Refusal() error {
	if k == nil || k.Advice == "" {
		return nil
	}
	return Unsupported("it is "+k.Title+", which is not read", k.Advice)
}

// An Input is the bytes of a container, with what its reader may need beside them.
type Input struct {
	Data
	Budget *Budget
	// Segments is what the kind's function of that name has found, and Siblings opens them.
	Segments []string
	Siblings Siblings
	// OpenBeside opens the file that has one of the kind's suffixes. The data is nil if there is none.
	OpenBeside func(ctx context.Context, suffix string) (Data, error)
	// Recognise looks some of the bytes up in the table. The kind is nil if they are no container.
	Recognise func(Data) (*Kind, error)

	// For carving: what tells these bytes from any others, and the one name that is wanted, if any.
	Identity, Only string
}

// A Layer is the bytes that an encoding stands for.
type Layer struct {
	Data
	Problems Problems
	// Verify, if set, reads all of the bytes to verify their checksums. HasHash says
	// that one of those covers them all.
	Verify  func(context.Context) (Problems, error)
	HasHash bool
	// Facts, if set, returns what the encoding says of itself.
	Facts func() []Fact
}

// A Fact is a detail for a record of custody, such as an examiner's name or a hash.
type Fact struct{ Name, Value string }

// Magic returns a Sniff function for any of some signatures at an offset.
func Magic(offset int, signatures ...string) func(head []byte) bool {
	return func(head []byte) bool {
		for _, signature := range signatures {
			if len(head) > offset && bytes.HasPrefix(head[offset:], []byte(signature)) {
				return true
			}
		}
		return false
	}
}

// LastSector returns a SniffEnd function that gives the last sector, of 512 or 4,096 bytes,
// to a Sniff function.
func LastSector(sniff func([]byte) bool) func(Data) bool {
	return func(d Data) bool {
		tail, _ := Read(d, max(d.Size()-4096, 0), 4096) // what cannot be read is not recognised
		return len(tail) >= 512 && sniff(tail[len(tail)-512:]) || len(tail) == 4096 && sniff(tail)
	}
}
