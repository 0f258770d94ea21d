package rebuild

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"cifoscope/decode/internal/cifo/docset"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/format"
)

// A Standing says what part a component has in its catalog.
type Standing uint8

// The standings. Only live components tell the state of others' documents.
const (
	Live       Standing = iota
	Unfinished          // the target of a merge under way
	Zombie              // merged into another, and due to be deleted
	Unlisted            // a sound index table does not name it
)

// String says why a component is not live.
func (s Standing) String() string {
	return [...]string{
		"is in use",
		"is the target of an unfinished merge, and holds only part of the words of its sources",
		"has been merged into another and is due to be deleted",
		"is not in the index table",
	}[s]
}

// A Component is a content index with its document set.
type Component struct {
	ID       string // such as "00010006", or the stem of a file with another name
	File     string // the index's name; empty if it is missing
	Standing Standing

	master   bool
	set      *docset.Set // nil if it is missing or unreadable
	allFresh bool        // by its header and by its marks
	outdated []uint32    // see FindOutdated
}

// Components lists, by id, those that a folder's index table names, and those of
// its other .ci and .wid files. It reports whether the table is sound.
func Components(folder *format.Folder) (list []*Component, sound bool) {
	table := storage.ReadTable(folder)
	listed := table.Components()
	sound = table.Whole && len(listed) > 0
	byID := map[string]*Component{}
	for _, known := range append(listed, table.ServerComponents()...) {
		c := &Component{ID: fmt.Sprintf("%08X", known.ID), master: known.Master}
		if known.Unfinished {
			c.Standing = Unfinished
		} else if known.Type == storage.Zombie {
			c.Standing = Zombie
		}
		if byID[c.ID] == nil {
			byID[c.ID], list = c, append(list, c)
		}
	}
	for _, name := range folder.Names() {
		number, numbered := storage.ComponentID(name)
		isIndex := strings.EqualFold(filepath.Ext(name), ".ci") && number != storage.ClickDistanceID
		// A set whose index is gone still shows which older copies are replaced.
		if !isIndex && (sound || !numbered || !strings.EqualFold(filepath.Ext(name), ".wid")) {
			continue
		}
		id := Lone(name).ID
		c := byID[id]
		if c == nil || isIndex && c.File != "" {
			c = &Component{ID: id}
			if m, ok := storage.ReadMerge(folder, storage.LogStem(number)); numbered && ok && m.Target == number {
				c.Standing = Unfinished
			} else if sound {
				c.Standing = Unlisted
			}
			byID[id], list = c, append(list, c)
		}
		if isIndex {
			c.File = name
		}
	}
	slices.SortStableFunc(list, func(a, b *Component) int { return cmp.Compare(a.ID, b.ID) })
	return list, sound
}

// Lone returns the component of an index of which only the name is known.
func Lone(name string) *Component {
	id := strings.TrimSuffix(name, filepath.Ext(name))
	if _, numbered := storage.ComponentID(name); numbered && !strings.Contains(id, ".") {
		id = strings.ToUpper(id)
	}
	return &Component{ID: id, File: name}
}

// OpenSet reads the component's document set. It returns what is wrong with it,
// or nothing. Its error is the context's.
func (c *Component) OpenSet(ctx context.Context, folder *format.Folder) (string, error) {
	name := c.ID + ".wid"
	wid, err := folder.Open(name)
	if err == nil {
		name = wid.Name
		c.set, err = docset.Open(wid)
	}
	var doubt string
	if err == nil {
		doubt, err = c.set.Doubt(ctx)
	}
	if err == nil {
		var outdated int64
		_, outdated, err = c.set.Counts(ctx)
		c.allFresh = outdated == 0 && c.set.Outdated.Value == 0
	}
	switch {
	case ctx.Err() != nil:
		return "", ctx.Err()
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Sprintf("the document set %s is missing: the states that depend on it are unknown", name), nil
	case err != nil:
		c.set = nil
		return fmt.Sprintf("the document set %s cannot be read, so the states that depend on it are unknown: %v", name, err), nil
	case doubt != "":
		return fmt.Sprintf("the states that depend on the document set %s may be wrong or unknown: %s", name, doubt), nil
	}
	return "", nil
}

// HasSet reports whether OpenSet has found a readable set.
func (c *Component) HasSet() bool { return c.set != nil }

// HasOutdated reports whether the open set may mark any document as outdated.
func (c *Component) HasOutdated() bool { return c.set != nil && !c.allFresh }
