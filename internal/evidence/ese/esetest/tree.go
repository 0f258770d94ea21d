package esetest

import (
	"bytes"
	"cmp"
	"slices"
)

// The flags of a page.
const (
	flagRoot         = 0x01
	flagLeaf         = 0x02
	flagParentOfLeaf = 0x04
	flagIndex        = 0x40
	flagLongValue    = 0x80
	flagRepeatedKeys = 0x400
	flagsOfFormat    = 0x2800
)

// The pages at which the catalog and its copy are rooted.
const (
	CatalogRoot = 4
	ShadowRoot  = 24
)

const headerSize, rootHeaderSize = 80, 16

type node struct{ key, data []byte }

type tree struct{ object, root, flags uint32 }

func (w *writer) newPage() uint32 {
	w.lastPage++
	if w.lastPage == CatalogRoot || w.lastPage == ShadowRoot {
		w.lastPage++
	}
	return w.lastPage
}

// writeTree writes one level after another, from the leaves up.
func (w *writer) writeTree(t tree, nodes []node) {
	slices.SortFunc(nodes, func(a, b node) int { return cmp.Or(bytes.Compare(a.key, b.key), bytes.Compare(a.data, b.data)) })
	level := uint32(flagLeaf)
	var firstKeys [][]byte // below each node
	for _, n := range nodes {
		firstKeys = append(firstKeys, n.key)
	}
	for groups := w.split(nodes); len(groups) > 1; groups = w.split(nodes) {
		nodes, firstKeys = w.writeLevel(t, level, groups, firstKeys)
		if level == flagLeaf {
			level = flagParentOfLeaf
		} else {
			level = 0
		}
	}
	w.writePage(t.root, t, level|flagRoot, 0, 0, nodes)
}

// writeLevel returns a node for each page. Its key is the first below the next page.
func (w *writer) writeLevel(t tree, level uint32, groups [][]node, firstKeys [][]byte) (parents []node, theirFirstKeys [][]byte) {
	numbers := make([]uint32, len(groups)+2)
	for i := range groups {
		numbers[i+1] = w.newPage()
	}
	for i, group := range groups {
		var before, after uint32
		if level == flagLeaf {
			before, after = numbers[i], numbers[i+2]
		}
		w.writePage(numbers[i+1], t, level, before, after, group)
		theirFirstKeys, firstKeys = append(theirFirstKeys, firstKeys[0]), firstKeys[len(group):]
		parent := node{data: le.AppendUint32(nil, numbers[i+1])}
		if len(firstKeys) > 0 {
			parent.key = firstKeys[0]
		}
		parents = append(parents, parent)
	}
	return parents, theirFirstKeys
}

// split cuts nodes into as many as fit a page.
func (w *writer) split(nodes []node) (groups [][]node) {
	const spare = 64 // for the reserved tags, and the prefix or the root's header
	room := w.PageSize - headerSize - spare
	start, used := 0, 0
	for i, n := range nodes {
		size := len(n.key) + len(n.data) + 8
		if size > room {
			panic("esetest: a row is larger than a page")
		}
		if used+size > room || w.Fanout > 0 && i-start == w.Fanout {
			groups, start, used = append(groups, nodes[start:i]), i, 0
		}
		used += size
	}
	return append(groups, nodes[start:])
}

func (w *writer) writePage(number uint32, t tree, flags, before, after uint32, nodes []node) {
	if end := (int(number) + 2) * w.PageSize; end > len(w.file) {
		w.file = append(w.file, make([]byte, end-len(w.file))...)
	}
	page := w.file[(int(number)+1)*w.PageSize:][:w.PageSize]
	lines := make([][]byte, max(w.Reserved, 1))
	var prefix []byte
	if flags&flagRoot != 0 {
		lines[0] = make([]byte, rootHeaderSize)
	} else {
		prefix = nodes[0].key[:min(len(nodes[0].key), rootHeaderSize)]
		lines[0] = prefix
	}
	for _, n := range nodes {
		lines = append(lines, n.encode(prefix))
	}
	used := 0
	for i, line := range lines {
		tag := page[len(page)-4*(i+1):]
		le.PutUint16(tag, uint16(len(line)))
		le.PutUint16(tag[2:], uint16(used))
		used += copy(page[headerSize+used:], line)
	}
	le.PutUint32(page[16:], before)
	le.PutUint32(page[20:], after)
	le.PutUint32(page[24:], t.object)
	le.PutUint16(page[28:], uint16(len(page)-headerSize-used-4*len(lines)))
	le.PutUint16(page[32:], uint16(used))
	le.PutUint16(page[34:], uint16(w.Reserved<<12|len(lines)))
	le.PutUint32(page[36:], flags|t.flags|flagsOfFormat)
	le.PutUint32(page[64:], number)
	Seal(page)
}

func (n node) encode(prefix []byte) (line []byte) {
	shared := 0
	for shared < min(len(prefix), len(n.key)) && prefix[shared] == n.key[shared] {
		shared++
	}
	if shared > 2 {
		line = le.AppendUint16(line, 0x8000|uint16(shared))
	} else {
		shared = 0
	}
	return slices.Concat(le.AppendUint16(line, uint16(len(n.key)-shared)), n.key[shared:], n.data)
}
