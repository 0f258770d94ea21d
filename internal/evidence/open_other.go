//go:build !linux

package evidence

import "os"

// openUntouched cannot keep the access time here without the right to write.
func openUntouched(path string) (*os.File, error) { return os.Open(path) }
