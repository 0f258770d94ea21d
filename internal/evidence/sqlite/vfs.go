package sqlite

import (
	"io"

	"github.com/ncruces/go-sqlite3"
	"github.com/ncruces/go-sqlite3/vfs"
)

// A fileSystem shows SQLite one database that never changes, and lets it make no file.
type fileSystem struct{ file *file }

func (s fileSystem) Open(_ string, flags vfs.OpenFlag) (vfs.File, vfs.OpenFlag, error) {
	if flags&vfs.OPEN_MAIN_DB == 0 {
		return nil, flags, sqlite3.CANTOPEN
	}
	return view(s), flags | vfs.OPEN_READONLY, nil
}

func (fileSystem) Delete(string, bool) error                   { return sqlite3.IOERR_DELETE }
func (fileSystem) Access(string, vfs.AccessFlag) (bool, error) { return false, nil }
func (fileSystem) FullPathname(name string) (string, error)    { return name, nil }

// A view is the database as a checkpoint would leave it.
type view struct{ file *file }

func (v view) Size() (int64, error) { return int64(v.file.stated) * int64(v.file.pageSize), nil }

// ReadAt reads within one page, which is all that SQLite asks for.
func (v view) ReadAt(p []byte, offset int64) (int, error) {
	size := int64(v.file.pageSize)
	d, at := v.file.locate(uint32(offset/size) + 1)
	if d == nil || offset%size+int64(len(p)) > size {
		return 0, io.ErrUnexpectedEOF
	}
	if err := readFull(d, p, at+offset%size); err != nil {
		return 0, sqlite3.IOERR_READ
	}
	if offset == 0 && len(p) >= headerSize {
		p[18], p[19] = 1, 1 // there is no -wal file to look for
	}
	return len(p), nil
}

func (view) WriteAt([]byte, int64) (int, error) { return 0, sqlite3.READONLY }
func (view) Truncate(int64) error               { return sqlite3.READONLY }
func (view) Sync(vfs.SyncFlag) error            { return sqlite3.READONLY }
func (view) Close() error                       { return nil }
func (view) Lock(vfs.LockLevel) error           { return nil }
func (view) Unlock(vfs.LockLevel) error         { return nil }
func (view) CheckReservedLock() (bool, error)   { return false, nil }
func (view) SectorSize() int                    { return 0 }

func (view) DeviceCharacteristics() vfs.DeviceCharacteristic {
	return vfs.IOCAP_IMMUTABLE | vfs.IOCAP_SUBPAGE_READ
}
