// Package mend writes a repaired catalog, for the command and the screen.
package mend

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"cifoscope/decode"
	"cifoscope/internal/evidence"
	"cifoscope/ui/internal/output"
	"cifoscope/ui/internal/safe"
)

// Caveat goes with every repair.
const Caveat = "No Microsoft engine has loaded a repaired catalog: try it on a copy of the server first."

// ListName is the file that says what was done. It lies with the result.
const ListName = "cifoscope-repair.txt"

// A Done is a step with the hashes of its file, which are empty where there is none.
type Done struct {
	decode.RepairStep
	Before, After string
}

// Write writes the result into a new or empty folder, outside the inputs. The error of a file
// that cannot be read comes with what was done of the others.
func Write(ctx context.Context, r *decode.Repair, source, dir string, inputs ...string) (done []Done, err error) {
	if dir, err = output.NewFolder(dir, append(inputs, source)...); err != nil {
		return nil, err
	}
	hashes := map[string]string{}
	var unread []error
	for f, err := range r.Files(ctx) {
		if err != nil {
			unread = append(unread, err)
			continue
		}
		if f.Name == ListName {
			continue // of an earlier repair
		}
		if hashes[f.Name], err = output.Create(ctx, filepath.Join(dir, safeName(f.Name)), f.Bytes); err != nil {
			return nil, fmt.Errorf("the repaired catalog in %s is not whole: %w", dir, err)
		}
	}
	for _, step := range r.Steps {
		done = append(done, Done{step, hashOf(ctx, step.Path), hashes[step.Name]})
	}
	_, err = output.Create(ctx, filepath.Join(dir, ListName), strings.NewReader(list(source, done, r.Clean)))
	return done, errors.Join(append(unread, err)...)
}

// safeName keeps a name from a container from meaning a stream or a device on Windows.
func safeName(name string) string {
	name = strings.ReplaceAll(name, ":", "%3A")
	if !filepath.IsLocal(name) {
		return "_" + name
	}
	return name
}

func hashOf(ctx context.Context, path string) string {
	file, err := evidence.Open(ctx, path)
	if err != nil {
		return ""
	}
	defer func() { _ = file.Close() }() // only read
	sum, _ := output.Hash(ctx, file)    // empty if it cannot be read
	return sum
}

func list(source string, done []Done, clean bool) string {
	lines := []string{"Repaired by cifoscope from " + source,
		Outcome(len(done), clean), Caveat, "Files that are not listed are copied as they are."}
	for _, d := range done {
		lines = append(lines, "", Line(d.RepairStep),
			"  SHA-256 before: "+cmp.Or(d.Before, "none, no file was read"), "  SHA-256 after:  "+cmp.Or(d.After, "none, no file is written"))
	}
	for i := range lines {
		lines[i] = safe.Text(lines[i])
	}
	return strings.Join(slices.Concat(lines, []string{""}), "\n")
}

// Line words a step.
func Line(s decode.RepairStep) string {
	if s.Repaired {
		return filepath.Base(s.Path) + ": " + s.How
	}
	return filepath.Base(s.Path) + ": left: " + s.How
}

// Outcome words the result of so many steps.
func Outcome(steps int, clean bool) string {
	switch {
	case steps == 0:
		return "No error was found, so there is nothing to repair."
	case clean:
		return "The result checks clean."
	}
	return "Damage is left in the result."
}
