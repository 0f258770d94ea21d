package sample

import "math"

// sparseArray is a value for each id up to last (MS-CIFO 2.2.6).
type sparseArray struct {
	last        uint32 // 0 for an empty array
	fallback    float32
	denominator float32
	stored      uint32 // the fallback as blocks store it
	value       func(doc uint32) uint32
}

func (a sparseArray) storage(version uint16) *Storage {
	s := &Storage{Version: version, Primary: 1}
	if a.last == 0 {
		s.Fixed(Words(math.MaxUint32))
	} else {
		s.Fixed(Words(a.last))
	}
	s.Variable(Words(math.Float32bits(a.fallback)))
	s.Variable(Words(math.Float32bits(a.denominator)))
	for number := uint32(0); a.last > 0 && number <= a.last/256; number++ {
		s.Fixed(Words(number))
		s.Variable(a.block(number))
	}
	return s
}

func (a sparseArray) block(number uint32) []byte {
	data := make([]byte, 64)
	var previous uint32
	var runs byte
	for i := range uint32(256) {
		if i%8 == 0 {
			data[i/8*2] = runs
		}
		value := a.stored
		if doc := number*256 + i; doc > 0 && doc <= a.last {
			value = a.value(doc)
		}
		if i == 0 || value != previous {
			data[i/8*2+1] |= 1 << (i % 8)
			data = appendWords(data, value)
			runs++
		}
		previous = value
	}
	return data
}

// staticRanks returns query-independent ranks; floats asks for them uncompressed.
func staticRanks(last uint32, seed uint64, floats bool) sparseArray {
	const fallback, denominator = 8, 0.25
	store := func(rank float32) uint32 {
		if floats {
			return math.Float32bits(rank)
		}
		return uint32(rank / denominator)
	}
	return sparseArray{last, fallback, denominator, store(fallback), func(doc uint32) uint32 {
		return store(fallback + float32(mix(seed+uint64(doc/12))%64)*denominator)
	}}
}

// languages returns detected languages: English, with stretches of a few others.
func languages(last uint32, seed uint64) sparseArray {
	const english, french, german, russian, japanese = 0x09, 0x0C, 0x07, 0x19, 0x11
	ids := []uint32{english, english, english, english, french, german, russian, japanese}
	return sparseArray{last: last, denominator: 1, value: func(doc uint32) uint32 {
		if doc < 100 {
			return english
		}
		return ids[mix(seed+uint64(doc/50))%uint64(len(ids))]
	}}
}
