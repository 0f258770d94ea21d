package evidence

import (
	"context"
	"path/filepath"
	"regexp"
	"strings"
)

// Glob returns the paths that the wildcards * and ? in a path match, in any letter
// case, as a shell would have on a system whose shells expand them. A path that
// exists, or that matches nothing, stands for itself.
func Glob(ctx context.Context, path string) []string {
	if !strings.ContainsAny(path[len(filepath.VolumeName(path)):], "*?") {
		return []string{path}
	}
	if _, err := LocateFile(ctx, path); err == nil {
		return []string{path}
	}
	dir, pattern := filepath.Split(strings.TrimRight(filepath.FromSlash(path), string(filepath.Separator)))
	matches := regexp.MustCompile("(?is)^" +
		strings.NewReplacer(`\*`, ".*", `\?`, ".").Replace(regexp.QuoteMeta(strings.ToValidUTF8(pattern, "?"))) + "$").MatchString
	var found []string
	for _, parent := range Glob(ctx, filepath.Clean(dir)) {
		if at, err := Locate(ctx, parent); err == nil && at.Name == "" {
			entries, _ := at.Dir.List() // what cannot be listed has no match
			for _, e := range entries {
				if matches(e.Name) && (e.Name[0] != '.' || pattern[0] == '.') {
					found = append(found, filepath.Join(parent, e.Name))
				}
			}
		}
	}
	if found == nil {
		return []string{path}
	}
	return found
}
