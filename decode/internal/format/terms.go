package format

import (
	"iter"

	"cifoscope/annotate"
)

// A TermFilter selects terms. See decode.TermFilter.
type TermFilter struct {
	Prefix string
	Pids   []uint32
	Doc    uint32
	Whole  bool
	After  string
}

// A Term is one record of an index, in words. See decode.Term.
type Term struct {
	KeyHex, Kind, Text, Name string
	Pid                      uint32
	Span                     annotate.Span
	DocCount                 uint32
	Partial, Recovered       bool
	Postings                 iter.Seq[Posting]

	File, Component string
	Unconfirmed     bool
	Standing        func(doc uint32) (voided, notInStore bool)
}

// PidNames names the properties of one product or one database. The nil PidNames are those of MS-CIFO.
type PidNames struct{ Names map[uint32]string }

// NewPidNames keeps a table, which must not be changed.
func NewPidNames(names map[uint32]string) *PidNames { return &PidNames{names} }

var specifiedPids = NewPidNames(map[uint32]string{1: "contents", 10: "anchor text", 95: "folder", 96: "click distance", 172: "static rank"})

// ServerPids are those of Index Server.
var ServerPids = NewPidNames(map[uint32]string{11: "file name", 20: "contents"})

// Of returns the name of a pid, or "".
func (n *PidNames) Of(pid uint32) string {
	if n == nil {
		n = specifiedPids
	}
	return n.Names[pid]
}
