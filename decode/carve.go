package decode

import (
	"context"
	"errors"
	"io"
	"iter"

	"cifoscope/annotate"
	"cifoscope/decode/internal/carve"
	"cifoscope/internal/evidence"
	"cifoscope/internal/evidence/container"
)

func init() { evidence.Carving = carve.Kind }

// A Blob is bytes in which files are searched for without a file system, such as
// unallocated space, a memory dump or a disk image. It is safe for concurrent use.
type Blob struct {
	path    string
	file    evidence.File
	data    container.Data
	decoded bool
}

// A Carved is a file, or a fragment of one, that was found in a [Blob].
type Carved struct {
	Offset, Length int64
	Format         string // the id of a format
	// Name is made of the offset and, for a fragment, the part. Every function that takes
	// a path finds it under that name in the folder @carved, below the path of the blob.
	Name string
	// Whole says of an index that its records run soundly from the first bit to the max key.
	Whole bool
	// Part is empty if it is whole. Otherwise it is "head", "middle", "tail", or
	// "damaged" for both ends with a fault between them.
	Part string
	// Unlinked is how many of its first bytes are pages that no Link ties to the
	// rest. They have its signature, and look like postings.
	Unlinked int64
	// Undecoded says that some records were followed by their Links and keys alone.
	Undecoded bool
	// Doubt says why the image does not vouch for its bytes, or is empty.
	Doubt string
}

// A BlobFault is a stretch of a [Blob] that could not be read, or that fails a
// checksum of its image.
type BlobFault struct {
	Offset, Length int64
	Message        string
}

// Error returns the message, which names the stretch and the cause.
func (f *BlobFault) Error() string { return f.Message }

// OpenBlob opens a file, read-only. An E01, split or gzipped image stands for the
// media in it.
func OpenBlob(ctx context.Context, path string) (*Blob, error) {
	file, err := evidence.OpenMedia(ctx, path)
	if err != nil {
		return nil, err
	}
	b := &Blob{path: path, file: file}
	b.data, b.decoded = file.(container.Data)
	if !b.decoded {
		b.data = container.Plain(file, file.Info().Size)
	}
	return b, nil
}

// Close closes the blob.
func (b *Blob) Close() error { return b.file.Close() }

// Size returns the number of bytes that offsets refer to.
func (b *Blob) Size() int64 { return b.data.Size() }

// Decoded reports whether offsets are those of the media in an image, not of the file.
func (b *Blob) Decoded() bool { return b.decoded }

// Carve yields what it finds at the multiples of 512 bytes, in order and without
// overlap. It goes on after a [*BlobFault]; any other error is the last.
func (b *Blob) Carve(ctx context.Context) iter.Seq2[Carved, error] {
	return func(yield func(Carved, error) bool) {
		for f, err := range carve.ScanOnce(ctx, b.data, evidence.Identity(b.path, b.file)) {
			var c Carved
			fault, isFault := errors.AsType[*carve.Fault](err)
			if isFault {
				err = &BlobFault{fault.Offset, fault.Length, fault.Error()}
			} else if err == nil {
				c = carved(&f)
			}
			if !yield(c, err) || err != nil && !isFault {
				return
			}
		}
		if err := b.file.Changed(); err != nil {
			yield(Carved{}, err)
		}
	}
}

func carved(f *carve.Find) Carved {
	c := Carved{Offset: f.Offset, Length: f.Length, Format: f.Format.ID, Name: f.Name(),
		Whole: f.Part == carve.Whole, Unlinked: f.Unlinked, Undecoded: f.Undecoded, Doubt: f.Doubt}
	if !c.Whole {
		c.Part = string(f.Part)
	}
	return c
}

// Owner returns the path of the live or deleted file that has all of a find's clusters,
// or "" if no file is known to.
func (b *Blob) Owner(ctx context.Context, c Carved) string {
	return evidence.Owner(annotate.WithProgress(ctx, nil), b.path, c.Offset, c.Length)
}

// Bytes returns the bytes of a find.
func (b *Blob) Bytes(c Carved) *io.SectionReader {
	return io.NewSectionReader(b.data, c.Offset, c.Length)
}

// Open opens a find as a file that has no neighbours. Close it before the blob.
func (b *Blob) Open(ctx context.Context, c Carved) (*File, error) {
	return OpenReader(ctx, c.Name, b.Bytes(c), c.Length, Options{Format: c.Format})
}
