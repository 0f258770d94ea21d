package storage

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/format"
)

// mostFreshRecords is how many records of a folder's fresh logs are held in memory.
const mostFreshRecords = 4 << 20

// A FreshLog is all that the fresh logs of a folder say. They have no checksums
// and nothing tells which of several is the latest, so none is preferred.
type FreshLog struct {
	Files      []string // that were read
	Headerless bool     // so the last records of one may be stale
	TooLong    bool     // so it settles nothing

	records []LoggedRecord // by document
}

// A LoggedRecord is a record of the fresh log, with where it lies.
type LoggedRecord struct {
	FreshRecord
	file   int32
	offset int64
}

// Span returns the record's bytes in its file.
func (r LoggedRecord) Span() annotate.Span { return annotate.Bytes(r.offset, freshRecordSize) }

// FileOf returns the name of the file that holds a record.
func (l *FreshLog) FileOf(r LoggedRecord) string { return l.Files[r.file] }

// Indexes returns the first record that names each component, for as many as a catalog can have.
func (l *FreshLog) Indexes() (first []LoggedRecord) {
	const most = 255
	seen := map[uint32]bool{}
	for _, r := range l.records {
		if r.Understood() && !r.Deleted() && !seen[r.IndexID] && len(first) < most {
			seen[r.IndexID] = true
			first = append(first, r)
		}
	}
	return first
}

// inDoubt returns a record that is not Understood, for the same document and bytes.
func (r LoggedRecord) inDoubt() LoggedRecord {
	r.IndexID = 0
	return r
}

// ReadFreshLog reads the fresh logs of a folder. Its error is the context's.
func ReadFreshLog(ctx context.Context, folder *format.Folder) (*FreshLog, error) {
	log, seen := new(FreshLog), map[string]bool{}
	for _, name := range folder.Names() {
		if stem, _ := StemOf(name); isFreshLogName(name) && !seen[strings.ToLower(stem)] {
			seen[strings.ToLower(stem)] = true
			log.addSet(ctx, OpenSet(folder, stem))
		}
	}
	if log.TooLong {
		log.records = nil
	}
	slices.SortFunc(log.records, func(a, b LoggedRecord) int {
		return cmp.Or(cmp.Compare(a.Doc, b.Doc), cmp.Compare(a.IndexID, b.IndexID), cmp.Compare(a.file, b.file), cmp.Compare(a.offset, b.offset))
	})
	log.records = slices.CompactFunc(log.records, func(a, b LoggedRecord) bool { return a.FreshRecord == b.FreshRecord })
	return log, ctx.Err()
}

// addSet takes each record that both copies have alike, or that only one has in
// a form that is understood. Where they differ, it leaves both documents in doubt.
func (l *FreshLog) addSet(ctx context.Context, s Set) {
	var copies [2][]byte
	var first [2]LoggedRecord // where each copy starts
	for i, in := range s.copies() {
		d := newData(in)
		if d.ignored || freshLogEvidence(d) == "" {
			continue
		}
		d.locate(ctx, freshLogLayout)
		first[i] = LoggedRecord{file: int32(len(l.Files)), offset: d.start}
		l.Files, l.Headerless = append(l.Files, in.Name), l.Headerless || d.stated == nil
		size := min(d.end, in.Size) - d.start
		l.TooLong = l.TooLong || int64(len(l.records))+size/freshRecordSize > mostFreshRecords
		if l.TooLong {
			return
		}
		copies[i] = in.Head(d.start, int(size))
	}
	for at := 0; at+freshRecordSize <= max(len(copies[0]), len(copies[1])); at += freshRecordSize {
		var both [2]LoggedRecord
		for i, b := range copies {
			if at+freshRecordSize <= len(b) {
				both[i] = LoggedRecord{parseFreshRecord(b[at:]), first[i].file, first[i].offset + int64(at)}
			}
		}
		switch a, b := both[0], both[1]; {
		case a.FreshRecord != b.FreshRecord && a.Understood() && b.Understood():
			l.records = append(l.records, a.inDoubt(), b.inDoubt())
		case a.Understood():
			l.records = append(l.records, a)
		case b.Understood():
			l.records = append(l.records, b)
		case a.Doc > b.Doc:
			l.records = append(l.records, a.inDoubt())
		default:
			l.records = append(l.records, b.inDoubt())
		}
	}
}

// Of returns the records of a document. One that is not Understood puts it in doubt.
func (l *FreshLog) Of(doc uint32) []LoggedRecord {
	from, _ := slices.BinarySearchFunc(l.records, doc, func(r LoggedRecord, doc uint32) int { return cmp.Compare(r.Doc, doc) })
	to := from
	for to < len(l.records) && l.records[to].Doc == doc {
		to++
	}
	return l.records[from:to]
}
