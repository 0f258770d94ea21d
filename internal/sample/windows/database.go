// Package windows writes the search database of Windows 11, Windows.db: a
// property store and an inverted index, in SQLite. It shares no code with the
// decoders.
//
// [Write] makes one of given documents, such as those of [Demo], and [Postings]
// and [Copies] say what a reader should find in it. [Generate] makes one of any
// size from a seed.
package windows

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"strings"
	"time"
)

// The files that are written.
const (
	FileName = "Windows.db"
	WALName  = FileName + "-wal"
)

// The properties that are indexed.
const (
	PidFileName    = 11
	PidSize        = 13
	PidModified    = 15
	PidCreated     = 16
	PidAccessed    = 17
	PidContents    = 20
	PidURL         = 33
	PidIsFolder    = 4434
	PidFolderPath  = 4440
	PidNameDisplay = 4443
	PidPath        = 4447
	PidSummary     = 4625
	PidGathered    = 4630
)

// Database is what a search database holds.
type Database struct {
	Generations []Generation // oldest first, whatever their numbers
	Store       []Document   // the property store
	// BlobBytes is the size that DATA and OCC blobs aim at; 0 is the real one.
	// A few hundred make lists cross from blob to blob.
	BlobBytes int
	// WAL leaves two transactions only in the write-ahead log: the last
	// generation, then the store's documents that no other generation has.
	WAL bool
}

// Generation is one pair of DATA and OCC tables.
type Generation struct {
	Number    int
	Documents []Document
	Voids     []Void
	// Each of these, unless 0, overwrites a selector in the middle of a stream: of
	// the documents in the first DATA blob, and of the positions in the first OCC blob.
	DataSelector, OccSelector byte
}

// Void cancels a document's property in all older generations; pid 0, all of them.
type Void struct {
	Doc uint32
	Pid uint16
}

// Document is a file or a folder. A zero time is left out.
type Document struct {
	ID     uint32
	Path   string // with backslashes
	Text   string
	Size   int64
	Folder bool
	Pids   []uint16 // if set, a generation indexes only these

	Modified, Created, Accessed, Gathered time.Time
}

// Write writes a database into dir, which it makes if need be. It overwrites
// nothing, and leaves no file if it fails.
func Write(ctx context.Context, dir string, db Database) error {
	return create(ctx, dir, db.BlobBytes, func(f *file) {
		older, store := db.Generations, slices.Clone(db.Store)
		var late []Document
		if db.WAL {
			older = older[:max(len(older)-1, 0)]
			isEarly := func(d Document) bool {
				return slices.ContainsFunc(older, func(g Generation) bool { return g.has(d.ID) })
			}
			late = slices.DeleteFunc(slices.Clone(store), isEarly)
			store = slices.DeleteFunc(store, func(d Document) bool { return !isEarly(d) })
		}
		f.store(byID(store))
		for _, g := range older {
			f.generation(g, byID(g.Documents))
		}
		if !db.WAL {
			return
		}
		f.snapshot()
		for _, g := range db.Generations[len(older):] {
			f.generation(g, byID(g.Documents))
		}
		f.snapshot()
		f.store(byID(late))
		f.snapshot()
	})
}

func byID(docs []Document) iter.Seq[Document] {
	return slices.Values(slices.SortedFunc(slices.Values(docs), func(a, b Document) int { return cmp.Compare(a.ID, b.ID) }))
}

func (g Generation) has(doc uint32) bool {
	return slices.ContainsFunc(g.Documents, func(d Document) bool { return d.ID == doc })
}

func (d Document) indexes(pid uint16) bool { return d.Pids == nil || slices.Contains(d.Pids, pid) }

// wordPids are the properties that are broken into words.
var wordPids = []uint16{PidFileName, PidContents, PidURL, PidNameDisplay, PidPath}

const summaryLength = 1024

// text returns a property that is a string.
func (d Document) text(pid uint16) string {
	folder, name := splitPath(d.Path)
	switch pid {
	case PidFileName, PidNameDisplay:
		return name
	case PidFolderPath:
		return folder
	case PidPath:
		return d.Path
	case PidURL:
		return "file:" + strings.ReplaceAll(d.Path, `\`, "/")
	case PidSummary:
		return firstRunes(d.Text, summaryLength)
	}
	return d.Text
}

// numbers yields the properties that are 64-bit integers: the size, and the dates as FILETIMEs.
func (d Document) numbers(yield func(pid uint16, value uint64) bool) {
	const secondsBeforeUnix = 11644473600
	if !d.Folder && !yield(PidSize, uint64(d.Size)) {
		return
	}
	pids := [...]uint16{PidModified, PidCreated, PidAccessed, PidGathered}
	for i, t := range [...]time.Time{d.Modified, d.Created, d.Accessed, d.Gathered} {
		ticks := (t.Unix()+secondsBeforeUnix)*1e7 + int64(t.Nanosecond()/100)
		if !t.IsZero() && !yield(pids[i], uint64(ticks)) {
			return
		}
	}
}

func (d Document) isFolder() byte {
	if d.Folder {
		return 1
	}
	return 0
}

func splitPath(path string) (folder, name string) {
	last := strings.LastIndexByte(path, '\\')
	return path[:max(last, 0)], path[last+1:]
}

func firstRunes(text string, n int) string {
	for i := range text {
		if n == 0 {
			return text[:i]
		}
		n--
	}
	return text
}
