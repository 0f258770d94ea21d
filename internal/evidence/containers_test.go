package evidence

import (
	"archive/tar"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/evidence/imagetest"
	"cifoscope/internal/evidence/spool"
)

func noise(seed byte, n int) []byte {
	p := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(p)
	return p
}

func text(n int) (p []byte) {
	for i := 0; len(p) < n; i++ {
		p = fmt.Appendf(p, "line %d of the text\n", i*i%1000)
	}
	return p[:n]
}

func someFiles() []imagetest.File {
	holes := slices.Concat(text(9000), make([]byte, 40_000), noise(1, 20_000), make([]byte, 20_000))
	return []imagetest.File{
		{Path: "a/b/plain", Data: noise(2, 40_001), Stored: true},
		{Path: "a/b/compressed", Data: holes, Compressed: true},
		{Path: "a/fragments", Data: text(50_000), Fragmented: true},
		{Path: "a/both", Data: text(30_000), Fragmented: true, Compressed: true},
		{Path: "sparse", Data: holes, Sparse: true},
		{Path: "检索.small", Data: text(100)},
		{Path: "empty"},
	}
}

// A form is a container: the names and bytes of its segments, and where its files are.
type form struct {
	segments map[string][]byte
	first    string
	within   string
}

func single(name string, data []byte, within string) form {
	return form{map[string][]byte{name: data}, name, within}
}

func numbered(pattern string, segments [][]byte, within string) form {
	f := form{map[string][]byte{}, fmt.Sprintf(pattern, 1), within}
	for i, s := range segments {
		f.segments[fmt.Sprintf(pattern, i+1)] = s
	}
	return f
}

func (f form) write(t testing.TB) string {
	dir := t.TempDir()
	for name, data := range f.segments {
		writeFile(t, dir, name, data)
	}
	return filepath.Join(dir, f.first)
}

func forms(files []imagetest.File) map[string]form {
	volume := imagetest.NTFS(files...)
	disk := imagetest.GPT(make([]byte, 1024), volume)
	segments := numbered("disk.E%02d", imagetest.E01(disk, 3), "p2")
	var packed []imagetest.File
	for name, data := range segments.segments {
		packed = append(packed, imagetest.File{Path: name, Data: data})
	}
	return map[string]form{
		"zip":           single("no-extension", imagetest.Zip(files...), ""),
		"tar":           single("case.tar", imagetest.Tar(files...), ""),
		"tar.gz":        single("case.tgz", imagetest.Gzip(imagetest.Tar(files...)), ""),
		"volume":        single("volume.ci", volume, ""),
		"logical":       single("disk.raw", imagetest.MBR(make([]byte, 512), make([]byte, 512), volume), "p6"),
		"raw.gz":        single("disk.raw.gz", imagetest.Gzip(disk), "p2"),
		"split":         numbered("disk.%03d", slices.Collect(slices.Chunk(disk, 70_000)), "p2"),
		"VHDX":          single("disk", imagetest.VHDX(disk), "p2"),
		"VHD in zip":    single("a.zip", imagetest.Zip(imagetest.File{Path: "disk", Data: imagetest.VHD(disk)}), "disk/p2"),
		"lettered":      {map[string][]byte{"disk.aa": disk[:50_000], "disk.ab": disk[50_000:], "disk.md": text(9)}, "disk.aa", "p2"},
		"second volume": single("disk.raw", imagetest.MBR(slices.Concat(imagetest.NTFS(), volume)), "p1/@next"),
		"E01":           segments,
		"E01 in zip":    single("case.zip", imagetest.Zip(packed...), "disk.E01/p2"),
	}
}

