// Package ui is the terminal interface of cifoscope.
package ui

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	tea "github.com/charmbracelet/bubbletea"

	"cifoscope/decode"
	"cifoscope/ui/internal/app"
	"cifoscope/ui/internal/names"
	"cifoscope/ui/internal/shell"
)

// Options say what to show.
type Options struct {
	Path       string // a file or a folder
	Open       decode.Options
	CaseFile   string   // where notes are kept; empty for the user's state folder
	Demo       bool     // Path is the built-in sample, on which the tour runs
	Name       string   // shown instead of Path, if that is a temporary one
	Names      Namer    // may be nil
	NamesFile  string   // that Names was read from, if any; no export replaces it
	Properties Namer    // of pids, not of documents; may be nil
	Reporter   Reporter // may be nil
	Scratch    string   // with Demo, a folder that the tour may write into, and the caller removes
}

// A Reporter writes the report on what is shown.
type Reporter interface {
	// Report writes the page to a file.
	Report(ctx context.Context, target string) error
}

// A Namer knows the names of documents.
type Namer interface {
	// Of returns the name of a document, or "".
	Of(doc uint32) string
}

// Run shows a file or a folder until the user quits or the context ends.
// It leaves the terminal as it found it, and then prints on standard error the notes
// that could not be saved.
func Run(ctx context.Context, o Options) error {
	work, stop := context.WithCancel(ctx)
	config := shell.Config{Path: filepath.Clean(o.Path), Name: o.Name, Open: o.Open, CaseFile: o.CaseFile, NamesFile: o.NamesFile}
	if o.Names != nil {
		config.Names = o.Names.Of
	}
	config.Properties.Table, config.Scratch = o.Properties, o.Scratch
	if o.Reporter != nil {
		config.Report = o.Reporter.Report
	}
	if table, ok := o.Names.(*names.Table); ok {
		config.Dates = table.DatesOf
	}
	model := app.New(work, app.Options{
		Config: config, Demo: o.Demo, Console: runtime.GOOS == "windows", Getenv: os.Getenv, Terminal: os.Stdout, After: tea.Tick,
	})
	program, restore := app.Program(ctx, model)
	defer restore()
	_, err := program.Run()
	stop()
	for _, note := range model.Unsaved() {
		_, _ = fmt.Fprintln(os.Stderr, "cifoscope: this note was not saved:", note) // there is no other place left
	}
	return cmp.Or(model.Close(), ctx.Err(), err)
}
