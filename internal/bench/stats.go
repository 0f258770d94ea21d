package main

import (
	"fmt"
	"os/exec"
)

// stats compares that command with a check of the same catalog.
func (b *bench) stats() {
	const rounds = 3
	costs := map[string][]cost{}
	for _, size := range b.sizes {
		costs[size] = b.fastest(rounds,
			func() *exec.Cmd { return b.cifoscope("stats", b.catalog(size)) },
			func() *exec.Cmd { return b.cifoscope("check", b.catalog(size)) })
	}
	heading("`stats`", b.sizes)
	b.row("Its time against that of `check`", b.sizes, func(size string) string { return ratio(costs[size][0].wall, costs[size][1].wall) })
	b.row("Peak MiB", b.sizes, func(size string) string { return fmt.Sprint(costs[size][0].peak >> 20) })
}
