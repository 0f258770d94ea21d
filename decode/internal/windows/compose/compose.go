// Package compose makes a readable text of the keys that stand at a property's positions in the
// index of Windows 10 or 11. Several keys may share one: a compound stands with its first part,
// and a normalised number or date with the word that it comes from.
package compose

import (
	"bytes"
	"regexp"
	"strconv"
	"unicode"
)

// Unplaced is the position of a word whose own is lost.
const Unplaced = 1 << 31

// The steps from one position to the next that are no gap.
const (
	sentenceStep = 3
	lineStep     = 5
)

// A Token is one key at one position.
type Token struct {
	Position uint32 // counts from 1
	Tag      uint32 // for the caller
	Field    uint64 // likewise

	// Start and End are the bytes of the text that it stands for. More is the positions after its own that those take.
	Start, End int32
	More       uint32
	// Shown marks the one token of a position that is a word of the text.
	Shown bool

	from, to  int32 // of its key
	isDerived bool
}

// A Text is a property, or a piece of one. Its lists hold only until the next.
type Text struct {
	Text   string
	Tokens []Token
	Breaks []int
	// Empty counts the positions that have no word.
	Empty uint32
}

// A Composer takes the tokens of one property after the other, in order.
type Composer struct {
	// MarkGaps says that words may be missing, so that no empty position is taken for the end of a line.
	MarkGaps bool
	// Sparse says that it is given only some of the words. They are then just listed.
	Sparse bool

	tokens []Token
	keys   []byte
	text   []byte
	out    Text
	last   uint32 // position
	cover  cover
}

var derived = regexp.MustCompile(`^(nn\d+(d\d+)?(\D{1,3}\d*)?|dd\d{8}|tt\d{8})$`)

// IsDerived reports whether a key has the form of a normalised number, date or time.
func IsDerived(key []byte) bool {
	return len(key) > 2 && key[0] == key[1] && key[2] >= '0' && key[2] <= '9' && (key[0] == 'n' && isDigits(key[2:]) || derived.Match(key))
}

func isDigits(key []byte) bool {
	return !bytes.ContainsFunc(key, func(r rune) bool { return r < '0' || r > '9' })
}

func isAlphanumeric(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }

// Add takes the next token.
func (c *Composer) Add(key []byte, t Token) {
	t.from = int32(len(c.keys))
	c.keys = append(c.keys, key...)
	t.to, t.isDerived = int32(len(c.keys)), IsDerived(key)
	c.tokens = append(c.tokens, t)
}

// IsFull reports whether a piece should end before a position. It ends at a break, if one comes in time.
func (c *Composer) IsFull(next uint32) bool {
	const enough, most, mostBytes = 200_000, 1 << 18, 8 << 20
	n := len(c.tokens)
	return n >= most || len(c.keys) >= mostBytes || n >= enough && next-c.tokens[n-1].Position > 1
}

func (c *Composer) key(i int) []byte { return c.keys[c.tokens[i].from:c.tokens[i].to] }

// endOf returns the end of the tokens that share the position of one.
func (c *Composer) endOf(first int) int {
	end := first + 1
	for end < len(c.tokens) && c.tokens[end].Position == c.tokens[first].Position && c.tokens[first].Position != Unplaced {
		end++
	}
	return end
}

// Finish returns the text of the tokens so far. Unless it continues, the next starts a property.
func (c *Composer) Finish(continues bool) *Text {
	c.out = Text{Tokens: c.tokens, Breaks: c.out.Breaks[:0]}
	c.text = c.text[:0]
	for first := 0; first < len(c.tokens); {
		c.separate(c.tokens[first].Position)
		first = c.write(first)
		c.last = c.tokens[first-1].Position
	}
	c.out.Text = string(c.text)
	c.tokens, c.keys = c.tokens[:0], c.keys[:0]
	if !continues {
		c.last = 0
	}
	return &c.out
}

// separate writes what stands before a position.
func (c *Composer) separate(position uint32) {
	step := position - c.last
	if len(c.text) > 0 {
		if step >= lineStep && !c.MarkGaps && !c.Sparse {
			c.out.Breaks = append(c.out.Breaks, len(c.text))
		}
		c.text = append(c.text, ' ')
	}
	switch {
	case c.Sparse || step <= 1:
	case position == Unplaced:
		c.text = append(c.text, "[at lost positions:] "...)
	case c.MarkGaps:
		c.out.Empty += step - 1
		c.text = append(strconv.AppendUint(append(c.text, "[…"...), uint64(step-1), 10), "] "...)
	}
}

// write writes the word or the compound that starts with a token, and returns the next token.
func (c *Composer) write(first int) (next int) {
	end := c.endOf(first)
	word, literals := c.plainest(first, end)
	if c.Sparse {
		for i := first; i < end; i++ {
			c.writeKey(i, i, i+1)
		}
		return end
	}
	if literals > 1 && c.findCompound(first, end) {
		return c.writeCompound(first)
	}
	c.writeKey(word, first, end)
	return end
}

// writeKey writes a token's key, for which some tokens then stand.
func (c *Composer) writeKey(word, first, end int) {
	start := int32(len(c.text))
	c.text = append(c.text, c.key(word)...)
	c.place(first, end, start, int32(len(c.text)))
	c.tokens[word].Shown = true
}

func (c *Composer) place(first, end int, start, stop int32) {
	for i := first; i < end; i++ {
		c.tokens[i].Start, c.tokens[i].End = start, stop
	}
}

// plainest returns the shortest of some tokens, if need be one with no letter or a derived one, and how many are not derived.
func (c *Composer) plainest(first, end int) (word, literals int) {
	if end == first+1 {
		return first, 1
	}
	const penalty = 1 << 16
	least := 4 * penalty
	for i := first; i < end; i++ {
		cost := len(c.key(i))
		if c.tokens[i].isDerived {
			cost += 2 * penalty
		} else {
			literals++
		}
		if !bytes.ContainsFunc(c.key(i), isAlphanumeric) {
			cost += penalty
		}
		if cost < least {
			word, least = i, cost
		}
	}
	return word, literals
}

// IsAdjacent reports whether nothing but the end of a sentence or of a line lies in a step between two words.
func IsAdjacent(step uint32) bool { return step == 1 || step == sentenceStep || step == lineStep }
