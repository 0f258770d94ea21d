package evidence

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"cifoscope/internal/evidence/searchdb"
)

// Allowed returns an error if writing target would touch the evidence: if it is
// an input under any name, lies below an input that is a folder, or lies in the
// catalog that an input belongs to. It sees through symbolic and hard links.
func Allowed(target string, inputs ...string) error {
	if namesStream(HostPath(target)) {
		return fmt.Errorf("will not write %s: a colon names a stream of another file, which may be evidence", target)
	}
	resolved, err := Resolve(target)
	if err != nil {
		return err
	}
	resolved = HostPath(resolved)
	for _, input := range inputs {
		input = HostPath(input)
		info, err := os.Stat(input)
		if err != nil {
			continue // what is not there cannot be harmed
		}
		if isFile(resolved, info) {
			return fmt.Errorf("will not write %s: it is the input %s", target, input)
		}
		if !info.IsDir() && isSegment(resolved, input) {
			return fmt.Errorf("will not write %s: it is a segment of the input %s, or would be taken for one", target, input)
		}
		for _, dir := range guardedFolders(input, info) {
			if holds(dir, resolved) {
				return fmt.Errorf("will not write %s: it is part of the evidence in %s; choose a place outside that folder", target, dir)
			}
		}
	}
	return nil
}

// isSegment reports whether a resolved path is a further segment of an image, under
// any name, or has the place and the name of one.
func isSegment(path, first string) bool {
	dir, name := filepath.Split(first)
	entries, _ := hostDir(dir).List() // segments that cannot be listed are not read
	name = asListed(name, namesOf(entries))
	target := filepath.Base(path)
	if stem, ext := strings.TrimSuffix(name, filepath.Ext(name)), filepath.Ext(target); strings.EqualFold(stem+ext, target) {
		target = stem + ext // the same name on Windows
	}
	existing, _ := os.Stat(path)
	parent, _ := os.Stat(filepath.Dir(path))
	return slices.ContainsFunc(furtherSegments(searchdb.SQLite, name, append(namesOf(entries), target)), func(segment string) bool {
		return isFile(dir+segment, existing) || segment == target && isFile(hostDir(dir).self(), parent)
	})
}

