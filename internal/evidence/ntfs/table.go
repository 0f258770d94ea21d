package ntfs

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"
	"sort"
	"time"

	"www.velocidex.com/golang/go-ntfs/parser"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/words"
)

// A file is what is kept of its records. They are read again when it is opened.
type file struct {
	volume            *volume
	number            int64
	inUse, isDir      bool
	sequence          uint16
	created, modified time.Time
	changed, accessed time.Time
	size              int64    // of its unnamed stream
	folder, inFolder  []string // its path in the tree
	names             []name
	streams           []string // the named ones
	extensions        []int64
}

// is reports whether a reference means this file. Deleting a file advances its
// sequence number.
func (f *file) is(r reference) bool {
	return f.sequence == r.sequence() || !f.inUse && f.sequence == max(r.sequence()+1, 1)
}

func (v *volume) file(r reference) *file {
	if n := r.number(); n < int64(len(v.files)) && v.files[n] != nil && v.files[n].is(r) {
		return v.files[n]
	}
	return nil
}

// A claim is a run, and the file that has or had it.
type claim struct {
	run
	file  *file
	reach int64 // the furthest end of this claim and those before it
}

// scan reads every record of the file table. A record that extends another names
// it, so attribute lists are not needed, and their loss costs nothing.
func (v *volume) scan(ctx context.Context, first *record, b *container.Budget, problems *container.Problems) error {
	parts := first.stream("")
	v.mft = v.join(parts, nil)
	size := min(parts[0].size, parts[0].initialized)
	if size < v.recordSize || size > v.clusters*v.clusterSize {
		problems.Add(container.Damaged, "the NTFS file table claims an impossible size; it is read as far as its clusters go")
		size = v.mft.Size()
	}
	total := size / v.recordSize
	count := min(total, v.data.Size()/v.recordSize)
	if err := b.SpendRecords(count); err != nil {
		return err
	}
	used, err := v.bitmap(first, count)
	if err != nil {
		return err
	}
	unread := total - count
	extensions := map[int64]*record{}
	const batch = 256
	for n := int64(0); n < count; {
		offset, length := n*v.recordSize, min(batch, count-n)*v.recordSize
		p, err := container.Read(v.mft, offset, int(length))
		if err != nil {
			return err
		}
		faults, err := v.mft.Faults(ctx, offset, length)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if len(p) < int(v.recordSize) {
			unread += count - n
			break
		}
		for ; len(p) >= int(v.recordSize); p, n = p[v.recordSize:], n+1 {
			r, sound := readRecord(p[:v.recordSize])
			if n == 0 {
				r, sound = first, true
			}
			v.files = append(v.files, nil)
			lost := slices.ContainsFunc(container.Clip(faults, n*v.recordSize, v.recordSize),
				func(f container.Fault) bool { return f.Kind.Zeroed() })
			switch {
			case !sound:
				if lost || !container.IsZero(p[:v.recordSize]) || n/8 < int64(len(used)) && used[n/8]>>(n%8)&1 != 0 {
					unread++
				}
			case r.base == 0:
				v.files[n] = &file{
					volume:   v,
					number:   n,
					inUse:    r.inUse,
					isDir:    r.isDir,
					sequence: r.sequence,
					created:  r.created,
					modified: r.modified,
					changed:  r.changed,
					accessed: r.accessed,
				}
				v.take(v.files[n], r)
			default:
				extensions[n] = r
				if r.base.number() == 0 && r.inUse && len(parts) < maxTableParts {
					parts = append(parts, r.stream("")...)
					v.mft = v.join(parts, nil)
				}
			}
		}
	}
	for n := range int64(len(v.files)) {
		if r := extensions[n]; r != nil {
			if f := v.file(r.base); f != nil && f.inUse == r.inUse {
				f.extensions = append(f.extensions, n)
				v.take(f, r)
			}
		}
	}
	v.sortClaims()
	if unread > 0 {
		*problems = append(*problems, container.Problem{
			Kind:  container.UnreadRecords,
			Count: unread,
			Message: fmt.Sprintf("%s of the NTFS file table's %s could not be read, so files may be missing",
				words.Number(unread), words.Count(total, "record")),
		})
	}
	return nil
}

// maxTableParts bounds the records over which the file table's own runs are spread.
const maxTableParts = 256

// bitmap returns the bits that say which records are in use, as far as they can be had.
func (v *volume) bitmap(first *record, count int64) ([]byte, error) {
	parts := first.find(typeBitmap, "")
	if len(parts) == 0 {
		return nil, nil
	}
	if parts[0].resident {
		return parts[0].content, nil
	}
	return container.Read(v.join(parts, nil), 0, int(max(min(count/8+1, parts[0].initialized), 0)))
}

// take adds what one of its records says to a file.
func (v *volume) take(f *file, r *record) {
	f.names = append(f.names, r.names...)
	for _, a := range r.attributes {
		if a.kind == parser.ATTR_TYPE_DATA && a.name != "" && a.firstCluster == 0 {
			f.streams = append(f.streams, a.name)
		}
		if a.kind == parser.ATTR_TYPE_DATA && a.name == "" && a.firstCluster == 0 {
			f.size = a.size + int64(len(a.content))
		}
		v.claim(f, a.runs)
	}
	v.claim(f, r.otherRuns)
}

func (v *volume) claim(f *file, runs []run) {
	for _, r := range runs {
		if r.cluster != hole {
			v.claims = append(v.claims, claim{run: r, file: f})
		}
	}
}

func (v *volume) sortClaims() {
	slices.SortStableFunc(v.claims, func(a, b claim) int { return cmp.Compare(a.cluster, b.cluster) })
	var reach int64
	for i, c := range v.claims {
		reach = max(reach, c.cluster+c.count)
		v.claims[i].reach = reach
	}
}

// claimsOn yields the claims that overlap some clusters, in order.
func (v *volume) claimsOn(from, to int64) iter.Seq[claim] {
	return func(yield func(claim) bool) {
		first := sort.Search(len(v.claims), func(i int) bool { return v.claims[i].reach > from })
		for _, c := range v.claims[first:] {
			if c.cluster >= to || c.cluster+c.count > from && !yield(c) {
				return
			}
		}
	}
}

// owner implements container.Tree.Owner. Clusters that a live file has are no deleted one's.
func (v *volume) owner(offset, length int64) []string {
	from, to := offset/v.clusterSize, (offset+length+v.clusterSize-1)/v.clusterSize
	held, isTaken := map[*file]int64{}, false
	var deleted []string
	for c := range v.claimsOn(from, to) {
		held[c.file] += min(c.cluster+c.count, to) - max(c.cluster, from)
		isTaken = isTaken || c.file.inUse
		switch {
		case held[c.file] < to-from:
		case c.file.inUse:
			return slices.Concat(c.file.folder, c.file.inFolder)
		case deleted == nil:
			deleted = slices.Concat(c.file.folder, c.file.inFolder)
		}
	}
	if isTaken {
		return nil
	}
	return deleted
}
