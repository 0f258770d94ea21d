package format

import (
	"cmp"
	"context"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"cifoscope/internal/evidence"
)

// catalogName finds a name that a catalog gives to a file (MS-CIFO 2.17 and 2.18),
// set apart from whatever stands before and after it.
var catalogName = regexp.MustCompile(`(?i)(?:^|[^0-9a-z])(000100[0-9a-f]{2}\.(?:cix?|dir|bs[id]|wid|wsb|[0-9a-f]{8}\.cs[id])|` +
	`(?:index|ci[a-z]{2}[0-9a-f]{4})\.00[012]|00cd00cd\.ci|settings\.dia|nlgindexlexicon\.lex)(?:$|[^0-9a-z])`)

// OriginalName returns the name of a catalog's file that a name holds, if any.
func OriginalName(name string) string {
	// The pattern is slow for the million names of a volume, and few have what it needs.
	if lower := strings.ToLower(name); !slices.ContainsFunc([]string{"000100", ".00", ".ci", ".dia", ".lex"},
		func(part string) bool { return strings.Contains(lower, part) }) {
		return ""
	}
	if match := catalogName.FindStringSubmatch(name); match != nil {
		return match[1]
	}
	return ""
}

// A listing is the files of a folder, by the names that their catalog gave them.
// Collectors and ransomware add to those, and leave companions beside the files.
type listing struct {
	names   []string
	folded  map[string]string // by lower case
	stored  map[string]string // the name on disk, of those that are renamed
	renamed map[string]string // the other way round
	beside  map[string]bool   // named after another file, which has the better claim to that name
	endings map[string]int    // how many of those have each extension
	folders []string
	holey   []string
	err     error
}

func list(ctx context.Context, at evidence.Location) *listing {
	entries, err := at.List(ctx)
	l := &listing{folded: map[string]string{}, stored: map[string]string{}, renamed: map[string]string{}, beside: map[string]bool{}, err: err}
	for _, e := range entries {
		if e.HasHoles {
			l.holey = append(l.holey, e.Name)
		}
		if e.IsDir {
			l.folders = append(l.folders, e.Name)
		} else {
			l.names, l.folded[strings.ToLower(e.Name)] = append(l.names, e.Name), e.Name
		}
	}
	l.restoreNames(func(name string) bool { return isShortText(ctx, at.Dir, name) })
	l.endings = map[string]int{}
	for name := range l.beside {
		if !IsAppleDouble(name) {
			l.endings[filepath.Ext(name)]++
		}
	}
	for i, name := range l.names {
		l.names[i] = cmp.Or(l.renamed[name], name)
	}
	slices.Sort(l.names)
	clear(l.folded)
	for _, name := range slices.Backward(l.names) {
		l.folded[strings.ToLower(name)] = name
	}
	return l
}

// restoreNames gives each name that no file has to the best of the files that hold it.
func (l *listing) restoreNames(isText func(name string) bool) {
	var candidates []string
	votes := map[string]int{} // for each suffix: does it mark renamed files, or their companions?
	suffix := func(name string) string {
		_, after, _ := strings.Cut(name, OriginalName(name))
		return after
	}
	for _, name := range l.names {
		switch original := OriginalName(name); {
		case original == name:
		case IsAppleDouble(name):
			l.beside[name] = true
		case l.extendsAnother(name) || l.folded[strings.ToLower(original)] != "":
			l.beside[name] = true
			votes[suffix(name)]--
		case original != "":
			candidates = append(candidates, name)
			votes[suffix(name)]++
		}
	}
	slices.SortStableFunc(candidates, func(a, b string) int { return cmp.Compare(votes[suffix(b)], votes[suffix(a)]) })
	taken := map[string]bool{}
	for _, name := range candidates {
		original := OriginalName(name)
		if key := strings.ToLower(original); taken[key] || suffix(name) != "" && (votes[suffix(name)] < 0 || isText(name)) {
			l.beside[name] = true
		} else {
			taken[key], l.stored[original], l.renamed[name] = true, name, original
		}
	}
}

// extendsAnother reports whether a name is that of another file with more after it.
func (l *listing) extendsAnother(name string) bool {
	name = strings.ToLower(name)
	for i, r := range name {
		if strings.ContainsRune(".:_~- ", r) && l.folded[name[:i]] != "" && strings.Contains(name[:i], ".") {
			return true
		}
	}
	return false
}

// IsAppleDouble reports whether a name is that of a file in which macOS keeps
// another's attributes.
func IsAppleDouble(name string) bool { return strings.HasPrefix(name, "._") }

// isShortText tells a hash or a note from a catalog's files, none of which is such.
func isShortText(ctx context.Context, dir evidence.Dir, name string) bool {
	file, err := dir.Open(ctx, name)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // only read
	return shortText(file, file.Info().Size)
}

func shortText(r io.ReaderAt, size int64) bool {
	return size > 8 && size < 4096 && evidence.IsText(io.NewSectionReader(r, 0, size))
}

// SeemsCompanion reports whether a file that is named after another is a hash, a
// note or one of a series, rather than a copy.
func (in *Input) SeemsCompanion() bool {
	return in.Folder.IsBeside(in.Name) && (in.Folder.list().endings[filepath.Ext(in.Name)] > 1 || shortText(in, in.Size))
}
