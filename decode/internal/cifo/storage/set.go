package storage

import (
	"context"
	"path/filepath"
	"regexp"
	"strings"

	"cifoscope/annotate"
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

// userSpan returns a DWORD of the user header of copy 0 or 1.
func userSpan(number int, at int64) annotate.Span {
	return annotate.Bytes(userHeadersAt+userHeaderSize*int64(number)+at, 4)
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

// storageName matches, in lower case, the names that catalogs give to such
// files. Split archives and disk images end in .001 too.
var storageName = regexp.MustCompile(`^(index|ci[a-z]{2}[0-9a-f]{4})\.00[012]$`)

// A content is one of the formats that are stored in recoverable storage.
type content string

const (
	noContent     content = ""
	tableContent  content = "index table"
	avdlContent   content = "AVDL file"
	logContent    content = "merge log"
	sparseContent content = "sparse array"
)

var contents = map[string]content{"inde": tableContent, "ciad": avdlContent, "ciab": avdlContent,
	"cimg": logContent, "ciqr": sparseContent, "cidl": sparseContent}

// contentOf returns what a file name says is stored.
func contentOf(name string) content {
	if name = strings.ToLower(name); !storageName.MatchString(name) {
		return noContent
	}
	return contents[name[:4]]
}

// named reports whether a name is that of a data file with this content.
func (c content) named(name string) bool {
	return contentOf(name) == c && !strings.HasSuffix(name, ".000")
}

// StemOf returns the stem of a file name such as CiAD0001.002, if the name is
// that of a catalog's recoverable storage.
func StemOf(name string) (string, bool) {
	return strings.TrimSuffix(name, filepath.Ext(name)), storageName.MatchString(strings.ToLower(name))
}

// Difference compares the records of the two copies, if the header says that
// they must be equal. It returns the first byte of the records that
// differs, and how many do.
func (s Set) Difference(ctx context.Context) (first, count int64, err error) {
	copies := s.copies()
	if s.Header == nil || s.Header.Operating || !s.Header.consistent() || len(copies) < 2 {
		return 0, 0, nil
	}
	primary, secondary := s.Header.Copies[s.Header.Primary], s.Header.Copies[1-s.Header.Primary]
	for at := int64(0); at < int64(primary.Valid) && ctx.Err() == nil; at += allotment {
		n := int(min(int64(primary.Valid)-at, allotment))
		a, b := copies[0].Head(int64(primary.Unused)+at, n), copies[1].Head(int64(secondary.Unused)+at, n)
		for i := range min(len(a), len(b)) {
			if a[i] != b[i] {
				count++
				if count == 1 {
					first = at + int64(i)
				}
			}
		}
		if len(a) < n || len(b) < n {
			break
		}
	}
	return first, count, ctx.Err()
}
