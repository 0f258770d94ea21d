// Package vhdx reads the Virtual Hard Disk v2 format (MS-VHDX), fixed or dynamic.
//
// Two headers and two region tables have a CRC-32C each. The regions that they lead
// to, the metadata and the block allocation table (BAT), have none, and nor has the data.
package vhdx

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math/bits"

	"cifoscope/internal/evidence/container"
)

const (
	kib = 1 << 10
	mib = 1 << 20

	fileSignature = "vhdxfile"

	// The identifiers of regions and metadata items, as they are stored.
	batRegion         = "\x66\x77\xc2\x2d\x23\xf6\x00\x42\x9d\x64\x11\x5e\x9b\xfd\x4a\x08"
	metadataRegion    = "\x06\xa2\x7c\x8b\x90\x47\x9a\x4b\xb8\xfe\x57\x5f\x05\x0f\x88\x6e"
	fileParameters    = "\x37\x67\xa1\xca\x36\xfa\x43\x4d\xb3\xb6\x33\xf0\xaa\x44\xe7\x6b"
	virtualDiskSize   = "\x24\x42\xa5\x2f\x1b\xcd\x76\x48\xb2\x11\x5d\xbe\xd8\x3b\xf4\xb8"
	logicalSectorSize = "\x1d\xbf\x41\x81\x6f\xa9\x09\x47\xba\x47\xf2\x33\xa8\xfa\xab\x5f"
)

var le = binary.LittleEndian

// Kind is a VHDX image. One whose start is damaged is known by its second header.
var Kind = &container.Kind{
	Title:      "VHDX",
	Extensions: []string{".vhdx", ".avhdx"},
	Sniff:      container.Magic(0, fileSignature),
	SniffEnd: func(d container.Data) bool {
		header, _ := readSealed(d, 128*kib, 4*kib, "head") // what cannot be read is not recognised
		return header != nil
	},
	Unwrap: unwrap,
}

type image struct {
	container.Data
	problems container.Problems
}

func unwrap(ctx context.Context, in container.Input) (container.Layer, error) {
	m := &image{Data: in.Data}
	header, err := m.currentHeader()
	if err != nil {
		return container.Layer{}, err
	}
	regions, err := m.regions()
	if err != nil {
		return container.Layer{}, err
	}
	g, err := readGeometry(regions[metadataRegion])
	if err != nil {
		return container.Layer{}, err
	}
	disk, err := m.join(ctx, g, regions[batRegion])
	if err != nil {
		return container.Layer{}, err
	}
	if logGUID := header[48:64]; !container.IsZero(logGUID) {
		m.problems.Add(container.NotRead, "the VHDX image was not closed, and its log is not replayed, so its last changes "+
			"may be missing; qemu-img check -r all replays it, on a copy")
	}
	return container.Layer{Data: disk, Problems: m.problems}, nil
}

// readSealed returns a structure that has its signature and its checksum, or nil.
func readSealed(d container.Data, offset int64, size int, signature string) ([]byte, error) {
	p, err := container.Read(d, offset, size)
	if len(p) < size || !bytes.HasPrefix(p, []byte(signature)) {
		return nil, err
	}
	stored := le.Uint32(p[4:])
	clear(p[4:8])
	if crc32.Checksum(p, crc32.MakeTable(crc32.Castagnoli)) != stored {
		return nil, nil
	}
	return p, nil
}

// copies returns the sound ones of the two copies of a structure, and tells of another.
func (m *image) copies(what, signature string, first int64, size int) (sound [][]byte, _ error) {
	for _, offset := range []int64{first, first + 64*kib} {
		p, err := readSealed(m, offset, size, signature)
		if err != nil {
			return nil, err
		}
		if p != nil {
			sound = append(sound, p)
		}
	}
	switch len(sound) {
	case 0:
		return nil, fmt.Errorf("both copies of the VHDX image's %s are damaged or missing", what)
	case 1:
		m.problems.Add(container.Damaged, "one copy of the VHDX image's %s fails its checksum; the other is used", what)
	}
	return sound, nil
}

func (m *image) currentHeader() ([]byte, error) {
	if start, _ := container.Read(m, 0, len(fileSignature)); string(start) != fileSignature { // an error comes again below
		m.problems.Add(container.Damaged, "the VHDX image's signature is damaged")
	}
	headers, err := m.copies("header", "head", 64*kib, 4*kib)
	if err != nil {
		return nil, err
	}
	sequenceNumber := func(header []byte) uint64 { return le.Uint64(header[8:]) }
	if last := headers[len(headers)-1]; sequenceNumber(last) > sequenceNumber(headers[0]) {
		return last, nil
	}
	return headers[0], nil
}

