package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"cifoscope/internal/evidence/imagetest"
	"cifoscope/internal/sample"
)

// containers compares a check through a container with one of the plain folder. It
// takes the first size only, since the containers are made in memory.
func (b *bench) containers() {
	const rounds, chunksPerSegment = 5, 16_000
	size := b.sizes[0]
	folder := b.catalog(size)
	files, err := imagetest.Files(folder, "CiFiles")
	b.fail(err)
	if b.err != nil {
		return
	}
	zip, image := filepath.Join(b.dir, size+".zip"), filepath.Join(b.dir, size+".E")
	b.fail(os.WriteFile(zip, imagetest.Zip(files...), 0o600))
	for i, segment := range imagetest.E01(imagetest.GPT(imagetest.NTFS(files...)), chunksPerSegment) {
		b.fail(os.WriteFile(fmt.Sprintf("%s%02d", image, i+1), segment, 0o600))
	}
	check := func(path string) func() *exec.Cmd {
		b.output(b.cifoscope("check", path)) // it must be sound
		return func() *exec.Cmd { return b.cifoscope("check", path) }
	}
	costs := b.fastest(rounds, check(folder), check(zip), check(image+"01"))
	columns := []string{size}
	heading("Containers", columns)
	for i, name := range []string{"zip", "E01"} {
		b.row("`check` through "+name+", its time against the plain folder's",
			columns, func(string) string { return ratio(costs[i+1].wall, costs[0].wall) })
	}
	b.carveImage(files, columns)
}

// carveImage compares carving an E01 image with reading it by Sleuth Kit. Beside the
// catalog, the disk holds 256 MiB each of programs, text and zeros.
func (b *bench) carveImage(files []imagetest.File, columns []string) {
	const rounds, chunksPerSegment, filler = 3, 1 << 16, 256 << 20
	const name = "`carve` of an E01 image, its time against that of `img_cat`"
	if _, err := exec.LookPath("img_cat"); err != nil {
		b.row(name, columns, func(string) string { return "not measured: Sleuth Kit is not installed" })
		return
	}
	var text bytes.Buffer
	b.fail(sample.FIXML(&text, 2000, 0))
	program, err := os.ReadFile(b.program)
	b.fail(err)
	fill := func(with []byte) []byte { return bytes.Repeat(with, filler/max(len(with), 1)) }
	disk := slices.Concat(imagetest.GPT(imagetest.NTFS(files...)), fill(program), fill(text.Bytes()), make([]byte, filler))
	image := filepath.Join(b.dir, "disk.E01")
	b.fail(os.WriteFile(image, imagetest.E01(disk, chunksPerSegment)[0], 0o600))
	costs := b.fastest(rounds,
		func() *exec.Cmd { return b.cifoscope("carve", image) },
		func() *exec.Cmd { return exec.CommandContext(b.ctx, "img_cat", image) })
	b.row(name, columns, func(string) string { return ratio(costs[0].wall, costs[1].wall) })
}