func TestContainersReadLikeFolders(t *testing.T) {
	t.Parallel()
	files := someFiles()
	for name, f := range forms(files) {
		t.Run(name, func(t *testing.T) {
			top := filepath.Join(f.write(t), f.within)
			got := readTree(t, top)
			for _, want := range files {
				if c := got[want.Path]; !bytes.Equal(c.bytes, want.Data) || c.faults != nil || c.err != nil {
					t.Errorf("%s: %d bytes, faults %v, %v", want.Path, len(c.bytes), c.faults, c.err)
				}
			}
			if len(got) != len(files) {
				t.Errorf("found %v", slices.Sorted(maps.Keys(got)))
			}
			if at := mustLocate(t, filepath.Join(top, "a/b/plain")); at.Name != "plain" || at.Path != filepath.Join(top, "a/b") ||
				!at.Dir.Same(mustLocate(t, filepath.Join(top, "a/b")).Dir) || at.Dir.Same(mustLocate(t, top).Dir) {
				t.Errorf("located %+v", at)
			}
			for _, missing := range []string{"a/missing", "a/b/plain/below"} {
				if _, err := Locate(t.Context(), filepath.Join(top, missing)); !errors.Is(err, fs.ErrNotExist) {
					t.Errorf("%s: %v", missing, err)
				}
			}
		})
	}
}

// wrongInSilence returns the first offset at which some bytes are wrong with no
// fault there, or -1.
func wrongInSilence(c content, want []byte) int {
	if len(c.bytes) != len(want) && c.faults == nil {
		return min(len(c.bytes), len(want))
	}
	got := bytes.Clone(c.bytes[:min(len(c.bytes), len(want))])
	for _, f := range container.Clip(c.faults, 0, int64(len(got))) {
		copy(got[f.Offset:f.Offset+f.Length], want[f.Offset:])
	}
	for i := range got {
		if got[i] != want[i] {
			return i
		}
	}
	return -1
}

func TestDamageIsNeverSilent(t *testing.T) {
	t.Parallel()
	files := someFiles()
	all := forms(files)
	for _, name := range []string{"zip", "tar.gz", "raw.gz", "E01"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			random, noticed := rand.New(rand.NewPCG(1, 2)), 0
			for round := range 40 {
				f := all[name]
				f.segments = maps.Clone(f.segments)
				segment := slices.Sorted(maps.Keys(f.segments))[random.IntN(len(f.segments))]
				data := bytes.Clone(f.segments[segment])
				at := random.IntN(len(data))
				data[at] ^= 1 << random.IntN(8)
				if round%4 == 0 {
					data = data[:at]
				}
				f.segments[segment] = data
				top := filepath.Join(f.write(t), f.within)
				if l, err := Locate(t.Context(), top); err != nil || l.Name != "" {
					continue
				}
				got := readTree(t, top)
				for _, want := range files {
					c, found := got[want.Path]
					if !found && len(got) < len(files) && problemsAt(t, top) == "" {
						t.Errorf("damage at %d of %s: %s is gone in silence", at, segment, want.Path)
					}
					if i := wrongInSilence(c, want.Data); found && c.err == nil && i >= 0 {
						t.Errorf("damage at %d of %s: %s is wrong at %d, with faults %v", at, segment, want.Path, i, c.faults)
					}
					if c.faults != nil {
						noticed++
					}
				}
			}
			if noticed == 0 {
				t.Error("no damage reached a file")
			}
		})
	}
}

