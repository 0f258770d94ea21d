// Package ui is the terminal interface of cifoscope.
package ui

import (
	"context"
	"errors"

	"cifoscope/decode"
)

// Options say what to show.
type Options struct {
	Path     string // a file or a folder
	Open     decode.Options
	CaseFile string // where notes are kept; empty for the user's state folder
	Demo     bool   // Path is the built-in sample, on which the tour runs
	Name     string // shown instead of Path, if that is a temporary one
}

// Run shows a file or a folder until the user quits or the context ends.
func Run(_ context.Context, _ Options) error {
	return errors.New("the screen is not built yet")
}
