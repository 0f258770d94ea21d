package windows

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/windows/blob"
	"cifoscope/internal/evidence"
	"cifoscope/internal/evidence/container"
	"cifoscope/internal/evidence/searchdb"
)

// The formats of the blobs.
var DataFormat, OccFormat, VoidsFormat = newFormat(blob.DataShape), newFormat(blob.OccShape), newFormat(blob.VoidsShape)

// Formats lists them.
var Formats = []*format.Format{DatabaseFormat, DataFormat, OccFormat, VoidsFormat}

var descriptions = map[blob.Shape]format.Format{
	blob.DataShape: {
		ID: "search-data", Title: "DATA blob", Names: "Windows.db/SystemIndex_1_DATA_21/0, and likewise in Windows.edb",
		About: "Some thousands of keys of the index of Windows 10 or 11, with the documents of each: words, or the values of " +
			"properties. The first key is that of its row in the database. Each part of the keys has a stream of packed numbers.",
		Declares: []*cursor.Declarations{blob.DataDeclarations, blob.StreamDeclarations},
		Holds:    format.Terms,
	},
	blob.OccShape: {
		ID: "search-occ", Title: "OCC blob", Names: "Windows.db/SystemIndex_1_OCC_21/0",
		About: "The positions of words in the index of Windows 10 or 11: a list for each document of each word. Nothing in it " +
			"says whose a list is; the lists follow the order of the DATA blobs.",
		Declares: []*cursor.Declarations{blob.OccDeclarations, blob.StreamDeclarations},
	},
	blob.VoidsShape: {
		ID: "search-voids", Title: "list of voided documents", Names: "Windows.db/SystemIndex_1_Properties/21.100",
		About: "The documents and properties that a generation of the index of Windows 10 or 11 has deleted or replaced. Their " +
			"words stay in the older generations until those are merged.",
		Declares: []*cursor.Declarations{blob.VoidDeclarations, blob.StreamDeclarations},
	},
}

func newFormat(shape blob.Shape) *format.Format {
	f := descriptions[shape]
	f.Named = func(string) bool { return false }
	f.Sniff = func(in *format.Input) format.Match { return sniff(in, shape) }
	f.Open = func(ctx context.Context, in *format.Input) (*format.Decoder, error) { return open(ctx, in, shape) }
	return &f
}

// storedOf returns the row of a file that is in a database, and what its table makes it.
func storedOf(in *format.Input) (_ *container.StoredBlob, _ searchdb.TableName, shape blob.Shape) {
	db, table := in.Folder.Database()
	if db == nil {
		return nil, searchdb.TableName{}, blob.NoShape
	}
	name, _ := searchdb.Parse(table)
	stored := db.Blob(table, in.Name)
	switch {
	case stored == nil:
	case name.Kind == searchdb.Data:
		shape = blob.DataShape
	case name.Kind == searchdb.Occ:
		shape = blob.OccShape
	case name.Kind == searchdb.Properties && stored.Key[1].Int == voidsProperty:
		shape = blob.VoidsShape
	}
	return stored, name, shape
}

// largestLoose is the size of the largest blob that is known outside its database.
const largestLoose = 32 << 10

func sniff(in *format.Input, shape blob.Shape) format.Match {
	stored, _, shelved := storedOf(in)
	switch {
	case shelved == shape:
		return format.Match{Strength: format.Strong, Evidence: []string{"its table in the database says so"}}
	case stored != nil || in.Size > largestLoose || in.Size%8 != 0 || in.Size < 16:
	case blob.ShapeOf(in.Head(0, int(in.Size))) == shape && isSound(in.Head(0, int(in.Size)), shape):
		return format.Match{Strength: format.Family, Evidence: []string{"packed streams fill it, and yield as many values as they should"}}
	}
	return format.Match{}
}

func isSound(bytes []byte, shape blob.Shape) bool {
	b, _ := read(bytes, nil, shape, nil)
	return b.Findings == nil
}

func read(bytes []byte, faults []container.Fault, shape blob.Shape, row *blob.Row) (*blob.Blob, func(*cursor.Cursor)) {
	switch shape {
	case blob.DataShape:
		var data blob.Data
		data.Read(bytes, faults, row)
		return &data.Blob, data.Decoder()
	case blob.OccShape:
		var occ blob.Occ
		occ.Read(bytes, faults)
		return &occ.Blob, occ.Decode
	}
	var voids blob.Voids
	voids.Read(bytes, faults)
	return &voids.Blob, voids.Decode
}

func open(ctx context.Context, in *format.Input, shape blob.Shape) (_ *format.Decoder, err error) {
	if in.Size > container.MaxValue {
		return nil, fmt.Errorf("it is larger than any blob that is read, which has at most %d MiB", container.MaxValue>>20)
	}
	bytes, err := container.Read(container.Plain(in, in.Size), 0, int(in.Size))
	var faults []container.Fault
	if err == nil && in.File != nil {
		faults, err = evidence.Faults(ctx, in.File)
	}
	if err != nil {
		return nil, err
	}
	d := new(format.Decoder)
	stored, table, shelved := storedOf(in)
	var row *blob.Row
	switch {
	case shape != blob.DataShape:
	case shelved != shape:
		d.Parameters = format.Fixed(format.Parameter{Name: "keys", Value: "not known", Source: "the first is in the blob's row of its database"})
	default:
		row = new(RowOf(stored))
		addRow(d, Of(ctx, in.Folder), table.Generation, stored)
	}
	_, d.Decode = read(bytes, faults, shape, row)
	return d, nil
}

// addRow gives the decoder of a DATA blob what its database knows.
func addRow(d *format.Decoder, db *Database, generation string, stored *container.StoredBlob) {
	const source = "from its row"
	row := RowOf(stored)
	d.Parameters = format.Fixed(
		format.Parameter{Name: "first key", Value: fmt.Sprintf("%s · pid %d", row.Partition.Name(row.Key), row.Pid), Source: source},
		format.Parameter{Name: "partition", Value: fmt.Sprint(uint32(row.Partition)), Source: source},
	)
	d.Pids = db.Store().Names
	g := db.Generation(generation)
	if g == nil || !slices.Contains(db.ShelfOf(g.DataTable()).Blobs, stored) {
		return
	}
	d.Terms = func(ctx context.Context, filter format.TermFilter) iter.Seq2[*format.Term, error] {
		return db.terms(ctx, []*Generation{g}, stored, filter, func(document.Notice) {})
	}
}
