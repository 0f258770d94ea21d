package format

import (
	"context"
	"iter"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
)

// An Index is a file that is a sorted list of keyed records.
type Index interface {
	// Records yields the records in order, past any damage. It may skip those
	// whose key is below from. A Record holds only until the next one.
	Records(ctx context.Context, from []byte) iter.Seq2[*Record, error]
	// ComparedRecords is Records, but takes the time to hold each against the
	// others, which may show more to be partial.
	ComparedRecords(ctx context.Context, from []byte) iter.Seq2[*Record, error]
	// Place turns the span of a record or a posting into one of the file. They
	// differ where bytes have been inserted or removed.
	Place(annotate.Span) annotate.Span
}

// A Verifier is an Index that can check itself on several cores, and tell what
// survives. Verify takes the place of Decode, and finds at least the same.
type Verifier interface {
	Verify(c *cursor.Cursor, workers int) Survival
}

// A Record is one key of an index, with its documents.
type Record struct {
	Key       keys.Key
	Kind      keys.Kind
	Span      annotate.Span
	DocCount  uint32
	Partial   bool // its key or its postings are in doubt
	Recovered bool // it is the first after a lost stretch
	// Postings decodes the documents again. It is nil if they are not understood.
	Postings iter.Seq[Posting]
	// Among shows visit the postings of some documents, which are in ascending order. In a sound
	// record it goes by the skips. It is good as long as Postings is.
	Among func(docs []uint32, visit func(Posting) bool)
}

// A Posting is one occurrence of a key, or one document of a record that has
// no positions.
type Posting struct {
	Doc      uint32
	Position uint32 // counts from 1; zero if the record has none
	// Value is the document's length in a BOF or EOF record, its rank in a rank
	// record, and its OccCount in a record with positions.
	Value uint32
	Span  annotate.Span // the field that gives the position, or else the document
}

// Survival says how much of an index can be read.
type Survival struct {
	Records  int64 // read whole, with a known key and no doubt
	Partial  int64 // read, but in doubt
	Foreign  int64 // those of the partial ones that may belong elsewhere
	Lost     int64 // an estimate, which is only a rough one unless there is a Basis
	Basis    Basis
	LostBits int64
	Gaps     int64 // lost stretches; Losses holds only the first of them
	Losses   []Loss
}

// A Basis is what supports the number of lost records, from outside the damage.
// It is empty if nothing does.
type Basis string

// The kinds of support.
const (
	ByLinks     Basis = "the Links"
	ByDirectory Basis = "the directory"
	ByTable     Basis = "the index table's count"
)

// Share returns the part of the records that can be read, from 0 to 1, and
// whether it can be told to within a tenth.
func (s *Survival) Share() (share float64, told bool) {
	read := s.Records + s.Partial
	return float64(read) / float64(max(read+s.Lost, 1)), (s.Basis != "" || s.Gaps == 0 || read == 0) && !s.IsMixed()
}

// IsMixed reports whether so many records may belong elsewhere that the number read
// says little of how many survive.
func (s *Survival) IsMixed() bool { return 20*s.Foreign > s.Records+s.Partial }

// LosesRecords reports whether a record is, or may be, lost whole.
func (s *Survival) LosesRecords() bool { return s.Lost > 0 || s.Gaps > 0 && s.Basis == "" }

// A Loss is a stretch of an index that holds no readable record.
type Loss struct {
	Span annotate.Span
	// After and Before describe the keys on both sides of it. They are empty at
	// the ends of the file, and equal if only some documents of that key are lost.
	After, Before string
	Cause         string
}

// Keys words the range of keys that is lost.
func (l Loss) Keys() string {
	switch {
	case l.After == "" && l.Before == "":
		return "all keys"
	case l.After == l.Before:
		return "some documents of " + l.After
	case l.Before == "":
		return "all after " + l.After
	case l.After == "":
		return "all before " + l.Before
	}
	return "between " + l.After + " and " + l.Before
}
