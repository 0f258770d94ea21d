package catalog

import (
	"cmp"
	"context"
	"fmt"
	"math/bits"
	"sync"
	"sync/atomic"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/document"
	"cifoscope/internal/words"
)

// A State says what has become of one component's copy of a document.
type State uint8

// The states.
const (
	Unknown State = iota
	Fresh
	Replaced
	Deleted
)

// Name returns the state as a document has it.
func (s State) Name() document.State {
	return [...]document.State{document.Unknown, document.Fresh, document.Replaced, document.Deleted}[s]
}

func (s State) String() string { return string(s.Name()) }

// States reads the files that give the states of a catalog's documents, when they
// are first needed. It is not safe for concurrent use.
type States struct {
	*Catalog
	all, chosen []*Component
	notice      func(document.NoticeKind, string)

	sets     map[*Component]*componentSet // nil until they are read
	kept     int                          // the ids that they hold
	few      *few                         // see OfFew
	freshLog *storage.FreshLog
}

// States prepares to tell the states of the documents of some of all components.
// Notice is told what limits that.
func (c *Catalog) States(all, chosen []*Component, notice func(document.NoticeKind, string)) *States {
	switch {
	case c.IsLoose():
		notice(document.Note, "the "+c.Title()+" here are no whole catalog: the states of their documents are unknown")
		notice = func(document.NoticeKind, string) {} // that their neighbours are missing
	case c.Folder.IsDeleted():
		notice(document.Inference, "these deleted files are read as one catalog, since their documents and their times "+
			"agree; the states are those of when it was deleted")
	}
	return &States{Catalog: c, all: all, chosen: chosen, notice: notice}
}

// Silent returns the same states, as far as they have been read, without the notices.
func (s *States) Silent() *States {
	silent := *s
	silent.notice = func(document.NoticeKind, string) {}
	return &silent
}

// Of returns the states of one chosen component, by the format of its index.
func (s *States) Of(ctx context.Context, m *Component, older bool) (_ *ComponentStates, err error) {
	ctx = annotate.WithProgress(ctx, nil)
	if older {
		if s.freshLog == nil {
			s.freshLog, err = storage.ReadFreshLog(ctx, s.Folder)
			if caveat := logCaveat(s.freshLog); caveat != "" {
				s.notice(document.Inference, caveat)
			}
		}
		return newComponentStates(m, s.newLogRules(m), mostRemembered), err
	}
	if s.sets == nil || s.few != nil {
		s.few, s.kept = nil, 0
		err = s.openSets(ctx)
	}
	own := s.sets[m]
	return newComponentStates(m, s.newSetRules(own), cmp.Or(2*len(own.held), mostRemembered)), err
}

// rules work out the state of one document. They are safe for concurrent use.
type rules interface {
	// decide gives a reason with Unknown, and only then. It adds to proofs, unless that is nil.
	decide(doc uint32, proofs *[]document.Proof) (state State, reason string)
}

const (
	mostRemembered = 1 << 20
	// Undecided documents are counted by a bit for each, in up to 16 MiB.
	undecidedPage, mostUndecidedPages = 1024, 1 << 17
)

// ComponentStates tells the states of the documents that have postings in one
// component. It is safe for concurrent use.
type ComponentStates struct {
	name  string
	rules rules
	// An entry of memo has the high bits of an id, and below them its state plus one.
	memo []atomic.Uint32

	mu          sync.Mutex
	undecided   map[uint32]*[undecidedPage / 8]byte
	count       int64
	uncounted   bool
	firstDoc    uint32
	firstReason string
}

func newComponentStates(m *Component, r rules, documents int) *ComponentStates {
	size := 1 << bits.Len(uint(min(max(documents, 4096), mostRemembered)-1))
	return &ComponentStates{name: m.Name(), rules: r, memo: make([]atomic.Uint32, size), undecided: map[uint32]*[undecidedPage / 8]byte{}}
}

// State is quick enough to be asked about every posting.
func (c *ComponentStates) State(doc uint32) State {
	low := uint32(len(c.memo) - 1)
	slot := &c.memo[doc&low]
	if known := slot.Load(); known&^low == doc&^low && known&low != 0 {
		return State(known&low - 1)
	}
	state, reason := c.rules.decide(doc, nil)
	if state == Unknown {
		c.noteUndecided(doc, reason)
	}
	slot.Store(doc&^low | uint32(state+1))
	return state
}

// IsDeleted reports whether State is Deleted.
func (c *ComponentStates) IsDeleted(doc uint32) bool { return c.State(doc) == Deleted }

// Reason says why a document's state is unknown. It is empty if that is known.
func (c *ComponentStates) Reason(doc uint32) string {
	if c.State(doc) != Unknown {
		return ""
	}
	_, reason := c.rules.decide(doc, nil)
	return reason
}

// Proofs returns the bits that give a document's state, its own mark first. For an
// unknown state they are those that have been weighed. It reads the files again.
func (c *ComponentStates) Proofs(doc uint32) (proofs []document.Proof) {
	c.rules.decide(doc, &proofs)
	return proofs
}

func (c *ComponentStates) noteUndecided(doc uint32, reason string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	page := c.undecided[doc/undecidedPage]
	if page == nil {
		if len(c.undecided) == mostUndecidedPages {
			c.uncounted = true
			return
		}
		page = new([undecidedPage / 8]byte)
		c.undecided[doc/undecidedPage] = page
	}
	if at, bit := doc%undecidedPage/8, byte(1)<<(doc%8); page[at]&bit == 0 {
		page[at] |= bit
		c.count++
		if c.count == 1 || doc < c.firstDoc {
			c.firstDoc, c.firstReason = doc, reason
		}
	}
}

// Undecided words how many of the documents that have been asked about may or may
// not be deleted, for a listing that leaves them out. It is empty if none is.
func (c *ComponentStates) Undecided() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.count == 0 {
		return ""
	}
	count := words.Count(c.count, "document")
	if c.uncounted {
		count = "more than " + count
	}
	return fmt.Sprintf("the state of %s of %s could not be decided, so deleted ones among them cannot be told and are "+
		"not listed; for document %d, %s",
		count, c.name, c.firstDoc, c.firstReason)
}
