package imagetest

import (
	"math/bits"
	"path"
	"slices"
	"unicode/utf16"
)

// The geometry of the volumes that NTFS writes.
const (
	Cluster = 512
	Record  = 1024

	unit          = 16 * Cluster // of compression
	runsPerRecord = 40           // more go to extension records
	root          = 5
	sequence      = 1 << 48
)

type run struct{ cluster, count int } // cluster is negative for a hole

type ntfs struct {
	bytes   []byte
	records [][]byte
	folders map[string]int
	starts  map[string]int // each file's first cluster
	next    int            // the next cluster to write
}

// NTFS returns a volume. Its file table comes last, before the backup boot sector.
func NTFS(files ...File) []byte {
	v := &ntfs{bytes: make([]byte, Cluster+Record), records: make([][]byte, 16), folders: map[string]int{".": root}, starts: map[string]int{}}
	v.records[root] = record(3, 0, fileName(root, "."))
	for _, f := range files {
		v.add(f)
	}
	table, size := len(v.bytes)/Cluster, len(v.records)*Record
	v.records[0] = record(1, 0, fileName(root, "$MFT"), nonResident(0, 0, size, []run{{table, size / Cluster}}))
	copy(v.bytes[Cluster:], v.records[0])
	for _, r := range v.records {
		v.bytes = append(v.bytes, append(r, make([]byte, Record-len(r))...)...)
	}
	boot := v.bytes[:sector]
	copy(boot[3:], "NTFS    \x00\x02\x01")
	le.PutUint64(boot[40:], uint64(len(v.bytes)/sector))
	le.PutUint64(boot[48:], uint64(table))
	boot[56], boot[64] = 1, 0xF6
	le.PutUint16(boot[510:], 0xAA55)
	return append(v.bytes, boot...)
}

func (v *ntfs) folder(name string) int {
	if v.folders[name] == 0 {
		parent := v.folder(path.Dir(name))
		v.folders[name] = len(v.records)
		v.records = append(v.records, record(3, 0, fileName(parent, path.Base(name))))
	}
	return v.folders[name]
}

func (v *ntfs) add(f File) {
	name, flags := fileName(v.folder(path.Dir(f.Path)), path.Base(f.Path)), uint16(1)
	times := make([]byte, 48)
	if !f.Written.IsZero() {
		const secondsBefore1970 = 11_644_473_600
		le.PutUint64(times, uint64(f.Written.Unix()+secondsBefore1970)*1e7)
		copy(times[8:], times[:8])
		name = append(resident(0x10, times), name...)
	}
	if f.Deleted {
		flags = 0
	}
	if len(f.Data) < 300 {
		v.records = append(v.records, record(flags, 0, name, resident(0x80, f.Data)))
		return
	}
	v.next = len(v.bytes) / Cluster
	if f.Over != "" {
		v.next = v.starts[f.Over] + 1
	}
	v.starts[f.Path] = v.next
	var runs []run
	var dataFlags uint16
	if f.Compressed {
		dataFlags = 1
		for u := range slices.Chunk(padded(f.Data, unit), unit) {
			packed := padded(lznt1(u), Cluster)
			if isZero(u) {
				u = nil
			} else if len(packed) < unit {
				u = packed
			}
			runs = appendRun(v.write(runs, u, f), run{-1, (unit - len(u)) / Cluster})
		}
	} else {
		runs = v.write(nil, padded(f.Data, Cluster), f)
	}
	base, first := len(v.records), 0
	for part := range slices.Chunk(runs, runsPerRecord) {
		data := nonResident(dataFlags, first, len(f.Data), part)
		if first == 0 {
			v.records = append(v.records, record(flags, 0, name, data))
		} else {
			v.records = append(v.records, record(flags, uint64(base)|sequence, data))
		}
		for _, r := range part {
			first += r.count
		}
	}
}

func (v *ntfs) write(runs []run, data []byte, f File) []run {
	for cluster := range slices.Chunk(data, Cluster) {
		if f.Sparse && isZero(cluster) {
			runs = appendRun(runs, run{-1, 1})
			continue
		}
		v.bytes = append(v.bytes, make([]byte, max((v.next+1)*Cluster-len(v.bytes), 0))...)
		copy(v.bytes[v.next*Cluster:], cluster)
		runs = appendRun(runs, run{v.next, 1})
		v.next++
		if f.Fragmented {
			v.next++
		}
	}
	return runs
}

