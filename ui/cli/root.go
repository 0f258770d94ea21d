package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"cifoscope/internal/evidence"
	"cifoscope/internal/sample"
	"cifoscope/ui"
	"cifoscope/ui/internal/property"
)

// version is set by the linker in a release.
var version string

func programVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version
	}
	return "devel"
}

func (a *app) rootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	cobra.MousetrapHelpText = "" // a double click on Windows opens the sample
	root := &cobra.Command{
		Use:   "cifoscope [PATH]",
		Short: "Inspect the files of Microsoft's search engines, bit for bit",
		Long: `cifoscope inspects full-text catalogs (MS-CIFO) and FAST Search's FIXML and
authorization files, bit for bit. It never writes to what it reads.

With a PATH it opens that file or catalog folder on the screen; with none, a
built-in sample. Without a terminal it prints a summary. A PATH of - is
standard input.

Exit codes: 0 no error found, 1 errors found, 2 could not run.`,
		Example: `  cifoscope                         explore the built-in sample
  cifoscope CiFiles/00010006.ci     explore one file
  cifoscope check CiFiles           what is broken, and what survives?
  cifoscope docs --deleted CiFiles  the text of deleted documents
  cifoscope find budget CiFiles     which documents hold this word?
  cifoscope explain DocIDDelta      what does this field mean?`,
		Version:       programVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
		Args:          rootArgs,
		RunE:          func(cmd *cobra.Command, args []string) error { return a.browse(cmd.Context(), args) },

		SuggestionsMinimumDistance: 2,
	}
	root.SetOut(a.out)
	root.SetErr(io.Discard)
	root.SetVersionTemplate("cifoscope {{.Version}}\n")
	root.SetFlagErrorFunc(func(_ *cobra.Command, err error) error { return usageError{err} })
	root.PersistentFlags().BoolVar(&a.verbose, "verbose", false, "print every notice, each on a line of its own")
	a.addOpenFlags(root)
	a.addCaseFlag(root)
	a.addNamesFlags(root)
	root.AddCommand(a.detectCommand(), a.checkCommand(), a.dumpCommand(), a.termsCommand(), a.docsCommand(),
		a.findCommand(), a.repairCommand(), a.statsCommand(), a.accessCommand(), a.carveCommand(),
		a.diffCommand(), a.reportCommand(), a.explainCommand(), a.sampleCommand())
	for _, cmd := range append(slices.Clone(root.Commands()), root) {
		if cmd.Name() != "explain" && cmd.Name() != "sample" && cmd.Name() != "access" {
			a.takesPaths(cmd)
		}
	}
	return root
}

// addCompletion adds cobra's command, which on its own takes an unknown shell for
// a call for help.
func addCompletion(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	if cmd, _, err := root.Find([]string{"completion"}); err == nil && cmd != root {
		cmd.Short = "Print a completion script for a shell"
		cmd.Example = "  source <(cifoscope completion bash)"
		cmd.Args = cobra.ArbitraryArgs
		cmd.RunE = func(*cobra.Command, []string) error { return usagef("completion takes bash, zsh, fish or powershell") }
	}
}

// addHelp adds cobra's command, which on its own answers any word with the general help.
func addHelp(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	if help, _, err := root.Find([]string{"help"}); err == nil && help != root {
		help.Args = func(_ *cobra.Command, args []string) error {
			cmd, rest, _ := root.Find(args) // the root takes any word
			if len(rest) == 0 {
				return nil
			}
			if like := cmd.SuggestionsFor(rest[0]); len(like) > 0 {
				return fmt.Errorf("there is no command %s; did you mean '%s'?", strings.Join(args, " "), like[0])
			}
			return fmt.Errorf("there is no command %s; 'cifoscope help' lists them, and 'cifoscope explain' knows fields and rules",
				strings.Join(args, " "))
		}
	}
}

func (a *app) addCaseFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&a.caseFile, "case", "", "the case `FILE` that holds the notes (default: in your state folder)")
}

// rootArgs tells a mistyped command from a path.
func rootArgs(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	if _, err := evidence.LocateFile(cmd.Context(), args[0]); errors.Is(err, fs.ErrNotExist) && len(args[0]) > 1 {
		if like := cmd.SuggestionsFor(args[0]); len(like) > 0 {
			return usagef("there is no command or file %s; did you mean '%s'?", args[0], like[0])
		}
		if len(args) > 1 {
			return usagef("there is no command or file %s", args[0])
		}
	}
	return takes(0, 1, "one file or folder")(cmd, args)
}

// browse shows a path, or the built-in sample, on the screen.
func (a *app) browse(ctx context.Context, args []string) (err error) {
	o := ui.Options{Open: a.open, CaseFile: a.caseFile, Demo: len(args) == 0, NamesFile: a.names.path}
	if a.names.Table != nil {
		o.Names = a.names.Table
	}
	isDir := true
	if o.Demo {
		o.Name = demoName
		if o.Path, err = a.scratch.path(ctx, demoName); err == nil {
			o.Scratch = filepath.Dir(o.Path)
			err = sample.Demo(o.Path)
		}
	} else {
		o.Path, isDir, err = a.locate(ctx, args[0])
		if args[0] == "-" {
			o.Name = "standard input"
		}
	}
	if err == nil && a.caseFile != "" {
		err = evidence.Allowed(a.caseFile, o.Path)
	}
	if err != nil {
		return err
	}
	if o.Demo && a.properties.Table == nil {
		a.properties.Table = property.Map(sample.PropertyNames())
	}
	o.Properties, o.Reporter = a.properties.Table, screenReporter{a, o.Path}
	if !a.console.interactive || os.Getenv("TERM") == "dumb" {
		return a.summarize(ctx, o.Path, isDir, o.Demo)
	}
	a.onScreen.Store(true)
	defer a.onScreen.Store(false)
	return ui.Run(ctx, o)
}

const demoName = "sample"
