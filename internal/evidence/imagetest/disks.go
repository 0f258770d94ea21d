package imagetest

import (
	"bytes"
	"compress/zlib"
	"crypto/md5"
	"hash/adler32"
	"hash/crc32"
	"slices"
)

const sector = 512

func putEntry(table []byte, slot int, kind byte, start, length int) {
	e := table[446+16*slot:]
	e[4] = kind
	le.PutUint32(e[8:], uint32(start))
	le.PutUint32(e[12:], uint32(length))
	le.PutUint16(table[510:], 0xAA55)
}

// MBR returns a disk whose first volume is p1, and whose others are the logical
// partitions from p5 on.
func MBR(volumes ...[]byte) []byte {
	disk := slices.Concat(make([]byte, sector), padded(volumes[0], sector))
	extended := len(disk) / sector
	putEntry(disk, 0, 7, 1, extended-1)
	for i, v := range volumes[1:] {
		table, v := make([]byte, sector), padded(v, sector)
		putEntry(table, 2, 7, 1, len(v)/sector) // any slot will do
		if i+2 < len(volumes) {
			putEntry(table, 3, 5, (len(disk)+len(v))/sector+1-extended, 1)
		}
		disk = slices.Concat(disk, table, v)
		putEntry(disk, 1, 0x0F, extended, len(disk)/sector-extended)
	}
	return disk
}

// GPT returns a disk with up to four volumes.
func GPT(volumes ...[]byte) []byte {
	disk, entries := make([]byte, 3*sector), make([]byte, sector)
	for i, v := range volumes {
		entries[128*i] = 0xA2
		le.PutUint64(entries[128*i+32:], uint64(len(disk)/sector))
		disk = append(disk, padded(v, sector)...)
		le.PutUint64(entries[128*i+40:], uint64(len(disk)/sector-1))
	}
	last := len(disk)/sector + 1
	header := func(at, other, entriesAt int) []byte {
		h := padded([]byte("EFI PART\x00\x00\x01\x00\x5C"), sector)
		le.PutUint64(h[24:], uint64(at))
		le.PutUint64(h[32:], uint64(other))
		le.PutUint64(h[72:], uint64(entriesAt))
		h[80], h[84] = 4, 128
		le.PutUint32(h[88:], crc32.ChecksumIEEE(entries))
		le.PutUint32(h[16:], crc32.ChecksumIEEE(h[:92]))
		return h
	}
	putEntry(disk, 0, 0xEE, 1, last)
	copy(disk[sector:], append(header(1, last, 2), entries...))
	return slices.Concat(disk, entries, header(last, 1, last-1))
}

// Chunk is the size of the chunks that E01 writes.
const Chunk = 32 << 10

func sealed(p []byte) []byte { return le.AppendUint32(p, adler32.Checksum(p)) }

// E01 returns the segments of an image, with so many chunks in each. A chunk that
// does not shrink is stored.
func E01(media []byte, perSegment int) (segments [][]byte) {
	media = padded(media, sector)
	volume := make([]byte, 1048)
	le.PutUint32(volume[4:], uint32((len(media)+Chunk-1)/Chunk))
	le.PutUint32(volume[8:], Chunk/sector)
	le.PutUint32(volume[12:], sector)
	le.PutUint64(volume[16:], uint64(len(media)/sector))
	sum := md5.Sum(media)
	copy(volume[64:], sum[:])
	z := must(zlib.NewWriterLevel(nil, zlib.BestSpeed))
	parts := slices.Collect(slices.Chunk(media, perSegment*Chunk))
	for i, part := range parts {
		s := append(le.AppendUint16([]byte("EVF\t\r\n\xff\x00\x01"), uint16(i+1)), 0, 0)
		section := func(kind string, body []byte) {
			d, next := padded([]byte(kind), 72), len(s)
			if body != nil {
				next += 76 + len(body)
			}
			le.PutUint64(d[16:], uint64(next))
			le.PutUint64(d[24:], uint64(76+len(body)))
			s = slices.Concat(s, sealed(d), body)
		}
		section([]string{"volume", "data"}[min(i, 1)], sealed(volume))
		var chunks, entries []byte
		for chunk := range slices.Chunk(part, Chunk) {
			var b bytes.Buffer
			z.Reset(&b)
			must(z.Write(chunk))
			check(z.Close())
			entry, stored := uint32(76+len(chunks))|1<<31, b.Bytes()
			if len(stored) >= len(chunk) {
				entry, stored = entry&^(1<<31), sealed(chunk)
			}
			entries, chunks = le.AppendUint32(entries, entry), append(chunks, stored...)
		}
		header := make([]byte, 20)
		le.PutUint32(header, uint32(len(entries)/4))
		le.PutUint64(header[8:], uint64(len(s)))
		table := append(sealed(header), sealed(entries)...)
		section("sectors", chunks)
		section("table", table)
		section("table2", table)
		if i+1 < len(parts) {
			section("next", nil)
		} else {
			section("hash", sealed(padded(sum[:], 32)))
			section("done", nil)
		}
		segments = append(segments, s)
	}
	return segments
}