func TestE01KeepsWhatDamageSpares(t *testing.T) {
	t.Parallel()
	const chunk = imagetest.Chunk
	media := noise(3, 6*chunk-512)
	flip := func(segment string, at func([]byte) int) func(map[string][]byte) {
		return func(s map[string][]byte) { s[segment][at(s[segment])] ^= 1 }
	}
	after := func(name string, n int) func([]byte) int {
		return func(p []byte) int { return bytes.Index(p, []byte(name+"\x00\x00")) + n }
	}
	for name, c := range map[string]struct {
		damage         func(map[string][]byte)
		offset, length int64
	}{
		"chunk":          {flip("d.E02", after("sectors", 76+chunk+100)), 3 * chunk, chunk},
		"table":          {flip("d.E02", after("table", 76+25)), 0, 0},
		"descriptor":     {flip("d.E02", after("sectors", 20)), 0, 0},
		"volume":         {flip("d.E01", after("volume", 76+8)), 0, 0},
		"middle segment": {func(s map[string][]byte) { delete(s, "d.E02") }, 2 * chunk, 2 * chunk},
		"last segment":   {func(s map[string][]byte) { delete(s, "d.E03") }, 4 * chunk, 2*chunk - 512},
		"another image":  {func(s map[string][]byte) { s["d.E02"] = imagetest.E01(noise(4, len(media)), 2)[1] }, 2 * chunk, 2 * chunk},
	} {
		f := numbered("d.E%02d", imagetest.E01(media, 2), "")
		c.damage(f.segments)
		m, err := OpenMedia(t.Context(), f.write(t))
		if err != nil {
			t.Fatal(name, err)
		}
		want := bytes.Clone(media)
		clear(want[c.offset:][:c.length])
		faults, _ := Faults(t.Context(), m)
		if !bytes.Equal(readFile(t, m), want) || c.length == 0 && (faults != nil || m.(*medium).layers[0].Problems == nil) ||
			c.length > 0 && (len(faults) != 1 || faults[0].Offset != c.offset || faults[0].Length != c.length) {
			t.Errorf("%s: faults %v, problems %v", name, faults, m.(*medium).layers[0].Problems)
		}
		_ = m.Close()
	}
}

func TestE01InMoreThan99Segments(t *testing.T) {
	t.Parallel()
	media := append(make([]byte, 101*imagetest.Chunk), text(512)...)
	segments := imagetest.E01(media, 1)
	f := numbered("d.e%02d", segments[:99], "")
	f.segments["d.eaa"], f.segments["d.eab"], f.segments["d.eac"], f.segments["d.txt"] = segments[99], segments[100], segments[101], text(10)
	m, err := OpenMedia(t.Context(), f.write(t))
	if err != nil || !bytes.Equal(readFile(t, m), media) || m.(*medium).layers[0].Problems != nil {
		t.Fatal("not the medium:", err)
	}
	_ = m.Close()
}

func TestVerifyComparesTheStoredHash(t *testing.T) {
	t.Parallel()
	volume := imagetest.NTFS(imagetest.File{Path: "a", Data: noise(1, 1000)})
	sound := imagetest.E01(volume, 9)[0]
	volume[2000] ^= 1
	other := imagetest.E01(volume, 9)[0]
	copy(other[len(other)-76-36:], sound[len(sound)-76-36:][:36])
	for data, want := range map[string]int{string(sound): 0, string(other): 1} {
		problems, err := Containers(mustLocate(t, single("d.E01", []byte(data), "").write(t)).Dir)[0].Verify(t.Context())
		if len(problems) != want || err != nil || want == 1 && !strings.Contains(problems[0].Message, "MD5") {
			t.Errorf("%v, %v", problems, err)
		}
	}
}

