package casefile

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"sync"
	"time"

	"cifoscope/annotate"
	"cifoscope/internal/evidence"
)

// These sizes are part of the stored format.
const (
	wholeLimit  = 1 << 20 // the sample of a file up to this size is all of it
	sampleCount = 64      // blocks in the sample of a larger file, evenly spread from first to last
	sampleSize  = 4096
	excerptSize = 4096 // the most bytes of a span that are hashed
)

// A Source is an opened file, such as a *decode.File.
type Source interface {
	io.ReaderAt
	Path() string
	Size() int64
}

// A Match says how a file relates to the one that a note was made on.
type Match uint8

const (
	unrelated Match = iota
	Same            // at the same path, with no sign of change
	Identical       // at another path, with the same SHA-256
	Alike           // large, and equal as far as it was compared
	Changed         // at the same path, with other contents
)

// A File is a Source with its identity. It is safe for concurrent use.
type File struct {
	src Source
	mu  sync.Mutex
	id  identity
}

type identity struct {
	Path     string    `json:"path"`
	Size     int64     `json:"size"`
	Modified time.Time `json:"modified,omitzero"`
	Sample   string    `json:"sample_sha256"`
	SHA256   string    `json:"sha256,omitempty"`
}

// Identify takes the fingerprint of a file. The source must stay open while the
// result is in use.
func Identify(src Source) (*File, error) {
	path, err := evidence.Resolve(src.Path())
	if err != nil {
		return nil, err
	}
	id := identity{Path: path, Size: src.Size()}
	if timed, ok := src.(interface{ Modified() time.Time }); ok {
		id.Modified = timed.Modified().UTC()
	}
	if id.Size <= wholeLimit {
		id.Sample, err = digest(context.Background(), src, id.Size, 0)
		id.SHA256 = id.Sample
	} else {
		offsets := make([]int64, sampleCount)
		for i := range offsets {
			offsets[i] = (id.Size - sampleSize) * int64(i) / (sampleCount - 1)
		}
		id.Sample, err = digest(context.Background(), src, sampleSize, offsets...)
	}
	if err != nil {
		return nil, err
	}
	return &File{src: src, id: id}, nil
}

// Hash reads the whole file, unless that has been done, so that matches need not
// rest on samples. It writes nothing.
func (f *File) Hash(ctx context.Context) error {
	if f.identity().SHA256 != "" {
		return nil
	}
	sum, err := digest(ctx, f.src, f.src.Size(), 0)
	f.mu.Lock()
	defer f.mu.Unlock()
	f.id.SHA256 = sum
	return err
}

func (f *File) identity() identity {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.id
}

// excerpt hashes the first bytes that a span touches.
func (f *File) excerpt(span annotate.Span) (string, error) {
	offset, end := span.Extent()
	return digest(context.Background(), f.src, max(min(end, offset+excerptSize, f.src.Size())-offset, 0), offset)
}

func (f *File) match(e entry) Match {
	now, then := f.identity(), e.File
	hashed := now.SHA256 != "" && then.SHA256 != ""
	equal := now.Size == then.Size && now.Sample == then.Sample
	if equal && hashed {
		equal = now.SHA256 == then.SHA256
	} else if equal {
		excerpt, err := f.excerpt(e.Span.span())
		equal = err == nil && excerpt == e.Excerpt
	}
	samePath := now.Path == then.Path
	switch {
	case !equal && samePath:
		return Changed
	case !equal:
		return unrelated
	case samePath && (hashed || now.Modified.Equal(then.Modified)):
		return Same
	case hashed:
		return Identical
	}
	return Alike
}

// digest hashes n bytes at each of the offsets.
func digest(ctx context.Context, src Source, n int64, offsets ...int64) (string, error) {
	const step = 4 << 20
	h, progress := sha256.New(), annotate.ProgressOf(ctx)
	for _, offset := range offsets {
		r := io.NewSectionReader(src, offset, n)
		for done := int64(0); done < n; done += step {
			if err := ctx.Err(); err != nil {
				return "", err
			}
			progress(done, n)
			if _, err := io.CopyN(h, r, min(step, n-done)); err != nil {
				return "", fmt.Errorf("cannot read %s: %w", src.Path(), err)
			}
		}
	}
	return hex.EncodeToString(h.Sum(nil)), nil
}
