package partition

import (
	"context"
	"fmt"
	"slices"

	"cifoscope/internal/evidence/container"
)

// Kind is a disk with a partition table.
var Kind = &container.Kind{
	Title:      "disk",
	Extensions: []string{".raw", ".dd", ".img"},
	Sniff:      isDisk,
	SniffEnd:   container.LastSector(container.Magic(0, gptSignature)),
	List:       list,
	Lists:      container.Partitions,
}

// OverVolume is a disk whose first sector is still the boot sector of an earlier volume.
// The code in one may look like a table, so an entry must lead to another.
var OverVolume = &container.Kind{
	Title: Kind.Title,
	Sniff: func(head []byte) bool { return isDisk(head) && container.Magic(3, "NTFS    ")(head) },
	Confirm: func(d container.Data) bool {
		head, _ := container.Read(d, 0, sector) // it has been read before
		return leadsToBootSector(d, mbrEntries(head), sector) || leadsToBootSector(d, mbrEntries(head), largeSector) ||
			slices.ContainsFunc(mbrEntries(head), mbrEntry.isProtective)
	},
	List: func(ctx context.Context, disk container.Input) (*container.Tree, error) {
		tree, err := list(ctx, disk)
		if err == nil {
			tree.Problems.Add(container.NotRead, "what is left of an earlier NTFS volume, whose boot sector lies under the "+
				"partition table, is not listed")
		}
		return tree, err
	},
	Lists: container.Partitions,
}

// list names a disk's partitions p1, p2 and so on. Those that hold no volume of a
// kind that is read are files.
func list(_ context.Context, disk container.Input) (*container.Tree, error) {
	table, err := readTable(disk)
	if err != nil {
		return nil, err
	}
	tree := container.NewTree()
	tree.Title = table.Scheme + " disk"
	tree.Problems = table.Problems
	for _, p := range table.Partitions {
		name := fmt.Sprint("p", p.Number)
		held := max(min(p.Length, disk.Size()-p.Offset), 0)
		if held < p.Length {
			tree.Problems.Add(container.Damaged, "partition %s has %d bytes, but the image holds only %d of them", name, p.Length, held)
		}
		d := container.Slice(disk, p.Offset, held)
		kind, err := disk.Recognise(d)
		if err != nil {
			return nil, err
		}
		if kind == nil && held > 0 {
			tree.Problems.Add(container.NotRead, "partition %s holds no NTFS volume, and is not read; carve can search it", name)
		}
		isVolume := kind != nil && kind.Lists == container.FileSystem && kind.List != nil
		tree.Root.Add(name, &container.Node{Opener: container.Opened(d), Volume: isVolume, Offset: p.Offset, Size: held})
	}
	return tree, nil
}
