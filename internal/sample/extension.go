package sample

import (
	"cmp"
	"slices"
)

// The fixed shape of a content index extension (MS-CIFO 2.6).
const (
	tableSignature  = 0x4B52
	categorySymbols = 0x82
	deltaThreshold  = 0x80
	dataStart       = 720 // the bit of a data page at which its ids begin
	bookmarks       = 8
	bookmarkEvery   = 512 // documents
	morePagesTag    = 0x50
	lastPageTag     = 0x4C
)

// valueBits is the BitsUsed of each category. Category 0 repeats the value before.
var valueBits = [...]int{0, 3, 7, 10, 24}

// extension writes a .cix file.
type extension struct {
	stream
	terms    int // how many more terms it takes; each costs two pages or more
	fromZero bool
	end      int64 // the bit after the last key
}

// offer adds a term if there is room, and returns its link. The first term that
// is turned away gets the link that leads nowhere.
func (e *extension) offer(docs []uint32, counts []uint16) (page uint32, linked bool) {
	e.terms--
	if e.terms < 0 {
		return noExtension, e.terms == -1
	}
	return e.add(docs, counts), true
}

// symbol is one document as a data page codes it.
type symbol struct {
	number    int
	delta     uint32
	deltaBits int // after the code, for a delta at or over the threshold
	valueBits int
}

func symbolFor(delta uint32, value uint16, repeated bool) symbol {
	category := 0
	if !repeated {
		for category = 1; log2(int(value)) > valueBits[category]; {
			category++
		}
	}
	s := symbol{number: category * categorySymbols, delta: delta, valueBits: valueBits[category]}
	switch {
	case delta < deltaThreshold:
		s.number += int(delta)
	case delta < 1<<16:
		s.number, s.deltaBits = s.number+deltaThreshold, 16
	default:
		s.number, s.deltaBits = s.number+deltaThreshold+1, 32
	}
	return s
}

// add writes the KeyExtensionData of one key, and returns its first page.
func (e *extension) add(docs []uint32, values []uint16) uint32 {
	page := uint32(e.Len() / PageBits)
	// Every symbol needs a code, and the floor keeps the longest one short.
	weights := slices.Repeat([]int{1 + len(docs)/8192}, len(valueBits)*categorySymbols)
	for i := 1; i < len(docs); i++ {
		weights[symbolFor(docs[i]-docs[i-1], values[i], values[i] == values[i-1]).number] += 8
	}
	codes := huffman(weights)

	e.Bits(tableSignature, 16)
	e.Bits(uint32(len(valueBits)), 32)
	for category, bits := range valueBits {
		for _, field := range []int{categorySymbols, deltaThreshold, bits, category * categorySymbols} {
			e.Bits(uint32(field), 32)
		}
	}
	for _, c := range codes {
		e.Bits(uint32(c.length), 5)
		e.Bits(c.bits, c.length)
	}
	e.AlignPage()

	var previous uint32
	var symbols []symbol
	for len(docs) > 0 {
		symbols = fitPage(symbols[:0], codes, previous, docs, values)
		e.dataPage(codes, symbols, docs, values)
		if !e.fromZero {
			previous = docs[len(symbols)-1]
		}
		docs, values = docs[len(symbols):], values[len(symbols):]
		e.spill()
	}
	e.end = e.Len()
	return page
}

func isBookmark(i int) bool { return i%bookmarkEvery == 0 && i/bookmarkEvery < bookmarks }

// fitPage appends the symbols of as many documents as a data page holds.
func fitPage(symbols []symbol, codes []code, previous uint32, docs []uint32, values []uint16) []symbol {
	size := dataStart
	for i, doc := range docs {
		s := symbolFor(doc-previous, values[i], !isBookmark(i) && values[i] == values[i-1])
		size += codes[s.number].length + s.deltaBits + s.valueBits
		if size > PageBits {
			break
		}
		symbols, previous = append(symbols, s), doc
	}
	return symbols
}

// dataPage writes the first len(symbols) of the remaining documents.
func (e *extension) dataPage(codes []code, symbols []symbol, docs []uint32, values []uint16) {
	const entriesAt, entryBits = 80, 80
	start := e.Len()
	tag := uint32(morePagesTag)
	if len(symbols) == len(docs) {
		tag = lastPageTag
	}
	marked := min(bookmarks, (len(symbols)+bookmarkEvery-1)/bookmarkEvery)
	e.Bits(tag, 8)
	e.Bits(uint32(marked), 8)
	e.Bits(docs[len(symbols)-1], 32)
	e.Bits(uint32(len(docs)), 32)
	e.Bytes(make([]byte, bookmarks*entryBits/8))

	entry := func(i int) int64 { return start + entriesAt + int64(i/bookmarkEvery)*entryBits }
	for i, s := range symbols {
		if isBookmark(i) {
			e.Patch(entry(i), docs[i], 32)
			e.Patch(entry(i)+32, uint32(i), 16)
			e.Patch(entry(i)+48, uint32(e.Len()-start), 16)
		}
		e.Bits(codes[s.number].bits, codes[s.number].length)
		e.Bits(s.delta, s.deltaBits)
	}
	for i, s := range symbols {
		if isBookmark(i) {
			e.Patch(entry(i)+64, uint32(e.Len()-start), 16)
		}
		e.Bits(uint32(values[i]), s.valueBits)
	}
	e.AlignPage()
}

// code is the bit sequence of a symbol.
type code struct {
	bits   uint32
	length int
}

// huffman returns a shortest prefix code for symbols of the given weights.
func huffman(weights []int) []code {
	type node struct{ weight, symbol, zero, one int }
	leaves := len(weights)
	nodes := make([]node, leaves, 2*leaves)
	for i, weight := range weights {
		nodes[i] = node{weight: weight, symbol: i}
	}
	slices.SortStableFunc(nodes, func(a, b node) int { return cmp.Compare(a.weight, b.weight) })

	// Leaves and joined nodes are two queues, each in order of weight.
	leaf, joined := 0, leaves
	lightest := func() int {
		if leaf < leaves && (joined == len(nodes) || nodes[leaf].weight <= nodes[joined].weight) {
			leaf++
			return leaf - 1
		}
		joined++
		return joined - 1
	}
	for range leaves - 1 {
		zero, one := lightest(), lightest()
		nodes = append(nodes, node{weight: nodes[zero].weight + nodes[one].weight, zero: zero, one: one})
	}

	paths := make([]code, len(nodes))
	for i := len(nodes) - 1; i >= leaves; i-- {
		paths[nodes[i].zero] = code{paths[i].bits << 1, paths[i].length + 1}
		paths[nodes[i].one] = code{paths[i].bits<<1 | 1, paths[i].length + 1}
	}
	codes := make([]code, leaves)
	for i, n := range nodes[:leaves] {
		codes[n.symbol] = paths[i]
	}
	return codes
}