func (m *image) regions() (map[string]container.Data, error) {
	tables, err := m.copies("region table", "regi", 192*kib, 64*kib)
	if err != nil {
		return nil, err
	}
	const entrySize, mostEntries = 32, 2047
	regions := map[string]container.Data{}
	for i := range min(le.Uint32(tables[0][8:]), mostEntries) {
		e := tables[0][16+entrySize*i:]
		id, required := string(e[:16]), le.Uint32(e[28:])&1 != 0
		if required && id != batRegion && id != metadataRegion {
			return nil, container.Unsupported("the VHDX image needs a region of an unknown kind", "convert it with the program that wrote it")
		}
		regions[id] = container.Slice(m.Data, int64(le.Uint64(e[16:])), int64(le.Uint32(e[24:])))
	}
	if regions[batRegion] == nil || regions[metadataRegion] == nil {
		return nil, errors.New("the VHDX image's region table lacks the BAT or the metadata")
	}
	return regions, nil
}

type geometry struct{ size, blockSize, sectorSize int64 }

func readGeometry(metadata container.Data) (g geometry, _ error) {
	const entrySize, hasParent = 32, 2
	table, err := container.Read(metadata, 0, 64*kib)
	if err != nil {
		return g, err
	}
	damaged := errors.New("the VHDX image's metadata are damaged or missing, so the size of its blocks is unknown")
	if len(table) < 64*kib || !bytes.HasPrefix(table, []byte("metadata")) {
		return g, damaged
	}
	for i := range min(int(le.Uint16(table[10:])), len(table)/entrySize-1) {
		e := table[entrySize*(i+1):]
		item, err := container.Read(metadata, int64(le.Uint32(e[16:])), 8)
		if err != nil {
			return g, err
		}
		if len(item) < 8 {
			continue
		}
		switch string(e[:16]) {
		case fileParameters:
			if le.Uint32(item[4:])&hasParent != 0 {
				return g, container.Unsupported("it is a differencing VHDX image, which holds only the changes to another", container.Parent)
			}
			g.blockSize = int64(le.Uint32(item))
		case virtualDiskSize:
			g.size = int64(le.Uint64(item))
		case logicalSectorSize:
			g.sectorSize = int64(le.Uint32(item))
		}
	}
	isBlockSize := g.blockSize >= mib && g.blockSize <= 256*mib && bits.OnesCount64(uint64(g.blockSize)) == 1
	isSectorSize := g.sectorSize == 512 || g.sectorSize == 4096
	if !isBlockSize || !isSectorSize || g.size <= 0 {
		return g, damaged
	}
	if g.size > container.MaxBlocks*g.blockSize {
		return g, container.ErrTooManyBlocks
	}
	return g, nil
}

// join puts the blocks in order. The BAT has an entry for a sector bitmap after each chunk of them.
func (m *image) join(ctx context.Context, g geometry, region container.Data) (container.Data, error) {
	const lastEmptyState, fullyPresent = 3, 6
	chunkRatio := g.sectorSize << 23 / g.blockSize
	blocks := (g.size + g.blockSize - 1) / g.blockSize
	bat, err := container.Read(region, 0, int(8*(blocks+blocks/chunkRatio)))
	if err != nil {
		return nil, err
	}
	if faults, _ := region.Faults(ctx, 0, int64(len(bat))); len(faults) > 0 && faults[0].Kind.Zeroed() { // Mapped sees a cancellation
		bat = bat[:faults[0].Offset] // zeros would stand for empty blocks
	}
	lost, taken := 0, map[int64]bool{}
	disk, err := container.Mapped(ctx, m.Data, g.size, g.blockSize, func(block int64) container.Place {
		if at := 8 * (block + block/chunkRatio); at+8 <= int64(len(bat)) {
			entry := le.Uint64(bat[at:])
			state, offset := entry&7, int64(entry>>20%(1<<42))*mib
			if state <= lastEmptyState {
				return container.Place{Offset: -1}
			}
			if state == fullyPresent && offset >= mib && offset < m.Size() && !taken[offset] {
				taken[offset] = true
				return container.Place{Offset: offset}
			}
		}
		lost++
		return container.Place{Lost: "the VHDX image is cut short before this block, or its entry in the BAT is damaged"}
	})
	if lost > 0 {
		m.problems.Add(container.Damaged, "%d of the VHDX image's %d blocks are lost: it is cut short, or its BAT is damaged", lost, blocks)
	}
	return disk, err
}
