package e01

import "testing"

func TestOffsetsPast2GiBHaveNoFlag(t *testing.T) {
	for want, entries := range map[int64][]uint32{
		3: {compressed | 100, 5000, compressed | 40_000},
		2: {compressed | 0x7FFF0000, 0x7FFFF000, 0x80007004, 0x8000F008},
	} {
		var stored []byte
		for _, entry := range entries {
			stored = le.AppendUint32(stored, entry)
		}
		table := &table{narrow: narrowEntries(stored)}
		at, isCompressed := table.entry(2, stored[8:])
		if table.narrow != want || isCompressed != (want == 3) || at != int64(entries[2]) && !isCompressed {
			t.Errorf("%x: %d are narrow, and the third is at %x", entries, table.narrow, at)
		}
	}
}
