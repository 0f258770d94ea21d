package docset

import (
	"context"
	"encoding/binary"
	"slices"
	"sort"
	"sync"
	"sync/atomic"

	"cifoscope/annotate"
)

const (
	fenceIDs     = 1024 // ids in a page of a list
	cachedBlocks = 2048 // 32 MiB, for 134 million ids
)

// A block holds the states of 65,536 consecutive ids.
type block struct {
	fresh, outdated [pageBytes]byte
	// An id with neither bit has the state rest, or Unknown from the id known on.
	rest  State
	known int64
}

// Blocks that hold no document are shared.
var (
	unknownBlock  = &block{}
	absentBlock   = &block{rest: Absent, known: 1 << 32}
	notFreshBlock = &block{rest: NotFresh, known: 1 << 32}
)

func (s *Set) stateIn(b *block, id uint32) State {
	at, bit := uint16(id)>>3, byte(1)<<(id&7)
	switch {
	case b.fresh[at]&bit != 0:
		return Fresh
	case b.outdated[at]&bit != 0:
		return Outdated
	case int64(id) >= b.known:
		return Unknown
	case b.rest == NotFresh:
		return s.unset(int64(id))
	}
	return b.rest
}

// A cache keeps blocks by the two high bytes of their ids.
type cache struct {
	shelves [256]atomic.Pointer[shelf]
	held    *atomic.Int32 // may count for several sets
}

type shelf [256]atomic.Pointer[block]

func (c *cache) slot(id uint32) *atomic.Pointer[block] {
	place := &c.shelves[id>>24]
	if place.Load() == nil {
		place.CompareAndSwap(nil, new(shelf))
	}
	return &place.Load()[uint8(id>>16)]
}

// ShareMemory makes sets forget what they have read, and keep from now on no
// more together than one would alone. None of them may be in use.
func ShareMemory(sets []*Set) {
	held := new(atomic.Int32)
	for _, s := range sets {
		s.cache = &cache{held: held}
	}
}

// State returns what the set proves about an id: Unknown if any damage that can be
// seen may have touched its mark. It reads the whole set when first asked, and
// then keeps what it needs, up to a limit. Ids may come in any order.
func (s *Set) State(id uint32) State {
	state, _ := s.Explain(id)
	return state
}

// Explain returns State and, if that is Unknown, the reason, such as "it is cut short".
func (s *Set) Explain(id uint32) (State, string) {
	v := s.audited(context.Background())
	stored := s.stored(id)
	if v.troubled && (stored != NotFresh || s.inRange(int64(id)) || v.noAbsent != "") {
		if stored == Unknown && v.noFresh != "" {
			return Unknown, v.noFresh
		}
		if why := v.against(id, stored); why != "" {
			return Unknown, why
		}
	}
	if stored == Unknown {
		return Unknown, cutShort
	}
	return stored, ""
}

// Locate returns the bits of the file DataFile that hold an id's mark: one bit of a
// bitmap, or an entry of a list. It is false if there are none.
func (s *Set) Locate(id uint32) (annotate.Span, bool) {
	if s.Scheme.Value == List {
		var buf [4 * fenceIDs]byte
		for _, f := range s.fencesOf(int64(id), int64(id)+1) {
			data, err := s.listPage(int64(f.page), &buf)
			for i := 0; err == nil && i < len(data); i += 4 {
				if listed, _ := listEntry(data[i:]); listed == id {
					return annotate.Bytes(s.start+4*int64(f.page)*fenceIDs+int64(i), 4), true
				}
			}
		}
		return annotate.Span{}, false
	}
	base, offset, end, found := s.place(int64(id))
	offset += (int64(id) - base) / 8
	if !found || int64(id) < base || int64(id) >= end || offset >= s.bitsEnd() {
		return annotate.Span{}, false
	}
	return annotate.Span{Start: offset<<3 + 7 - int64(id&7), Len: 1}, true
}

