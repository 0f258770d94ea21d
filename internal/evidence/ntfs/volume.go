// Package ntfs lists the files of an NTFS volume, deleted ones too, from one pass
// over its file table (MFT).
//
// The boot sector, file records, their fixups, attribute headers and names are read
// with go-ntfs. The rest is by hand, because in v0.2.1 its streams give wrong bytes
// after a hole in a compressed file, stop after some thousands of fragments and
// serve any damaged size as zeros; its run lists take cluster 0 for a hole; its
// LZNT1 is slow, and panics on a cut chunk; and it knows no clusters above 64 KiB.
package ntfs

import (
	"bytes"
	"context"
	"errors"
	"math/bits"
	"strings"

	"www.velocidex.com/golang/go-ntfs/parser"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/evidence/ntfs/zone"
	"cifoscope/internal/words"
)

func init() { zone.Restore() }

var profile = parser.NewNTFSProfile()

const bootSize = 512

type geometry struct {
	clusterSize, recordSize int64
	clusters                int64
	end                     int64 // in bytes, after the backup boot sector
	mft, mirror             int64 // clusters
}

// Kind is an NTFS volume.
var Kind = &container.Kind{
	Title:      "NTFS volume",
	Extensions: []string{".ntfs"},
	Sniff:      isBoot,
	SniffEnd:   hasBackup,
	List:       list,
	Lists:      container.FileSystem,
}

// isBoot reports whether some bytes begin with an NTFS boot sector.
func isBoot(head []byte) bool { return len(head) >= bootSize && string(head[3:11]) == "NTFS    " }

// hasBackup reports whether a volume ends in an NTFS boot sector.
func hasBackup(d container.Data) bool {
	_, ok := backupGeometry(d)
	return ok
}

func backupGeometry(d container.Data) (geometry, bool) {
	for _, sector := range []int64{512, 4096} {
		p, _ := container.Read(d, d.Size()-sector, bootSize) // what cannot be read is not recognised
		if g, ok := readBoot(p); ok && g.clusters == (d.Size()-sector)/g.clusterSize {
			return g, true
		}
	}
	return geometry{}, false
}

func readBoot(p []byte) (g geometry, ok bool) {
	if !isBoot(p) {
		return g, false
	}
	r := bytes.NewReader(p)
	boot := profile.NTFS_BOOT_SECTOR(r, 0)
	sector := int64(boot.Sector_size())
	g.clusterSize = boot.ClusterSize()
	if n := p[profile.Off_NTFS_BOOT_SECTOR__cluster_size]; n > 128 {
		g.clusterSize = sector << -n
	}
	g.recordSize = boot.RecordSize()
	g.mft = parser.ParseInt64(r, profile.Off_NTFS_BOOT_SECTOR__mft_cluster)
	g.mirror = parser.ParseInt64(r, profile.Off_NTFS_BOOT_SECTOR__mirror_mft_cluster)
	power := func(n, low, high int64) bool { return low <= n && n <= high && bits.OnesCount64(uint64(n)) == 1 }
	sectors := boot.VolumeSize()
	if !power(sector, 256, 4096) || !power(g.clusterSize, 512, 2<<20) || !power(g.recordSize, 512, 4096) || sectors <= 0 || sectors > 1<<44 {
		return g, false
	}
	g.clusters = sectors * sector / g.clusterSize
	g.end = (sectors + 1) * sector
	return g, true
}

type volume struct {
	geometry
	data   container.Data
	mft    container.Data
	files  []*file // by record number; nil where there is none
	claims []claim // sorted by cluster
}

// list reads the file table.
func list(ctx context.Context, d container.Input) (*container.Tree, error) {
	tree := container.NewTree()
	v := &volume{data: d.Data}
	first, err := v.start(&tree.Problems)
	if err != nil {
		return nil, err
	}
	if v.clusters*v.clusterSize > d.Size() {
		tree.Problems.Add(container.Damaged, "the NTFS volume has %d bytes, but only %d are there", v.clusters*v.clusterSize, d.Size())
	}
	if err := v.scan(ctx, first, d.Budget, &tree.Problems); err != nil {
		return nil, err
	}
	v.arrange(tree.Root)
	tree.Owner = v.owner
	if n := shadowCopies(tree.Root); n > 0 {
		tree.Problems.Add(container.NotRead, "%s of volume shadow copies %s not read; vshadowmount shows them as images",
			words.Count(n, "store"), words.IsOrAre(n))
	}
	return tree, v.addRest(ctx, tree)
}

// shadowCopies counts the stores of the Volume Shadow Copy Service. Their names end in its
// GUID, which alone names its catalog.
func shadowCopies(root *container.Node) (n int) {
	const guid = "{3808876b-c176-4e48-b7ae-04046e6cc752}"
	if folder := root.Child("System Volume Information"); folder != nil {
		for _, name := range folder.Names() {
			if len(name) > len(guid) && strings.HasSuffix(strings.ToLower(name), guid) {
				n++
			}
		}
	}
	return n
}

// addRest lists a volume that follows this one, as in a partition of a dynamic disk. Of
// anything else that is more than alignment it tells.
func (v *volume) addRest(ctx context.Context, tree *container.Tree) error {
	const alignment = 1 << 20
	rest := v.data.Size() - v.end
	if rest <= 0 {
		return nil
	}
	gap, err := container.Find(ctx, container.Slice(v.data, v.end, min(rest, alignment+bootSize)), 0, bootSize, bootSize, isBoot)
	switch {
	case gap >= 0 && rest-gap > bootSize: // else it is the backup of a volume that was larger
		next := container.Slice(v.data, v.end+gap, rest-gap)
		tree.Root.Add(restName, &container.Node{Opener: container.Opened(next), Volume: true, Offset: v.end + gap, Size: next.Size()})
	case rest >= alignment:
		tree.Problems.Add(container.NotRead, "the %s after the end of the NTFS volume are not read; carve can search them", words.Size(rest))
	}
	return err
}

// start settles the geometry, and returns the file table's own record. Either
// has a second copy.
func (v *volume) start(problems *container.Problems) (*record, error) {
	head, err := container.Read(v.data, 0, bootSize)
	if err != nil {
		return nil, err
	}
	primary, primaryOK := readBoot(head)
	for _, isBackup := range []bool{false, true} {
		g, ok := primary, primaryOK
		if isBackup {
			g, ok = backupGeometry(v.data)
		}
		for i, cluster := range []int64{g.mft, g.mirror} {
			if !ok || cluster < 0 || cluster >= g.clusters {
				continue
			}
			p, err := container.Read(v.data, cluster*g.clusterSize, int(g.recordSize))
			if err != nil {
				return nil, err
			}
			r, sound := readRecord(p)
			if !sound || len(r.stream("")) == 0 || len(r.stream("")[0].runs) == 0 {
				continue
			}
			v.geometry = g
			if isBackup {
				problems.Add(container.Damaged, "the NTFS boot sector is damaged; its backup is used")
			}
			if i > 0 {
				problems.Add(container.Damaged, "the first record of the NTFS file table is damaged; its mirror is used")
			}
			return r, nil
		}
	}
	return nil, errors.New("the NTFS volume's boot sector or the start of its file table is damaged, and so is the second " +
		"copy; carve can still search it")
}
