//go:build !windows

package evidence

import "os"

// tempVariable says where temporary files go.
const tempVariable = "TMPDIR"

// createTemp makes a file, and takes its name away at once.
func createTemp(dir, pattern string) (*Temp, error) {
	file, err := os.CreateTemp(dir, pattern)
	if err != nil {
		return nil, err
	}
	return &Temp{file, os.Remove(file.Name()) != nil}, nil
}

func isInvalidName(error) bool { return false }
func namesStream(string) bool  { return false }
