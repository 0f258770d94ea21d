package keys

import (
	"fmt"
	"slices"
	"strconv"
)

// The property ids that the specification gives a meaning.
const (
	PidAnchorText    = 10
	PidSiteScope     = 95
	PidClickDistance = 96
	PidStaticRank    = 0xAC
	PidScope         = 298
	PidRank          = 0x7FFEFFC8
	PidAllItems      = 0x7FFEFFC9
	PidCompoundScope = 0x7FFEFFF1
	PidEOFile        = 0x7FFEFFFF
	PidMaximum       = 0x7FFFFFFF
)

var pidNames = map[uint32]string{
	PidAnchorText:    "anchor text",
	PidSiteScope:     "pidSiteScope",
	PidClickDistance: "pidClickDistance",
	PidStaticRank:    "static rank",
	PidScope:         "basic scope",
	PidRank:          "best-ranked items",
	PidAllItems:      "all items",
	PidCompoundScope: "pidCompoundScope",
	PidEOFile:        "pidEOFile",
	PidMaximum:       "pidMaximum",
}

// Pid words a property id, with its name if it has one.
func Pid(pid uint32) string {
	text := strconv.FormatUint(uint64(pid), 10)
	if pid >= 0x7FFE0000 {
		text = fmt.Sprintf("0x%X", pid)
	}
	if name, ok := pidNames[pid]; ok {
		text += " (" + name + ")"
	}
	return text
}

// LastBucket is the MaxOccBucket of all lengths past the table's end too.
const LastBucket = 127

// bounds is the table of MS-CIFO 2.1.2: each bound is a tenth more than the one
// before, rounded down, and at least one more.
var bounds = func() (table [LastBucket + 1]uint32) {
	table[0] = 1
	for i := 1; i < len(table); i++ {
		table[i] = table[i-1] + max(table[i-1]/10, 1)
	}
	return table
}()

// BucketBound returns the greatest length that a MaxOccBucket stands for.
func BucketBound(bucket uint32) uint32 { return bounds[bucket&LastBucket] }

// BucketOf returns the MaxOccBucket of a length.
func BucketOf(length uint32) uint32 {
	bucket, _ := slices.BinarySearch(bounds[:LastBucket], length)
	return uint32(bucket)
}

// IsProperty reports whether a pid of a content index stands for text, and not
// for ranks or for the list of all documents.
func IsProperty(pid uint32) bool { return pid != PidRank && pid != PidAllItems && pid != PidEOFile }
