package decode

import (
	"context"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/crosscheck"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/evidence"
)

// A Format describes one kind of file.
type Format struct {
	ID      string // stable, such as "content-index"
	Title   string // such as "content index"
	Section string
	Names   string // the usual file names
	About   string
	Holds   Contents
	// Structures lists what such a file is made of. Formats share structures.
	Structures []Structure
}

// Contents is a set of the things that can be read from a file beside its tree. Has reports whether it has some.
type Contents = format.Contents

// The contents.
const (
	HoldsTerms     = format.Terms     // keys, with their documents
	HoldsWords     = format.Words     // among those, all the words of its documents
	HoldsDocuments = format.Documents // which can be read from it alone
)

// A Structure is a group of the declarations that the decoders themselves use.
// They must not be changed.
type Structure struct {
	Title  string
	Fields []*annotate.Field
	Rules  []*annotate.Rule
}

// Formats describes every format.
func Formats() []Format {
	return each(detect.Formats, describe)
}

// GeneralStructures describes what belongs to no one format: the fields and
// rules of any file, and the rules between the files of a catalog.
func GeneralStructures() []Structure {
	return structures([]*cursor.Declarations{
		cursor.Common, detect.Declarations, file.ContainerRules, catalog.InventoryRules, crosscheck.Declarations,
	})
}

func describe(f *format.Format) Format {
	return Format{ID: f.ID, Title: f.Title, Section: f.Section, Names: f.Names, About: f.About, Holds: f.Holds,
		Structures: structures(f.Declares)}
}

func structures(declarations []*cursor.Declarations) []Structure {
	return each(declarations, func(d *cursor.Declarations) Structure { return Structure(*d) })
}

// A Detection names a file's format, and says how that is known.
type Detection struct {
	Format   Format
	Evidence []string
	// Named is the id of the format that the file's name stands for, if that is
	// another one.
	Named string
}

// Detect names the format of a file: by its signatures and structure first, by
// its name second.
func Detect(path string) (Detection, error) {
	ctx := evidence.Protect(context.Background(), path)
	folder, name, err := file.LocateFile(ctx, path)
	if err != nil {
		return Detection{}, err
	}
	defer folder.Hold()()
	d, _, err := detect.In(ctx, folder, name)
	if err != nil {
		return Detection{}, err
	}
	return newDetection(d), nil
}

func newDetection(d detect.Detection) Detection {
	public := Detection{Format: describe(d.Format), Evidence: slices.Clone(d.Evidence)}
	if d.Named != nil {
		public.Named = d.Named.ID
	}
	return public
}
