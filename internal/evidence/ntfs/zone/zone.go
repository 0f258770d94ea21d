// Package zone keeps the local time zone, which importing go-ntfs sets to UTC for
// the whole program. It is initialised before go-ntfs because it imports nothing
// but time, and its path sorts first.
package zone

import "time"

var local = time.Local

// Restore undoes the change.
func Restore() { time.Local = local }
