package main

import (
	"os"
	"os/exec"
	"strings"

	"cifoscope/internal/words"
)

// documents compares the ways to run docs on a catalog with the baseline on its
// master index. The output goes to the null device.
func (b *bench) documents() {
	const rounds, size = 5, "150M"
	self, err := os.Executable()
	b.fail(err)
	docIDMax, _ := b.inspect(b.index(size))
	ways := []string{"docs --id 1000", "docs --deleted", "docs", "docs --json"}
	commands := []func() *exec.Cmd{func() *exec.Cmd { return exec.CommandContext(b.ctx, self, "-baseline", docIDMax, b.index(size)) }}
	for _, way := range ways {
		commands = append(commands, func() *exec.Cmd {
			cmd := b.cifoscope(append(strings.Fields(way), b.catalog(size))...)
			cmd.Env = append(os.Environ(), "GOMAXPROCS=2")
			return cmd
		})
	}
	costs := b.fastest(rounds, commands...)
	columns := []string{"Time against the baseline's", "In processor time", "Peak memory"}
	heading("Documents of "+size+", two cores", columns)
	for i, way := range ways {
		bare, c := costs[0], costs[i+1]
		cells := map[string]string{columns[0]: ratio(c.wall, bare.wall), columns[1]: ratio(c.cpu, bare.cpu), columns[2]: words.Size(c.peak)}
		b.row("`"+way+"`", columns, func(column string) string { return cells[column] })
	}
}