func appendRun(runs []run, r run) []run {
	follows := func(last run) bool {
		return r.cluster < 0 && last.cluster < 0 || last.cluster >= 0 && r.cluster == last.cluster+last.count
	}
	if n := len(runs) - 1; n >= 0 && follows(runs[n]) {
		runs[n].count += r.count
	} else if r.count > 0 {
		runs = append(runs, r)
	}
	return runs
}

func record(flags uint16, base uint64, attributes ...[]byte) []byte {
	r := padded(slices.Concat(padded([]byte("FILE\x30\x00\x03\x00"), 56), slices.Concat(attributes...), []byte{255, 255, 255, 255}), Record)
	r[16], r[20] = byte(2-flags&1), 56 // deleting advances the sequence number
	le.PutUint16(r[22:], flags)
	le.PutUint32(r[28:], Record)
	le.PutUint64(r[32:], base)
	r[48] = 7
	for i := 1; i <= 2; i++ {
		copy(r[48+2*i:][:2], r[i*sector-2:])
		copy(r[i*sector-2:], r[48:50])
	}
	return r
}

func resident(kind byte, content []byte) []byte {
	a := padded(append(make([]byte, 24), content...), 8)
	a[0], a[20] = kind, 24
	le.PutUint32(a[4:], uint32(len(a)))
	le.PutUint32(a[16:], uint32(len(content)))
	return a
}

func fileName(parent int, name string) []byte {
	p, units := make([]byte, 66), utf16.Encode([]rune(name))
	le.PutUint64(p, uint64(parent)|sequence)
	p[64], p[65] = byte(len(units)), 1
	for _, u := range units {
		p = le.AppendUint16(p, u)
	}
	return resident(0x30, p)
}

func nonResident(flags uint16, first, size int, runs []run) []byte {
	a, previous := make([]byte, 64), 0
	for _, r := range runs {
		if r.cluster < 0 {
			a = le.AppendUint32(append(a, 0x04), uint32(r.count))
			continue
		}
		a = le.AppendUint32(le.AppendUint32(append(a, 0x44), uint32(r.count)), uint32(r.cluster-previous))
		previous = r.cluster
	}
	a = padded(append(a, 0), 8)
	a[0], a[8], a[32], a[34] = 0x80, 1, 64, byte(4*flags)
	le.PutUint32(a[4:], uint32(len(a)))
	le.PutUint16(a[12:], flags)
	le.PutUint64(a[16:], uint64(first))
	for _, at := range []int{40, 48, 56} {
		le.PutUint64(a[at:], uint64(size))
	}
	return a
}

// lznt1 compresses by matching each place against the latest with the same three bytes.
func lznt1(data []byte) (out []byte) {
	for chunk := range slices.Chunk(data, 4096) {
		var packed []byte
		latest, flags := map[[3]byte]int{}, 0
		for at, token := 0, 0; at < len(chunk); token++ {
			if token%8 == 0 {
				flags, packed = len(packed), append(packed, 0)
			}
			length, from, lengthBits := 0, 0, 16-max(bits.Len(uint(at-1)), 4)
			if at+3 <= len(chunk) {
				var seen bool
				from, seen = latest[[3]byte(chunk[at:])]
				for seen && at+length < len(chunk) && length < 1<<lengthBits+2 && chunk[from+length] == chunk[at+length] {
					length++
				}
				latest[[3]byte(chunk[at:])] = at
			}
			if length < 3 {
				packed, at = append(packed, chunk[at]), at+1
				continue
			}
			packed[flags] |= 1 << (token % 8)
			packed, at = le.AppendUint16(packed, uint16((at-from-1)<<lengthBits|(length-3))), at+length
		}
		header := 0xB000
		if len(packed) >= len(chunk) {
			header, packed = 0x3000, chunk
		}
		out = append(le.AppendUint16(out, uint16(header|(len(packed)-1))), packed...)
	}
	return out
}
