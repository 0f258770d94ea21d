package rebuild

import (
	"fmt"
	"os"
	"path/filepath"
)

// TempOutside returns a function that creates a temporary file anywhere but in
// a folder of evidence or, if below is set, in a folder below it.
func TempOutside(evidence string, below bool) func() (*os.File, error) {
	return func() (*os.File, error) {
		guarded, err := os.Stat(evidence)
		if err != nil {
			return nil, err
		}
		if !within(os.TempDir(), guarded, below) {
			return os.CreateTemp("", tempPattern)
		}
		cache, _ := os.UserCacheDir() // empty if there is none
		for _, dir := range []string{"/var/tmp", cache} {
			if dir != "" && !within(dir, guarded, below) {
				if file, err := os.CreateTemp(dir, tempPattern); err == nil {
					return file, nil
				}
			}
		}
		return nil, fmt.Errorf("the temporary folder %s is among the evidence", os.TempDir())
	}
}

const tempPattern = "cifoscope-words-*"

func within(dir string, guarded os.FileInfo, below bool) bool {
	if absolute, err := filepath.Abs(dir); err == nil {
		dir = absolute
	}
	if resolved, err := filepath.EvalSymlinks(dir); err == nil {
		dir = resolved
	}
	for {
		if info, err := os.Stat(dir); err == nil && os.SameFile(info, guarded) {
			return true
		}
		parent := filepath.Dir(dir)
		if !below || parent == dir {
			return false
		}
		dir = parent
	}
}
