package catalog

import (
	"fmt"
	"path/filepath"
	"strings"

	"cifoscope/decode/internal/cifo/docset"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/format"
)

// A part is a file or a storage that belongs to no component.
type part struct{ title, cost string }

const rankingSuffers = "Only ranking depends on it."

// parts is by the first letters of the name, in lower case.
var parts = map[string]part{
	"inde": {"the index table", "The indexes can be read without it, with inferred parameters."},
	"ciad": {"the AVDL file", rankingSuffers},
	"ciab": {"an AVDL backup", "Only a master merge depends on it."},
	"cimg": {"a merge log", "The merge cannot go on without it, but its sources still hold every document."},
	"ciqr": {"the static ranks", rankingSuffers},
	"cidl": {"the detected languages", rankingSuffers},
	"00cd": {"the click distance file", rankingSuffers},
	"nlgi": {"the lexicon", "Only spelling suggestions depend on it."},
	"sett": {"the diacritic setting", "It says only how search terms are normalized."},
}

func partOf(name string) part {
	if !IsCatalogName(name) {
		return part{}
	}
	return parts[strings.ToLower(name[:4])]
}

// PartOf words what a file that belongs to no component is to its catalog.
func PartOf(name string) string { return partOf(name).title }

// String words the component, such as "master 00010006".
func (m *Component) String() string {
	if m.Role == Unlisted || m.Role == Listed {
		return "component " + m.Name()
	}
	return m.Role + " " + m.Name()
}

// Records returns how many records the index table counts in a file, if that is
// the master's content index, and else zero.
func (c *Catalog) Records(name string) int64 {
	if r, ok := c.Listed(storage.KeyList); ok && c.Master() != nil && name == c.Spelled(c.Master().Name()+".ci") {
		return int64(r.MaxDocID) + 1 // the max key
	}
	return 0
}

// Cost says in a sentence what the catalog loses with a file, given which others
// are sound. It says nothing of an index that is not wholly gone: its records
// tell that.
func (c *Catalog) Cost(name string, gone bool, sound func(name string) bool) string {
	if stem, ok := storage.StemOf(name); ok && !c.Server { // whose copies no checksum vouches for
		return c.storageCost(name, stem, sound)
	}
	id, ok := ComponentOf(name)
	m := c.Component(id)
	switch {
	case ok && m != nil:
	case c.Server:
		return ""
	default:
		return partOf(name).cost
	}
	switch ext := strings.ToLower(filepath.Ext(name)); {
	case m.Role == Target:
		return "The merge's sources still hold every document."
	case ext == ".dir" || ext == ".bsd" || ext == ".csd":
		return "It serves only to find records, and holds nothing that its index does not."
	case ext == ".cix":
		return "It holds nothing that the content index does not."
	case ext == ".wid" || ext == ".wsb":
		return "It alone says which of the component's documents are outdated; their text is not touched."
	case !gone:
		return ""
	case ext == ".ci":
		return "All of the component's text is lost."
	}
	return "Its scopes are lost; the text of the documents is not touched."
}

func (c *Catalog) storageCost(name, stem string, sound func(name string) bool) string {
	set := storage.OpenSet(c.Folder, stem)
	for number := range 2 {
		switch other := c.Spelled(set.DataName(number)); {
		case strings.EqualFold(other, name) || !sound(other):
		case HasExt(name, ".000"):
			return fmt.Sprintf("The records in %s can be read without it.", other)
		case set.Header == nil:
			return fmt.Sprintf("%s has sound records, but no header says whether they are all.", other)
		case set.Header.Operating && set.Header.Primary != number:
			return "The other copy is in the middle of an interrupted operation. " + partOf(name).cost
		default:
			return fmt.Sprintf("Nothing is lost: %s has every record.", other)
		}
	}
	return partOf(name).cost
}

func MergeKind(master bool) string {
	if master {
		return "master merge"
	}
	return "shadow merge"
}

// describeMerge words the merge that writes a component.
func describeMerge(m *Component) string {
	if m.Merge == nil {
		return fmt.Sprintf("A %s into %s is unfinished. Its log cannot be read, so how far it has come is unknown.",
			MergeKind(m.Master), m.Name())
	}
	const named = 4
	var sources []string
	for _, id := range m.Merge.Sources {
		sources = append(sources, fmt.Sprintf("%08X", id))
	}
	from := strings.Join(sources, ", ")
	if len(sources) == 0 || len(sources) > named {
		from = fmt.Sprintf("%d components", len(sources))
	}
	reached := "its stage is " + fmt.Sprintf("%q", m.Merge.StageName())
	if m.IndexEnd > 0 {
		reached = "it has come as far as " + m.Merge.SplitKey.String()
	}
	return fmt.Sprintf("A %s of %s into %s is unfinished: %s. That is a state, not damage.", MergeKind(m.Master), from, m.Name(), reached)
}

// OpenSet returns a component's document set, or nil if it cannot be opened. The
// check of its files says why.
func OpenSet(folder *format.Folder, m *Component) *docset.Set {
	wid, err := folder.Open(m.Name() + ".wid")
	if err != nil {
		return nil
	}
	set, _ := docset.Open(wid)
	return set
}
