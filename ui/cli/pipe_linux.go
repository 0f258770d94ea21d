package cli

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// awaitClosed returns true once the reader of a pipe has gone, so that work which
// prints nothing for a long time stops too.
func awaitClosed(f *os.File) bool {
	if info, err := f.Stat(); err != nil || info.Mode()&os.ModeNamedPipe == 0 {
		return false
	}
	fds := []unix.PollFd{{Fd: int32(f.Fd())}}
	for {
		if _, err := unix.Poll(fds, -1); !errors.Is(err, unix.EINTR) {
			return err == nil && fds[0].Revents&unix.POLLERR != 0
		}
	}
}
