package container

import (
	"errors"
	"fmt"
	"io"
	"sync"

	"cifoscope/internal/evidence/spool"
	"cifoscope/internal/words"
)

// Limits hold for a container together with all that are nested in it.
type Limits struct {
	Nesting  int   // containers in containers; the partitions of a disk do not count
	Entries  int64 // of archives
	Records  int64 // of file tables
	Inflated int64 // bytes
}

// DefaultLimits are those that docs/containers.md states.
var DefaultLimits = Limits{Nesting: 4, Entries: 1_000_000, Records: 20_000_000, Inflated: 256 << 30}

// MaxDepth is how many folders deep a name may lie.
const MaxDepth = 256

// A Refusal says that something is recognised but not read, and what to do.
type Refusal struct{ What, Remedy string }

func (r *Refusal) Error() string { return r.What + "; " + r.Remedy }

// Unsupported is the Refusal of something that may well be sound, but is of a kind that
// is not read. It is an errors.ErrUnsupported.
func Unsupported(what, remedy string) error { return unsupported{&Refusal{what, remedy}} }

type unsupported struct{ *Refusal }

func (u unsupported) Unwrap() []error { return []error{u.Refusal, errors.ErrUnsupported} }

// Unpack is the remedy for an archive that is not read.
const Unpack = "unpack it with 7-Zip (7z x) and name the folder"

// A Budget counts what a container uses against the limits, and owns the files
// that it has open. It is safe for concurrent use.
type Budget struct {
	Limits
	newTemp func() (spool.File, error)

	mu                         sync.Mutex
	entries, records, inflated int64
	inMemory                   int64
	shared                     spool.File // by the spools of known size
	reserved                   int64
	closers                    []io.Closer
}

// NewBudget returns a budget that makes temporary files with a function.
func NewBudget(l Limits, newTemp func() (spool.File, error)) *Budget {
	return &Budget{Limits: l, newTemp: newTemp}
}

func (b *Budget) spend(used *int64, n, limit int64) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	if n < 0 || n > limit-*used {
		return false
	}
	*used += n
	return true
}

// SpendEntries counts entries of an archive.
func (b *Budget) SpendEntries(n int64) error {
	if b.spend(&b.entries, n, b.Entries) {
		return nil
	}
	return &Refusal{fmt.Sprintf("it has more entries than the limit of %s", words.Number(b.Entries)),
		"unpack the folders that you need and name those"}
}

// SpendRecords counts records of a file table.
func (b *Budget) SpendRecords(n int64) error {
	if b.spend(&b.records, n, b.Records) {
		return nil
	}
	return &Refusal{fmt.Sprintf("it has more file records than the limit of %s", words.Number(b.Records)),
		"copy out the folders that you need and name those"}
}

// SpendInflated counts inflated bytes.
func (b *Budget) SpendInflated(n int64) error {
	if b.spend(&b.inflated, n, b.Inflated) {
		return nil
	}
	return b.TooLarge()
}

// TooLarge returns the refusal of more inflated bytes than the limit.
func (b *Budget) TooLarge() error {
	return &Refusal{"it inflates to more than the limit of " + words.Size(b.Inflated), "if that size is true, unpack it and name the result"}
}

// Own makes the budget close something.
func (b *Budget) Own(c io.Closer) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.closers = append(b.closers, c)
}

// Close closes all that the budget owns.
func (b *Budget) Close() (err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, c := range b.closers {
		err = errors.Join(err, c.Close())
	}
	b.closers = nil
	return err
}
