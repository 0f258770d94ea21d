// Bench measures cifoscope against its targets of speed and memory, and prints
// the tables of docs/performance.md. Run it from the project's root, on an idle
// machine:
//
//	go run ./internal/bench
//
// It builds the program and runs it as a user would. Every ratio compares two
// measurements of the same run.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"cifoscope/internal/sample"
)

// A bench is one run.
type bench struct {
	ctx     context.Context
	dir     string
	program string
	sizes   []string
	limit   time.Duration
	err     error // the first; all later measurements are skipped
}

// The containers come last: making them raises our own peak of memory, which Linux
// hands on to every later child.
var tables = []struct {
	name    string
	measure func(*bench)
}{
	{"speed", (*bench).speed},
	{"documents", (*bench).documents},
	{"screen", (*bench).screen},
	{"memory", (*bench).memory},
	{"scaling", (*bench).scaling},
	{"carve", (*bench).carve},
	{"stats", (*bench).stats},
	{"find", (*bench).find},
	{"database", (*bench).database},
	{"containers", (*bench).containers},
}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run() (err error) {
	sizes := flag.String("sizes", "40M,400M,4G", "sizes of the indexes")
	only := flag.String("tables", "speed,documents,screen,memory,scaling,carve,stats,find,database,containers", "the tables to measure")
	dir := flag.String("keep", "", "keep the samples in this `folder` for the next run (default: a temporary one)")
	limit := flag.Duration("limit", 20*time.Second, "stop dump and terms after this time")
	bare := flag.Uint("baseline", 0, "only run the baseline on the named index, which has this `DocIDMax`")
	flag.Parse()
	if *bare != 0 {
		total, err := baseline(flag.Arg(0), uint32(*bare))
		fmt.Println(total.postings, total.positions, total.sum)
		return err
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	b := &bench{ctx: ctx, sizes: strings.Split(*sizes, ","), limit: *limit}
	if *dir == "" {
		if *dir, err = os.MkdirTemp("", "cifoscope-bench"); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, os.RemoveAll(*dir)) }()
	}
	if b.dir, err = filepath.Abs(*dir); err != nil {
		return err
	}
	b.program = filepath.Join(b.dir, "cifoscope")
	b.output(exec.CommandContext(ctx, "go", "build", "-o", b.program, "."))
	fmt.Printf("%s, %s/%s, %d cores\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	for _, table := range tables {
		if slices.Contains(strings.Split(*only, ","), table.name) && b.err == nil {
			table.measure(b)
		}
	}
	return b.err
}

func (b *bench) fail(err error) { b.err = cmp.Or(b.err, err) }

func (b *bench) cifoscope(args ...string) *exec.Cmd {
	return exec.CommandContext(b.ctx, b.program, args...)
}

// catalog returns the folder of a sample, which it writes the first time.
func (b *bench) catalog(size string) string {
	dir := filepath.Join(b.dir, size)
	if _, err := os.Stat(dir); err != nil {
		b.output(b.cifoscope("sample", dir, "--size", size))
	}
	return dir
}

func (b *bench) index(size string) string { return filepath.Join(b.catalog(size), sample.Master+".ci") }

// heading starts a Markdown table.
func heading(first string, columns []string) {
	fmt.Printf("\n| %s | %s |\n|---%s|\n", first, strings.Join(columns, " | "), strings.Repeat("|--:", len(columns)))
}

// row prints a line of a table, with a cell for each column.
func (b *bench) row(name string, columns []string, cell func(column string) string) {
	cells := []string{name}
	for _, column := range columns {
		cells = append(cells, cell(column))
	}
	if b.err == nil {
		fmt.Println("|", strings.Join(cells, " | "), "|")
	}
}

func ratio(a, b time.Duration) string {
	return strconv.FormatFloat(a.Seconds()/b.Seconds(), 'f', 2, 64) + "×"
}
