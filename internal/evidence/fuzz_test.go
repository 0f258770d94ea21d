package evidence

import (
	"bytes"
	"strings"
	"testing"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/evidence/imagetest"
)

var fewFiles = []imagetest.File{
	{Path: "d/a", Data: text(1500), Compressed: true},
	{Path: "b", Data: text(1100), Stored: true, Deleted: true},
	{Path: "c", Data: text(400), Over: "b"},
}

// fuzzContainer asks that any bytes be refused or read to the end, with faults
// that lie within their files and zeros where those say so.
func fuzzContainer(f *testing.F, seeds ...[]byte) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if dir, err := openBytes(t, data, container.Limits{Nesting: 2, Entries: 100, Records: 100, Inflated: 1 << 20}); err == nil {
			probe(t, dir)
		}
	})
}

func probe(t *testing.T, dir Dir) {
	entries, _ := dir.List()
	for _, e := range entries {
		if e.IsDir {
			if below, err := dir.Enter(t.Context(), e.Name); err == nil {
				probe(t, below)
			}
			continue
		}
		if file, err := dir.Open(t.Context(), e.Name); err != nil || file.Info().Size > 1<<20 {
			continue
		}
		c := readEntry(t, dir, e.Name)
		for _, f := range c.faults {
			if f.Offset < 0 || f.Length <= 0 || f.Offset+f.Length > int64(len(c.bytes)) {
				t.Fatalf("%s has %d bytes, and the fault %v", e.Name, len(c.bytes), f)
			}
			if f.Kind.Zeroed() && !container.IsZero(c.bytes[f.Offset:][:f.Length]) {
				t.Fatalf("%s has no zeros at %v", e.Name, f)
			}
		}
	}
}

func FuzzZip(f *testing.F) {
	zip := imagetest.Zip(fewFiles...)
	fuzzContainer(f, zip, zip[:len(zip)-30])
}

func FuzzTar(f *testing.F) {
	fuzzContainer(f, imagetest.Tar(fewFiles[1:]...), imagetest.Gzip(imagetest.Tar(fewFiles...)))
}

func FuzzNTFS(f *testing.F) { fuzzContainer(f, imagetest.NTFS(fewFiles...)) }

func FuzzPartitions(f *testing.F) {
	fuzzContainer(f, imagetest.MBR(text(9), text(9), text(9)), imagetest.GPT(text(9)))
}

func FuzzE01(f *testing.F) {
	fuzzContainer(f, imagetest.E01(imagetest.MBR(bytes.Repeat([]byte{1}, 40_000)), 2)[0])
}

// FuzzVHDX puts the input over the metadata and the BAT, since a whole image has megabytes.
func FuzzVHDX(f *testing.F) {
	const metadata, items, bat = 1 << 20, 1<<20 + 1<<16, 2 << 20
	image := imagetest.VHDX(imagetest.NTFS(fewFiles...))
	f.Add(image[metadata:][:128], image[items:][:24], image[bat:][:16])
	f.Fuzz(func(t *testing.T, table, values, blocks []byte) {
		data := changed(changed(changed(image, metadata, table...), items, values...), bat, blocks...)
		if dir, err := openBytes(t, data, container.Limits{Nesting: 2, Entries: 100, Records: 100, Inflated: 1 << 20}); err == nil {
			probe(t, dir)
		}
	})
}

func FuzzVHD(f *testing.F) { fuzzContainer(f, imagetest.VHD(imagetest.NTFS(fewFiles...))) }

func FuzzMapOfHoles(f *testing.F) {
	f.Add([]byte(`{"ranges":[{"file_length":4,"length":4},{"original_offset":4,"file_offset":4,"length":9}]}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		whole := expand(container.Plain(strings.NewReader("data"), 4), parseMap(text))
		if whole != nil && (whole.Size() <= 4 || whole.Size() > 4+largestHoles) {
			t.Fatalf("it has %d bytes", whole.Size())
		}
	})
}
