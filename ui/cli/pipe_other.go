//go:build !linux

package cli

import "os"

// awaitClosed gives up: here a closed pipe shows at the next write.
func awaitClosed(*os.File) bool { return false }
