package evidence

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"cifoscope/internal/evidence/spool"
)

type protectedKey struct{}

// Protect returns a context under which no temporary file is made among the
// evidence at some paths.
func Protect(ctx context.Context, paths ...string) context.Context {
	return context.WithValue(ctx, protectedKey{}, slices.Concat(protected(ctx), paths))
}

func protected(ctx context.Context) []string {
	paths, _ := ctx.Value(protectedKey{}).([]string)
	return paths
}

// A Temp is a temporary file. It is gone once it is closed and, where the system
// allows that, even if the program is killed.
type Temp struct {
	*os.File
	linked bool
}

// NewTemp makes a temporary file outside the evidence.
func NewTemp(ctx context.Context) (*Temp, error) { return outside(ctx, createTemp) }

// NewSpool returns a spool whose file, if it needs one, lies outside the evidence.
func NewSpool(ctx context.Context, inMemory int64) *spool.Spool {
	return spool.New(inMemory, func() (spool.File, error) { return NewTemp(ctx) })
}

// Close closes the file and removes it.
func (t *Temp) Close() error {
	err := t.File.Close()
	if t.linked {
		err = errors.Join(err, os.Remove(t.Name()))
	}
	return err
}

// TempDir makes a temporary folder outside the evidence. The caller removes it.
func TempDir(ctx context.Context) (string, error) { return outside(ctx, os.MkdirTemp) }

// outside creates something in the system's temporary folder or, if that lies
// among the evidence, in another that is meant for such things.
func outside[T any](ctx context.Context, create func(dir, pattern string) (T, error)) (made T, err error) {
	const pattern = "cifoscope-*"
	if !isEvidence(os.TempDir(), protected(ctx)) {
		return create(os.TempDir(), pattern)
	}
	cache, _ := os.UserCacheDir() // empty if there is none
	for _, dir := range []string{"/tmp", "/var/tmp", cache} {
		// On Windows /tmp is not absolute: it lies on the current drive, which may be the evidence.
		if filepath.IsAbs(dir) && !isEvidence(dir, protected(ctx)) {
			if made, err = create(dir, pattern); err == nil {
				return made, nil
			}
		}
	}
	return made, fmt.Errorf("the temporary folder %s is among the evidence; set %s to another", os.TempDir(), tempVariable)
}
