package main

import (
	"os"
	"runtime/debug"
	"syscall"
)

// forgetPeak lowers the benchmark's own peak memory, from which that of a child starts.
func forgetPeak() error {
	debug.FreeOSMemory()
	return os.WriteFile("/proc/self/clear_refs", []byte("5"), 0)
}

func peakMemory(state *os.ProcessState) int64 {
	if usage, ok := state.SysUsage().(*syscall.Rusage); ok {
		return int64(usage.Maxrss) << 10 //nolint:unconvert // it has 32 bits on some machines
	}
	return 0
}
