package authorization

import (
	"cmp"
	"context"
	"iter"
	"maps"
	"math"
	"slices"
	"strings"

	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/fast/userstore"
	"cifoscope/decode/internal/fast/xmltext"
	"cifoscope/decode/internal/format"
)

// A Directory is the users and groups of some user stores, after some upload files.
type Directory struct{ store }

// NewDirectory returns an empty one.
func NewDirectory(ignoreCase bool) *Directory {
	return &Directory{store{limits: standard, byID: map[string]int32{}, members: map[pair]int64{}, ignoresCase: ignoreCase}}
}

// AddStore adds a user store. It returns how far it has come, if not to the end.
func (d *Directory) AddStore(ctx context.Context, in *format.Input) (stopped string, _ error) {
	ensure := func(id string) int32 {
		i, known := d.byID[d.key(id)]
		if !known {
			i = int32(len(d.principals))
			d.byID[d.key(id)] = i
			d.principals = append(d.principals, principal{id: id, kind: "unknown"})
			d.text += len(id)
		}
		return i
	}
	err := userstore.Entities(ctx, in.Source, func(e userstore.Entity) bool {
		member := ensure(e.ID)
		d.principals[member].name = e.Name
		d.text += len(e.Name)
		for _, parent := range e.Parents {
			d.members[pair{member, ensure(parent)}] = 0
		}
		if len(d.principals) >= d.limits.principals || len(d.members) >= d.memberships || d.text > d.limits.text {
			stopped = "only up to the limit of what is kept in memory"
		}
		return stopped == ""
	})
	return stopped, err
}

// Apply applies an upload file. It returns how far it has come, if not to the end.
func (d *Directory) Apply(ctx context.Context, in *format.Input) (stopped string, _ error) {
	d.stopped = ""
	err := uploadSchema.Read(ctx, in, func(c *cursor.Cursor, f *xmltext.File) {
		d.apply(cursor.New(ctx, c.Source(), c.Source().Whole()), c, f)
	})
	return d.stopped, err
}

// Same reports whether two ids are one.
func (d *Directory) Same(a, b string) bool { return d.key(a) == d.key(b) }

// Has reports whether there is a user or a group with an id.
func (d *Directory) Has(id string) bool {
	_, known := d.byID[d.key(id)]
	return known
}

// Resembling returns the ids that differ from a text only in case, or whose name it is.
func (d *Directory) Resembling(text string) (ids []string) {
	for _, p := range d.principals {
		if !p.removed && (strings.EqualFold(p.id, text) || strings.EqualFold(p.name, text)) {
			ids = append(ids, p.id)
		}
	}
	return ids
}

// Groups returns a lookup of the ids and names of the groups that an id is directly in.
func (d *Directory) Groups() func(id string) iter.Seq2[string, string] {
	groups := map[int32][]int32{}
	for _, key := range slices.SortedFunc(maps.Keys(d.members), func(a, b pair) int { return cmp.Compare(a.group, b.group) }) {
		groups[key.member] = append(groups[key.member], key.group)
	}
	return func(id string) iter.Seq2[string, string] {
		return func(yield func(id, name string) bool) {
			member, known := d.byID[d.key(id)]
			for _, i := range groups[member] {
				if p := d.principals[i]; known && !p.removed && !yield(p.id, p.name) {
					return
				}
			}
		}
	}
}

// An Alias says who a user or group is in another store.
type Alias struct{ Of, Store, ID string }

// Aliases returns those of an aliaser map, and how far it has come, if not to the end.
func Aliases(ctx context.Context, in *format.Input) (aliases []Alias, stopped string, _ error) {
	text := 0
	err := aliaserSchema.Read(ctx, in, func(c *cursor.Cursor, f *xmltext.File) {
		var visit func(parent *xmltext.Element)
		visit = func(parent *xmltext.Element) {
			for e := range parent.Children(c, math.MaxInt64) {
				switch {
				case stopped != "":
					return
				case e == nil:
					stopped = "only up to the fault in the XML"
				case e.Type == ssoMap, e.Type == user:
					visit(e)
				case len(aliases) == standard.memberships || text > 4*standard.text:
					stopped = "only up to the limit of what is kept in memory"
				case e.Type == domain && e.Has("username"):
					a := Alias{strings.Clone(parent.Attr("name")), strings.Clone(e.Attr("prefix")), strings.Clone(e.Attr("username"))}
					aliases, text = append(aliases, a), text+len(a.Of)+len(a.Store)+len(a.ID)
				}
			}
		}
		visit(f.Top())
	})
	return aliases, stopped, err
}
