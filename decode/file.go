package decode

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// Options override what is found or inferred. The zero value overrides nothing.
type Options struct {
	Format       string // the id of a format
	IndexVersion uint16 // 0x52, 0x53 or 0x54; 0x20 for Index Server
	DocIDMax     uint32
}

const serverVersion = 0x20

// A File is an opened file. It is safe for concurrent use.
type File struct {
	path      string
	options   Options
	input     *format.Input
	format    *format.Format
	detection Detection
	decoder   *format.Decoder
	reliance  *catalog.Reliance
	src       cursor.Source // the bytes that spans refer to

	disk *os.File // nil if the bytes come from a reader
	info fs.FileInfo
}

// A Parameter is something that decoding depends on, with where it came from.
type Parameter struct {
	Name     string // such as "version"
	Value    string // such as "0x53"
	Source   string // such as "from INDEX.001"
	Inferred bool
}

// ErrChanged says that a file is no longer as it was when it was opened.
var ErrChanged = errors.New("the file has changed since it was opened")

// Open opens a file, read-only. Its neighbours in the folder supply parameters;
// one that is missing is no error. A file of no known format opens too.
func Open(ctx context.Context, path string, o Options) (*File, error) {
	return openIn(ctx, format.NewFolder(filepath.Dir(path)), path, o)
}

// openIn opens a file and takes over its folder.
func openIn(ctx context.Context, folder *format.Folder, path string, o Options) (*File, error) {
	disk, info, err := format.OpenRegular(path)
	if err != nil {
		return nil, err
	}
	f, err := open(ctx, folder, path, cursor.Source{ReaderAt: disk, Size: info.Size()}, o)
	if err != nil {
		return nil, errors.Join(err, disk.Close())
	}
	f.disk, f.info = disk, info
	return f, nil
}

// OpenReader opens bytes that have a name but no neighbours.
func OpenReader(ctx context.Context, name string, r io.ReaderAt, size int64, o Options) (*File, error) {
	return open(ctx, nil, name, cursor.Source{ReaderAt: r, Size: size}, o)
}

func open(ctx context.Context, folder *format.Folder, path string, src cursor.Source, o Options) (*File, error) {
	f := &File{path: path, options: o, src: src}
	f.input = &format.Input{Source: src, Name: filepath.Base(path), Folder: folder, Version: o.IndexVersion, DocIDMax: o.DocIDMax}
	f.reliance = catalog.RelianceOn(ctx, f.input)
	if err := f.start(ctx); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), folder.Close())
	}
	return f, nil
}

func (f *File) start(ctx context.Context) (err error) {
	if v := f.options.IndexVersion; v != 0 && v != serverVersion && (v < 0x52 || v > 0x54) {
		return fmt.Errorf("index version 0x%X is not one of 0x20, 0x52, 0x53 and 0x54", v)
	}
	if err := readable(f.src); err != nil {
		return err
	}
	if f.options.Format == "" {
		f.format, f.detection = detect(f.unbiased())
	} else if f.format = formatByID(f.options.Format); f.format != nil {
		f.detection = Detection{Format: describe(f.format), Evidence: []string{"as you asked"}}
	} else {
		return fmt.Errorf("there is no format %q", f.options.Format)
	}
	if f.options.IndexVersion == serverVersion {
		if f.input.Version = 0; f.format == index.Content {
			f.format, f.detection = index.Older, Detection{Format: describe(index.Older), Evidence: []string{"as you asked"}}
		}
	}
	if f.decoder, err = f.format.Open(ctx, f.input); err == nil && f.decoder.Source != nil {
		f.src = *f.decoder.Source
	}
	return err
}

// unbiased returns the input without the overrides: a wrong one should give
// findings, not hide the format.
func (f *File) unbiased() *format.Input {
	if f.input.Version == 0 && f.input.DocIDMax == 0 {
		return f.input
	}
	return &format.Input{Source: f.input.Source, Name: f.input.Name, Folder: f.input.Folder}
}

// Close closes the file and the neighbours that it has read.
func (f *File) Close() error {
	err := f.input.Folder.Close()
	if f.decoder.Close != nil {
		err = errors.Join(err, f.decoder.Close())
	}
	if f.disk != nil {
		err = errors.Join(err, f.disk.Close())
	}
	return err
}

// Path returns the path or name that the file was opened with.
func (f *File) Path() string { return f.path }

// Detection returns the file's format and the evidence for it.
func (f *File) Detection() Detection { return f.detection }

// Parameters lists what decoding depends on, the most telling first. A check
// may add readings that only later records decide.
func (f *File) Parameters() []Parameter {
	if f.decoder.Parameters == nil {
		return nil
	}
	var list []Parameter
	for _, p := range f.decoder.Parameters() {
		list = append(list, Parameter(p))
	}
	return list
}

// Transform says how the bytes that spans refer to come from the stored ones,
// such as "inflated from gzip". It is empty if they are the same.
func (f *File) Transform() string { return f.decoder.Transform }

// Size returns the number of bytes that spans refer to.
func (f *File) Size() int64 { return f.src.Size }

// ReadAt reads the bytes that spans refer to.
func (f *File) ReadAt(p []byte, offset int64) (int, error) { return f.src.ReadAt(p, offset) }

// Root returns the top of the file's tree. It reads nothing.
func (f *File) Root() annotate.Node {
	root := f.format.Root(f.src, f.decoder)
	if f.reliance.MayRecast() {
		f.recast(&root)
	}
	return root
}

// Changed returns ErrChanged if the file's size or modification time is not
// what it was. Findings made since then may be no damage at all.
func (f *File) Changed() error {
	if f.disk == nil {
		return nil
	}
	now, err := f.disk.Stat()
	if err == nil && (now.Size() != f.info.Size() || !now.ModTime().Equal(f.info.ModTime())) {
		return ErrChanged
	}
	return err
}

// Flipped opens the file again as it would be with some bits flipped. The flips
// exist only in memory. Close the result before f.
func (f *File) Flipped(ctx context.Context, fileBits []int64) (*File, error) {
	o := f.options
	o.Format = f.format.ID
	src := cursor.Source{ReaderAt: overlay{f.src, slices.Clone(fileBits)}, Size: f.src.Size}
	flipped, err := open(ctx, f.input.Folder.Fork(), f.path, src, o)
	if err != nil {
		return nil, err
	}
	flipped.detection = f.detection
	return flipped, nil
}

type overlay struct {
	under io.ReaderAt
	flips []int64
}

func (o overlay) ReadAt(p []byte, offset int64) (int, error) {
	n, err := o.under.ReadAt(p, offset)
	for _, bit := range o.flips {
		if i := bit>>3 - offset; i >= 0 && i < int64(n) {
			p[i] ^= 0x80 >> (bit & 7)
		}
	}
	return n, err
}
