package sample

import (
	"fmt"
	"iter"
)

// The components of every sample catalog.
const (
	Master      = "00010006"
	Shadow      = "0001000B"
	MergeTarget = "0001000C"

	masterID      = 0x10006
	shadowID      = 0x1000B
	targetID      = 0x1000C
	compilationID = 0xA
)

// contents is what a component indexes. Properties are numbered by their place in pids.
type contents interface {
	pids() []uint32
	// ids yields, in order, every id that may have text.
	ids() iter.Seq[uint32]
	// length returns the number of tokens in a property of any document.
	length(property int, doc uint32) uint16
	// lists yields the posting lists in key order. Each is valid until the next.
	lists() iter.Seq[*postings]
	// folder returns the place in folders of a document's folder.
	folder(doc uint32) int
}

// postings lists the documents that have a term in a property.
type postings struct {
	key      []byte
	property int
	docs     []uint32
	counts   []uint16
	// positions fills into, of length counts[i], with the ascending positions in
	// docs[i], and returns the property's length. It may be asked once for each i.
	positions func(i int, into []uint16) (length uint16)
}

// component is a full-text index component (MS-CIFO 2.17) that is yet to be written.
type component struct {
	contents
	id       uint32
	version  uint16
	master   bool
	docIDMax uint32
	outdated func(doc uint32) bool
}

func (c *component) file(extension string) string { return fmt.Sprintf("%08X%s", c.id, extension) }

// tokens returns the length of all of a document's properties.
func tokens(c contents, doc uint32) (sum uint32) {
	for property := range c.pids() {
		sum += uint32(c.length(property, doc))
	}
	return sum
}

// documents yields, in order, the ids that have text.
func (c *component) documents() iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for doc := range c.ids() {
			if tokens(c, doc) > 0 && !yield(doc) {
				return
			}
		}
	}
}

func never(uint32) bool { return false }

// idsUpTo yields the ids from 1 to last.
func idsUpTo(last uint32) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for doc := uint32(1); doc <= last && yield(doc); doc++ {
		}
	}
}
