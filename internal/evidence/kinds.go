package evidence

import (
	"path"
	"slices"
	"strings"

	"cifoscope/internal/evidence/archive"
	"cifoscope/internal/evidence/container"
	"cifoscope/internal/evidence/e01"
	"cifoscope/internal/evidence/ntfs"
	"cifoscope/internal/evidence/partition"
	"cifoscope/internal/evidence/split"
)

// kinds is the one table of containers. The first that fits is taken.
var kinds = []*container.Kind{
	e01.Kind,
	split.Kind,
	archive.Gzip,
	archive.Zip,
	archive.Tar,
	ntfs.Kind,

	{Title: "a VHD image", Sniff: isVHD, SniffEnd: container.LastSector(isVHD), Advice: toRaw("vpc")},
	{Title: "a VHDX image", Sniff: container.Magic(0, "vhdxfile"), Advice: toRaw("vhdx")},
	{Title: "a VMDK image", Sniff: container.Magic(0, "KDMV", "COWD", "# Disk DescriptorFile"), Advice: toRaw("vmdk")},
	{Title: "a QCOW image", Sniff: container.Magic(0, "QFI\xfb"), Advice: toRaw("qcow2")},
	{Title: "a 7z archive", Sniff: container.Magic(0, "7z\xbc\xaf\x27\x1c"), Advice: container.Unpack},
	{Title: "a RAR archive", Sniff: container.Magic(0, "Rar!\x1a\x07"), Advice: container.Unpack},
	{Title: "an xz file", Sniff: container.Magic(0, "\xfd7zXZ\x00"), Advice: container.Unpack},
	{Title: "a spanned zip archive", Sniff: container.Magic(0, "PK\x07\x08PK\x03\x04"), Advice: container.Unpack},
	{Title: "an Ex01 image", Sniff: container.Magic(0, "EVF2\r\n\x81"), Advice: "convert it with ewfexport -f raw"},
	{Title: "an L01 file", Sniff: container.Magic(0, "LVF\t\r\n\xff"), Advice: "unpack it with ewfexport -f files"},
	{Title: "a BitLocker volume", Sniff: container.Magic(3, "-FVE-FS-"), Advice: decrypt},
	{Title: "a BitLocker To Go volume", Sniff: container.Magic(424, bitLockerGUID), Advice: decrypt},

	partition.Kind, // last, since a boot sector may look like a partition table
}

const (
	bitLockerGUID = "\x3b\xd6\x67\x49\x29\x2e\xd8\x4a\x83\x99\xf6\xa3\x39\xe3\xd0\x01"
	decrypt       = "decrypt it with dislocker-file or bdemount, and name the result"
)

var isVHD = container.Magic(0, "conectix")

func toRaw(format string) string {
	return "convert it with qemu-img convert -f " + format + " -O raw IMAGE disk.raw"
}

// recognise tells a container by its bytes: by its start or, if that is damaged or
// says nothing, by its end. The kind is nil if it is none.
func recognise(d container.Data) (*container.Kind, error) {
	head, err := container.Read(d, 0, container.HeadSize)
	if err != nil {
		return nil, err
	}
	kind := kindByHead(head)
	if kind != nil && kind.Peek != nil {
		held := kindByHead(kind.Peek(d, container.HeadSize))
		if held == nil || held.Advice != "" {
			return held, nil
		}
	}
	if kind != nil {
		return kind, nil
	}
	return firstKind(func(k *container.Kind) bool { return k.SniffEnd != nil && k.SniffEnd(d) }), nil
}

func kindByHead(head []byte) *container.Kind {
	return firstKind(func(k *container.Kind) bool { return k.Sniff != nil && k.Sniff(head) })
}

func firstKind(fits func(*container.Kind) bool) *container.Kind {
	if i := slices.IndexFunc(kinds, fits); i >= 0 {
		return kinds[i]
	}
	return nil
}

// namedAsContainer says which files of a folder are worth a look. A file that is
// named on its own is always told by its bytes.
func namedAsContainer(name string) bool {
	name = strings.ToLower(name)
	for strings.HasSuffix(name, ".gz") {
		name = strings.TrimSuffix(name, ".gz")
	}
	return firstKind(func(k *container.Kind) bool { return slices.Contains(k.Extensions, path.Ext(name)) }) != nil
}

// furtherSegments returns those of some names that continue an image.
func furtherSegments(first string, names []string) (further []string) {
	for _, k := range kinds {
		if k.Segments != nil {
			further = append(further, k.Segments(first, names)...)
		}
	}
	return slices.DeleteFunc(further, func(name string) bool { return name == "" || name == first })
}
