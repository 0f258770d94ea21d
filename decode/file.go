package decode

import (
	"context"
	"io"
	"time"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/evidence"
)

// Options override what is found or inferred. The zero value overrides nothing.
type Options struct {
	Format       string // the id of a format
	IndexVersion uint16 // 0x52, 0x53 or 0x54; 0x20 for Index Server
	DocIDMax     uint32
}

// A File is an opened file. It is safe for concurrent use.
type File struct{ file *file.File }

// A Parameter is something that decoding depends on, with where it came from.
type Parameter struct {
	Name     string // such as "version"
	Value    string // such as "0x53"
	Source   string // such as "from INDEX.001"
	Inferred bool
}

func newParameter(p format.Parameter) Parameter { return Parameter(p) }

// ErrChanged says that a file is no longer as it was when it was opened.
var ErrChanged = evidence.ErrChanged

// Open opens a file, read-only. Its neighbours in the folder supply parameters;
// one that is missing is no error. A file of no known format opens too.
func Open(ctx context.Context, path string, o Options) (*File, error) {
	return newFile(file.OpenPath(evidence.Protect(ctx, path), path, file.Options(o)))
}

// OpenReader opens bytes that have a name but no neighbours.
func OpenReader(ctx context.Context, name string, r io.ReaderAt, size int64, o Options) (*File, error) {
	return newFile(file.OpenSource(ctx, name, cursor.Source{ReaderAt: r, Size: size}, file.Options(o)))
}

func newFile(f *file.File, err error) (*File, error) {
	if err != nil {
		return nil, err
	}
	return &File{f}, nil
}

// Close closes the file and the neighbours that it has read.
func (f *File) Close() error { return f.file.Close() }

// Path returns the path or name that the file was opened with.
func (f *File) Path() string { return f.file.Path }

// Name returns the file's name without the folder: that which its catalog gave it,
// if it has been renamed since.
func (f *File) Name() string { return f.file.Input.Name }

// Neighbour returns the path of the file beside this one that a pointer or a
// finding names, in whatever way the folder spells it.
func (f *File) Neighbour(name string) (path string, found bool) {
	folder := f.file.Input.Folder
	if name, found = folder.Find(name); !found {
		return "", false
	}
	return folder.PathOf(name), true
}

// Detection returns the file's format and the evidence for it.
func (f *File) Detection() Detection { return newDetection(f.file.Detection) }

// Parameters lists what decoding depends on, the most telling first. A check
// may add readings that only later records decide.
func (f *File) Parameters() []Parameter { return each(f.file.Parameters(), newParameter) }

// Transform says how the bytes that spans refer to come from the stored ones,
// such as "inflated from gzip". It is empty if they are the same.
func (f *File) Transform() string { return f.file.Decoder.Transform }

// Size returns the number of bytes that spans refer to.
func (f *File) Size() int64 { return f.file.Source.Size }

// ReadAt reads the bytes that spans refer to.
func (f *File) ReadAt(p []byte, offset int64) (int, error) { return f.file.Source.ReadAt(p, offset) }

// Root returns the top of the file's tree. It reads nothing.
func (f *File) Root() annotate.Node { return f.file.Root() }

// Locate returns the path from the root to the leaf that holds a file bit. With
// an error it returns the path as far as it has come.
func (f *File) Locate(ctx context.Context, fileBit int64) ([]annotate.Node, error) {
	return f.file.Locate(ctx, fileBit)
}

// Record returns the span of the file's record number n, counting from zero.
func (f *File) Record(ctx context.Context, n int64) (annotate.Span, error) {
	return f.file.Record(ctx, n)
}

// Ignored says why the file's catalog does not rely on it, as on the files of a
// zombie component. What is wrong with such a file is told in notes. It is empty
// for any other file.
func (f *File) Ignored() string { return f.file.Ignored() }

// Unreadable returns the errors of the neighbours that could not be read so far.
// The file is decoded as if they were absent.
func (f *File) Unreadable() []error { return format.Errors(f.file.Unreadable()) }

// Modified returns the file's modification time when it was opened, if it has one.
func (f *File) Modified() time.Time { return f.file.Modified() }

// Changed returns ErrChanged if the file's size or modification time is not
// what it was. Findings made since then may be no damage at all.
func (f *File) Changed() error { return f.file.Changed() }

// Flipped opens the file again as it would be with some bits flipped. The flips
// exist only in memory. Close the result before f.
func (f *File) Flipped(ctx context.Context, fileBits []int64) (*File, error) {
	return newFile(f.file.Flipped(ctx, fileBits))
}
