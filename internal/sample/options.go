package sample

import (
	"cmp"
	"fmt"
)

// Limits and defaults of Options.
const (
	DefaultSize    = 100 << 10
	MaxSize        = 64 << 30
	MaxDocuments   = 3_000_000
	DefaultVersion = 0x53
)

// Options describe a catalog. The zero value is a sound main catalog of version
// 0x53 whose master index has about 100 KiB. Equal options give equal bytes.
type Options struct {
	Seed    uint64
	Size    int64  // approximate size of the master's content index, in bytes
	Version uint16 // 0x52, 0x53, 0x54 or ServerVersion
	Damage  string // a name from Damages, or empty

	// Documents is the number of ids in the master. By default it grows with
	// Size. SBRI data needs a term in over 14,336 documents: 40,000 documents
	// in 5 MiB give that, a record too long for its Link, and CIX keys of
	// several pages.
	Documents int

	Anchor     bool // an anchor text catalog, with its click distance file
	Diacritics bool // keys that are sensitive to diacritics
	Merge      Merge
	Scheme     Scheme
	Readings   Readings
	Dialect    Dialect
	Moment     Moment

	// Progress, if set, is called now and then, and last with done == total.
	Progress func(done, total int64)
	// Record, if set, is called for each record of each index, before any damage is done.
	Record func(Record)
	// Indexed, if set, is called for each property of each document of the master and the shadow.
	Indexed func(Text)
	// Damaged, if set, is told where Damage struck.
	Damaged func(Harm)
}

// Merge is the kind of log that an unfinished merge leaves.
type Merge int

// The target of a merge with a plain log has version 0x52, since only an
// extended log can state another.
const (
	NoMerge Merge = iota
	ShadowMerge
	MasterMerge
	ExtendedShadowMerge
	ExtendedMasterMerge
)

func (m Merge) master() bool   { return m == MasterMerge || m == ExtendedMasterMerge }
func (m Merge) extended() bool { return m == ExtendedShadowMerge || m == ExtendedMasterMerge }

// Scheme is the layout of the document sets.
type Scheme int

// MixedSchemes gives the master an indexed bitmap and the shadow a list.
const (
	MixedSchemes Scheme = iota
	List
	ListWithHints
	Bitmap
	IndexedBitmap
)

// Readings choose the second reading where MS-CIFO allows two.
type Readings struct {
	WideOccSkip         bool // OccSkip has 10 bits, not 9, for 8 to 15 occurrences
	SkipHoldsPrevious   bool // a 0x54 skip holds the id before its target's
	SkipsPastCount      bool // SkipsPage and SkipsOffset point past DocIDSkipCount, not at it
	AllItemsFromZero    bool // AllItems bits lie one place earlier than the formula says
	AllItemsUncounted   bool // DocIDCount is 0 in an AllItems record
	RankBoundaries      bool // the rank and AllItems pids get BOF and EOF records
	SBRISevenBits       bool // SBRI deltas are BitCompress(7), not of the formula's width
	SBRIOffsetRoundedUp bool // SBRIOffset is rounded up, not down
	CIXPageFromZero     bool // each CIX page's first delta counts from 0, not from the page before
	ClickDistanceBucket bool // the click distance file's first record has buckets
}

// Record tells where an index record was written.
type Record struct {
	File      string
	Key       []byte // valid only during the call
	Pid       uint32
	StreamBit int64
	Bits      int64
	Documents int // as DocIDCount states it
}

// settled returns the options with defaults filled in, or what is wrong with them.
func (o Options) settled() (Options, error) {
	o.Size = cmp.Or(o.Size, DefaultSize)
	o.Version = cmp.Or(o.Version, DefaultVersion)
	switch {
	case o.Size < 0 || o.Size > MaxSize:
		return o, fmt.Errorf("size %d is not between 1 byte and 64 GiB", o.Size)
	case (o.Version < 0x52 || o.Version > 0x54) && o.Version != ServerVersion:
		return o, fmt.Errorf("index version %#x is not 0x20, 0x52, 0x53 or 0x54", o.Version)
	case o.Documents < 0 || o.Documents > MaxDocuments:
		return o, fmt.Errorf("document count %d is not between 1 and %d", o.Documents, MaxDocuments)
	case o.Merge < NoMerge || o.Merge > ExtendedMasterMerge:
		return o, fmt.Errorf("unknown kind of merge %d", o.Merge)
	case o.Scheme < MixedSchemes || o.Scheme > IndexedBitmap:
		return o, fmt.Errorf("unknown document set scheme %d", o.Scheme)
	case o.Version == ServerVersion:
		return o, o.refusedByServer()
	case o.Damage != "":
		_, err := findDamage(o.Damage)
		return o, err
	}
	return o, nil
}
