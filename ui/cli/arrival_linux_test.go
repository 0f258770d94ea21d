package cli

import (
	"encoding/binary"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"cifoscope/internal/sample"
)

func TestReadingLeavesAccessTimesAlone(t *testing.T) {
	dir, old := writeCatalog(t, sample.Options{Size: 8 << 10}), time.Now().Add(-100*time.Hour).Truncate(time.Second)
	paths := append(must(filepath.Glob(filepath.Join(dir, "*"))), dir)
	for _, path := range paths {
		check(t, os.Chtimes(path, old, old))
	}
	page := writeFile(t, "page.html", nil)
	for _, command := range [][]string{{"check"}, {"docs"}, {"terms"}, {"detect"}, {"report", "-o", page}} {
		run(t, append(command, dir)...).want(t, exitSound)
	}
	for _, path := range paths {
		if accessed := must(os.Stat(path)).Sys().(*syscall.Stat_t).Atim; accessed.Sec != old.Unix() {
			t.Errorf("the access time of %s has changed", path)
		}
	}
}

func TestOutputFollowsTheUmask(t *testing.T) {
	dir := writeCatalog(t, sample.Options{Size: 8 << 10})
	for _, mask := range []int{0o002, 0o077} {
		page, before := filepath.Join(t.TempDir(), "page.html"), syscall.Umask(mask)
		run(t, "report", dir, "-o", page).want(t, exitSound)
		syscall.Umask(before)
		if int(must(os.Stat(page)).Mode().Perm()) != 0o666&^mask {
			t.Errorf("with umask %o the mode is %v", mask, must(os.Stat(page)).Mode())
		}
	}
}

func TestEachFileIsOpenedAtMostTwice(t *testing.T) {
	dir := writeCatalog(t, sample.Options{Size: 8 << 10, Merge: sample.ExtendedMasterMerge})
	for _, command := range [][]string{{"check"}, {"docs"}, {"terms"}, {"detect"}, {"report", "-o", "-"}} {
		watcher := must(unix.InotifyInit1(unix.IN_NONBLOCK))
		must(unix.InotifyAddWatch(watcher, dir, unix.IN_OPEN|unix.IN_CLOSE)) // equal events in a row would be merged
		run(t, append(command, dir)...).want(t, exitSound)
		events, opens := make([]byte, 1<<20), map[string]int{}
		for events = events[:must(unix.Read(watcher, events))]; len(events) > 0; {
			mask, end := binary.NativeEndian.Uint32(events[4:]), unix.SizeofInotifyEvent+binary.NativeEndian.Uint32(events[12:])
			name := strings.TrimRight(string(events[unix.SizeofInotifyEvent:end]), "\x00")
			if mask == unix.IN_OPEN {
				opens[name]++
			}
			events = events[end:]
		}
		check(t, unix.Close(watcher))
		if opens["INDEX.000"] == 0 || slices.Max(slices.Collect(maps.Values(opens))) > 2 {
			t.Errorf("%s opens %v", command[0], opens)
		}
	}
}
