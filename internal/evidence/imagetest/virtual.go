package imagetest

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"hash/crc32"
	"slices"
	"strings"
)

const mib = 1 << 20

// guid returns the stored form of one, whose first three groups are little-endian.
func guid(text string) (stored []byte) {
	for i, group := range strings.Split(text, "-") {
		p := must(hex.DecodeString(group))
		if i < 3 {
			slices.Reverse(p)
		}
		stored = append(stored, p...)
	}
	return stored
}

// VHDX returns a dynamic image with blocks of 1 MiB, the last first. Its metadata lie at
// 1 MiB, and its BAT at 2.
func VHDX(media []byte) []byte {
	file := make([]byte, 3*mib)
	copy(file, "vhdxfile")
	seal := func(p []byte) { le.PutUint32(p[4:], crc32.Checksum(p, crc32.MakeTable(crc32.Castagnoli))) }
	for i := range 2 {
		header, table := file[(1+i)<<16:][:4096], file[(3+i)<<16:][:1<<16]
		copy(header, "head")
		header[8], header[66] = byte(i), 1
		seal(header)
		copy(table, "regi\x00\x00\x00\x00\x02")
		for n, id := range []string{"8B7CA206-4790-4B9A-B8FE-575F050F886E", "2DC27766-F623-4200-9D64-115E9BFD4A08"} {
			entry := le.AppendUint64(guid(id), uint64(n+1)*mib)
			copy(table[16+32*n:], le.AppendUint32(le.AppendUint32(entry, mib), 1))
		}
		seal(table)
	}
	copy(file[mib:], "metadata\x00\x00\x03")
	values := []int{mib, len(padded(media, sector)), sector}
	for i, id := range []string{
		"CAA16737-FA36-4D43-B3B6-33F0AA44E76B", "2FA54224-CD1B-4876-B211-5DBED83BF4B8", "8141BF1D-A96F-4709-BA47-F233A8FAAB5F",
	} {
		at := 1<<16 + 8*i
		copy(file[mib+32*(i+1):], le.AppendUint32(le.AppendUint32(guid(id), uint32(at)), 8))
		le.PutUint64(file[mib+at:], uint64(values[i]))
	}
	for i, block := range slices.Backward(slices.Collect(slices.Chunk(padded(media, mib), mib))) {
		if !isZero(block) {
			le.PutUint64(file[2*mib+8*i:], uint64(len(file))|6)
			file = append(file, block...)
		}
	}
	return file
}

// VHD returns a dynamic image with blocks of 64 KiB.
func VHD(media []byte) []byte {
	const blockSize = 64 << 10
	be := binary.BigEndian
	seal := func(p []byte, at int) {
		var sum uint32
		for _, b := range p {
			sum += uint32(b)
		}
		be.PutUint32(p[at:], ^sum)
	}
	blocks := slices.Collect(slices.Chunk(padded(media, blockSize), blockSize))
	footer, header := padded([]byte("conectix"), sector), padded([]byte("cxsparse"), 2*sector)
	be.PutUint64(footer[16:], sector)
	be.PutUint64(footer[48:], uint64(len(padded(media, sector))))
	be.PutUint32(footer[60:], 3)
	seal(footer, 64)
	be.PutUint64(header[16:], 3*sector)
	be.PutUint32(header[28:], uint32(len(blocks)))
	be.PutUint32(header[32:], blockSize)
	seal(header, 36)
	file := padded(slices.Concat(footer, header, bytes.Repeat([]byte{0xFF}, 4*len(blocks))), sector)
	for i, block := range blocks {
		if !isZero(block) {
			be.PutUint32(file[3*sector+4*i:], uint32(len(file)/sector))
			file = append(append(file, bytes.Repeat([]byte{0xFF}, sector)...), block...)
		}
	}
	return append(file, footer...)
}
