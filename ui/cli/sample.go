package cli

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"cifoscope/annotate"
	"cifoscope/internal/sample"
	"cifoscope/internal/sample/windows"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/output"
)

var (
	merges = map[string]sample.Merge{"none": sample.NoMerge, "shadow": sample.ShadowMerge, "master": sample.MasterMerge,
		"extended-shadow": sample.ExtendedShadowMerge, "extended-master": sample.ExtendedMasterMerge}
	schemes = map[string]sample.Scheme{"mixed": sample.MixedSchemes, "list": sample.List, "list-with-hints": sample.ListWithHints,
		"bitmap": sample.Bitmap, "indexed-bitmap": sample.IndexedBitmap}
)

func readings(r *sample.Readings) map[string]*bool {
	return map[string]*bool{
		"wide-occskip":           &r.WideOccSkip,
		"skip-holds-previous":    &r.SkipHoldsPrevious,
		"skips-past-count":       &r.SkipsPastCount,
		"allitems-from-zero":     &r.AllItemsFromZero,
		"allitems-uncounted":     &r.AllItemsUncounted,
		"rank-boundaries":        &r.RankBoundaries,
		"sbri-seven-bits":        &r.SBRISevenBits,
		"sbri-offset-rounded-up": &r.SBRIOffsetRoundedUp,
		"cix-page-from-zero":     &r.CIXPageFromZero,
		"click-distance-bucket":  &r.ClickDistanceBucket,
	}
}

func (a *app) sampleCommand() *cobra.Command {
	var o sample.Options
	var demo, database bool
	damages, kinds := map[string]string{}, ""
	for _, d := range sample.Damages() {
		damages[d.Name] = d.Name
		kinds += fmt.Sprintf("\n  %-19s %s", d.Name, d.Description)
	}
	cmd := &cobra.Command{
		Use:   "sample DIR",
		Short: "Write a sample catalog",
		Long: `Write a sample catalog into DIR, which must be new or empty. Equal options give
equal bytes.

Version 0x20 is a catalog of Index Server: two components, an index table and a
fresh log. It takes --size, --seed, --documents, and the kinds of damage that
need no signature, checksum or scope index.

--windows writes a Windows.db of Windows 11: a small one with readable text or,
with --size and --seed, one of generated words.

Kinds of damage:` + kinds + `

Second readings, where the specification allows two:
` + a.console.wrap("  ", strings.Join(slices.Sorted(maps.Keys(readings(&o.Readings))), ", ")),
		Example: `  cifoscope sample big --size 200M --index-version 0x54 --seed 7
  cifoscope sample broken --damage torn-page
  cifoscope sample office --demo
  cifoscope sample win11 --windows`,
		Args: takes(1, 1, "one folder to write into"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if demo && cmd.Flags().NFlag() > 1 {
				return usagef("--demo takes no other flag")
			}
			if database {
				return a.writeDatabase(cmd, args[0], o)
			}
			return a.writeSample(cmd.Context(), args[0], o, demo)
		},
	}
	addFlag(cmd, "size", "SIZE", "of the master's content index, such as 200M or 4G (default 100K)", func(text string) (err error) {
		o.Size, err = parseSize(text)
		return err
	})
	addVersionFlag(cmd, "0x52, 0x53, 0x54, or 0x20 for Index Server (default 0x53)", &o.Version, 0x20, 0x52, 0x53, 0x54)
	cmd.Flags().Uint64Var(&o.Seed, "seed", 0, "the seed `N` of the text and the damage")
	addChoiceFlag(cmd, "damage", "damage the catalog, in one of the ways above", damages, func(name string) { o.Damage = name })
	cmd.Flags().IntVar(&o.Documents, "documents", 0, "put `N` documents in the master (default: by size)")
	cmd.Flags().BoolVar(&o.Anchor, "anchor", false, "write an anchor text catalog")
	cmd.Flags().BoolVar(&o.Diacritics, "diacritics", false, "make keys sensitive to diacritics")
	addChoiceFlag(cmd, "merge", "leave a merge unfinished: shadow, master, extended-shadow or extended-master",
		merges, func(m sample.Merge) { o.Merge = m })
	addChoiceFlag(cmd, "scheme", "of the document sets: list, list-with-hints, bitmap or indexed-bitmap (default mixed)",
		schemes, func(s sample.Scheme) { o.Scheme = s })
	addChoiceFlag(cmd, "reading", "take one of the second readings above; may be repeated",
		readings(&o.Readings), func(second *bool) { *second = true })
	cmd.Flags().BoolVar(&demo, "demo", false, "write the built-in sample: readable text, damaged in two places")
	cmd.Flags().BoolVar(&database, "windows", false, "write a search database of Windows 11; --size is then that of the file")
	return cmd
}

func (a *app) writeDatabase(cmd *cobra.Command, dir string, o sample.Options) (err error) {
	taken := 1
	if cmd.Flags().Changed("size") {
		taken++
	}
	if cmd.Flags().Changed("seed") && o.Size > 0 {
		taken++
	}
	if cmd.Flags().NFlag() > taken {
		return usagef("--windows takes only --size and, with that, --seed")
	}
	if dir == "-" {
		return usagef("a database cannot go to standard output")
	}
	if dir, err = output.NewFolder(dir); err != nil {
		return err
	}
	ctx, done := a.working(cmd.Context(), "writing "+dir)
	defer done()
	if o.Size > 0 {
		err = windows.Generate(ctx, dir, o.Size, o.Seed)
	} else {
		err = windows.Write(ctx, dir, windows.Demo())
	}
	if err == nil {
		a.out.line("wrote a sample database to %s", a.plain(filepath.Join(dir, windows.FileName)))
	}
	return err
}

// addChoiceFlag adds a flag that takes one of some words.
func addChoiceFlag[T any](cmd *cobra.Command, name, usage string, choices map[string]T, set func(T)) {
	words := slices.Sorted(maps.Keys(choices))
	addFlag(cmd, name, "KIND", usage, func(word string) error {
		choice, ok := choices[word]
		if !ok {
			return errors.New("choose from " + strings.Join(words, ", "))
		}
		set(choice)
		return nil
	}, words...)
}

func (a *app) writeSample(ctx context.Context, dir string, o sample.Options, demo bool) (err error) {
	if dir == "-" {
		return usagef("a catalog is a folder, and cannot go to standard output")
	}
	ctx, done := a.working(ctx, "writing "+dir)
	defer done()
	var harms []sample.Harm
	o.Progress, o.Damaged = annotate.ProgressOf(ctx), func(h sample.Harm) { harms = append(harms, h) }
	if demo {
		err = sample.Demo(dir)
	} else {
		err = sample.Write(ctx, dir, o)
	}
	if err != nil {
		return err
	}
	a.out.line("wrote a sample catalog to %s", a.plain(dir))
	for _, h := range harms {
		a.out.line("%s: %s, %s at 0x%X", o.Damage, a.plain(filepath.Join(dir, h.File)), words.Count(h.Length, "byte"), h.Offset)
	}
	return nil
}
