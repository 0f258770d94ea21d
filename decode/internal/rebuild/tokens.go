package rebuild

import (
	"context"
	"encoding/binary"

	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/internal/evidence"
)

// LongestToken is the size in bytes of the longest token that can be sorted.
const LongestToken = sizeMask

// A Token is some bytes at one place. What the numbers mean is up to whoever feeds them in.
type Token struct {
	Bytes              []byte
	Doc, Pid, Position uint32
	Field              uint64
}

// A Sort puts tokens in the order of their documents, pids and positions, as a Job does, for
// an index that makes its texts itself.
type Sort struct {
	Fill        func(context.Context, *Feed) error
	Size        int64  // about that of the index that is fed in
	First, Last uint32 // most documents lie from one to the other
	WithFields  bool
}

// Run yields the tokens, each of which holds only until the next, until yield returns false.
func (s Sort) Run(ctx context.Context, yield func(*Token) bool) error {
	var t Token
	job := Job{Size: s.Size, First: s.First, Last: s.Last, Words: s.WithFields, Temp: evidence.NewTemp}
	job.Progress = func(float64) {}
	job.Incomplete = func() bool { return false }
	job.Read = func(work context.Context, stretches index.Stretches) error {
		feed := &Feed{stretch: stretches(s.First, s.Last).(*stretch), withFields: s.WithFields}
		defer feed.stretch.Keep()
		defer feed.stretch.End()
		return s.Fill(work, feed)
	}
	job.each = func(stored term, at sortKey, field []record.Field) bool {
		t = Token{Bytes: stored[termHeader:], Doc: at[byDoc], Pid: at[byPid], Position: at[byPosition]}
		if len(field) > 0 {
			t.Field = uint64(field[0])
		}
		return yield(&t)
	}
	return job.Run(ctx, nil)
}

// A Feed takes the tokens to sort.
type Feed struct {
	stretch    *stretch
	withFields bool
	fields     [1]record.Field
}

// Begin says which bytes and which pid the next tokens have.
func (f *Feed) Begin(bytes []byte, pid uint32) {
	s := f.stretch
	bytes = bytes[:min(len(bytes), LongestToken)]
	s.buf = append(binary.LittleEndian.AppendUint16(s.buf[:0], uint16(len(bytes))), bytes...)
	s.begin(s.buf, pid)
}

// Add adds a token. Positions count from 1.
func (f *Feed) Add(doc, position uint32, field uint64) {
	var fields []record.Field
	if f.withFields {
		f.fields[0] = record.Field(field)
		fields = f.fields[:]
	}
	f.stretch.put(f.stretch.pileOf(doc), record.Occurrence{Doc: doc, Position: position}, fields)
}
