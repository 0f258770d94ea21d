package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"

	"cifoscope/decode"
	"cifoscope/internal/sample"
)

// find compares searches of a catalog with the baseline on its master's index.
func (b *bench) find() {
	const rounds = 3
	sizes := b.sizes
	self, err := os.Executable()
	b.fail(err)
	names := []string{"A word in about 100 documents", "That and the commonest word",
		"The first with `--context`", "`NOT` that word", "Every word with its first letter", "`dump --term` of the first",
		"The first with `--facts`", "A leading wildcard", "A fuzzy word", "A regular expression",
		"`--count` of 200 lines", "Of 2,000 lines", "Of 250 phrases with one first word", "Of 2,500 such"}
	costs := map[string][]cost{}
	for _, size := range sizes {
		index := b.index(size)
		docIDMax, _ := b.inspect(index)
		few, common := b.words(index)
		if b.err != nil {
			return
		}
		rare := few[len(few)/2]
		find := func(args ...string) func() *exec.Cmd {
			return func() *exec.Cmd {
				return b.cifoscope(append([]string{"find", "--json"}, append(args, b.catalog(size))...)...)
			}
		}
		line := func(i int) string {
			if i%4 == 0 {
				return few[i*7%len(few)] + " W/5 " + few[i*13%len(few)]
			}
			return few[i*7%len(few)]
		}
		phrase := func(i int) string { return rare + " " + few[i*7%len(few)] }
		count := func(lines int, line func(int) string) func() *exec.Cmd {
			return find("--count", "--keywords", b.list(lines, line))
		}
		costs[size] = b.fastest(rounds, func() *exec.Cmd { return exec.CommandContext(b.ctx, self, "-baseline", docIDMax, index) },
			find(rare), find(rare+" "+common), find("--context", rare), find("NOT "+rare), find(rare[:1]+"*"),
			func() *exec.Cmd { return b.cifoscope("dump", "--json", "--term", rare, index) },
			find("--facts", rare), find("*"+rare[1:]), find(rare+"~"), find(`"##[a-z]`+rare[1:]+`"`),
			count(200, line), count(2000, line), count(250, phrase), count(2500, phrase))
	}
	heading("`find`: time against the baseline's, processor time, memory", sizes)
	for i, name := range names {
		b.row(name, sizes, func(size string) string {
			c := costs[size][i+1]
			return fmt.Sprintf("%s, %d ms, %d MiB", ratio(c.wall, costs[size][0].wall), c.cpu.Milliseconds(), c.peak>>20)
		})
	}
}

// list writes a list of keywords, and returns its path.
func (b *bench) list(lines int, line func(int) string) string {
	file, err := os.CreateTemp(b.dir, "list")
	if err != nil {
		b.fail(err)
		return ""
	}
	for i := range lines {
		_, err = fmt.Fprintln(file, line(i))
		b.fail(err)
	}
	b.fail(file.Close())
	return file.Name()
}

// words returns the words of an index that about 100 documents hold, and the word that most do.
func (b *bench) words(index string) (rare []string, common string) {
	f, err := decode.Open(b.ctx, index, decode.Options{})
	b.fail(err)
	if err != nil {
		return nil, ""
	}
	defer func() { b.fail(f.Close()) }()
	var most uint32
	for t, err := range f.Terms(b.ctx, decode.TermFilter{Pids: []uint32{sample.PidBody}}) {
		b.fail(err)
		if t.Kind != "content" {
			continue
		}
		if t.DocCount > most {
			most, common = t.DocCount, t.Text
		}
		if 80 <= t.DocCount && t.DocCount <= 120 && len(t.Text) > 6 {
			rare = append(rare, t.Text)
		}
	}
	if rare == nil {
		b.fail(errors.New("no word of " + index + " is in about 100 documents"))
	}
	return rare, common
}
