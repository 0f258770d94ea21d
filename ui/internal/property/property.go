// Package property names the properties that pids stand for.
package property

import (
	"cmp"
	"strconv"
)

// A Table gives the names that the user has supplied, or "".
type Table interface{ Of(pid uint32) string }

// A Map is a Table.
type Map map[uint32]string

// Of implements Table.
func (m Map) Of(pid uint32) string { return m[pid] }

// Names are those of a user's table, and else those that every installation has.
type Names struct{ Table Table }

var (
	specified = Map{1: "contents", 10: "anchor text", 95: "folder", 96: "click distance", 172: "static rank"}
	older     = Map{11: "file name", 20: "contents"}
)

// Name returns the name of a pid in MS-CIFO or, if isOlder, in Index Server. It may be empty.
func (n *Names) Name(pid uint32, isOlder bool) string {
	known := specified
	if isOlder {
		known = older
	}
	if n.Table != nil {
		return cmp.Or(n.Table.Of(pid), known[pid])
	}
	return known[pid]
}

// Word returns such as "contents (pid 1)". The kind, which may be empty, stands in for a name
// that is not known. The nil Names gives only the number.
func (n *Names) Word(pid uint32, isOlder bool, kind string) string {
	number := "pid " + strconv.FormatUint(uint64(pid), 10)
	if n == nil {
		return number
	}
	if name := cmp.Or(n.Name(pid, isOlder), kind); name != "" {
		return name + " (" + number + ")"
	}
	return number
}
