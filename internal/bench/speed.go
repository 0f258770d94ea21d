package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"

	"cifoscope/decode"
)

// speed compares checks with the baseline and with cksum, on a warm file cache.
func (b *bench) speed() {
	const rounds = 5
	const bare, twoCores, oneCore, cksum, quick, catalog = 0, 1, 2, 3, 4, 5
	self, err := os.Executable()
	b.fail(err)
	costs, megabytes := map[string][]cost{}, map[string]float64{}
	for _, size := range b.sizes {
		index := b.index(size)
		docIDMax, bytes := b.inspect(index)
		check := func(path, cores string) func() *exec.Cmd {
			return func() *exec.Cmd {
				cmd := b.cifoscope("check", path)
				cmd.Env = append(os.Environ(), "GOMAXPROCS="+cores)
				return cmd
			}
		}
		b.output(b.cifoscope("check", b.catalog(size))) // it must be sound
		megabytes[size], costs[size] = float64(bytes)/1e6, b.fastest(rounds,
			func() *exec.Cmd { return exec.CommandContext(b.ctx, self, "-baseline", docIDMax, index) },
			check(index, "2"), check(index, "1"),
			func() *exec.Cmd { return exec.CommandContext(b.ctx, "cksum", index) },
			func() *exec.Cmd { return b.cifoscope("check", "--quick", index) },
			check(b.catalog(size), "2"))
	}
	rate := func(i int) func(string) string {
		return func(size string) string {
			return fmt.Sprintf("%.0f MB/s", megabytes[size]/costs[size][i].wall.Seconds())
		}
	}
	against := func(i, base int) func(string) string {
		return func(size string) string { return ratio(costs[size][i].wall, costs[size][base].wall) }
	}
	heading("Speed", b.sizes)
	b.row("Baseline", b.sizes, rate(bare))
	b.row("`check`, two cores", b.sizes, rate(twoCores))
	b.row("its time against the baseline's", b.sizes, against(twoCores, bare))
	b.row("the same on one core", b.sizes, against(oneCore, bare))
	b.row("`check` of the whole catalog, two cores, against the baseline", b.sizes, against(catalog, bare))
	b.row("the same in processor time", b.sizes, func(size string) string { return ratio(costs[size][catalog].cpu, costs[size][bare].cpu) })
	b.row("`check --quick`", b.sizes, rate(quick))
	b.row("its time against that of `cksum`", b.sizes, against(quick, cksum))
	b.row("`dump --json`, million fields a second", b.sizes, func(size string) string {
		var lines lineCounter
		dump := b.cifoscope("dump", "--json", b.index(size))
		dump.Stdout = &lines
		c := b.measure(dump, b.limit)
		return fmt.Sprintf("%.1f%s", float64(lines)/1e6/c.wall.Seconds(), c.mark())
	})
}

// inspect returns what the baseline must be told of an index, and its size.
func (b *bench) inspect(index string) (docIDMax string, size int64) {
	f, err := decode.Open(b.ctx, index, decode.Options{})
	if err != nil {
		b.fail(err)
		return "", 0
	}
	defer func() { b.fail(f.Close()) }()
	parameters := f.Parameters()
	i := slices.IndexFunc(parameters, func(p decode.Parameter) bool { return p.Name == "DocIDMax" })
	if i < 0 {
		b.fail(errors.New(index + " has no DocIDMax"))
		return "", 0
	}
	return parameters[i].Value, f.Size()
}

type lineCounter int64

func (n *lineCounter) Write(p []byte) (int, error) {
	*n += lineCounter(bytes.Count(p, []byte{'\n'}))
	return len(p), nil
}

// mark flags a figure of a command that was stopped at the time limit.
func (c cost) mark() string {
	if c.stopped {
		return " †"
	}
	return ""
}
