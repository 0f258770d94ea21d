package ese

// appendXpress unpacks a 16-bit size and then the plain LZ77 of [MS-XCA]: a DWORD of flags,
// highest first, says of each of the next 32 items whether it is a byte or a match.
func appendXpress(to, packed []byte) (out []byte, ok bool) {
	in := xpressInput{rest: packed}
	start := len(to)
	end := start + int(in.take(2))
	var flags uint32
	for item := 0; len(to) < end && !in.failed; item++ {
		if item%32 == 0 {
			flags = in.take(4)
		}
		if flags<<(item%32)>>31 == 0 {
			to = append(to, byte(in.take(1)))
			continue
		}
		distance, length := in.match()
		if distance > len(to)-start || length > int64(end-len(to)) {
			return nil, false
		}
		for range length {
			to = append(to, to[len(to)-distance])
		}
	}
	return to, !in.failed
}

type xpressInput struct {
	rest   []byte
	failed bool

	nibble    uint32 // the half of a byte of lengths that the next long match takes
	hasNibble bool
}

func (in *xpressInput) take(size int) uint32 {
	if len(in.rest) < size {
		in.failed = true
		return 0
	}
	n := unsigned(in.rest[:size])
	in.rest = in.rest[size:]
	return uint32(n)
}

// match reads a distance and a length, which goes on in ever larger fields while each is full.
func (in *xpressInput) match() (distance int, length int64) {
	const shortest = 3
	first := in.take(2)
	n := first & 7
	if n == 7 {
		n += in.takeNibble()
	}
	if n == 7+15 {
		n += in.take(1)
	}
	if n == 7+15+255 {
		n = in.take(2)
		if n == 0 {
			n = in.take(4)
		}
		in.failed = in.failed || n < 7+15
	}
	return int(first>>3) + 1, int64(n) + shortest
}

func (in *xpressInput) takeNibble() uint32 {
	in.hasNibble = !in.hasNibble
	if !in.hasNibble {
		return in.nibble
	}
	both := in.take(1)
	in.nibble = both >> 4
	return both & 15
}
