// Package file opens one file of any format, and checks it on its own.
package file

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"time"

	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/evidence"
)

// Options override what is found or inferred.
type Options struct {
	Format       string
	IndexVersion uint16
	DocIDMax     uint32
}

// A File is an opened file. It is safe for concurrent use.
type File struct {
	detect.Detection
	Path    string
	Input   *format.Input
	Decoder *format.Decoder
	Source  cursor.Source // the bytes that spans refer to

	options  Options
	reliance *catalog.Reliance
	release  []func()
}

// Locate returns the folder that a path names or lies in and, if it names a file,
// that file's name there.
func Locate(ctx context.Context, path string) (folder *format.Folder, name string, err error) {
	at, err := evidence.Locate(ctx, path)
	if err != nil {
		return nil, "", err
	}
	folder = catalog.NewFolder(ctx, at)
	return folder, folder.NameOf(at.Name), nil
}

// LocateFile is Locate for a path that must name a file. A container is one here.
func LocateFile(ctx context.Context, path string) (*format.Folder, string, error) {
	at, err := evidence.LocateFile(ctx, path)
	if err != nil {
		return nil, "", err
	}
	if at.Name == "" {
		return nil, "", fmt.Errorf("%s is a folder, not a file", path)
	}
	folder := catalog.NewFolder(ctx, at)
	return folder, folder.NameOf(at.Name), nil
}

// OpenPath opens the file at a path.
func OpenPath(ctx context.Context, path string, o Options) (*File, error) {
	folder, name, err := LocateFile(ctx, path)
	if err != nil {
		return nil, err
	}
	f, err := Open(ctx, folder, name, o)
	if err == nil {
		f.Path = path // as it was written
	}
	return f, err
}

// Open opens a file of a folder, and holds the folder until it is closed.
func Open(ctx context.Context, folder *format.Folder, name string, o Options) (*File, error) {
	release := folder.Hold()
	in, done, err := folder.Take(ctx, name)
	if err != nil {
		release()
		return nil, err
	}
	return start(ctx, &File{Path: folder.PathOf(name), Input: in, options: o, release: []func(){done, release}})
}

// OpenSource opens bytes that have a name but no neighbours.
func OpenSource(ctx context.Context, path string, src cursor.Source, o Options) (*File, error) {
	if err := format.Readable(src); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return start(ctx, &File{Path: path, Input: &format.Input{Source: src, Name: filepath.Base(path)}, options: o})
}

func start(ctx context.Context, f *File) (_ *File, err error) {
	f.Source, f.reliance = f.Input.Source, catalog.RelianceOn(f.Input)
	if err = f.chooseFormat(); err == nil {
		f.Decoder, err = f.Format.Open(ctx, f.Input)
	}
	if err != nil {
		f.Decoder = nil
		return nil, errors.Join(fmt.Errorf("%s: %w", f.Path, err), f.Close())
	}
	if f.Decoder.Source != nil {
		f.Source = *f.Decoder.Source
	}
	return f, nil
}

// chooseFormat detects the format before the overrides are set: a wrong one should
// give findings, not hide the format.
func (f *File) chooseFormat() error {
	o, in, asked := f.options, f.Input, []string{"as you asked"}
	switch v := o.IndexVersion; {
	case v != 0 && v != storage.IndexServer && !storage.Current(v):
		return fmt.Errorf("index version 0x%X is not one of 0x20, 0x52, 0x53 and 0x54", v)
	case o.Format != "":
		f.Detection = (detect.Detection{Format: detect.ByID(o.Format), Evidence: asked})
		if f.Format == nil {
			return fmt.Errorf("there is no format %q", o.Format)
		}
	default:
		f.Detection = detect.Once(in)
	}
	if o.IndexVersion == storage.IndexServer {
		o.IndexVersion = 0
		if f.Format == index.Content {
			f.Detection = detect.Detection{Format: index.Older, Evidence: asked}
		}
	}
	if o.IndexVersion != 0 || o.DocIDMax != 0 {
		f.Input = &format.Input{Source: in.Source, Name: in.Name, Folder: in.Folder, File: in.File, Version: o.IndexVersion, DocIDMax: o.DocIDMax}
	}
	return nil
}

// Close closes the file, and lets go of its folder.
func (f *File) Close() (err error) {
	if f.Decoder != nil && f.Decoder.Close != nil {
		err = f.Decoder.Close()
	}
	for _, release := range f.release {
		release()
	}
	return err
}

// Parameters lists what decoding depends on.
func (f *File) Parameters() []format.Parameter {
	if f.Decoder.Parameters == nil {
		return nil
	}
	return f.Decoder.Parameters()
}

// Modified returns the file's modification time, or zero.
func (f *File) Modified() time.Time {
	if f.Input.File == nil {
		return time.Time{}
	}
	return f.Input.File.Info().Modified
}

// Changed returns evidence.ErrChanged if the file is not as it was when it was opened.
func (f *File) Changed() error {
	if f.Input.File == nil {
		return nil
	}
	return f.Input.File.Changed()
}

// Unreadable returns why neighbours that were asked for could not be opened, by path.
func (f *File) Unreadable() map[string]error { return f.Input.Folder.Failures() }

// Flipped opens the file again as it would be with some bits flipped.
func (f *File) Flipped(ctx context.Context, fileBits []int64) (*File, error) {
	o, folder := f.options, f.Input.Folder
	o.Format = f.Format.ID
	in := &format.Input{
		Source: cursor.Source{ReaderAt: overlay{f.Source, slices.Clone(fileBits)}, Size: f.Source.Size},
		Name:   f.Input.Name,
		Folder: folder,
	}
	flipped, err := start(ctx, &File{Path: f.Path, Input: in, options: o, release: []func(){folder.Hold()}})
	if err == nil {
		flipped.Detection = f.Detection
	}
	return flipped, err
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
