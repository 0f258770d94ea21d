// Package output writes the files that the program makes: whole or not at all.
package output

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"cifoscope/internal/evidence"
)

// Replace puts what write produces at path, atomically. If anything fails, what
// was there stays and nothing is left behind. A new file follows the umask.
func Replace(path string, write func(io.Writer) error) (err error) {
	if path, err = evidence.Resolve(path); err != nil {
		return err
	}
	old, _ := os.Stat(path)
	if old != nil && !old.Mode().IsRegular() {
		return fmt.Errorf("will not write %s: it is not a regular file", path)
	}
	temp, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".cifoscope-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	defer func() {
		if err != nil {
			_ = os.Remove(temp.Name())
		}
	}()
	if old != nil {
		_ = temp.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	if err := errors.Join(write(temp), temp.Sync(), temp.Close()); err != nil {
		return err
	}
	return os.Rename(temp.Name(), path)
}
