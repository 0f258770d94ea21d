// Package property names the properties that pids stand for.
package property

import (
	"cmp"
	"strconv"

	"cifoscope/decode"
)

// A Table gives the names that the user has supplied, or "".
type Table interface{ Of(pid uint32) string }

// A Map is a Table.
type Map map[uint32]string

// Of implements Table.
func (m Map) Of(pid uint32) string { return m[pid] }

// Names are those of a user's table, and else those of the source.
type Names struct{ Table Table }

// Name returns the name of a pid, given those that its source has. It may be empty.
func (n *Names) Name(pid uint32, known *decode.PidNames) string {
	if n.Table != nil {
		return cmp.Or(n.Table.Of(pid), known.Of(pid))
	}
	return known.Of(pid)
}

// Word returns such as "contents (pid 1)". The kind, which may be empty, stands in for a name
// that is not known. The nil Names gives only the number.
func (n *Names) Word(pid uint32, known *decode.PidNames, kind string) string {
	number := "pid " + strconv.FormatUint(uint64(pid), 10)
	if n == nil {
		return number
	}
	if name := cmp.Or(n.Name(pid, known), kind); name != "" {
		return name + " (" + number + ")"
	}
	return number
}
