package evidence

import (
	"context"
	"slices"
	"strings"

	"cifoscope/internal/evidence/container"
)

// List is Dir.List with the containers as folders, and without their further
// segments. It looks only at files that are named as containers are, and at none
// in a volume or in a catalog, where an archive is no part of the collection.
func List(ctx context.Context, dir Dir) ([]Entry, error) {
	entries, err := dir.List()
	if d, _ := dir.(*containedDir); d.content() == container.FileSystem || namesACatalog(entries) {
		return entries, err
	}
	names, further := namesOf(entries), map[string]bool{}
	for i, e := range entries {
		if e.IsDir || !namedAsContainer(e.Name) || ctx.Err() != nil {
			continue
		}
		if is, _ := isContainer(ctx, dir, e.Name); is { // what is refused stays a file
			entries[i] = Entry{Name: e.Name, IsDir: true, isContainer: true}
			for _, name := range furtherSegments(e.Name, names) {
				further[name] = true
			}
		}
	}
	return slices.DeleteFunc(entries, func(e Entry) bool { return !e.IsDir && further[e.Name] }), err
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
