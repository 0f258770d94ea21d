package evidence

import (
	"errors"
	"os"
	"syscall"
)

// openUntouched opens a file or folder for reading, and leaves its access time
// alone. Only its owner and root may ask for that.
func openUntouched(path string) (*os.File, error) {
	file, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NOATIME, 0)
	if errors.Is(err, syscall.EPERM) {
		return os.Open(path)
	}
	return file, err
}
