// Package partition reads a disk's MBR or GPT. It is written by hand because
// diskfs/go-diskfs leaves out logical partitions.
package partition

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"slices"

	"cifoscope/internal/evidence/container"
)

// A Partition is a stretch of a disk, in bytes. Its number is the one that Linux
// gives it: logical partitions count from 5.
type Partition struct {
	Number         int
	Offset, Length int64
}

// A Table is what a disk says of its partitions.
type Table struct {
	Scheme     string // such as "MBR" or "GPT"
	Partitions []Partition
	Problems   container.Problems
}

const (
	sector        = 512
	largeSector   = 4096
	gptSignature  = "EFI PART"
	protective    = 0xEE
	maxPartitions = 1024
)

var le = binary.LittleEndian

// isDisk reports whether a disk begins with a partition table.
func isDisk(head []byte) bool {
	for _, at := range []int{sector, largeSector} {
		if len(head) > at && bytes.HasPrefix(head[at:], []byte(gptSignature+"\x00\x00\x01\x00")) {
			return true
		}
	}
	entries := mbrEntries(head)
	return len(entries) > 0 && !slices.ContainsFunc(entries, func(e mbrEntry) bool { return e.status&0x7F != 0 || e.start == 0 })
}

// readTable reads the table of a disk that isDisk accepts.
func readTable(d container.Data) (*Table, error) {
	t := &Table{Scheme: "GPT"}
	head, err := container.Read(d, 0, sector)
	if err != nil {
		return nil, err
	}
	entries := mbrEntries(head)
	// A disk that was given an MBR later may keep the old GPT's backup.
	if len(entries) == 0 || slices.ContainsFunc(entries, mbrEntry.isProtective) {
		if err := t.readGPT(d); err != nil {
			return nil, err
		}
		return t, t.addHybrid(d, slices.DeleteFunc(entries, mbrEntry.isProtective))
	}
	t.Scheme = "MBR"
	return t, t.readMBR(d, entries)
}

// addHybrid adds the partitions that only the MBR of a GPT disk has, after the GPT's.
func (t *Table) addHybrid(d container.Data, entries []mbrEntry) error {
	var mbr Table
	err := mbr.readMBR(d, entries)
	t.Problems = append(t.Problems, mbr.Problems...)
	for _, p := range mbr.Partitions {
		if slices.ContainsFunc(t.Partitions, func(other Partition) bool { return other.Offset == p.Offset }) {
			continue
		}
		p.Number = 1
		if n := len(t.Partitions); n > 0 {
			p.Number = t.Partitions[n-1].Number + 1
		}
		t.Partitions = append(t.Partitions, p)
		t.Scheme = "GPT and hybrid MBR"
	}
	return err
}

type mbrEntry struct {
	slot          int
	status, kind  byte
	start, length int64 // in sectors
}

func (e mbrEntry) isExtended() bool { return e.kind == 0x05 || e.kind == 0x0F || e.kind == 0x85 }

func (e mbrEntry) isProtective() bool { return e.kind == protective }

func hasBootSignature(p []byte) bool { return len(p) >= sector && le.Uint16(p[510:]) == 0xAA55 }

// mbrEntries returns the entries of a sector that are in use.
func mbrEntries(p []byte) (entries []mbrEntry) {
	if !hasBootSignature(p) {
		return nil
	}
	for slot := range 4 {
		e := p[446+16*slot:]
		if e[4] != 0 && le.Uint32(e[12:]) != 0 {
			entries = append(entries, mbrEntry{slot, e[0], e[4], int64(le.Uint32(e[8:])), int64(le.Uint32(e[12:]))})
		}
	}
	return entries
}

// mbrSector returns the size of the sectors that an MBR counts in, which it does
// not say: the larger, if only that leads to a boot sector.
func mbrSector(d container.Data, entries []mbrEntry) int64 {
	if !leadsToBootSector(d, entries, sector) && leadsToBootSector(d, entries, largeSector) {
		return largeSector
	}
	return sector
}

