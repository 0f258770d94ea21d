package annotate

// A Field declares one kind of node.
type Field struct {
	Name    string // the specification's name, where it has one
	Section string // such as "MS-CIFO 2.3.1"; empty for what no specification names
	Meaning string
	Erratum string // where the specification and real bytes disagree, or leave a point open
	Role    Role

	// Show, if set, words a node's value for a row of the tree.
	Show func(*Node) string
	// Work, if set, lists the steps from the stored value to what it means.
	Work func(*Node) []string
}

// A Role says what part a field plays in the tree.
type Role uint8

const (
	Plain     Role = iota // a value, or a group of fields
	Item                  // an element of a list; its summary names it
	Record                // an Item that is one of the file's own records
	Fold                  // a range of a long list: a help for browsing, no part of the format
	Padding               // bits that only align or are reserved
	Slack                 // bits past the valid data
	Undecoded             // bits that nothing is known about
	Lost                  // bits that damage has made unreadable
)

// An Encoding is a way to store a number in bits.
type Encoding struct {
	Name string // such as "little-endian" or "BitCompress(3)"

	// Flags, if set, marks the bits of a node that steer the code and carry no
	// value. The node's last bit is the lowest bit of the mask.
	Flags func(*Node) uint64
	// Work lists the steps from a node's bits to its stored value.
	Work func(*Node) []string
}
