package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"

	"cifoscope/decode"
)

// find compares searches of a catalog with the baseline on its master's index.
func (b *bench) find() {
	const rounds = 5
	sizes := []string{"150M", "1500M"}
	self, err := os.Executable()
	b.fail(err)
	names := []string{"A word in about 100 documents", "That and the commonest word",
		"The first with `--context`", "`NOT` that word", "Every word with its first letter", "`dump --term` of the first"}
	costs := map[string][]cost{}
	for _, size := range sizes {
		index := b.index(size)
		docIDMax, _ := b.inspect(index)
		rare, common := b.words(index)
		find := func(args ...string) func() *exec.Cmd {
			return func() *exec.Cmd {
				return b.cifoscope(append([]string{"find", "--json"}, append(args, b.catalog(size))...)...)
			}
		}
		if b.err != nil {
			return
		}
		costs[size] = b.fastest(rounds, func() *exec.Cmd { return exec.CommandContext(b.ctx, self, "-baseline", docIDMax, index) },
			find(rare), find(rare+" "+common), find("--context", rare), find("NOT "+rare), find(rare[:1]+"*"),
			func() *exec.Cmd { return b.cifoscope("dump", "--json", "--term", rare, index) })
	}
	heading("`find`: time against the baseline's, processor time, memory", sizes)
	for i, name := range names {
		b.row(name, sizes, func(size string) string {
			c := costs[size][i+1]
			return fmt.Sprintf("%s, %d ms, %d MiB", ratio(c.wall, costs[size][0].wall), c.cpu.Milliseconds(), c.peak>>20)
		})
	}
}

// words returns a word from the second half of an index that about 100 documents
// hold, and the word that most do.
func (b *bench) words(index string) (rare, common string) {
	f, err := decode.Open(b.ctx, index, decode.Options{})
	b.fail(err)
	if err != nil {
		return "", ""
	}
	defer func() { b.fail(f.Close()) }()
	var most uint32
	for t, err := range f.Terms(b.ctx, decode.TermFilter{}) {
		b.fail(err)
		if t.Kind != "content" {
			continue
		}
		if t.DocCount > most {
			most, common = t.DocCount, t.Text
		}
		if rare == "" && t.DocCount >= 90 && t.DocCount <= 110 && t.Span.Start>>3 > f.Size()/2 {
			rare = t.Text
		}
	}
	if rare == "" {
		b.fail(errors.New(index + " has no word in about 100 documents"))
	}
	return rare, common
}
