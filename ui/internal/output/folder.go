package output

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"cifoscope/annotate"
	"cifoscope/internal/evidence"
)

// Folder makes a folder, unless that or a file in it would lie among the evidence. It
// returns a path to it that names can be joined to.
func Folder(dir string, inputs ...string) (string, error) {
	resolved, err := evidence.Resolve(dir)
	if err != nil {
		return "", fmt.Errorf("cannot write into %s: %w", dir, err)
	}
	if cleaned, _ := evidence.Resolve(filepath.Clean(dir)); cleaned != resolved { // as with link/..
		dir = resolved
	}
	if err := evidence.Allowed(filepath.Join(dir, "*"), inputs...); err != nil {
		return "", err
	}
	return dir, os.MkdirAll(resolved, 0o777) //nolint:gosec // the umask decides
}

// NewFolder is Folder for one that must be new or empty.
func NewFolder(dir string, inputs ...string) (string, error) {
	if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		return "", fmt.Errorf("will not write into %s: it is not empty; name a new folder", dir)
	}
	return Folder(dir, inputs...)
}

// Create writes a new file, and returns its SHA-256. It overwrites nothing, and leaves no part.
func Create(ctx context.Context, path string, content io.Reader) (sum string, _ error) {
	return CreateBy(path, func(w io.Writer) error { return Copy(ctx, w, content, 0) })
}

// CreateBy is Create for what a function writes.
func CreateBy(path string, write func(io.Writer) error) (sum string, _ error) {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o666) //nolint:gosec // the umask decides
	if errors.Is(err, fs.ErrExist) {
		return "", fmt.Errorf("will not overwrite %s; choose another folder", path)
	} else if err != nil {
		return "", err
	}
	hash := sha256.New()
	w := bufio.NewWriter(io.MultiWriter(file, hash))
	if err := errors.Join(write(w), w.Flush(), file.Close()); err != nil {
		return "", errors.Join(err, os.Remove(path))
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}

// Hash returns the SHA-256 of a file, with progress and cancellation.
func Hash(ctx context.Context, file evidence.File) (string, error) {
	hash, size := sha256.New(), file.Info().Size
	if err := Copy(ctx, hash, io.NewSectionReader(file, 0, size), size); err != nil {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}

// Copy is io.Copy with progress and cancellation.
func Copy(ctx context.Context, w io.Writer, r io.Reader, total int64) error {
	const step = 4 << 20
	for done, progress := int64(0), annotate.ProgressOf(ctx); ctx.Err() == nil; done += step {
		progress(done, total)
		if _, err := io.CopyN(w, r, step); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
	}
	return ctx.Err()
}
