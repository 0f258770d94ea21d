package evidence

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/evidence/imagetest"
)

func TestVirtualDisksTellOfTheirOwnDamage(t *testing.T) {
	t.Parallel()
	volume := imagetest.NTFS(someFiles()...)
	vhdx, vhd := imagetest.VHDX(volume), imagetest.VHD(volume)
	logged := changed(changed(vhdx, 2<<16+48, 1), 2<<16+4, 0, 0, 0, 0)
	binary.LittleEndian.PutUint32(logged[2<<16+4:], crc32.Checksum(logged[2<<16:][:4096], crc32.MakeTable(crc32.Castagnoli)))
	for want, image := range map[string][]byte{
		"header fails its checksum; the other": changed(vhdx, 1<<16+100, 1),
		"region table fails":                   changed(vhdx, 3<<16+100, 1),
		"signature is damaged":                 changed(vhdx, 0, 0),
		"log is not replayed":                  logged,
		"its copy is used":                     vhd[:len(vhd)-512],
		"copy of the VHD image's footer":       changed(vhd, 0, 0),
		"dynamic header fails":                 changed(vhd, 512+100, 1),
	} {
		path := single("disk", image, "").write(t)
		if got := problemsAt(t, path); !strings.Contains(got, want) || len(readTree(t, path)) < len(someFiles()) {
			t.Errorf("%q, want %q", got, want)
		}
	}
}

// otherWriter runs a program in a folder, or skips.
func otherWriter(t *testing.T, dir, name string, args ...string) {
	t.Helper()
	if _, err := exec.LookPath(name); err != nil {
		t.Skipf("%s is not installed", name)
	}
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Skipf("%s cannot write this: %s", name, out)
	}
}

func TestVirtualDisksOfQEMU(t *testing.T) {
	t.Parallel()
	dir, want := t.TempDir(), noise(3, 3<<20)
	writeFile(t, dir, "raw", imagetest.MBR(imagetest.NTFS(imagetest.File{Path: "f", Data: want})))
	for i, format := range []string{"vhdx", "vhdx -o subformat=fixed,block_size=1M", "vpc", "vpc -o subformat=fixed"} {
		name := fmt.Sprint("disk", i)
		otherWriter(t, dir, "qemu-img", slices.Concat([]string{"convert", "-f", "raw", "-O"}, strings.Fields(format), []string{"raw", name})...)
		got, faults := readPath(t, filepath.Join(dir, name, "p1", "f"))
		if !bytes.Equal(got, want) || faults != nil || problemsAt(t, filepath.Join(dir, name)) != "" {
			t.Errorf("%s: %d bytes, with faults %v", format, len(got), faults)
		}
	}
}

func TestSparseMembersOfTar(t *testing.T) {
	t.Parallel()
	const size, pieces, apart = 1 << 36, 30, 1 << 30
	dir := t.TempDir()
	file, err := os.Create(filepath.Join(dir, "holes"))
	must(t, err)
	for i := range int64(pieces) {
		_, err := file.WriteAt(noise(byte(i), 100), i*apart+7)
		must(t, err)
	}
	must(t, file.Truncate(size))
	must(t, file.Close())
	writeFile(t, dir, "after", text(50))
	for _, format := range []string{"-Hgnu", "--sparse-version=0.0", "--sparse-version=0.1", "--sparse-version=1.0"} {
		otherWriter(t, dir, "tar", "-Hposix", format, "-Sczf", format[2:], "holes", "after")
		f, err := Open(t.Context(), filepath.Join(dir, format[2:], "holes"))
		must(t, err)
		got, err := container.Read(DataOf(f), (pieces-1)*apart, 107)
		must(t, err)
		after, _ := readPath(t, filepath.Join(dir, format[2:], "after"))
		if f.Info().Size != size || !bytes.Equal(got[7:], noise(pieces-1, 100)) || !bytes.Equal(after, text(50)) {
			t.Errorf("%s: %d bytes, with %x", format, f.Info().Size, got)
		}
	}
}

func TestMembersAsExtractionLeavesThem(t *testing.T) {
	t.Parallel()
	tar := imagetest.Tar(imagetest.File{Path: "f", Data: []byte("old")}, imagetest.File{Path: "f", Data: []byte("new")})
	const oneALine = `{"original_offset":2,"file_length":2,"length":2}` + "\n" + `{"original_offset":4,"file_offset":2,"length":1}`
	holey := []imagetest.File{{Path: "f", Data: []byte("ab")}, {Path: "f.idx", Data: []byte(oneALine)}}
	named := func(name string) []byte { return imagetest.Zip(imagetest.File{Path: name, Data: []byte("x")}) }
	for _, c := range []struct {
		form
		want string
	}{
		{single("a", tar, "f"), "new"},
		{single("a", tar, "@copy2/f"), "old"},
		{single("a", imagetest.Zip(holey...), "f"), "\x00\x00ab\x00"},
		{form{map[string][]byte{"f": holey[0].Data, "f.idx": holey[1].Data}, "f", ""}, "\x00\x00ab\x00"},
		{form{map[string][]byte{"f": []byte("abc"), "f.idx": holey[1].Data}, "f", ""}, "abc"},
		{single("a", named("\x95\\\x8e\xa6\\f"), "\x95%5C\x8e\xa6/f"), "x"},
		{single("a", named("caf\x82\\f"), "caf\x82/f"), "x"},
	} {
		if got, _ := readPath(t, filepath.Join(c.write(t), c.within)); string(got) != c.want {
			t.Errorf("%q holds %q, want %q", c.within, got, c.want)
		}
	}
}

func TestAMemberOutlivesItsHeader(t *testing.T) {
	t.Parallel()
	zip := imagetest.Zip(imagetest.File{Path: "e", Data: text(10)}, imagetest.File{Path: "f", Data: text(5000)})
	zip = changed(zip, bytes.LastIndex(zip, []byte("PK\x03\x04")), make([]byte, 31)...)
	got, faults := readPath(t, filepath.Join(single("a", zip, "").write(t), "f"))
	if !bytes.Equal(got, text(5000)) || len(faults) != 1 || faults[0].Kind != container.Mended {
		t.Errorf("%d bytes, with faults %v", len(got), faults)
	}
}

func TestFewDescriptorsServeManyFiles(t *testing.T) {
	dir := t.TempDir()
	var files []File
	for i := range 3 * mostDescriptors {
		f, err := Open(t.Context(), writeFile(t, dir, fmt.Sprint(i), []byte{byte(i)}))
		must(t, err)
		defer func() { must(t, f.Close()) }()
		files = append(files, f)
	}
	holding := 0
	for i, f := range files {
		if got := readFile(t, f); got[0] != byte(i) {
			t.Fatalf("file %d holds %v", i, got)
		}
	}
	for _, f := range files {
		if f.(*hostFile).file != nil {
			holding++
		}
	}
	must(t, os.Rename(filepath.Join(dir, "1"), filepath.Join(dir, "0")))
	if _, err := files[0].ReadAt(make([]byte, 1), 0); holding > mostDescriptors || !errors.Is(err, ErrChanged) {
		t.Errorf("%d are open; a replaced one gives %v", holding, err)
	}
}
