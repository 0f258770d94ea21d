package cli

import (
	"context"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"cifoscope/decode"
	"cifoscope/internal/evidence"
)

// takesPaths prepares the arguments of a command that reads evidence: it expands
// the wildcards that the shell has left, and keeps temporary files out of all of
// them, and out of the folder of a file on standard input.
func (a *app) takesPaths(cmd *cobra.Command) {
	validate, run, runE := cmd.Args, cmd.Run, cmd.RunE
	cmd.Args, cmd.Run = cobra.ArbitraryArgs, nil
	cmd.RunE = func(cmd *cobra.Command, given []string) error {
		var args []string
		for i, arg := range given {
			if i == 0 && strings.Contains(cmd.Use, "QUERY") && !cmd.Flags().Changed("keywords") {
				args = append(args, arg)
			} else {
				args = append(args, evidence.Glob(evidence.Protect(cmd.Context(), given...), arg)...)
			}
		}
		if err := validate(cmd, args); err != nil {
			if len(args) > len(given) {
				return usagef("%w, and the wildcards match more", err)
			}
			return err
		}
		protected := args
		if stdin, ok := a.stdin.(*os.File); ok && slices.Contains(args, "-") {
			protected = append(slices.Clone(args), stdin.Name())
		}
		cmd.SetContext(evidence.Protect(cmd.Context(), protected...))
		if run != nil {
			run(cmd, args)
			return nil
		}
		return runE(cmd, args)
	}
}

// A source is a file, or a folder with indexes.
type source struct {
	path  string
	isDir bool
}

// sources returns the files that some arguments name, and the folders with indexes
// in or below the others. A folder with none stands for itself, since the bytes of
// its files may show what their names do not. It tells what cannot be searched.
func (a *app) sources(ctx context.Context, args []string) (found []source) {
	for _, arg := range args {
		path, isDir, err := a.locate(ctx, arg)
		if err != nil {
			a.failed(ctx, err)
			continue
		}
		before := len(found)
		if isDir {
			for folder, err := range decode.Walk(ctx, path, a.tell) {
				if err != nil {
					a.failed(ctx, err)
				} else if folder.Container != nil {
					for _, n := range folder.Container.Notices() {
						a.tell(n)
					}
				} else if folder.Indexed {
					found = append(found, source{folder.Path, true})
				}
			}
		}
		if len(found) == before {
			found = append(found, source{path, isDir})
		}
	}
	return found
}
