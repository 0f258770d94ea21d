package compose

import (
	"bytes"
	"slices"
	"unicode/utf8"
)

const (
	// mostWeighed is how many tokens of a position are looked at. Real ones have up to four.
	mostWeighed = 6
	// mostPieces bounds a compound. One of more than 64 characters is cut into pieces, which stand at successive positions.
	mostPieces = 64
	// shortestCut is the least that a key keeps of 64 characters, some of which may be hyphens.
	shortestCut = 48
)

// A cover is a compound, with its parts in it.
type cover struct {
	text   []byte
	pieces []int // tokens
	parts  []part
	done   int // the bytes of the text up to the end of the last part
}

// A part is a token, the tokens of its position, and its bytes in the compound.
type part struct {
	token, first, end int
	start, stop       int
}

// findCompound reports whether a token of a position is made of the words from there on. It tries the longest first.
func (c *Composer) findCompound(first, end int) bool {
	var room [mostWeighed]int
	candidates := room[:0]
	for i := first; i < min(end, first+mostWeighed); i++ {
		if !c.tokens[i].isDerived {
			candidates = append(candidates, i)
		}
	}
	slices.SortStableFunc(candidates, func(a, b int) int { return len(c.key(b)) - len(c.key(a)) })
	return slices.ContainsFunc(candidates, func(compound int) bool { return c.tryCover(compound, first) })
}

func (c *Composer) tryCover(compound, first int) bool {
	v := &c.cover
	*v = cover{text: append(v.text[:0], c.key(compound)...), pieces: append(v.pieces[:0], compound), parts: v.parts[:0]}
	for first < len(c.tokens) {
		isNext := len(v.parts) == 0 || c.tokens[first].Position == c.tokens[first-1].Position+1
		if !isNext || !c.addPart(first) && !c.addPiece(first) {
			break
		}
		first = v.parts[len(v.parts)-1].end
	}
	return len(v.parts) > 0 && !bytes.ContainsFunc(v.text[v.done:], isAlphanumeric)
}

// addPart reports whether a word of a position is what comes next in the compound. It takes the shortest that is.
func (c *Composer) addPart(first int) bool {
	v := &c.cover
	best := part{token: -1, first: first, end: c.endOf(first)}
	for i := first; i < min(best.end, first+mostWeighed); i++ {
		if c.tokens[i].isDerived || slices.Contains(v.pieces, i) {
			continue
		}
		start, stop := locate(v.text, v.done, c.key(i))
		if stop > start && (best.token < 0 || stop < best.stop) {
			best.token, best.start, best.stop = i, start, stop
		}
	}
	if best.token >= 0 {
		v.parts, v.done = append(v.parts, best), best.stop
	}
	return best.token >= 0
}

// addPiece reports whether the compound has a further piece, with which a word of a position comes next.
func (c *Composer) addPiece(first int) bool {
	v := &c.cover
	n, length := len(v.pieces), len(v.text)
	if n > len(v.parts) || n == mostPieces || utf8.RuneCount(c.key(v.pieces[n-1])) < shortestCut {
		return false
	}
	holder := part{token: -1, first: first, end: c.endOf(first)}
	if n < len(v.parts) {
		holder = v.parts[n]
	}
	for i := holder.first; i < min(holder.end, holder.first+mostWeighed); i++ {
		if i == holder.token || c.tokens[i].isDerived {
			continue
		}
		v.text, v.pieces = append(v.text, c.key(i)...), append(v.pieces, i)
		if c.addPart(first) {
			return true
		}
		v.text, v.pieces = v.text[:length], v.pieces[:n]
	}
	return false
}

// locate returns where the letters and digits of a word stand in a text, if they are its next from a byte on.
func locate(text []byte, from int, word []byte) (start, stop int) {
	start, stop = -1, from
	for _, r := range string(word) {
		if !isAlphanumeric(r) {
			continue
		}
		skipped := bytes.IndexFunc(text[stop:], isAlphanumeric)
		next, size := utf8.DecodeRune(text[stop+max(skipped, 0):])
		if skipped < 0 || next != r {
			return 0, 0
		}
		if start < 0 {
			start = stop + skipped
		}
		stop += skipped + size
	}
	if start < 0 {
		return 0, 0
	}
	return start, stop
}

// writeCompound writes the compound that has been found, and returns the next token. One that has lost
// all its punctuation, as those with hyphens have, reads better as its parts.
func (c *Composer) writeCompound(first int) (next int) {
	v, start := &c.cover, len(c.text)
	isJoined := bytes.ContainsFunc(v.text, func(r rune) bool { return !isAlphanumeric(r) })
	if isJoined {
		c.text = append(c.text, v.text...)
	}
	for i, p := range v.parts {
		if isJoined {
			c.place(p.first, p.end, int32(start+p.start), int32(start+p.stop))
			c.tokens[p.token].Shown = true
			continue
		}
		if i > 0 {
			c.text = append(c.text, ' ')
		}
		c.writeKey(p.token, p.first, p.end)
	}
	next = v.parts[len(v.parts)-1].end
	whole := &c.tokens[v.pieces[0]]
	whole.Start, whole.End, whole.More = int32(start), int32(len(c.text)), c.tokens[next-1].Position-c.tokens[first].Position
	return next
}
