// Package vhd reads the first Virtual Hard Disk format, fixed or dynamic.
//
// A footer ends the file, and a dynamic image starts with a copy of it. The footer and
// the dynamic header have a checksum; the block allocation table (BAT) and the data have none.
package vhd

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"math/bits"

	"cifoscope/internal/evidence/container"
)

const (
	sector     = 512
	headerSize = 1024
	cookie     = "conectix"

	fixed, differencing = 2, 4 // disk types
)

var be = binary.BigEndian

// Kind is a VHD image.
var Kind = &container.Kind{
	Title:      "VHD",
	Extensions: []string{".vhd", ".avhd"},
	Sniff:      container.Magic(0, cookie),
	SniffEnd:   func(d container.Data) bool { return bytes.HasPrefix(lastSector(d), []byte(cookie)) },
	Unwrap:     unwrap,
}

func lastSector(d container.Data) []byte {
	p, _ := container.Read(d, d.Size()-sector, sector) // what cannot be read is no footer
	return p
}

// isSealed reports whether a structure has its signature and, at an offset, the
// complement of the sum of its other bytes.
func isSealed(p []byte, size int, signature string, at int) bool {
	if len(p) < size || !bytes.HasPrefix(p, []byte(signature)) {
		return false
	}
	var sum uint32
	for i, b := range p[:size] {
		if i < at || i >= at+4 {
			sum += uint32(b)
		}
	}
	return ^sum == be.Uint32(p[at:])
}

func isFooter(p []byte) bool { return isSealed(p, sector, cookie, 64) }

func unwrap(ctx context.Context, in container.Input) (layer container.Layer, _ error) {
	first, err := container.Read(in, 0, sector)
	if err != nil {
		return layer, err
	}
	footer := lastSector(in)
	switch {
	case isFooter(footer):
	case isFooter(first):
		layer.Problems.Add(container.Damaged, "the VHD image's footer is missing or fails its checksum; its copy is used")
		footer = first
	case bytes.HasPrefix(first, []byte(cookie)):
		return layer, errors.New("the VHD image's footer and its copy are damaged or missing")
	default:
		layer.Problems.Add(container.Damaged, "the VHD image's footer fails its checksum; the image is taken to be a fixed one")
		layer.Data = container.Slice(in.Data, 0, in.Size()-sector)
		return layer, nil
	}
	size := int64(be.Uint64(footer[48:]) % (1 << 62))
	switch be.Uint32(footer[60:]) {
	case fixed:
		if held := in.Size() - sector; held < size {
			layer.Problems.Add(container.Damaged, "the VHD image should hold %d bytes, but has %d", size, held)
		}
		layer.Data = container.Slice(in.Data, 0, in.Size()-sector)
		return layer, nil
	case differencing:
		return layer, container.Unsupported("it is a differencing VHD image, which holds only the changes to another", container.Parent)
	}
	if !isFooter(first) {
		layer.Problems.Add(container.Damaged, "the copy of the VHD image's footer fails its checksum")
	}
	layer.Data, err = dynamic(ctx, in.Data, int64(be.Uint64(footer[16:])), size, &layer.Problems)
	return layer, err
}

// dynamic puts the blocks in order. Each starts with a bitmap of the sectors that have been
// written; the others hold zeros, so it is not needed.
func dynamic(ctx context.Context, d container.Data, headerAt, size int64, problems *container.Problems) (container.Data, error) {
	const signature, unused = "cxsparse", 0xFFFFFFFF
	header, err := container.Read(d, headerAt, headerSize)
	if err != nil {
		return nil, err
	}
	damaged := errors.New("the VHD image's dynamic header is damaged or missing, so its blocks cannot be found")
	if len(header) < headerSize || !bytes.HasPrefix(header, []byte(signature)) {
		return nil, damaged
	}
	blockSize := int64(be.Uint32(header[32:]))
	switch {
	case blockSize < sector || bits.OnesCount64(uint64(blockSize)) != 1:
		return nil, damaged
	case size > container.MaxBlocks*blockSize:
		return nil, container.ErrTooManyBlocks
	case !isSealed(header, headerSize, signature, 36):
		problems.Add(container.Damaged, "the VHD image's dynamic header fails its checksum, so its blocks may be out of place")
	}
	blocks := (size + blockSize - 1) / blockSize
	bat, err := container.Read(d, int64(be.Uint64(header[16:])), int(4*min(blocks, int64(be.Uint32(header[28:])))))
	if err != nil {
		return nil, err
	}
	bitmapSize := (blockSize/sector + 8*sector - 1) / (8 * sector) * sector
	lost, taken := 0, map[int64]bool{}
	disk, err := container.Mapped(ctx, d, size, blockSize, func(block int64) container.Place {
		if 4*block+4 <= int64(len(bat)) {
			entry := int64(be.Uint32(bat[4*block:]))
			if entry == unused {
				return container.Place{Offset: -1}
			}
			if offset := entry*sector + bitmapSize; entry > 0 && offset < d.Size() && !taken[entry] {
				taken[entry] = true
				return container.Place{Offset: offset}
			}
		}
		lost++
		return container.Place{Lost: "the VHD image is cut short before this block, or its entry in the BAT is damaged"}
	})
	if lost > 0 {
		problems.Add(container.Damaged, "%d of the VHD image's %d blocks are lost: it is cut short, or its BAT is damaged", lost, blocks)
	}
	return disk, err
}
