package ntfs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/words"
)

// Open implements container.Opener.
func (f *file) Open(context.Context) (container.Data, error) { return f.open("") }

// elsewhere names, by reparse tag, the filters that keep a file's bytes out of its
// stream, which then reads as zeros.
var elsewhere = map[uint32]string{0x80000013: "data deduplication", 0x80000017: "Windows Overlay Filter compression"}

func (f *file) open(stream string) (container.Data, error) {
	v := f.volume
	var parts []attribute
	var placeholder string
	for _, n := range append([]int64{f.number}, f.extensions...) {
		p, err := container.Read(v.mft, n*v.recordSize, int(v.recordSize))
		r, sound := readRecord(p)
		if !sound {
			return nil, cmp.Or(err, fmt.Errorf("its file record, number %d, is damaged", n))
		}
		if filter := elsewhere[r.reparseTag]; filter != "" && stream == "" {
			return nil, container.Unsupported("it is stored with "+filter+", which is not read", "copy it out with Windows")
		}
		placeholder = cmp.Or(placeholder, placeholderOf(r.reparseTag))
		parts = append(parts, r.stream(stream)...)
	}
	first := slices.IndexFunc(parts, func(a attribute) bool { return a.firstCluster == 0 })
	if first < 0 {
		return nil, errors.New("its file record does not say where its bytes are")
	}
	head := parts[first]
	if head.flags&flagEncrypted != 0 {
		return nil, container.Unsupported("it is encrypted with EFS", "decrypt it with its owner's key (ntfsdecrypt) and name the result")
	}
	if head.resident {
		return resident{container.Bytes(head.content), f}, nil
	}
	var deleted *file
	if !f.inUse {
		deleted = f
	}
	c := v.join(parts, deleted)
	if placeholder != "" && stream == "" && head.flags&flagCompressed == 0 && c.Stored(0, head.size) < head.size {
		what := "its data is not on this disk"
		if c.Stored(0, head.size) > 0 {
			what = "a part of " + what
		}
		return nil, container.Unsupported(what+": it is "+placeholder, "collect it from where it is kept")
	}
	return v.sized(head, c)
}

// placeholderOf names, by its reparse tag, a file whose holes are bytes that are kept elsewhere.
func placeholderOf(tag uint32) string {
	switch {
	case tag&^0xF000 == 0x9000001A, tag == 0x80000015, tag == 0x80000021:
		return "a cloud placeholder"
	case tag == 0x80000007:
		return "a link to the Single Instance Store"
	case tag == 0xC0000004, tag == 0x80000006:
		return "a stub of hierarchical storage"
	}
	return ""
}

// resident is bytes that lie in their file's record, and share its faults.
type resident struct {
	container.Data
	file *file
}

func (r resident) Faults(ctx context.Context, offset, length int64) ([]container.Fault, error) {
	v := r.file.volume
	faults, err := v.mft.Faults(ctx, r.file.number*v.recordSize, v.recordSize)
	return container.Clip(spread(faults, 0, r.Size()), offset, length), err
}

// spread makes faults stand for all of a stretch that was decoded from their bytes.
func spread(faults []container.Fault, offset, length int64) []container.Fault {
	for i := range faults {
		faults[i].Offset, faults[i].Length = offset, length
		if faults[i].Kind.Zeroed() {
			faults[i].Kind = container.Suspect
		}
	}
	return faults
}

const noRuns = "the file record that says where these bytes are is damaged or gone"

// clusters is a stream's clusters in order, as they are stored.
type clusters struct {
	container.Joined
	shared []container.Fault
}

func (c *clusters) Faults(ctx context.Context, offset, length int64) ([]container.Fault, error) {
	return container.WithFaults(&c.Joined, c.shared...).Faults(ctx, offset, length)
}

// join puts a stream's runs in order. Those of a deleted file are held against
// the claims of other files.
func (v *volume) join(parts []attribute, deleted *file) *clusters {
	parts = slices.SortedStableFunc(slices.Values(parts), func(a, b attribute) int { return cmp.Compare(a.firstCluster, b.firstCluster) })
	c := &clusters{}
	for _, a := range parts {
		gap := a.firstCluster*v.clusterSize - c.Size()
		if gap < 0 { // left over from an earlier state of the file
			continue
		}
		c.AddFault(gap, container.Lost, noRuns)
		for _, r := range a.runs {
			switch {
			case r.cluster == hole:
				c.AddZeros(r.count * v.clusterSize)
			case r.cluster+r.count > v.clusters:
				c.AddFault(r.count*v.clusterSize, container.Lost, "the file record puts these bytes outside the volume")
			case deleted != nil:
				v.addDeleted(c, r, deleted)
			default:
				c.Add(v.data, r.cluster*v.clusterSize, r.count*v.clusterSize)
			}
		}
	}
	return c
}

// addDeleted appends a run of a deleted file, without the clusters that live
// files have taken since.
func (v *volume) addDeleted(c *clusters, r run, f *file) {
	at, end, origin := r.cluster, r.cluster+r.count, c.Size()-r.cluster*v.clusterSize
	const mostShared = 4096
	for other := range v.claimsOn(at, end) {
		from, to := max(other.cluster, at), min(other.cluster+other.count, end)
		switch {
		case from >= to || other.file == f:
		case other.file.inUse:
			c.Add(v.data, at*v.clusterSize, (from-at)*v.clusterSize)
			c.AddFault((to-from)*v.clusterSize, container.Reused, "these clusters now belong to "+other.file.String())
			at = to
		case len(c.shared) < mostShared:
			c.shared = append(c.shared, container.Fault{
				Offset: origin + from*v.clusterSize,
				Length: (to - from) * v.clusterSize,
				Kind:   container.Unverified,
				Reason: "the deleted file " + other.file.String() + " had these clusters too, so they may hold its bytes",
			})
		}
	}
	c.Add(v.data, at*v.clusterSize, (end-at)*v.clusterSize)
}

// maxExcess is by how much a file with holes may be larger than its volume.
const maxExcess = 4 << 30

// sized makes a file of a stream's clusters.
func (v *volume) sized(head attribute, c *clusters) (container.Data, error) {
	size, volumeSize := head.size, min(v.clusters*v.clusterSize, v.data.Size())
	var faults []container.Fault
	if size < 0 || size > c.Size() && size > volumeSize {
		size = c.Size()
		faults = []container.Fault{{
			Length: size,
			Kind:   container.Suspect,
			Reason: fmt.Sprintf("the file record claims %d bytes, more than the volume has; the size is taken from the file's clusters",
				uint64(head.size)),
		}}
	}
	if size > volumeSize+maxExcess {
		return nil, fmt.Errorf("its file record claims %s on a volume of %s", words.Size(size), words.Size(volumeSize))
	}
	var d container.Data = c
	written := min(max(head.initialized, 0), size)
	if head.flags&flagCompressed != 0 {
		const usualShift = 4 // which zero stands for
		head.unitShift = cmp.Or(head.unitShift, usualShift)
		if head.unitShift > 8 || v.clusterSize<<head.unitShift > 1<<20 || v.clusterSize<<head.unitShift < chunkSize {
			return nil, errors.New("its file record gives an impossible unit of compression")
		}
		d = newCompressed(c, v.clusterSize<<head.unitShift)
	}
	var whole container.Joined
	whole.Add(d, 0, min(written, d.Size()))
	whole.AddFault(written-whole.Size(), container.Lost, noRuns)
	whole.AddZeros(min(size, d.Size()) - whole.Size())
	whole.AddFault(size-whole.Size(), container.Lost, noRuns)
	return container.WithFaults(&whole, faults...), nil
}
