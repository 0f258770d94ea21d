package storage

import (
	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/format"
)

// The signatures of MS-CIFO 2.10.
const (
	userSignature     = 0x44484C4D
	shadowLog         = 0x474C4D53
	masterLog         = 0x474C4D4D
	extendedShadowLog = 0x4C4D5356
	extendedMasterLog = 0x4C4D4D56
	splitKeySignature = 0x4B53474D
)

const (
	sourcesAt     = 16
	maxSources    = 255
	shortSplitKey = 160 // bytes, before version 0x53
	longSplitKey  = 168
	longestLog    = sourcesAt + 4*maxSources + 2*longSplitKey
)

// The first and the last stage of a merge.
const (
	MergingSets  = 0 // nothing of the target is complete
	MergingIndex = 2 // the split key counts
)

// A Merge is what a merge log says.
type Merge struct {
	File string // the copy that it was read from
	// Chosen says that this copy fits the index table, and the other does not.
	Chosen  bool
	Master  bool
	Target  uint32
	Sources []uint32

	// These come from the user header. Without one, Stated is false, Stage is
	// MergingIndex and the others are zero.
	Stated                 bool
	Version                uint16
	DocIDMax, Keys, Stage  uint32
	DocIDMaxSpan, KeysSpan annotate.Span // in the header file

	SplitKey keys.Key
	// Start and End are the stream bits of the split key's record in the target's
	// content index. ExtensionEnd is -1 if the log has none.
	Start, End, ExtensionEnd int64

	offset, splitKeyAt, splitKeySize int64
	extended                         bool
}

// KindSpan returns the signature, which says what kind of merge it is.
func (m *Merge) KindSpan() annotate.Span { return annotate.Bytes(m.offset, 4) }

// TargetSpan returns where the log names its target.
func (m *Merge) TargetSpan() annotate.Span { return annotate.Bytes(m.offset+12, 4) }

// SourceSpan returns where the log names source i.
func (m *Merge) SourceSpan(i int) annotate.Span {
	return annotate.Bytes(m.offset+sourcesAt+4*int64(i), 4)
}

// SplitKeySpan returns the bytes of the split key descriptor.
func (m *Merge) SplitKeySpan() annotate.Span {
	return annotate.Bytes(m.offset+m.splitKeyAt, m.splitKeySize)
}

// logKind tells the four kinds of log apart.
func logKind(signature uint32) (master, extended, ok bool) {
	master = signature == masterLog || signature == extendedMasterLog
	extended = signature == extendedShadowLog || signature == extendedMasterLog
	return master, extended, master || extended || signature == shadowLog
}

// validID reports whether a number is an index identifier.
func validID(id uint32) bool { return id >= 0x10001 && id <= 0x100FF }

// ReadMerge reads a merge log from its primary copy, or else from the other.
func ReadMerge(folder *format.Folder, stem string) (*Merge, bool) {
	if list := readMerges(folder, stem); len(list) > 0 {
		return list[0], true
	}
	return nil, false
}

// readMerges returns what each well-formed copy of a log says, the primary one first.
func readMerges(folder *format.Folder, stem string) (list []*Merge) {
	set := OpenSet(folder, stem)
	for _, in := range set.copies() {
		var extent Extent
		_, number := setOf(in)
		if set.Header != nil {
			extent = set.Header.Copies[number]
		}
		if m, ok := parseMerge(in.Head(int64(extent.Unused), longestLog), extent.user); ok {
			m.File, m.offset = in.Name, int64(extent.Unused)
			m.DocIDMaxSpan, m.KeysSpan = userSpan(number, 4), userSpan(number, 12)
			list = append(list, m)
			if set.Header == nil || set.Header.Operating {
				break
			}
		}
	}
	return list
}

// parseMerge reads the records of a log, and its user header if there is one.
// It finds the split key by its signature, and refuses what is not well-formed.
func parseMerge(b, user []byte) (*Merge, bool) {
	if len(b) < sourcesAt {
		return nil, false
	}
	m := &Merge{Target: le.Uint32(b[12:]), Stage: MergingIndex, ExtensionEnd: -1, splitKeySize: shortSplitKey}
	var ok bool
	if m.Master, m.extended, ok = logKind(le.Uint32(b)); !ok || !validID(m.Target) || le.Uint32(b[8:]) != m.Target {
		return nil, false
	}
	key := b[sourcesAt:]
	for ; len(key) >= 4 && validID(le.Uint32(key)); key = key[4:] {
		m.Sources = append(m.Sources, le.Uint32(key))
	}
	m.splitKeyAt = int64(len(b) - len(key))
	m.readUserHeader(user)
	shortTwin := len(key) >= longSplitKey && le.Uint32(key[shortSplitKey:]) == splitKeySignature
	if m.extended && m.Version != 0x52 && !shortTwin {
		m.splitKeySize = longSplitKey
	}
	if int64(len(key)) < m.splitKeySize || le.Uint32(key) != splitKeySignature || le.Uint32(key[4:]) > keys.MaxLen {
		return nil, false
	}
	position := func(at int) int64 { return bitstream.Position(le.Uint32(key[at:]), le.Uint32(key[at+4:])) }
	m.SplitKey = keys.New(key[8:][:le.Uint32(key[4:])], le.Uint32(key[140:]))
	m.Start, m.End = position(144), position(152)
	if m.splitKeySize == longSplitKey {
		m.ExtensionEnd = position(160)
	}
	return m, true
}

func (m *Merge) readUserHeader(user []byte) {
	if user == nil || le.Uint32(user) != userSignature {
		return
	}
	m.Stated, m.Version = true, 0x52
	m.DocIDMax, m.Keys, m.Stage = le.Uint32(user[4:]), le.Uint32(user[12:]), le.Uint32(user[24:])
	if m.extended {
		m.Version = le.Uint16(user[30:])
	}
}
