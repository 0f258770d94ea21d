package ese

import (
	"bytes"
	"context"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/words"
)

var (
	catalogTree = tree{object: 2, root: 4, table: "MSysObjects"}
	shadowTree  = tree{object: 3, root: 24, table: "MSysObjectsShadow"}

	// catalogLayout has the catalog's first seven columns, which all revisions share.
	catalogLayout = table{fixedEnds: []int{0, 4, 6, 10, 14, 18, 22, 26}}
)

const (
	mostDefinitions = 1 << 16
	mostGaps        = 64  // of the catalog, that are looked up in its copy one by one
	longestField    = 255 // of the catalog
)

// What a definition defines.
const (
	definesTable = 1 + iota
	definesColumn
	definesIndex
	definesLongValues
)

// A definitionKey is the catalog's primary key.
type definitionKey struct{ table, defines, id uint32 }

// A definition is a row of the catalog.
type definition struct {
	definitionKey
	typeOrRoot, size, flags, codePage uint32
	name, template                    string
	fallback, keyColumns              []byte
}

// definitions are those that were read.
type definitions map[definitionKey]*definition

// readCatalog reads the catalog, and from its copy what that has lost.
func (f *file) readCatalog(ctx context.Context, problems *container.Problems) ([]*table, error) {
	all := definitions{}
	gaps, err := f.readDefinitions(ctx, &catalogTree, span{}, all, problems)
	if err != nil {
		return nil, err
	}
	complete := true
	for _, keys := range gaps {
		left, err := f.readDefinitions(ctx, &shadowTree, keys, all, problems)
		if err != nil {
			return nil, err
		}
		complete = complete && len(left) == 0
	}
	switch {
	case len(all) == mostDefinitions:
		problems.Add(container.NotRead, "no more than %s tables, columns and indexes are read", words.Number(mostDefinitions))
	case !complete:
		problems.Add(container.Damaged, "tables or columns may be missing: the list of tables and its copy are both damaged")
	case len(gaps) > 0:
		problems.Add(container.Damaged, "the damaged part of the list of tables was read from its copy")
	}
	return all.tables(problems), nil
}

// readDefinitions adds those with some keys, and returns the keys of those that may be missing.
func (f *file) readDefinitions(ctx context.Context, t *tree, keys span, all definitions, problems *container.Problems) ([]span, error) {
	var gaps []span
	for e, err := range f.records(ctx, t, keys) {
		if err != nil || len(all) == mostDefinitions {
			return gaps, err
		}
		if e.lost == nil && all.add(e.record) {
			continue
		}
		if e.lost == nil {
			e.lost = &loss{page: e.page, cause: badRecord}
		}
		problems.AppendOnce(f.problem(t, e.lost))
		if len(gaps) < mostGaps {
			gaps = append(gaps, e.lost.keys)
		} else {
			gaps[mostGaps-1] = span{}
		}
	}
	return gaps, nil
}

// add reports whether a record is a definition. It keeps the first of each key.
func (all definitions) add(r *record) bool {
	var numbers [7]uint32
	for i := range numbers {
		c, ok := r.find(&catalogLayout, &column{id: i + 1})
		if !ok || c.flags != 0 {
			return false
		}
		numbers[i] = uint32(unsigned(c.bytes))
	}
	field := func(id int) []byte {
		b := r.findVariable(&column{id: id}).bytes
		return bytes.Clone(b[:min(len(b), longestField)])
	}
	d := &definition{
		definitionKey: definitionKey{table: numbers[0], defines: numbers[1], id: numbers[2]},
		typeOrRoot:    numbers[3], size: numbers[4], flags: numbers[5], codePage: numbers[6],
		name: string(appendWindows1252(nil, field(128))), template: string(field(130)),
		fallback: field(131), keyColumns: field(132),
	}
	if all[d.definitionKey] == nil {
		all[d.definitionKey] = d
	}
	return true
}
