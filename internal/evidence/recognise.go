package evidence

import (
	"bytes"
	"path"
	"slices"
	"strings"

	"cifoscope/internal/evidence/archive"
	"cifoscope/internal/evidence/container"
	"cifoscope/internal/evidence/e01"
	"cifoscope/internal/evidence/ntfs"
	"cifoscope/internal/evidence/partition"
)

// A kind is a kind of container that is read.
type kind string

const (
	noContainer kind = ""
	kindZip     kind = "zip archive"
	kindTar     kind = "tar archive"
	kindDisk    kind = "disk"
	kindNTFS    kind = "NTFS volume"
	kindEncoded kind = "encoded" // E01 or gzip, which hold one of the others
)

// A refused is a kind of container that is not read.
type refused struct {
	offset    int
	signature string
	container.Refusal
}

func toRaw(what, format string) container.Refusal {
	return container.Refusal{What: "it is " + what + ", which is not read", Remedy: "convert it with qemu-img convert -f " + format + " -O raw IMAGE disk.raw"}
}

func toFolder(what string) container.Refusal {
	return container.Refusal{What: "it is " + what + ", which is not read", Remedy: container.Unpack}
}

var (
	vhd       = refused{0, "conectix", toRaw("a VHD image", "vpc")}
	bitLocker = container.Refusal{What: "it is encrypted with BitLocker", Remedy: "decrypt it with dislocker-file or bdemount, and name the result"}

	refusedKinds = []refused{
		vhd,
		{0, "vhdxfile", toRaw("a VHDX image", "vhdx")},
		{0, "KDMV", toRaw("a VMDK image", "vmdk")},
		{0, "COWD", toRaw("a VMDK image", "vmdk")},
		{0, "# Disk DescriptorFile", toRaw("a VMDK image", "vmdk")},
		{0, "QFI\xfb", toRaw("a QCOW image", "qcow2")},
		{0, "7z\xbc\xaf\x27\x1c", toFolder("a 7z archive")},
		{0, "Rar!\x1a\x07", toFolder("a RAR archive")},
		{0, "\xfd7zXZ\x00", toFolder("an xz file")},
		{0, "PK\x07\x08PK\x03\x04", toFolder("a spanned zip archive")},
		{0, "EVF2\r\n\x81", container.Refusal{What: "it is an Ex01 image, which is not read", Remedy: "convert it with ewfexport -f raw"}},
		{0, "LVF\t\r\n\xff", container.Refusal{What: "it is an L01 file, which is not read", Remedy: "unpack it with ewfexport -f files"}},
		{3, "-FVE-FS-", bitLocker},
		{424, "\x3b\xd6\x67\x49\x29\x2e\xd8\x4a\x83\x99\xf6\xa3\x39\xe3\xd0\x01", bitLocker}, // BitLocker To Go
	}
)

func (r refused) matches(head []byte) bool {
	return len(head) > r.offset && bytes.HasPrefix(head[r.offset:], []byte(r.signature))
}

func refusalOf(head []byte) error {
	if i := slices.IndexFunc(refusedKinds, func(r refused) bool { return r.matches(head) }); i >= 0 {
		return &refusedKinds[i].Refusal
	}
	return nil
}

// recognise tells a container by its bytes. The error is a refusal or a failure
// to read.
func recognise(d container.Data) (kind, error) {
	head, err := container.Read(d, 0, headSize)
	if err != nil {
		return noContainer, err
	}
	if archive.IsGzip(head) {
		k, err := recogniseHead(archive.GzipHead(d, headSize))
		if k != noContainer {
			k = kindEncoded
		}
		return k, err
	}
	return recogniseHead(head)
}

func recogniseHead(head []byte) (kind, error) {
	_, isE01 := e01.Segment(head)
	switch {
	case isE01:
		return kindEncoded, nil
	case archive.IsZip(head):
		return kindZip, nil
	case archive.IsTar(head):
		return kindTar, nil
	case ntfs.Is(head):
		return kindNTFS, nil
	}
	if err := refusalOf(head); err != nil || !partition.Is(head) {
		return noContainer, err
	}
	return kindDisk, nil
}

// recogniseTail tells a container whose start is damaged, or says nothing, by its end.
func recogniseTail(d container.Data) (kind, error) {
	tail, err := container.Read(d, d.Size()-512, 512)
	switch {
	case vhd.matches(tail):
		return noContainer, &vhd.Refusal
	case ntfs.HasBackup(d):
		return kindNTFS, nil
	case bytes.HasPrefix(tail, []byte("EFI PART")):
		return kindDisk, nil
	case archive.EndsAsZip(d):
		return kindZip, nil
	}
	return noContainer, err
}

// recogniseWhole looks at both ends.
func recogniseWhole(d container.Data) (kind, error) {
	if k, err := recognise(d); k != noContainer || err != nil {
		return k, err
	}
	return recogniseTail(d)
}

// namedAsContainer says which files of a folder are worth a look. A file that is
// named on its own is always told by its bytes.
func namedAsContainer(name string) bool {
	name = strings.ToLower(name)
	switch path.Ext(name) {
	case ".zip", ".tar", ".tgz", ".e01", ".s01", ".raw", ".dd", ".img", ".ntfs", ".001":
		return true
	case ".gz":
		return namedAsContainer(strings.TrimSuffix(name, ".gz"))
	}
	return false
}

// otherFileSystem names a file system that is not read, or returns nothing.
func otherFileSystem(head []byte) string {
	for _, fs := range []struct {
		offset          int
		signature, name string
	}{{3, "EXFAT   ", "exFAT"}, {3, "ReFS\x00", "ReFS"}, {54, "FAT1", "FAT"}, {82, "FAT32", "FAT32"}, {1080, "\x53\xef", "ext"}} {
		if (refused{offset: fs.offset, signature: fs.signature}).matches(head) {
			return fs.name
		}
	}
	return ""
}
