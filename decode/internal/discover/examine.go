package discover

import (
	"context"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/fast/fixml"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/evidence"
	"cifoscope/internal/evidence/container"
	"cifoscope/internal/evidence/ntfs"
)

// contents is what a folder's files are.
type contents struct {
	files          int
	known, indexed bool // some are of a known format; some are indexes
	fixml          []string
	failures       []Step
}

// examine looks at the files of a folder that are not named as a catalog's are.
func (w *walker) examine(ctx context.Context, at evidence.Location, in *Container) (c contents) {
	folder := catalog.NewFolder(ctx, at)
	c.files, c.indexed = len(folder.Names()), catalog.IsIndexed(folder)
	c.known = c.indexed
	isRead := c.indexed        // by one who tells of the files that do not open
	entries, _ := at.List(ctx) // the walk has listed them
	for _, e := range entries {
		name := folder.NameOf(e.Name)
		path := filepath.Join(at.Path, e.Name)
		switch {
		case e.IsDir || e.Refusal != nil || ctx.Err() != nil:
		case in != nil && in.IsDisk(): // it tells of its partitions itself
		case catalog.IsCatalogName(name):
			c.known = true
		case in != nil && in.IsVolume() && !c.indexed && !isWorthALook(path, e.Size):
			if e.Size > 0 && !strings.Contains(at.Path, ntfs.SystemFolder) {
				in.left.unseen++
			}
		default:
			seen := look(ctx, folder, name, in != nil)
			if seen.err == nil || !isRead {
				w.take(ctx, &c, in, path, name, seen)
			}
		}
	}
	return c
}

// take takes in what a look has shown.
func (w *walker) take(ctx context.Context, c *contents, in *Container, path, name string, seen sight) {
	switch {
	case isExpected(seen.err):
		w.leaveOut(ctx, path, seen.err)
	case seen.err != nil:
		c.failures = append(c.failures, Step{Location: evidence.Location{Path: path}, Err: seen.err})
	case seen.format == index.Content, seen.format == index.Older:
		c.known, c.indexed = true, true
	case seen.format == fixml.Format:
		c.known, c.fixml = true, append(c.fixml, name)
	case seen.format != detect.Unknown:
		c.known = true
	case seen.damage != "":
		inner, _ := filepath.Rel(in.Path, path) // both start alike
		in.Problems.Add(container.Damaged, "%s: %s", inner, seen.damage)
		w.passOver(in, path, seen.size)
	case seen.isOpaque():
		if in != nil && in.IsVolume() || !w.carveFile(ctx, path) {
			w.passOver(in, path, seen.size)
		}
	}
}

var (
	// worthALook matches the names that FAST Search's files, and recovered ones, may have.
	worthALook = regexp.MustCompile(`(?i)xml|^elem_|\.(gz|chk|bin)$|000100|\.00[012]|\.ci\b|windows\.db-wal`)
	// ofWindows matches the names of the many files of a system that are whole pages too.
	ofWindows = regexp.MustCompile(`(?i)\.(dll|exe|sys|mui|mun|efi|evtx|etl|log\d?|blf|regtrans-ms|jrs|cpl|ocx|drv|winmd|msi|msp)$`)
)

// isWorthALook chooses among the files of a volume. An index is whole pages.
func isWorthALook(path string, size int64) bool {
	name := filepath.Base(path)
	isNameless := filepath.Base(filepath.Dir(path)) == ntfs.NamelessFolder
	isWholePages := size > 0 && size%bitstream.PageBytes == 0 && !ofWindows.MatchString(name)
	isSystem := filepath.Base(filepath.Dir(path)) == ntfs.SystemFolder
	return !isSystem && (isNameless || isWholePages || evidence.NamedAsContainer(name) || worthALook.MatchString(name))
}

// A sight is what a look at a file shows.
type sight struct {
	format   *format.Format
	size     int64
	harmless bool   // its format is unknown, but it is no index and holds none
	damage   string // why its archive does not vouch for it
	err      error
}

func (s sight) isOpaque() bool { return s.format == detect.Unknown && !s.harmless }

// look detects a file. In a container, where each byte has a cost, it looks only at the start of a large one.
func look(ctx context.Context, folder *format.Folder, name string, contained bool) sight {
	defer folder.Hold()()
	in, done, err := folder.Take(ctx, name)
	if err != nil {
		return sight{err: err}
	}
	defer done()
	seen := sight{format: detect.Unknown, size: in.Size}
	if !detect.IsForeign(in) {
		start := in
		if contained && in.Size > evidence.SmallMember {
			const length = evidence.SmallMember / 4
			start = &format.Input{Source: cursor.Source{ReaderAt: io.NewSectionReader(in, 0, length), Size: length}, Name: name}
		}
		d := detect.Glance(start)
		seen.format, seen.harmless = d.Format, d.Companion && in.Size < bitstream.PageBytes
	}
	seen.harmless = seen.harmless || detect.IsHarmless(in)
	if seen.format == detect.Unknown && contained && !folder.IsDeleted() {
		seen.damage = damageOf(ctx, in)
	}
	return seen
}

// damageOf verifies a file if that costs little: it is small, or its start is lost.
func damageOf(ctx context.Context, in *format.Input) string {
	if in.Size > evidence.SmallMember && !container.IsZero(in.Head(0, bitstream.PageBytes)) {
		return ""
	}
	faults, _ := evidence.Faults(ctx, in.File) // it is told as passed over in any case
	if i := slices.IndexFunc(faults, func(f evidence.Fault) bool { return f.Kind != container.Unverified }); i >= 0 {
		return faults[i].Reason
	}
	return ""
}
