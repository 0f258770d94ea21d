package evidence

import (
	"container/list"
	"io/fs"
	"os"
	"sync"
)

// mostDescriptors is how many files of the evidence are open at once, unless more are
// being read. A catalog may have 2,000 files, and a process only 256 descriptors.
const mostDescriptors = 96

// descriptors has the files that are open and not being read, the longest unused first.
var descriptors struct {
	sync.Mutex
	idle list.List
}

// A hostFile gives up its descriptor when others need one, and takes one again when it is read.
type hostFile struct {
	path string
	stat fs.FileInfo

	// The lock of descriptors guards these.
	file    *os.File
	readers int
	place   *list.Element // among the idle ones
	closed  bool
}

func openHostFile(path string, stat fs.FileInfo) (*hostFile, error) {
	file, err := openUntouched(path)
	if err != nil {
		return nil, err
	}
	f := &hostFile{path: path, stat: stat, file: file, readers: 1}
	f.release()
	return f, nil
}

func (f *hostFile) acquire() (*os.File, error) {
	descriptors.Lock()
	defer descriptors.Unlock()
	if f.closed {
		return nil, &fs.PathError{Op: "read", Path: f.path, Err: fs.ErrClosed}
	}
	if f.file == nil {
		if !isFile(f.path, f.stat) {
			return nil, ErrChanged
		}
		file, err := openUntouched(f.path)
		if err != nil {
			return nil, err
		}
		f.file = file
	}
	f.leaveIdle()
	f.readers++
	return f.file, nil
}

func (f *hostFile) release() {
	descriptors.Lock()
	defer descriptors.Unlock()
	f.readers--
	if f.readers == 0 && !f.closed {
		f.place = descriptors.idle.PushBack(f)
	}
	if descriptors.idle.Len() > mostDescriptors {
		_ = descriptors.idle.Front().Value.(*hostFile).giveUp() // only read
	}
}

func (f *hostFile) leaveIdle() {
	if f.place != nil {
		descriptors.idle.Remove(f.place)
		f.place = nil
	}
}

func (f *hostFile) giveUp() (err error) {
	f.leaveIdle()
	if f.file != nil {
		err = f.file.Close()
		f.file = nil
	}
	return err
}

func (f *hostFile) ReadAt(p []byte, offset int64) (int, error) {
	file, err := f.acquire()
	if err != nil {
		return 0, err
	}
	defer f.release()
	return file.ReadAt(p, offset)
}

func (f *hostFile) Info() Info { return Info{Size: f.stat.Size(), Modified: f.stat.ModTime()} }

func (f *hostFile) Changed() error {
	file, err := f.acquire()
	if err != nil {
		return err
	}
	defer f.release()
	now, err := file.Stat()
	if err == nil && (now.Size() != f.stat.Size() || !now.ModTime().Equal(f.stat.ModTime())) {
		return ErrChanged
	}
	return err
}

func (f *hostFile) Close() error {
	descriptors.Lock()
	defer descriptors.Unlock()
	f.closed = true
	return f.giveUp()
}
