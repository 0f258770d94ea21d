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
	"cifoscope/internal/evidence/searchdb"
	"cifoscope/internal/evidence/split"
	"cifoscope/internal/evidence/vhd"
	"cifoscope/internal/evidence/vhdx"
)

// kinds is the one table of containers. The first that fits is taken.
var kinds = []*container.Kind{
	e01.Kind,
	split.Kind,
	archive.Gzip,
	vhdx.Kind,
	vhd.Kind,
	archive.Zip,
	archive.Tar,
	partition.OverVolume,
	ntfs.Kind,
	searchdb.SQLite,
	searchdb.ESE,

	refused("a VMDK image", container.Magic(0, "KDMV", "COWD", "# Disk DescriptorFile"), toRaw("vmdk"), ".vmdk"),
	refused("a QCOW image", container.Magic(0, "QFI\xfb"), toRaw("qcow2"), ".qcow", ".qcow2"),
	refused("a VDI image", container.Magic(64, "\x7f\x10\xda\xbe"), toRaw("vdi"), ".vdi"),
	refused("a 7z archive", container.Magic(0, "7z\xbc\xaf\x27\x1c"), container.Unpack, ".7z"),
	refused("a RAR archive", container.Magic(0, "Rar!\x1a\x07"), container.Unpack, ".rar"),
	refused("an xz file", container.Magic(0, "\xfd7zXZ\x00"), container.Unpack, ".xz", ".txz"),
	refused("a bzip2 file", isBzip2, container.Unpack, ".bz2", ".tbz2"),
	refused("a zstd file", container.Magic(0, "\x28\xb5\x2f\xfd"), "unpack it with zstd -d and name the result", ".zst"),
	refused("a spanned zip archive", container.Magic(0, "PK\x07\x08PK\x03\x04"), container.Unpack, ".z01"),
	refused("an encrypted E01 image", container.Magic(0, "ADCRYPT\x00"), "decrypt it with FTK Imager and name the result"),
	refused("an Ex01 image", container.Magic(0, "EVF2\r\n\x81"), "convert it with ewfexport -f raw", ".ex01"),
	refused("an L01 file", container.Magic(0, "LVF\t\r\n\xff"), "unpack it with ewfexport -f files", ".l01"),
	refused("an AD1 file", container.Magic(0, "ADSEGMENTEDFILE"), "export its files with FTK Imager", ".ad1"),
	refused("a BitLocker volume", container.Magic(3, "-FVE-FS-"), decrypt),
	refused("a BitLocker To Go volume", container.Magic(424, bitLockerGUID), decrypt),

	partition.Kind, // after the others, since a boot sector may look like a partition table

	otherFileSystem("an exFAT volume", container.Magic(3, "EXFAT   ")),
	otherFileSystem("a FAT volume", isFAT),
	otherFileSystem("a ReFS volume", container.Magic(3, "ReFS\x00\x00\x00\x00")),
	otherFileSystem("an ext volume", isExt),
}

const (
	bitLockerGUID = "\x3b\xd6\x67\x49\x29\x2e\xd8\x4a\x83\x99\xf6\xa3\x39\xe3\xd0\x01"
	decrypt       = "decrypt it with dislocker-file or bdemount, and name the result"
)

func refused(title string, sniff func([]byte) bool, advice string, extensions ...string) *container.Kind {
	return &container.Kind{Title: title, Sniff: sniff, Advice: advice, Extensions: extensions}
}

// otherFileSystem is a row for a volume whose files are not listed, though its bytes can be carved.
func otherFileSystem(title string, sniff func([]byte) bool) *container.Kind {
	advice := "mount it read-only and name the folder, or carve it"
	return &container.Kind{Title: title, Sniff: sniff, Advice: advice, Lists: container.FileSystem}
}

func toRaw(format string) string {
	return "convert it with qemu-img convert -f " + format + " -O raw IMAGE disk.raw"
}

func isBzip2(head []byte) bool {
	return container.Magic(0, "BZh")(head) && container.Magic(4, "1AY&SY")(head)
}

func isFAT(head []byte) bool {
	isNamed := container.Magic(54, "FAT12   ", "FAT16   ", "FAT     ")(head) || container.Magic(82, "FAT32   ")(head)
	return isNamed && container.Magic(510, "\x55\xaa")(head)
}

// isExt asks for more than the two bytes of the signature: a state, and a revision.
func isExt(head []byte) bool {
	return container.Magic(1080, "\x53\xef\x00\x00", "\x53\xef\x01\x00")(head) && container.Magic(1100, "\x01\x00\x00\x00")(head)
}

// recognise tells a container by its bytes: by its start or, if that is damaged or
// says nothing, by its end. The kind is nil if it is none.
func recognise(d container.Data) (*container.Kind, error) {
	kind, err := recogniseStart(d)
	if kind != nil || err != nil {
		return kind, err
	}
	return firstKind(func(k *container.Kind) bool { return k.SniffEnd != nil && k.SniffEnd(d) }), nil
}

// kindByName is for a file whose bytes show no kind.
func kindByName(name string) *container.Kind {
	return firstKind(func(k *container.Kind) bool {
		return k.Name != "" && strings.EqualFold(k.Name, strings.TrimSuffix(name, ".gz"))
	})
}

func recogniseStart(d container.Data) (*container.Kind, error) {
	head, err := container.Read(d, 0, container.HeadSize)
	if err != nil {
		return nil, err
	}
	kind := firstKind(func(k *container.Kind) bool {
		return k.Sniff != nil && k.Sniff(head) && (k.Confirm == nil || k.Confirm(d))
	})
	if kind != nil && kind.Peek != nil {
		held := kindByHead(kind.Peek(d, container.HeadSize))
		if held == nil || held.Advice != "" {
			return held, nil
		}
		if held.Lists == container.Tables && !held.Confirm(container.Bytes(kind.Peek(d, SmallMember))) {
			return nil, nil
		}
	}
	return kind, nil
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

// NamedAsContainer reports whether a name ends as those of archives and images do.
func NamedAsContainer(name string) bool {
	name = strings.ToLower(name)
	for strings.HasSuffix(name, ".gz") {
		name = strings.TrimSuffix(name, ".gz")
	}
	return firstKind(func(k *container.Kind) bool { return slices.Contains(k.Extensions, path.Ext(name)) }) != nil
}

// besideOf returns the suffixes of the files that belong to a container. An encoding may hold a database.
func besideOf(kind *container.Kind) []string {
	if kind.Peek != nil {
		return searchdb.SQLite.Beside
	}
	return kind.Beside
}

// furtherSegments returns those of some names that continue an image, or belong to a database.
func furtherSegments(kind *container.Kind, first string, names []string) (further []string) {
	for _, suffix := range besideOf(kind) {
		further = append(further, besideName(first, suffix, names))
	}
	for _, k := range kinds {
		if k.Segments != nil {
			further = append(further, k.Segments(first, names)...)
		}
	}
	return slices.DeleteFunc(further, func(name string) bool { return name == "" || name == first })
}
