package main

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"

	"cifoscope/internal/words"
)

// carve compares carving with cksum, on blobs that hold no index and on one that
// is nothing else.
func (b *bench) carve() {
	const rounds, pageBytes = 5, 4096
	random := rand.NewChaCha8([32]byte{})
	noise := func(page []byte) { _, _ = random.Read(page) } // it cannot fail
	sixes := bytes.Repeat([]byte{6, 0, 0, 0}, pageBytes/4)
	columns := []string{"noise", "zeros", "one word", "signed noise", "an index"}
	blobs := map[string]string{
		"noise":    b.blob("noise", noise),
		"zeros":    b.blob("zeros", func([]byte) {}),
		"one word": b.blob("word", func(page []byte) { copy(page, sixes) }),
		"signed noise": b.blob("signed", func(page []byte) {
			noise(page)
			binary.LittleEndian.PutUint32(page, 6)
			binary.LittleEndian.PutUint32(page[pageBytes-4:], 6)
		}),
		"an index": b.index(b.sizes[0]),
	}
	costs := map[string][]cost{}
	for _, name := range columns {
		found := b.output(b.cifoscope("carve", "--json", blobs[name]))
		if b.err == nil && (found != "") != (name == "an index") {
			b.fail(errors.New("carving " + name + " has found: " + found))
		}
		costs[name] = b.fastest(rounds,
			func() *exec.Cmd { return b.cifoscope("carve", blobs[name]) },
			func() *exec.Cmd { return exec.CommandContext(b.ctx, "cksum", blobs[name]) })
	}
	heading("Carving", columns)
	b.row("`carve`, its time against that of `cksum`", columns,
		func(name string) string { return ratio(costs[name][0].wall, costs[name][1].wall) })
	b.row("its peak memory", columns, func(name string) string { return words.Size(costs[name][0].peak) })
}

// blob writes 512 MiB page by page, and returns the path.
func (b *bench) blob(name string, fill func(page []byte)) string {
	const size = 512 << 20
	path := filepath.Join(b.dir, name+".blob")
	file, err := os.Create(path)
	if err != nil {
		b.fail(err)
		return path
	}
	w, page := bufio.NewWriterSize(file, 1<<20), make([]byte, 4096)
	for range size / len(page) {
		fill(page)
		_, _ = w.Write(page) // Flush tells
	}
	b.fail(errors.Join(w.Flush(), file.Close()))
	return path
}
