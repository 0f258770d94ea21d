package cli

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/output"
)

type carvedRow struct {
	Offset    int64  `json:"offset"`
	Length    int64  `json:"length"`
	Format    string `json:"format"`
	Whole     bool   `json:"whole"`
	Part      string `json:"part,omitempty"`
	Unlinked  int64  `json:"unlinked,omitempty"`
	Undecoded bool   `json:"undecoded,omitempty"`
	Doubt     string `json:"doubt,omitempty"`
	Owner     string `json:"owner,omitempty"`
	Output    string `json:"output,omitempty"`
	SHA256    string `json:"sha256,omitempty"`
}

func (a *app) carveCommand() *cobra.Command {
	var dir string
	cmd := &cobra.Command{
		Use:   "carve BLOB",
		Short: "Find indexes in bytes that have no file system",
		Long: `Find content indexes, scope indexes and storage headers at any multiple of 512
bytes in unallocated space, a memory dump, a page file or a disk image. In an
E01, split or gzipped image, offsets are those of the media.

An index is whole if its records run soundly from the first bit to the max key.
Anything less is a fragment, and opens as a lone index does. With -o, each find
is written to a file that is named by its offset. Nothing is overwritten. Every
command also reads the finds in place, in the folder BLOB/@carved. On NTFS, a find
is given with the live or deleted file that has its clusters.`,
		Example: `  cifoscope carve pagefile.sys
  cifoscope carve disk.E01 -o carved
  blkls disk.raw | cifoscope carve --json -`,
		Args: takes(1, 1, "one file"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if dir == "-" || dir == "" && cmd.Flags().Changed("output") {
				return usagef("-o takes a folder to write into")
			}
			return a.carve(cmd.Context(), args[0], dir)
		},
	}
	cmd.Flags().StringVarP(&dir, "output", "o", "", "write the finds into the folder `DIR`")
	_ = cmd.MarkFlagDirname("output") // the flag exists
	a.addJSONFlag(cmd)
	return cmd
}

func (a *app) carve(ctx context.Context, arg, dir string) error {
	path, err := a.pathOf(ctx, arg)
	if err != nil {
		return err
	}
	ctx, done := a.working(ctx, "carving "+path)
	defer done()
	blob, err := decode.OpenBlob(ctx, path)
	if err != nil {
		return err
	}
	defer release(blob)
	if dir != "" {
		if dir, err = output.Folder(dir, a.inputOf(arg, filepath.Join(dir, "*"))); err != nil {
			return err
		}
	}
	if blob.Decoded() {
		a.say("%s: offsets are those of the media in the image, which has %s", path, words.Count(blob.Size(), "byte"))
	}

	finds, whole := 0, 0
	for c, err := range blob.Carve(ctx) {
		if _, ok := errors.AsType[*decode.BlobFault](err); ok {
			a.tell(decode.Notice{File: path, Kind: decode.Damage, Text: err.Error()})
			continue
		} else if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		row := carvedRow{c.Offset, c.Length, c.Format, c.Whole,
			c.Part, c.Unlinked, c.Undecoded, c.Doubt, a.scratch.hide(blob.Owner(ctx, c)), "", ""}
		if dir != "" {
			if row.SHA256, err = output.Create(quietly(ctx), filepath.Join(dir, c.Name), blob.Bytes(c)); err != nil {
				a.failed(ctx, err)
			} else {
				row.Output = filepath.Join(dir, c.Name)
			}
		}
		a.printCarved(row, finds == 0)
		finds++
		if c.Whole {
			whole++
		}
	}
	if !a.json {
		a.out.line("%s in %s: %s whole, %s",
			words.Count(finds, "find"), words.Size(blob.Size()), words.Number(whole), words.Count(finds-whole, "fragment"))
	}
	return nil
}

func (a *app) printCarved(row carvedRow, first bool) {
	defer a.out.flush()
	if a.json {
		a.out.row(row)
		return
	}
	if first {
		a.out.line("%s", a.console.bold(fmt.Sprintf("%14s %12s  %-14s  %s", "offset", "length", "format", "state")))
	}
	state := "whole"
	if !row.Whole {
		state = "fragment (" + row.Part + ")"
	}
	if row.Unlinked > 0 {
		state += "; no Link ties its first " + words.Size(row.Unlinked) + " to the rest"
	}
	if row.Undecoded {
		state += "; postings not decoded"
	}
	if row.Doubt != "" {
		state += "; in doubt: " + row.Doubt
	}
	if row.Owner != "" {
		state += "; in " + row.Owner
	}
	if row.Output != "" {
		state += "; written to " + row.Output
	}
	a.out.line("%14d %12d  %-14s  %s", row.Offset, row.Length, row.Format, a.plain(state))
}
