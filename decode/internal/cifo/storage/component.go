package storage

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"cifoscope/decode/internal/format"
)

// ClickDistanceID is the number in the name of the click distance file.
const ClickDistanceID = 0x00CD00CD

// A Component is what the index table and the merge logs say of one full-text
// index component.
type Component struct {
	ID uint32
	// Type is Master, Shadow, Zombie, NewMaster, or ShadowMergeLog for the target
	// of a shadow merge.
	Type    IndexType
	Master  bool // the master, or the one that a master merge is writing
	Version uint16
	// DocIDMax is zero if unknown: for the target of a shadow merge whose log has
	// lost its header.
	DocIDMax uint32
	Source   string // the file that gives the parameters, such as "INDEX.001"

	// Hint marks a component of Index Server. Its table has no checksums and may
	// be from another time than its files, so Version and DocIDMax are only worth
	// a try, and Type tells nothing.
	Hint bool

	Unfinished bool // it is the target of a merge that is under way
	// IndexEnd and ExtensionEnd are the stream bits up to which an unfinished
	// component's .ci and .cix are valid; -1 if unknown or finished.
	IndexEnd, ExtensionEnd int64

	Record IndexRecord
	Merge  *Merge // the log of an unfinished component, if it can be read
}

// FindComponent returns the parameters for a file such as 00010006.ci or
// 00010006.0000000A.csi. The click distance file has the master's DocIDMax and
// version 0x52.
func FindComponent(folder *format.Folder, fileName string) (Component, bool) {
	id, ok := ComponentID(fileName)
	if !ok {
		return Component{}, false
	}
	table := ReadTable(folder)
	list := table.Components()
	if len(list) == 0 {
		list = table.ServerComponents()
	}
	for _, c := range list {
		switch {
		case c.ID == id:
			return c, true
		case id == ClickDistanceID && c.Type == Master:
			c.ID, c.Master, c.Version = id, false, 0x52
			return c, true
		}
	}
	return Component{}, false
}

// ComponentID returns the number that the name of a component's file starts with.
func ComponentID(fileName string) (uint32, bool) {
	digits, _, _ := strings.Cut(fileName, ".")
	id, err := strconv.ParseUint(digits, 16, 32)
	return uint32(id), err == nil && len(digits) == 8
}

// Components lists the components of a folder's index table, in its order.
func Components(folder *format.Folder) []Component { return ReadTable(folder).Components() }

// Components lists the components that the table's sound records name. It
// leaves out those of versions that MS-CIFO does not describe.
func (t Table) Components() []Component {
	var list []Component
	for _, r := range t.Records {
		if !r.IsComponent() || !Current(r.Version) || !validID(r.IndexID) {
			continue
		}
		c := Component{ID: r.IndexID, Type: r.Type, Master: r.Type == Master || r.Type == NewMaster, Version: r.Version,
			DocIDMax: r.MaxDocID, Source: r.File, IndexEnd: -1, ExtensionEnd: -1, Record: r}
		i := slices.IndexFunc(list, func(other Component) bool { return other.ID == c.ID })
		if (r.Type == NewMaster || r.Type == ShadowMergeLog) && (i < 0 || !list[i].Unfinished) {
			c.readLog(t)
		}
		switch {
		case i < 0:
			list = append(list, c)
		case c.Unfinished:
			list[i] = c
		}
	}
	return list
}

// LogStem returns the stem of the log of the merge that writes a component.
func LogStem(target uint32) string { return fmt.Sprintf("CiMG%04X", target&0xFFFF) }

func (c *Component) readLog(t Table) {
	c.Unfinished = true
	copies := readMerges(t.folder, LogStem(c.ID))
	if len(copies) == 0 {
		return
	}
	unlisted := func(id uint32) bool {
		return !slices.ContainsFunc(t.Records, func(r IndexRecord) bool { return r.IndexID == id && r.Type <= Shadow })
	}
	m := copies[0]
	fitting := slices.DeleteFunc(slices.Clone(copies), func(m *Merge) bool {
		return m.Target != c.ID || slices.ContainsFunc(m.Sources, unlisted)
	})
	if len(fitting) == 1 {
		m, fitting[0].Chosen = fitting[0], len(copies) > 1
	}
	c.Merge = m
	if m.Target != c.ID {
		return
	}
	c.IndexEnd, c.ExtensionEnd = m.End, m.ExtensionEnd
	if m.Stage < MergingIndex {
		c.IndexEnd, c.ExtensionEnd = 0, 0
	}
	if c.Type == ShadowMergeLog && m.Stated && Current(m.Version) {
		c.Version, c.DocIDMax = m.Version, m.DocIDMax
		c.Source, _ = t.folder.Find(LogStem(c.ID) + ".000")
	}
}
