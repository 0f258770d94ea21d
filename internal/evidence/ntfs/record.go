package ntfs

import (
	"bytes"
	"encoding/binary"
	"io"
	"time"

	"www.velocidex.com/golang/go-ntfs/parser"
)

const (
	typeBitmap  = 0xB0
	typeReparse = 0xC0

	flagCompressed = 0x00FF
	flagEncrypted  = 0x4000

	dosName = 2
)

// A reference names a file record in one of its lives.
type reference uint64

func (r reference) number() int64    { return int64(r & (1<<48 - 1)) }
func (r reference) sequence() uint16 { return uint16(r >> 48) }

type record struct {
	inUse, isDir      bool
	sequence          uint16
	base              reference // zero unless this record extends another
	created, modified time.Time
	changed, accessed time.Time
	names             []name
	reparseTag        uint32
	attributes        []attribute // $DATA and $BITMAP
	otherRuns         []run       // of the other attributes, such as a folder's index
}

type name struct {
	parent reference
	text   string
	isDOS  bool
}

// An attribute is a stream, or the part of one that a record holds.
type attribute struct {
	kind     uint64
	name     string
	flags    uint16
	resident bool
	content  []byte

	firstCluster      int64 // in the stream
	size, initialized int64 // only where firstCluster is zero
	unitShift         uint16
	runs              []run
}

// A run is some clusters in a row.
type run struct{ cluster, count int64 }

const hole = -1 // as a run's cluster

// stream returns the parts of a $DATA stream.
func (r *record) stream(name string) []attribute { return r.find(parser.ATTR_TYPE_DATA, name) }

func (r *record) find(kind uint64, name string) (parts []attribute) {
	for _, a := range r.attributes {
		if a.kind == kind && a.name == name {
			parts = append(parts, a)
		}
	}
	return parts
}

// readRecord decodes a file record. It is not sound if its fixups disagree, which
// means a torn write or damage, or if its attributes do not fit in it.
func readRecord(p []byte) (r *record, sound bool) {
	raw := profile.MFT_ENTRY(bytes.NewReader(p), 0)
	if !bytes.HasPrefix(p, []byte("FILE")) || int(raw.Mft_entry_allocated()) != len(p) || int(raw.Fixup_count()) != len(p)/512+1 {
		return nil, false
	}
	fixed, err := parser.FixUpDiskMFTEntry(raw)
	if err != nil {
		return nil, false
	}
	entry := profile.MFT_ENTRY(fixed, 0)
	flags := parser.ParseUint16(fixed, profile.Off_MFT_ENTRY_Flags)
	r = &record{inUse: flags&1 != 0, isDir: flags&2 != 0, sequence: entry.Sequence_value(), base: reference(entry.Base_record_reference())}
	for at := int64(entry.Attribute_offset()); at+4 <= int64(len(p)); {
		a := parser.NewNTFS_ATTRIBUTE(fixed, at, profile)
		kind, length := a.Type().Value, int64(a.Length())
		if kind == 0xFFFFFFFF {
			return r, true
		}
		if length < 24 || at+length > int64(len(p)) || !r.take(a, kind, length) {
			break
		}
		at += length
	}
	return nil, false
}

// take keeps what is needed of an attribute, and reports whether it is sound.
func (r *record) take(a *parser.NTFS_ATTRIBUTE, kind uint64, length int64) bool {
	resident := a.IsResident()
	start, size := int64(a.Content_offset()), int64(a.Content_size())
	if !resident {
		start = int64(a.Runlist_offset())
		size = length - start
	}
	if size < 0 || start+size > length || !resident && start < 64 {
		return false
	}
	body := io.NewSectionReader(a.Reader, a.Offset+start, size)
	switch {
	case kind == parser.ATTR_TYPE_STANDARD_INFORMATION && resident:
		times := profile.STANDARD_INFORMATION(body, 0)
		r.created, r.modified = times.Create_time().Time, times.File_altered_time().Time
		r.changed, r.accessed = times.Mft_altered_time().Time, times.File_accessed_time().Time
	case kind == parser.ATTR_TYPE_FILE_NAME:
		n := profile.FILE_NAME(body, 0)
		r.names = append(r.names, name{reference(n.MftReference() | uint64(n.Seq_num())<<48), n.Name(), n.NameType().Value == dosName})
		return resident && size > profile.Off_FILE_NAME_name
	case kind == typeReparse && resident:
		r.reparseTag = parser.ParseUint32(body, 0)
	case kind == parser.ATTR_TYPE_DATA || kind == typeBitmap:
		kept := attribute{kind: kind, name: a.Name(), flags: uint16(*a.Flags()), resident: resident, content: make([]byte, size)}
		_, _ = body.ReadAt(kept.content, 0) // from memory, and within bounds
		sound := true
		if !resident {
			kept.firstCluster, kept.unitShift = int64(a.Runlist_vcn_start()), a.Compression_unit_size()
			kept.size, kept.initialized = int64(a.Actual_size()), int64(a.Initialized_size())
			kept.runs, sound = readRuns(kept.content)
			kept.content = nil
		}
		r.attributes = append(r.attributes, kept)
		return sound && kept.firstCluster >= 0 && kept.firstCluster < maxClusters
	case !resident:
		list := make([]byte, size)
		_, _ = body.ReadAt(list, 0) // likewise
		runs, _ := readRuns(list)   // the file can be read without them
		r.otherRuns = append(r.otherRuns, runs...)
	}
	return true
}

// maxClusters keeps offsets in bytes far from overflow.
const maxClusters = 1 << 36

// readRuns decodes a run list. Each run has a byte with two widths, its length,
// and its signed distance from the run before; a hole has no distance.
func readRuns(p []byte) (runs []run, sound bool) {
	field := func(p []byte) uint64 {
		var word [8]byte
		copy(word[:], p)
		return binary.LittleEndian.Uint64(word[:])
	}
	var cluster, total int64
	for len(p) > 0 && p[0] != 0 {
		countWidth, deltaWidth := int(p[0]&15), int(p[0]>>4)
		if countWidth > 8 || deltaWidth > 8 || 1+countWidth+deltaWidth > len(p) {
			return nil, false
		}
		r := run{hole, int64(min(field(p[1:1+countWidth]), maxClusters))}
		if deltaWidth > 0 {
			shift := 64 - 8*deltaWidth
			cluster += int64(field(p[1+countWidth:][:deltaWidth])) << shift >> shift
			r.cluster = cluster
		}
		total += r.count
		if r.count == 0 || total >= maxClusters || cluster < 0 || cluster >= maxClusters {
			return nil, false
		}
		runs, p = append(runs, r), p[1+countWidth+deltaWidth:]
	}
	return runs, true
}