// isEvidence reports whether a new file in a folder would lie among the inputs,
// beside one, or in any catalog: standard input may come from there.
func isEvidence(dir string, inputs []string) bool {
	info, err := os.Stat(dir)
	if err != nil {
		return false
	}
	beside := slices.ContainsFunc(inputs, func(input string) bool {
		resolved, err := Resolve(HostPath(input))
		return err == nil && isFile(filepath.Dir(resolved), info) && !isFolder(resolved)
	})
	return beside || Allowed(filepath.Join(dir, "cifoscope-"), inputs...) != nil || isCatalog(dir)
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// guardedFolders returns the input if it is a folder, or else the catalogs that
// it lies in, by its name and by what it links to.
func guardedFolders(input string, info fs.FileInfo) []string {
	if info.IsDir() {
		return []string{input}
	}
	var dirs []string
	resolved, _ := Resolve(input)
	for _, path := range []string{input, resolved} {
		if dir := filepath.Dir(path); isCatalog(dir) {
			dirs = append(dirs, dir)
		}
	}
	return dirs
}

// isCatalog goes by names alone, since the contents may be ruined, and looks
// past what a collector has added to them.
func isCatalog(dir string) bool {
	entries, _ := hostDir(dir).List()
	return namesACatalog(entries)
}

func namesACatalog(entries []Entry) bool {
	has := func(pattern *regexp.Regexp) bool {
		return slices.ContainsFunc(entries, func(e Entry) bool { return pattern.MatchString(e.Name) })
	}
	return has(tableName) || has(indexName) && has(directoryName)
}

var (
	tableName     = regexp.MustCompile(`(?i)(\b|_)index\.00[012](\b|_)`)
	indexName     = regexp.MustCompile(`(?i)\.ci(\b|_)`)
	directoryName = regexp.MustCompile(`(?i)\.dir(\b|_)`)
)

// holds reports whether a resolved path is below dir, or is a file that dir
// holds through a link.
func holds(dir, path string) bool {
	info, err := os.Stat(dir)
	if err != nil {
		return false
	}
	for p := path; p != filepath.Dir(p); p = filepath.Dir(p) {
		if isFile(filepath.Dir(p), info) {
			return true
		}
	}
	existing, err := os.Stat(path)
	if err != nil {
		return false
	}
	asTheyAre := func(at Location, _ context.Context) ([]Entry, error) { return at.Dir.List() } // containers are files
	for at, err := range func(yield func(Location, error) bool) {
		walk(context.Background(), Location{Dir: hostDir(dir), Path: dir}, asTheyAre, yield)
	} {
		if err != nil {
			continue
		}
		entries, _ := at.Dir.List() // it has just been listed
		if slices.ContainsFunc(entries, func(e Entry) bool { return isFile(filepath.Join(at.Path, e.Name), existing) }) {
			return true
		}
	}
	return false
}

// Replaceable returns an error if there is a file at a path that is not text, and
// so may be evidence of any kind.
func Replaceable(path string) error {
	file, err := hostDir("").Open(context.Background(), path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return fmt.Errorf("will not write %s: %w", path, err)
	}
	defer func() { _ = file.Close() }() // only read
	if !IsText(io.NewSectionReader(file, 0, file.Info().Size)) {
		return fmt.Errorf("will not replace %s: it is not text, so it may be evidence", path)
	}
	return nil
}

// IsText reports whether all of a stream can be read, and holds no control
// character that text has no use for.
func IsText(r io.Reader) bool {
	for buf := make([]byte, 32<<10); ; {
		n, err := r.Read(buf)
		if slices.ContainsFunc(buf[:n], func(b byte) bool { return b < '\t' || b > '\r' && b < ' ' && b != 0x1B }) {
			return false
		}
		if err != nil {
			return err == io.EOF
		}
	}
}

// Resolve returns the absolute path, free of symbolic links, at which a write to
// path would land. The path need not exist, and may lead into a container.
func Resolve(path string) (string, error) {
	if host, within := splitAtContainer(path); within != "" {
		resolved, err := Resolve(host)
		return filepath.Join(resolved, filepath.Clean(within)), err
	}
	if !filepath.IsAbs(path) {
		dir, err := os.Getwd()
		if err != nil {
			return "", err
		}
		if filepath.VolumeName(path) != "" || os.IsPathSeparator((path + " ")[0]) {
			return filepath.Abs(path) // rooted, as only Windows allows without being absolute
		}
		path = dir + string(filepath.Separator) + path // Join would cancel "link/.."
	}
	resolved, err := filepath.EvalSymlinks(path)
	if !errors.Is(err, fs.ErrNotExist) && !isInvalidName(err) {
		return resolved, err
	}
	dir, name := filepath.Split(strings.TrimRight(filepath.FromSlash(path), string(filepath.Separator)))
	if name == "" || dir == "" {
		return "", err
	}
	if dir, err = Resolve(dir); err != nil {
		return "", err
	}
	path = filepath.Join(dir, name)
	link, _ := os.Readlink(path)
	switch {
	case link == "":
		return path, nil
	case filepath.IsAbs(link):
		return Resolve(link)
	}
	return Resolve(filepath.Join(dir, link))
}

// PathNear returns a path of an open file, such as standard input, if the system tells
// one or the file lies in a folder that holds a target. Otherwise it is empty.
func PathNear(file *os.File, target string) string {
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return ""
	}
	if path, _ := filepath.EvalSymlinks(file.Name()); isFile(path, info) && !strings.HasPrefix(path, "/dev/") {
		return path
	}
	resolved, _ := Resolve(target)
	for dir := resolved; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		entries, _ := hostDir(filepath.Dir(dir)).List() // it may not be there yet
		for _, e := range entries {
			if path := filepath.Join(filepath.Dir(dir), e.Name); !e.IsDir && isFile(path, info) {
				return path
			}
		}
	}
	return ""
}
