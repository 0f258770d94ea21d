package sample

import "iter"

const (
	consonants = "bcdfghklmnprstvz"
	vowels     = "aeiou"
	syllables  = len(consonants) * len(vowels)
)

// foreignWords end every vocabulary. They are in key order.
var foreignWords = []string{"бюджет", "поиск", "予算", "検索"}

// vocabulary is a sorted list of made-up words, each with a rank by frequency.
// Nothing is stored: a word follows from its place.
type vocabulary struct {
	seed       uint64
	size       int
	diacritics bool
}

// ranked yields, in key order, the place and rank of each word whose rank is below limit.
func (v vocabulary) ranked(limit int) iter.Seq2[int, int] {
	return func(yield func(place, rank int) bool) {
		step, rank := stride(v.size), int(mix(v.seed)%uint64(v.size))
		for place := range v.size {
			if rank < limit && !yield(place, rank) {
				return
			}
			rank += step
			if rank >= v.size {
				rank -= v.size
			}
		}
	}
}

// appendKey appends the key of a word. Its first syllables spell a number that
// grows with its place, which keeps the order; rare words get a longer ending.
func (v vocabulary) appendKey(key []byte, place, rank int) []byte {
	if foreign := place - (v.size - len(foreignWords)); foreign >= 0 {
		return append(key, contentKey(foreignWords[foreign], false)...)
	}
	stems := int64(syllables)
	for stems < int64(v.size) {
		stems *= int64(syllables)
	}
	key = append(key, 0)
	syllable := func(n int) { key = append(key, 0, consonants[n/len(vowels)], 0, vowels[n%len(vowels)]) }
	stem := int64(place) * stems / int64(v.size)
	for unit := stems / int64(syllables); unit > 0; unit /= int64(syllables) {
		syllable(int(stem / unit % int64(syllables)))
	}
	if rank < 30 {
		return key
	}
	r := seeded(v.seed, uint64(place))
	for range r.below(3) {
		syllable(r.below(syllables))
	}
	switch ending := r.below(32); {
	case ending == 0:
		return append(key[:0], contentKey(keyText(key)+"té", v.diacritics)...)
	case ending < 16:
		return append(key, 0, "lnrst"[ending%5])
	}
	return key
}
