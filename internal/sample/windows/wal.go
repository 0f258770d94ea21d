package windows

import (
	"bytes"
	"encoding/binary"
)

// The two bytes of SQLite's header that say that a database has a write-ahead log.
const (
	walVersions   = "\x02\x02"
	walVersionsAt = 18
)

// writeAheadLog returns the log that leads from each snapshot of a database to
// the next. SQLite's own would have random salts.
func writeAheadLog(snapshots [][]byte) []byte {
	const magic, version, salt1, salt2 = 0x377F0682, 3007000, 0x5A17_0001, 0x5A17_0002
	var log []byte
	var sum1, sum2 uint32
	put := func(values ...uint32) {
		for _, v := range values {
			log = binary.BigEndian.AppendUint32(log, v)
		}
	}
	sum := func(b []byte) {
		for ; len(b) > 0; b = b[8:] {
			sum1 += binary.LittleEndian.Uint32(b) + sum2
			sum2 += binary.LittleEndian.Uint32(b[4:]) + sum1
		}
	}
	put(magic, version, pageSize, 0, salt1, salt2)
	sum(log)
	put(sum1, sum2)
	for i, after := range snapshots[1:] {
		changed := changedPages(snapshots[i], after)
		for n, at := range changed {
			pagesAtCommit := 0
			if n == len(changed)-1 {
				pagesAtCommit = len(after) / pageSize
			}
			put(uint32(at/pageSize+1), uint32(pagesAtCommit))
			sum(log[len(log)-8:])
			sum(after[at : at+pageSize])
			put(salt1, salt2, sum1, sum2)
			log = append(log, after[at:at+pageSize]...)
		}
	}
	return log
}

func changedPages(before, after []byte) (offsets []int) {
	for at := 0; at < len(after); at += pageSize {
		if at >= len(before) || !bytes.Equal(before[at:at+pageSize], after[at:at+pageSize]) {
			offsets = append(offsets, at)
		}
	}
	return offsets
}
