package userstore

// A bitset takes memory only for the stretches in which a bit is set.
type bitset map[int64]*[pageBits / 8]byte

const pageBits = 1 << 15

func (b bitset) has(i int64) bool {
	page := b[i/pageBits]
	return page != nil && page[i%pageBits/8]&(1<<(i%8)) != 0
}

// add sets a bit, and reports whether it was set already.
func (b bitset) add(i int64) bool {
	had := b.has(i)
	if b[i/pageBits] == nil {
		b[i/pageBits] = new([pageBits / 8]byte)
	}
	b[i/pageBits][i%pageBits/8] |= 1 << (i % 8)
	return had
}
