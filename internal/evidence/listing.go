package evidence

import (
	"context"
	"regexp"
	"slices"
	"strings"

	"cifoscope/internal/evidence/container"
)

// List returns the entries of a location's folder. If that is what the location names, the
// containers in it are folders, and their further segments are left out.
//
// They are known by their bytes. In a file system, where that would read the whole disk,
// only files that are named as containers are get a look.
func (at Location) List(ctx context.Context) ([]Entry, error) {
	if at.entries != nil {
		return at.entries, nil
	}
	entries, err := at.Dir.List()
	names, hidden := namesOf(entries), map[string]bool{}
	isCatalog := at.Name == "" && namesACatalog(entries)
	for i := range entries {
		e := &entries[i]
		if e.IsDir || hidden[e.Name] || ctx.Err() != nil {
			continue
		}
		if _, hasMap := slices.BinarySearch(names, e.Name+mapSuffix); hasMap {
			e.HasHoles = hasHoles(ctx, at.Dir, e.Name)
			hidden[e.Name+mapSuffix] = e.HasHoles
		}
		if at.Name != "" || isCatalog && ownName.MatchString(e.Name) {
			continue
		}
		kind := listedKind(ctx, at.Dir, e.Name)
		if kind == nil {
			continue
		}
		e.Refusal = kind.Refusal()
		e.IsContainer = e.Refusal == nil
		e.IsDir = e.IsContainer
		e.IsLink = false // only one to a folder may loop
		for _, name := range furtherSegments(kind, e.Name, names) {
			hidden[name] = true
		}
	}
	return slices.DeleteFunc(entries, func(e Entry) bool { return hidden[e.Name] }), err
}

// ownName matches the names of a catalog's files, which stay files whatever has overwritten them.
var ownName = regexp.MustCompile(`(?i)^(000100[0-9a-f]{2}(\.[0-9a-f]{8})?\.(cix?|dir|[bc]s[id]|wid|wsb)|` +
	`(index|ci[a-z]{2}[0-9a-f]{4})\.00[012]|settings\.dia|nlgindexlexicon\.lex|00cd00cd\.ci)$`)

// listedKind is nil for a file that is no container, or cannot be read: whoever opens it says why.
func listedKind(ctx context.Context, dir Dir, name string) (kind *container.Kind) {
	d, _ := dir.(*containedDir)
	switch content := d.content(); {
	case content == container.Finds, content == container.Tables, content == container.FileSystem && !NamedAsContainer(name):
	case content == container.Members && !NamedAsContainer(name):
		kind, _ = kindOf(ctx, dir, name, recogniseMember)
	default:
		kind, _ = kindOf(ctx, dir, name, recognise)
	}
	return kind
}

// SmallMember is the size up to which a member of an archive is read whole to see what it is.
const SmallMember = 1 << 20

// recogniseMember spares a large member the look at its end, which would inflate all of it.
func recogniseMember(d container.Data) (*container.Kind, error) {
	if d.Size() <= SmallMember {
		return recognise(d)
	}
	return recogniseStart(d)
}

func namesOf(entries []Entry) (names []string) {
	for _, e := range entries {
		names = append(names, e.Name)
	}
	return names
}

// asListed returns a name as its folder spells it, since Windows takes a name in
// any letter case. One that is not listed, or could mean several, stays as it is.
func asListed(name string, names []string) string {
	alike := slices.DeleteFunc(slices.Clone(names), func(n string) bool { return !strings.EqualFold(n, name) })
	if len(alike) == 1 {
		return alike[0]
	}
	return name
}
