package evidence

import (
	"crypto/rand"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/windows"
)

// tempVariable says where temporary files go.
const tempVariable = "TMP"

// createTemp makes a file that the system removes with its last handle.
func createTemp(dir, pattern string) (*Temp, error) {
	const flags = os.O_RDWR | os.O_CREATE | os.O_EXCL | windows.O_FILE_FLAG_DELETE_ON_CLOSE
	file, err := os.OpenFile(filepath.Join(dir, strings.Replace(pattern, "*", rand.Text(), 1)), flags, 0o600)
	if err != nil {
		return nil, err
	}
	return &Temp{File: file}, nil
}

// isInvalidName reports whether an error says that no file can have a name, as
// none can have one with a wildcard.
func isInvalidName(err error) bool { return errors.Is(err, windows.ERROR_INVALID_NAME) }

// namesStream reports whether a path leads to an alternate data stream, which is
// part of another file or of a folder.
func namesStream(path string) bool {
	return strings.Contains(path[len(filepath.VolumeName(path)):], ":")
}
