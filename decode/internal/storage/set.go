package storage

import (
	"path/filepath"
	"strings"

	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// Where things lie in a header file.
const (
	headerSize     = 240
	extentsAt      = 0x10
	signature1At   = 0x30
	userHeadersAt  = 0x34
	signature2At   = 0xEC
	userHeaderSize = 92

	signature1 = 0x46524853 // "SHRF"
	signature2 = 0x49524853 // "SHRI"
)

// A Header is what a header file says of its two data files.
type Header struct {
	Version   uint16
	Primary   int  // 0 or 1
	Operating bool // an operation is in progress: only the primary copy counts
	Copies    [2]Extent
}

// An Extent is a header's account of one data file.
type Extent struct {
	Records, Valid uint32
	Unused         uint64
	user           []byte
}

// Current reports whether a format version is one that MS-CIFO describes.
func Current(version uint16) bool { return version >= 0x52 && version <= 0x54 }

// Writer names the older product that wrote a format version, if that is known.
func Writer(version uint16) string {
	switch {
	case version == 0x20:
		return "Index Server"
	case version == 0x3B || version == 0x3D:
		return "Indexing Service"
	case version >= 0x3F && version <= 0x44:
		return "Windows Search"
	}
	return ""
}

// parseHeader returns nil unless src is whole and has one of its signatures.
func parseHeader(src cursor.Source) *Header {
	b := src.Head(0, headerSize)
	if len(b) < headerSize || le.Uint32(b[signature1At:]) != signature1 && le.Uint32(b[signature2At:]) != signature2 {
		return nil
	}
	h := &Header{Version: le.Uint16(b[2:]), Primary: int(b[8] & 1), Operating: le.Uint32(b[12:]) != 0}
	for i := range h.Copies {
		e := b[extentsAt+16*i:]
		h.Copies[i] = Extent{le.Uint32(e), le.Uint32(e[4:]), le.Uint64(e[8:]), b[userHeadersAt+userHeaderSize*i:][:userHeaderSize]}
	}
	return h
}

// consistent reports whether the header counts the same in copies that must be equal.
func (h *Header) consistent() bool {
	a, b := h.Copies[0], h.Copies[1]
	return h.Operating || a.Records == b.Records && a.Valid == b.Valid
}

// A Set is the three files that share a stem, such as "INDEX". Any may be lost.
type Set struct {
	Stem   string
	Header *Header // nil if it is lost or unreadable
	folder *format.Folder
}

// OpenSet reads the header of a set.
func OpenSet(folder *format.Folder, stem string) Set {
	s := Set{Stem: stem, folder: folder}
	if in, err := folder.Open(stem + ".000"); err == nil {
		s.Header = parseHeader(in.Source)
	}
	return s
}

// DataName returns the name of copy 0 or 1.
func (s Set) DataName(number int) string { return s.Stem + [...]string{".001", ".002"}[number] }

// copies returns the data files that can be opened, the primary one first.
func (s Set) copies() []*format.Input {
	first := 0
	if s.Header != nil {
		first = s.Header.Primary
	}
	var found []*format.Input
	for _, number := range []int{first, 1 - first} {
		if in, err := s.folder.Open(s.DataName(number)); err == nil {
			found = append(found, in)
		}
	}
	return found
}

// setOf returns the set of a data file and which copy that is, or -1 if its
// name does not tell.
func setOf(in *format.Input) (Set, int) {
	for name := in.Name; filepath.Ext(name) != ""; name = strings.TrimSuffix(name, filepath.Ext(name)) {
		if ext := filepath.Ext(name); ext == ".001" || ext == ".002" {
			return OpenSet(in.Folder, strings.TrimSuffix(name, ext)), int(ext[3] - '1')
		}
	}
	return Set{}, -1
}
