package sample

import (
	"bytes"
	"encoding/binary"
	"io"
)

// Facts about the files of Index Server.
const (
	ServerVersion  = 0x20
	ServerPageBits = 8 * PageSize // a page has no signatures

	serverFanOut = 64 // level 2 of a directory repeats one entry in so many
)

var serverMaxKey = bytes.Repeat([]byte{0xFF}, 1+maxToken)

// ServerRecord is one record of an Index Server content index.
type ServerRecord struct {
	Key []byte
	Pid uint32
	// Bound, unless it is zero, is stored as Count with Exact 0.
	Bound     int
	Documents []ServerDocument // at least one, by id
}

// ServerDocument is one document of a ServerRecord.
type ServerDocument struct {
	ID        uint32
	Length    uint32 // as stored: at least 1
	Positions []uint16
}

// ServerKey returns the key of a word, which must be in upper case already.
func ServerKey(word string) []byte { return appendUTF16([]byte{0}, binary.BigEndian, word) }

// ServerIndex returns the .ci and the .dir of records that are in order of key
// and pid. top is the index's highest document id.
func ServerIndex(top uint32, records []ServerRecord) (ci, dir []byte) {
	var file bytes.Buffer
	x := serverIndex{file: &file, top: top}
	for _, r := range records {
		x.record(r)
	}
	x.finish()
	return file.Bytes(), ServerDirectory(x.entries)
}

// ServerFileBit is FileBit for an index of Index Server.
func ServerFileBit(streamBit int64) (offset int64, mask byte) {
	return streamBit/32*4 + 3 - streamBit%32/8, 0x80 >> (streamBit % 8)
}

// serverIndex writes a content index of version 0x20. The first error sticks.
type serverIndex struct {
	BitWriter
	file    io.Writer
	top     uint32
	report  func(Record) // may be nil
	last    Record
	entries []ServerEntry // for the directory
	err     error
}

// begin writes a record up to its Exact bit.
func (x *serverIndex) begin(key []byte, pid uint32, count int, exact bool) {
	start := x.Len()
	x.Bits(0, linkBits)
	x.Key(x.last.Key, key)
	x.Flag(pid != ServerPidContents)
	if pid != ServerPidContents {
		x.Compress(pid, 4)
	}
	x.number(uint32(count))
	x.Flag(exact)
	x.last.Key, x.last.Pid, x.last.StreamBit, x.last.Documents = append(x.last.Key[:0], key...), pid, start, count
}

// number writes n, which is not zero, in the code of DocIDCountCompress but unchanged.
func (x *serverIndex) number(n uint32) { x.Count(n - 1) }

func (x *serverIndex) record(r ServerRecord) {
	start, count := x.Len(), max(r.Bound, len(r.Documents))
	if n := len(x.entries); n == 0 || x.entries[n-1].StreamBit/ServerPageBits < start/ServerPageBits {
		x.entries = append(x.entries, ServerEntry{bytes.Clone(r.Key), r.Pid, start})
	}
	x.begin(r.Key, r.Pid, count, r.Bound == 0)
	width := log2(int(x.top) / count)
	var id uint32
	for _, d := range r.Documents {
		x.Compress(d.ID-id, width)
		id = d.ID
		x.number(d.Length)
		x.Compress(uint32(len(d.Positions)), 3)
		var previous uint16
		for _, position := range d.Positions {
			x.Compress(uint32(position-previous), 7)
			previous = position
		}
	}
	if r.Bound != 0 {
		x.Compress(0, width)
	}
	if bits := x.Len() - start; bits < 1<<linkBits {
		x.Patch(start, uint32(bits), linkBits)
	}
	x.announce()
	if len(x.words) >= spillPages*pageWords {
		x.flush()
	}
}

func (x *serverIndex) announce() {
	x.last.Bits = x.Len() - x.last.StreamBit
	if x.report != nil {
		x.report(x.last)
	}
}

func (x *serverIndex) flush() {
	if x.err == nil {
		_, x.err = x.file.Write(appendWords(nil, x.words...))
	}
	x.dropped += int64(len(x.words))
	x.words = x.words[:0]
}

// finish writes the max key, which as in the real files counts one document
// and has none, and fills the page.
func (x *serverIndex) finish() {
	x.begin(serverMaxKey, ServerPidContents, 1, true)
	x.last.Documents = 0
	x.announce()
	for x.Align(); x.Len()%ServerPageBits != 0; {
		x.Bits(0, 32)
	}
	x.flush()
}

// ServerEntry is an entry of an Index Server directory.
type ServerEntry struct {
	Key       []byte
	Pid       uint32
	StreamBit int64
}

// ServerDirectory returns the .dir whose level 1 holds entries and the closing one.
func ServerDirectory(entries []ServerEntry) []byte {
	var file []byte
	var counts []uint32
	add := func(e ServerEntry) {
		file = binary.LittleEndian.AppendUint16(file, uint16(len(e.Key)))
		file = append(appendWords(file, uint32(e.StreamBit/ServerPageBits), uint32(e.StreamBit%ServerPageBits), e.Pid), e.Key...)
		counts[len(counts)-1]++
	}
	for _, step := range []int{1, serverFanOut} {
		counts = append(counts, 0)
		for i := 0; i < len(entries); i += step {
			add(entries[i])
		}
		add(ServerEntry{Key: serverMaxKey, Pid: 0xFFFFFFFF})
	}
	return appendWords(file, counts...)
}
