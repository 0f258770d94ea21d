package docset

import (
	"encoding/binary"
	"slices"
	"sort"
	"sync"
	"sync/atomic"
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

// State returns what the set says about an id, in any order of ids. It keeps
// what it reads, up to a limit.
func (s *Set) State(id uint32) State {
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
	if s.bits == nil {
		return unknownBlock
	}
	first := from &^ (blockIDs - 1)
	base, offset, end := s.base(), int64(dataStart), s.base()+32*int64(s.dwords)
	if s.Scheme.Value == Indexed {
		page, found := slices.BinarySearch(s.h1, uint16(from>>16))
		if !s.h1Rises {
			page = slices.Index(s.h1, uint16(from>>16))
			if found = page >= 0; !found {
				return unknownBlock
			}
		}
		if !found {
			return notFreshBlock
		}
		base, offset, end = first, int64(page)*pageBytes, first+blockIDs
	}
	b.rest, b.known = NotFresh, 1<<32
	if there := base + 8*max(s.bitsEnd()-offset, 0); there < end {
		b.known, end = there, there
	} else if s.Scheme.Value == Bitmap && int64(s.dwords) < s.masksNeeded() {
		b.known = end
	}
	if from, to = max(from&^7, base), min((to+7)&^7, end); from < to {
		if read(s.bits, b.fresh[(from-first)/8:(to-first)/8], offset+(from-base)/8) != nil {
			*b = block{}
		}
	}
	return b
}

func (s *Set) loadList(b *block, from, to int64) *block {
	f := s.fences()
	empty := absentBlock
	if f.damaged || s.present() < int64(s.dwords) {
		empty = unknownBlock
	}
	var buf [4 * fenceIDs]byte
	found := empty
	next := sort.Search(len(f.list), func(i int) bool { return int64(f.list[i].first) > from })
	for i := max(next-1, 0); i < len(f.list) && (i == 0 || int64(f.list[i].first) < to); i++ {
		data, err := s.listPage(int64(f.list[i].page), &buf)
		if err != nil {
			empty = unknownBlock
		}
		for ; err == nil && len(data) > 0; data = data[4:] {
			id, state := listEntry(data)
			if int64(id) < from || int64(id) >= to {
				continue
			}
			if found = b; state == Fresh {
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

// fences says where in a list the ids lie. Unlike a binary search of the file
// or its hints, it finds the ids on both sides of an overwritten stretch.
type fences struct {
	list    []fence // of the pages that are mostly in order
	damaged bool
}

type fence struct{ first, page uint32 }

func (s *Set) findFences() (f fences) {
	var buf [4 * fenceIDs]byte
	previous := int64(-1)
	for page := int64(0); page*fenceIDs < s.present(); page++ {
		data, err := s.listPage(page, &buf)
		if err != nil {
			return fences{f.list, true}
		}
		falls := 0
		for i := 0; i < len(data); i += 4 {
			id, _ := listEntry(data[i:])
			if int64(id) <= previous {
				f.damaged = true
				if id != 0 {
					falls++
				}
			}
			previous = int64(id)
		}
		// The lesser of two ids, so that one which is too great hides no later page.
		first, _ := listEntry(data)
		if len(data) > 4 {
			second, _ := listEntry(data[4:])
			first = min(first, second)
		}
		if falls <= 2+len(data)/32 && (len(f.list) == 0 || first > f.list[len(f.list)-1].first) {
			f.list = append(f.list, fence{first, uint32(page)})
		}
	}
	return f
}

func (s *Set) listPage(page int64, buf *[4 * fenceIDs]byte) ([]byte, error) {
	data := buf[:4*min(fenceIDs, s.present()-page*fenceIDs)]
	return data, read(s.wid, data, dataStart+4*page*fenceIDs)
}

func listEntry(data []byte) (uint32, State) {
	stored := binary.LittleEndian.Uint32(data)
	if stored&topBit != 0 {
		return stored &^ topBit, Outdated
	}
	return stored, Fresh
}
