package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"cifoscope/internal/evidence/imagetest"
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
}