func TestSecondCopiesAndSalvage(t *testing.T) {
	t.Parallel()
	files := someFiles()
	zeroed := func(p []byte, at int) []byte {
		p = bytes.Clone(p)
		clear(p[at:][:512])
		return p
	}
	volume, zip, tarred := imagetest.NTFS(files...), imagetest.Zip(files...), imagetest.Tar(files...)
	split := numbered("d.%03d", slices.Collect(slices.Chunk(volume, 20_000)), "")
	delete(split.segments, "d.002")
	for problem, f := range map[string]form{
		"boot sector is damaged": single("v", zeroed(volume, 0), ""),
		"its mirror is used":     single("v", zeroed(volume, bytes.LastIndex(volume, []byte("$\x00M\x00F"))&^511), ""),
		"1 of the NTFS file":     single("v", zeroed(volume, bytes.Index(volume, []byte("p\x00l\x00a\x00i"))&^511+512), ""),
		"its backup is used":     single("d", zeroed(imagetest.GPT(volume), 1024), "p1"),
		"segment 2":              split,
		"directory is missing":   single("z", zip[:len(zip)-30], ""),
		"no sound header":        single("t", zeroed(tarred, bytes.Index(tarred, []byte("a/b/compressed"))), ""),
	} {
		top := filepath.Join(f.write(t), f.within)
		if got := problemsAt(t, top); !strings.Contains(got, problem) {
			t.Errorf("problems %q, want %q", got, problem)
		}
		if data, faults := readPath(t, filepath.Join(top, files[2].Path)); !bytes.Equal(data, files[2].Data) || faults != nil {
			t.Errorf("%s: the rest is not read: %v", problem, faults)
		}
	}
}

func TestDeletedFiles(t *testing.T) {
	t.Parallel()
	first, second, third := noise(1, 30_000), text(20_000), noise(3, 2048)
	image := single("v", imagetest.NTFS(
		imagetest.File{Path: "d/x.ci", Data: first, Deleted: true, Fragmented: true},
		imagetest.File{Path: "d/x.ci", Data: second, Deleted: true, Compressed: true},
		imagetest.File{Path: "d/x.ci", Data: text(10)},
		imagetest.File{Path: "d/old.ci", Data: third, Deleted: true},
		imagetest.File{Path: "d/new.txt", Data: text(1024), Over: "d/old.ci"},
		imagetest.File{Path: "@deleted/live", Data: text(10)},
	), "").write(t)
	got := readTree(t, image)
	for name, want := range map[string][]byte{
		"@deleted/d/x.ci":        first,
		"@deleted/d/@copy2/x.ci": second,
		"d/x.ci":                 text(10),
		"%40deleted/live":        text(10),
	} {
		if !bytes.Equal(got[name].bytes, want) || got[name].faults != nil {
			t.Errorf("%s is wrong; there are %v", name, slices.Collect(maps.Keys(got)))
		}
		if IsDeleted(mustLocate(t, filepath.Join(image, name)).Dir) != strings.HasPrefix(name, "@") {
			t.Errorf("%s is in the wrong kind of folder", name)
		}
	}
	clear(third[512:1536])
	want := []Fault{{Offset: 512, Length: 1024, Kind: container.Reused, Reason: "these clusters now belong to d/new.txt"}}
	if c := got["@deleted/d/old.ci"]; !bytes.Equal(c.bytes, third) || !slices.Equal(c.faults, want) {
		t.Errorf("faults %v", c.faults)
	}
}

func TestDamagedSizeIsNotServed(t *testing.T) {
	t.Parallel()
	volume := imagetest.NTFS(imagetest.File{Path: "a", Data: text(0x1234)})
	volume[bytes.Index(volume, []byte("\x34\x12\x00\x00\x00\x00\x00\x00\x34\x12"))+8+5] = 0x72
	if data, faults := readPath(t, filepath.Join(single("v", volume, "").write(t), "a")); len(data) != 0x1400 || len(faults) != 1 {
		t.Errorf("%d bytes, faults %v", len(data), faults)
	}
}

func TestZipNamesAreCompared(t *testing.T) {
	t.Parallel()
	zip := imagetest.Zip(imagetest.File{Path: "first"}, imagetest.File{Path: "second", Data: text(10)})
	zip[bytes.LastIndex(zip, []byte("second"))] = 'S'
	if _, faults := readPath(t,
		filepath.Join(single("z", zip, "").write(t), "Second")); len(faults) != 1 || faults[0].Kind != container.Unverified {
		t.Errorf("faults %v", faults)
	}
}

