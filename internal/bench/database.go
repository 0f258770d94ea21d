package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"cifoscope/internal/sample/windows"
)

// database compares the commands on search databases of Windows 11, of which one is ten times the other.
func (b *bench) database() {
	const rounds, small, large = 3, "50M", "500M"
	const check, find, docs = 0, 1, 2
	sizes := []string{small, large}
	var commands []func() *exec.Cmd
	for _, size := range sizes {
		dir := b.searchDatabase(size)
		b.output(b.cifoscope("check", dir)) // it must be sound
		for _, args := range [][]string{check: {"check"}, find: {"find", "--json", windows.RareWord}, docs: {"docs", "--json"}} {
			commands = append(commands, func() *exec.Cmd { return b.cifoscope(append(args, dir)...) })
		}
	}
	all := b.fastest(rounds, commands...)
	costs := map[string][]cost{small: all[:len(all)/2], large: all[len(all)/2:]}
	heading("A database of Windows 11", sizes)
	for i, name := range []string{check: "`check`", find: "`find` of a rare word", docs: "`docs --json`"} {
		b.row(name+", ms", sizes, func(size string) string { return fmt.Sprint(costs[size][i].wall.Milliseconds()) })
		b.row("Its peak MiB", sizes, func(size string) string { return fmt.Sprint(costs[size][i].peak >> 20) })
		if i == find {
			b.row("Its time against that of `check`", sizes, func(size string) string {
				return fmt.Sprintf("%.3f×", costs[size][find].wall.Seconds()/costs[size][check].wall.Seconds())
			})
		} else {
			b.row("Its time against that at "+small, sizes, func(size string) string { return ratio(costs[size][i].wall, costs[small][i].wall) })
		}
	}
}

// searchDatabase returns the folder of one, which it writes the first time.
func (b *bench) searchDatabase(size string) string {
	dir := filepath.Join(b.dir, "windows-"+size)
	if _, err := os.Stat(filepath.Join(dir, windows.FileName)); err != nil {
		b.output(b.cifoscope("sample", dir, "--windows", "--size", size))
	}
	return dir
}
