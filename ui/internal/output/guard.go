package output

import (
	"errors"
	"fmt"
	"os"

	"cifoscope/decode"
	"cifoscope/internal/evidence"
)

// ErrNotRegular says that a target is a folder, a device or the like.
var ErrNotRegular = errors.New("it is not a regular file")

// MayWrite returns an error if a target is evidence, lies among the inputs, or is
// anything but a text file that may be replaced.
func MayWrite(target string, inputs ...string) error {
	if info, err := os.Stat(target); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("will not write %s: %w", target, ErrNotRegular)
	}
	if err := evidence.Allowed(target, inputs...); err != nil {
		return err
	}
	// Outside a catalog too, a file's neighbours are read for its parameters.
	if d, err := decode.Detect(target); err == nil && d.Format.ID != "unknown" {
		return fmt.Errorf("will not write %s: it is evidence (%s)", target, d.Format.Title)
	}
	return evidence.Replaceable(target)
}