func TestNamesLeadNowhereElse(t *testing.T) {
	t.Parallel()
	var files []imagetest.File
	for _, name := range []string{"../x", "/abs", `C:\dir\f`, "./twice", "twice", "both", "both/below"} {
		files = append(files, imagetest.File{Path: name, Data: []byte(name)})
	}
	want := []string{"@copy2/both", "@copy2/twice", "@parent/x", "C:/dir/f", "abs", "both/below", "twice"}
	for _, data := range [][]byte{imagetest.Zip(files...), imagetest.Tar(files...)} {
		if got := slices.Sorted(maps.Keys(readTree(t, single("a", data, "").write(t)))); !slices.Equal(got, want) {
			t.Errorf("names %q", got)
		}
	}
}

func changed(data []byte, at int, to ...byte) []byte {
	data = bytes.Clone(data)
	copy(data[at:], to)
	return data
}

func TestRefusals(t *testing.T) {
	t.Parallel()
	patched := func(offset int, value byte) []byte { // in the central directory
		zip := imagetest.Zip(imagetest.File{Path: "f", Data: text(100)})
		zip[bytes.Index(zip, []byte("PK\x01\x02"))+offset] = value
		return zip
	}
	nested := imagetest.Zip(imagetest.File{Path: "f"})
	for range 4 {
		nested = imagetest.Zip(imagetest.File{Path: "z", Data: nested})
	}
	var bomb bytes.Buffer
	if err := tar.NewWriter(&bomb).WriteHeader(&tar.Header{Name: "f", Size: 1 << 40}); err != nil {
		t.Fatal(err)
	}
	start := func(s string) []byte { return append([]byte(s), make([]byte, 1000)...) }
	for want, f := range map[string]form{
		"footer and its copy": single("a", start("conectix"), ""),
		"both copies":         single("a", start("vhdxfile"), ""),
		"differencing VHDX":   single("a", changed(imagetest.VHDX(text(9)), 1<<20+1<<16+4, 2), ""),
		"a VDI image":         single("a", start(strings.Repeat("<", 64)+"\x7f\x10\xda\xbe"), ""),
		"encrypted E01":       single("a", start("ADCRYPT\x00"), ""),
		"a bzip2 file":        single("a", start("BZh91AY&SY"), ""),
		"a zstd file":         single("a", start("\x28\xb5\x2f\xfd"), ""),
		"an exFAT volume":     single("a", start("\xeb\x76\x90EXFAT   "), ""),
		"a FAT volume":        single("a", imagetest.MBR(changed(start(strings.Repeat(" ", 54)+"FAT16   "), 510, 0x55, 0xAA)), "p1/f"),
		"part of a spanned":   single("a", changed(imagetest.Zip(), 4, 2, 0, 2), ""),
		"-f vmdk":             single("a", imagetest.Gzip(start("KDMV")), ""),
		"7z x":                single("a", start("7z\xbc\xaf\x27\x1c"), "f"),
		"BitLocker":           single("a", imagetest.MBR(start("\xeb\x58\x90-FVE-FS-")), "p1/f"),
		"Deflate64":           single("a", patched(10, 9), "f"),
		"encrypted zip":       single("a", patched(8, 1), ""),
		"cannot hold":         single("a", patched(27, 0x70), "f"),
		"name the first":      single("a", imagetest.E01(text(40_000), 1)[1], ""),
		"carve can":           single("a", imagetest.E01(text(4000), 1)[0], ""),
		"limit of 4":          single("a", nested, "z/z/z/z/f"),
		"limit of 256.0 G":    single("a", imagetest.Gzip(bomb.Bytes()), ""),
	} {
		at, err := Locate(t.Context(), filepath.Join(f.write(t), f.within))
		if err == nil {
			err = readEntry(t, at.Dir, at.Name).err
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
	// A FAST file is gzip too.
	if at := mustLocate(t, single("a.gz", imagetest.Gzip([]byte("<document/>")), "").write(t)); at.Name != "a.gz" {
		t.Errorf("located %+v", at)
	}
}

// openBytes opens a container in memory, under limits of its own.
func openBytes(t testing.TB, data []byte, l container.Limits) (Dir, error) {
	b := container.NewBudget(l, func() (spool.File, error) { return NewTemp(t.Context()) })
	t.Cleanup(func() { _ = b.Close() })
	m := &medium{Data: container.Plain(bytes.NewReader(data), int64(len(data))), budget: b, dir: &containedDir{node: container.NewTree().Root}}
	o, err := openContainer(t.Context(), m, "bytes", 1)
	if err != nil {
		return nil, err
	}
	return &containedDir{outer: &outermost{}, in: o, node: o.Root}, nil
}

func TestLimits(t *testing.T) {
	t.Parallel()
	all := forms(someFiles())
	for _, c := range []struct {
		form, want string
		limits     container.Limits
	}{
		{"zip", "more entries", container.Limits{Nesting: 1, Entries: 5}},
		{"tar", "more entries", container.Limits{Nesting: 1, Entries: 5}},
		{"tar.gz", "more entries", container.Limits{Nesting: 1, Entries: 5, Inflated: 1 << 20}},
		{"volume", "more file records", container.Limits{Nesting: 1, Records: 20}},
		{"raw.gz", "inflates to more", container.Limits{Nesting: 1, Inflated: 100_000}},
	} {
		f := all[c.form]
		if _, err := openBytes(t, f.segments[f.first], c.limits); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: %v, want %q", c.form, err, c.want)
		}
	}
}

func TestContainerIsOpenedOnceAndLetGo(t *testing.T) {
	path := single("a", imagetest.Gzip(imagetest.Tar(someFiles()...)), "").write(t)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Locate(cancelled, path); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	dir := mustLocate(t, path).Dir
	if !dir.Same(mustLocate(t, path).Dir) {
		t.Error("it was opened again")
	}
	file, err := dir.Open(t.Context(), "sparse")
	if err != nil || file.Changed() != nil {
		t.Fatal(err)
	}
	if err := os.Chtimes(path, time.Time{}, time.Unix(1, 0)); err != nil {
		t.Fatal(err)
	}
	if !errors.Is(file.Changed(), ErrChanged) || dir.Same(mustLocate(t, path).Dir) {
		t.Error("the change went unnoticed")
	}
	outer := dir.(*containedDir).outer
	host := outer.opened.medium.files[0]
	forget(outer)
	for range 200 {
		runtime.GC()
		if _, err = host.ReadAt(make([]byte, 1), 0); err != nil {
			break
		}
		time.Sleep(5 * time.Millisecond)
	}
	if !errors.Is(err, os.ErrClosed) {
		t.Errorf("the container's file is still open: %v", err)
	}
}

func TestLocalTimeZoneIsLeftAlone(t *testing.T) {
	t.Parallel()
	if time.Local == time.UTC {
		t.Error("time.Local is time.UTC")
	}
}

// The workers of a check read one file side by side, through the caches of its containers.
//
//ci:race
func TestConcurrentReads(t *testing.T) {
	t.Parallel()
	files := someFiles()[:3]
	for name, f := range forms(files) {
		top := filepath.Join(f.write(t), f.within)
		var group sync.WaitGroup
		for _, want := range files {
			at := mustLocate(t, filepath.Join(top, want.Path))
			file, err := at.Dir.Open(t.Context(), at.Name)
			if err != nil {
				t.Fatal(err)
			}
			t.Cleanup(func() { _ = file.Close() })
			for _, from := range []int{30_000, 0, 15_000} {
				group.Go(func() {
					got := make([]byte, 10_000)
					if _, err := file.ReadAt(got, int64(from)); err != nil || !bytes.Equal(got, want.Data[from:][:len(got)]) {
						t.Errorf("%s, %s at %d: wrong bytes, or %v", name, want.Path, from, err)
					}
				})
			}
		}
		group.Wait()
	}
}