func leadsToBootSector(d container.Data, entries []mbrEntry, sectorSize int64) bool {
	return slices.ContainsFunc(entries, func(e mbrEntry) bool {
		p, _ := container.Read(d, e.start*sectorSize, sector) // what cannot be read is none
		return hasBootSignature(p)
	})
}

func (t *Table) readMBR(d container.Data, primary []mbrEntry) error {
	size := mbrSector(d, primary)
	type link struct{ extended, at int64 }
	var links []link
	for _, e := range primary {
		if e.isExtended() {
			links = append(links, link{e.start, e.start})
		} else {
			t.Partitions = append(t.Partitions, Partition{e.slot + 1, e.start * size, e.length * size})
		}
	}
	seen := map[int64]bool{0: true}
	for number := 5; len(links) > 0; links = links[1:] {
		l := links[0]
		p, err := container.Read(d, l.at*size, sector)
		if err != nil {
			return err
		}
		if seen[l.at] || len(seen) > maxPartitions || !hasBootSignature(p) {
			t.Problems.Add(container.Damaged, "the chain of logical partitions breaks or loops at sector %d; partitions may be missing", l.at)
			continue
		}
		seen[l.at] = true
		for _, e := range mbrEntries(p) {
			if e.isExtended() {
				links = append(links, link{l.extended, l.extended + e.start})
			} else {
				t.Partitions = append(t.Partitions, Partition{number, (l.at + e.start) * size, e.length * size})
				number++
			}
		}
	}
	return nil
}

func (t *Table) readGPT(d container.Data) error {
	for _, size := range []int64{sector, largeSector} {
		primary, err := readGPTCopy(d, 1, size)
		if err != nil {
			return err
		}
		backupAt := d.Size()/size - 1
		if primary.sound {
			backupAt = primary.other
		}
		backup, err := readGPTCopy(d, backupAt, size)
		if err != nil {
			return err
		}
		t.Partitions = primary.partitions
		switch {
		case primary.sound && !backup.sound && backupAt < d.Size()/size:
			t.Problems.Add(container.Damaged, "the GPT's backup fails its checksum")
		case primary.sound:
		case backup.sound:
			t.Problems.Add(container.Damaged, "the GPT fails its checksum; its backup is used")
			t.Partitions = backup.partitions
		case primary.found:
			t.Problems.Add(container.Damaged, "the GPT and its backup fail their checksums; partitions may be wrong or missing")
		default:
			continue
		}
		return nil
	}
	t.Problems.Add(container.Damaged, "the MBR announces a GPT, but neither it nor its backup is there")
	return nil
}

type gptCopy struct {
	found, sound bool
	other        int64 // the sector of the other header
	partitions   []Partition
}

func readGPTCopy(d container.Data, at, size int64) (c gptCopy, err error) {
	const maxSector = 1 << 48
	p, err := container.Read(d, at*size, sector)
	if len(p) < sector || !bytes.HasPrefix(p, []byte(gptSignature)) {
		return c, err
	}
	c.found, c.other = true, int64(le.Uint64(p[32:])%maxSector)
	headerSize, stored := min(le.Uint32(p[12:]), sector), le.Uint32(p[16:])
	count, entrySize := int(min(le.Uint32(p[80:]), maxPartitions)), int(min(le.Uint32(p[84:]), largeSector))
	if entrySize < 128 || headerSize < 92 {
		return c, nil
	}
	entries, err := container.Read(d, int64(le.Uint64(p[72:])%maxSector)*size, count*entrySize)
	clear(p[16:20])
	c.sound = crc32.ChecksumIEEE(p[:headerSize]) == stored && crc32.ChecksumIEEE(entries) == le.Uint32(p[88:])
	for i := range len(entries) / entrySize {
		e := entries[i*entrySize:]
		if first, last := le.Uint64(e[32:]), le.Uint64(e[40:]); !container.IsZero(e[:16]) && first <= last && last < maxSector {
			c.partitions = append(c.partitions, Partition{i + 1, int64(first) * size, int64(last-first+1) * size})
		}
	}
	return c, err
}