// place returns the ids from one up to another that have their bits from an offset
// on: those of a plain bitmap, or of the page that holds an id.
func (s *Set) place(id int64) (base, offset, end int64, found bool) {
	if s.Scheme.Value != Indexed {
		return s.base(), s.start, s.base() + 32*int64(s.dwords), s.bits != nil
	}
	page, found := slices.BinarySearch(s.h1, uint16(id>>16))
	base = id &^ (blockIDs - 1)
	return base, int64(page) * pageBytes, base + blockIDs, found && s.bits != nil
}

// stored returns the state that the bytes give, sound or not.
func (s *Set) stored(id uint32) State {
	slot := s.cache.slot(id)
	if b := slot.Load(); b != nil {
		return s.stateIn(b, id)
	}
	return s.fetch(slot, id)
}

var scratch = sync.Pool{New: func() any { return new(block) }}

func (s *Set) fetch(slot *atomic.Pointer[block], id uint32) State {
	if s.cache.held.Load() >= cachedBlocks {
		b := scratch.Get().(*block)
		defer scratch.Put(b)
		at := uint16(id) >> 3 // the only bytes that loading one id touches
		b.fresh[at], b.outdated[at] = 0, 0
		return s.stateIn(s.load(b, int64(id), int64(id)+1), id)
	}
	own, first := new(block), int64(id&^(blockIDs-1))
	loaded := s.load(own, first, first+blockIDs)
	if slot.CompareAndSwap(nil, loaded) && loaded == own {
		s.cache.held.Add(1)
	}
	return s.stateIn(loaded, id)
}

// load returns a block that knows the ids from one up to another, both of the
// same block: a shared one, or the empty b, filled.
func (s *Set) load(b *block, from, to int64) *block {
	if s.Scheme.Value == List {
		return s.loadList(b, from, to)
	}
	first := from &^ (blockIDs - 1)
	base, offset, end, found := s.place(from)
	if !found {
		return notFreshBlock
	}
	b.rest, b.known = NotFresh, 1<<32
	if there := base + 8*max(s.bitsEnd()-offset, 0); there < end {
		b.known, end = there, there
	}
	from, to = max(from&^7, base), min((to+7)&^7, end)
	if from < to {
		if read(s.bits, b.fresh[(from-first)/8:(to-first)/8], offset+(from-base)/8) != nil {
			*b = block{}
		}
	}
	return b
}

func (s *Set) loadList(b *block, from, to int64) *block {
	empty := absentBlock
	var buf [4 * fenceIDs]byte
	found := empty
	for _, f := range s.fencesOf(from, to) {
		data, err := s.listPage(int64(f.page), &buf)
		if err != nil {
			empty = unknownBlock
		}
		for ; err == nil && len(data) > 0; data = data[4:] {
			id, state := listEntry(data)
			if int64(id) < from || int64(id) >= to || !s.inRange(int64(id)) {
				continue
			}
			found = b
			if state == Fresh {
				b.fresh[uint16(id)>>3] |= 1 << (id & 7)
			} else {
				b.outdated[uint16(id)>>3] |= 1 << (id & 7)
			}
		}
	}
	if found != b {
		return empty
	}
	b.rest, b.known = empty.rest, empty.known
	return b
}

// fencesOf returns the pages of a list that may hold the ids from one up to another.
func (s *Set) fencesOf(from, to int64) []fence {
	list := s.audited(context.Background()).fences
	first := max(sort.Search(len(list), func(i int) bool { return int64(list[i].first) > from })-1, 0)
	end := sort.Search(len(list), func(i int) bool { return int64(list[i].first) >= to })
	return list[first:min(max(end, first+1), len(list))]
}

func (s *Set) listPage(page int64, buf *[4 * fenceIDs]byte) ([]byte, error) {
	data := buf[:4*min(fenceIDs, s.present()-page*fenceIDs)]
	return data, read(s.wid, data, s.start+4*page*fenceIDs)
}

func listEntry(data []byte) (uint32, State) {
	stored := binary.LittleEndian.Uint32(data)
	if stored&topBit != 0 {
		return stored &^ topBit, Outdated
	}
	return stored, Fresh
}
