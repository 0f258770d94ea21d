package sample

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

// output creates the files of a folder, never over an existing one. The first error sticks.
type output struct {
	dir     string
	created []string
	open    []*os.File
	err     error
}

// fill runs write on a new or empty folder. If that fails, it removes what was written.
func fill(dir string, write func(*output)) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	if len(entries) > 0 {
		return fmt.Errorf("%s is not empty: a sample needs a new or empty folder", dir)
	}
	out := &output{dir: dir}
	write(out)
	for _, f := range out.open {
		out.fail(f.Close())
	}
	if out.err != nil {
		for _, path := range slices.Backward(out.created) {
			_ = os.Remove(path) // the first error is the one to report
		}
	}
	return out.err
}

func (o *output) fail(err error) {
	if o.err == nil {
		o.err = err
	}
}

func (o *output) path(name string) string { return filepath.Join(o.dir, filepath.FromSlash(name)) }

func (o *output) mkdir(name string) {
	if o.err == nil {
		o.err = os.Mkdir(o.path(name), 0o777)
		if o.err == nil {
			o.created = append(o.created, o.path(name))
		}
	}
}

// create returns a new file that fill will close, or nil after an error.
func (o *output) create(name string) *os.File {
	if o.err != nil {
		return nil
	}
	f, err := os.OpenFile(o.path(name), os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	o.err = err
	if err != nil {
		return nil
	}
	o.created, o.open = append(o.created, f.Name()), append(o.open, f)
	return f
}

// file returns a file that create made, or nil after an error.
func (o *output) file(name string) *os.File {
	i := slices.IndexFunc(o.open, func(f *os.File) bool { return f.Name() == o.path(name) })
	if i < 0 {
		o.fail(fmt.Errorf("%s: %w", name, os.ErrNotExist))
	}
	if o.err != nil {
		return nil
	}
	return o.open[i]
}

// remove deletes a file that create made.
func (o *output) remove(name string) {
	if f := o.file(name); f != nil {
		o.open = slices.DeleteFunc(o.open, func(g *os.File) bool { return g == f })
		o.fail(errors.Join(f.Close(), os.Remove(f.Name())))
	}
}

func (o *output) write(name string, data []byte) { o.writeSized(name, data, len(data)) }

// writePadded writes data, then zeros up to a multiple of 64 KiB.
func (o *output) writePadded(name string, data []byte) { o.writeSized(name, data, padded(len(data))) }

func (o *output) writeSized(name string, data []byte, size int) {
	if f := o.create(name); f != nil {
		_, o.err = f.Write(data)
		if o.err == nil && size > len(data) {
			o.err = f.Truncate(int64(size))
		}
	}
}

// storage writes the three files of a recoverable storage that has no unused space.
func (o *output) storage(name string, s *Storage) {
	o.write(name+".000", s.Header())
	o.writePadded(name+".001", s.data)
	o.writePadded(name+".002", s.data)
}
