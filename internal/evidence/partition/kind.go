package partition

import (
	"context"
	"fmt"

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

// list names a disk's partitions p1, p2 and so on. Those that hold no volume of a
// known kind are files.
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
		isVolume := kind != nil && (kind.Lists == container.FileSystem || kind.Refusal() != nil)
		if !isVolume && held > 0 {
			tree.Problems.Add(container.NotRead, "partition %s holds %s, and is not read; carve can search it", name, otherFileSystem(d))
		}
		tree.Root.Add(name, &container.Node{Opener: container.Opened(d), Volume: isVolume})
	}
	return tree, nil
}

// otherFileSystem names a file system that is not read.
func otherFileSystem(d container.Data) string {
	head, _ := container.Read(d, 0, container.HeadSize) // it has been read before
	for _, fs := range []struct {
		offset          int
		signature, name string
	}{{3, "EXFAT   ", "exFAT"}, {3, "ReFS\x00", "ReFS"}, {54, "FAT1", "FAT"}, {82, "FAT32", "FAT32"}, {1080, "\x53\xef", "ext"}} {
		if container.Magic(fs.offset, fs.signature)(head) {
			return fs.name
		}
	}
	return "no NTFS volume"
}
