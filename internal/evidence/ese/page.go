package ese

import (
	"bytes"
	"slices"
	"sort"

	"cifoscope/internal/evidence/container"
)

const (
	pageHeaderSize = 80
	longestKey     = 4096 // a key of a secondary index and the row's own have up to 2,000 bytes each
)

// The flags of a page.
const (
	rootPage      = 0x01
	leafPage      = 0x02
	parentOfLeaf  = 0x04
	emptyPage     = 0x08
	spacePage     = 0x20
	indexPage     = 0x40
	longValuePage = 0x80
	preparedPage  = 0x20000
)

// A direction is one along the leaves of a tree.
type direction int

const (
	backward direction = iota
	forward
)

func (d direction) opposite() direction { return forward - d }

// A pageHeader says where a page belongs.
type pageHeader struct {
	links         [2]uint32 // a leaf's neighbours, by direction; zero at the ends
	object, flags uint32
}

func parsePageHeader(b []byte) pageHeader {
	return pageHeader{links: [2]uint32{le.Uint32(b[16:]), le.Uint32(b[20:])}, object: le.Uint32(b[24:]), flags: le.Uint32(b[36:])}
}

func (h pageHeader) isLeaf() bool { return h.flags&leafPage != 0 }
func (h pageHeader) isFree() bool { return h.flags&(emptyPage|preparedPage) != 0 }

// A page does not change once it is parsed.
type page struct {
	pageHeader
	number uint32
	damage cause // if it has any, nothing else is known
	sorted bool  // its keys rise

	body, prefix []byte
	nodes        []node
}

// A node is a key and its data. The key is some of the page's prefix, then bytes of its own.
type node struct {
	shared, keyAt, dataAt, end uint16
	deleted                    bool
}

func parsePage(b []byte, number uint32) *page {
	stored := le.Uint32(b[64:])
	switch {
	case container.IsZero(b):
		return &page{number: number, damage: allZeros}
	case !hasChecksums(b, stored):
		return &page{number: number, damage: badChecksum}
	case stored != number:
		return &page{number: number, damage: misplaced}
	}
	p := &page{pageHeader: parsePageHeader(b), number: number}
	if p.isFree() {
		return p
	}
	if !p.parseNodes(b) || !p.isLeaf() && !p.hasChildren() {
		return &page{number: number, damage: malformed}
	}
	p.sorted = p.keysRise()
	return p
}

// parseNodes reads the tags, which stand backwards from the page's end. Each locates a node,
// but for those that are reserved: the first, and in newer revisions up to six more.
func (p *page) parseNodes(b []byte) bool {
	state := int(le.Uint16(b[34:]))
	count, reserved := state&0xFFF, max(state>>12&7, 1)
	if count < reserved || pageHeaderSize+4*count > len(b) {
		return false
	}
	p.body = b[pageHeaderSize : len(b)-4*count]
	p.nodes = make([]node, 0, count-reserved)
	used := 0
	for i := range count {
		tag := b[len(b)-4*(i+1):]
		size, at := int(le.Uint16(tag)&0x7FFF), int(le.Uint16(tag[2:])&0x7FFF)
		used += size
		if size == 0 {
			at = 0
		}
		if max(at+size, used) > len(p.body) {
			return false
		}
		if i == 0 && p.flags&rootPage == 0 {
			p.prefix = p.body[at : at+size]
		}
		if i >= reserved && !p.addNode(at, at+size) {
			return false
		}
	}
	return true
}

// addNode reads a node. Its flags are the top three bits of its first length.
func (p *page) addNode(at, end int) bool {
	const deleted, prefixed, length = 0x4000, 0x8000, 0x1FFF
	if end-at < 2 {
		return false
	}
	first := le.Uint16(p.body[at:])
	shared := 0
	if first&prefixed != 0 {
		shared = int(first & length)
		at += 2
	}
	if end-at < 2 {
		return false
	}
	own := int(le.Uint16(p.body[at:]) & length)
	at += 2
	if shared > len(p.prefix) || at+own > end || shared+own > longestKey {
		return false
	}
	p.nodes = append(p.nodes, node{uint16(shared), uint16(at), uint16(at + own), uint16(end), first&deleted != 0})
	return true
}

func (p *page) hasChildren() bool {
	return len(p.nodes) > 0 && !slices.ContainsFunc(p.nodes, func(n node) bool { return n.end-n.dataAt != 4 })
}

// keyed returns how many nodes have a key that counts. The last child of an interior page
// takes all that is left, whatever its key.
func (p *page) keyed() int {
	if p.isLeaf() {
		return len(p.nodes)
	}
	return len(p.nodes) - 1
}

func (p *page) keysRise() bool {
	var previous, key []byte
	for i := range p.keyed() {
		key = p.appendKey(key[:0], i)
		if bytes.Compare(previous, key) >= 0 {
			return false
		}
		previous, key = key, previous
	}
	return true
}

func (p *page) appendKey(to []byte, i int) []byte {
	n := p.nodes[i]
	return append(append(to, p.prefix[:n.shared]...), p.body[n.keyAt:n.dataAt]...)
}

func (p *page) key(i int) []byte { return p.appendKey(nil, i) }

func (p *page) data(i int) []byte {
	n := p.nodes[i]
	return p.body[n.dataAt:n.end:n.end]
}

func (p *page) child(i int) uint32 { return le.Uint32(p.data(i)) }

// compare compares a node's key with another.
func (p *page) compare(i int, key []byte) int {
	n := p.nodes[i]
	if order := bytes.Compare(p.prefix[:n.shared], key[:min(int(n.shared), len(key))]); order != 0 {
		return order
	}
	return bytes.Compare(p.body[n.keyAt:n.dataAt], key[n.shared:])
}

// below returns how many of the page's keys are less than one.
func (p *page) below(key []byte) int {
	return sort.Search(p.keyed(), func(i int) bool { return p.compare(i, key) >= 0 })
}

// childFor returns the index of the child that would hold a key. A child's keys are less than its node's.
func (p *page) childFor(key []byte) int {
	return sort.Search(p.keyed(), func(i int) bool { return p.compare(i, key) > 0 })
}

// keysOfChild returns the keys that an interior page assigns to a child.
func (p *page) keysOfChild(i int) (keys span) {
	if i > 0 {
		keys.low = p.key(i - 1)
	}
	if i < p.keyed() {
		keys.high = p.key(i)
	}
	return keys
}

// nodesIn returns the range of the nodes whose keys lie in a span.
func (p *page) nodesIn(keys span) (from, to int) {
	from, to = p.below(keys.low), p.keyed()
	if keys.high != nil {
		to = max(from, p.below(keys.high))
	}
	return from, to
}

func (p *page) liesIn(keys span) bool {
	from, to := p.nodesIn(keys)
	return to-from == p.keyed()
}
