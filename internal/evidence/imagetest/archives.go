// Package imagetest writes small archives and disk images, for tests and the
// benchmark. It shares no code with their readers, and writes no more of each
// format than they need: its NTFS has no folder indexes.
package imagetest

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"io/fs"
	"os"
	"path"
	"time"
)

var le = binary.LittleEndian

// A File is a file to write.
type File struct {
	Path string // with slashes
	Data []byte

	Stored bool // in zip: not deflated

	// In NTFS.
	Compressed bool
	Fragmented bool // a gap after every cluster
	Sparse     bool // clusters of zeros are holes
	Deleted    bool
	Written    time.Time // when it was created and modified
	// Over names an earlier file: this one is written from that one's second cluster on.
	Over string
}

// Files reads the files below a folder, and puts a prefix before their paths.
func Files(dir, prefix string) (files []File, err error) {
	err = fs.WalkDir(os.DirFS(dir), ".", func(name string, e fs.DirEntry, err error) error {
		if err != nil || e.IsDir() {
			return err
		}
		data, err := fs.ReadFile(os.DirFS(dir), name)
		files = append(files, File{Path: path.Join(prefix, name), Data: data})
		return err
	})
	return files, err
}

// must is for writes to memory, which fail only by a mistake here.
func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// Zip returns a zip archive.
func Zip(files ...File) []byte {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	for _, f := range files {
		h := &zip.FileHeader{Name: f.Path, Method: zip.Deflate}
		if f.Stored {
			h.Method = zip.Store
		}
		must(must(w.CreateHeader(h)).Write(f.Data))
	}
	check(w.Close())
	return b.Bytes()
}

// Tar returns a tar archive.
func Tar(files ...File) []byte {
	var b bytes.Buffer
	w := tar.NewWriter(&b)
	for _, f := range files {
		check(w.WriteHeader(&tar.Header{Name: f.Path, Size: int64(len(f.Data)), Mode: 0o644}))
		must(w.Write(f.Data))
	}
	check(w.Close())
	return b.Bytes()
}

// Gzip returns a gzip file.
func Gzip(data []byte) []byte {
	var b bytes.Buffer
	w := must(gzip.NewWriterLevel(&b, gzip.BestSpeed))
	must(w.Write(data))
	check(w.Close())
	return b.Bytes()
}

func isZero(p []byte) bool { return bytes.Count(p, []byte{0}) == len(p) }

// padded returns a copy that is a multiple of some size long.
func padded(p []byte, size int) []byte {
	return append(bytes.Clone(p), make([]byte, (size-len(p)%size)%size)...)
}
