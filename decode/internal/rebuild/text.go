package rebuild

import (
	"slices"
	"strconv"

	"cifoscope/annotate"
)

// A Text is one property of one document, or a piece of a very long one.
type Text struct {
	Doc, Pid uint32
	Text     string
	// Words holds only until the next Text.
	Words []Word
	// Doubtful says that a word comes from a partial record. Holed says that a
	// position has no word, or that nothing tells where the text ends.
	Doubtful, Holed bool
	Continues       bool // the next Text is more of the same property
}

// A Word is the bytes of a Text from Start up to End.
type Word struct {
	Start, End int32
	Position   uint32
	Doubtful   bool
	proof      proof
}

// Span returns the bits that give the word's position, in an index of some layout.
func (w *Word) Span(layout *annotate.Layout) annotate.Span {
	return annotate.Span{Start: int64(w.proof >> 6), Len: int64(w.proof & 63), Layout: layout}
}

// A composer joins sorted occurrences into texts.
type composer struct {
	limits
	keepWords bool
	yield     func(*Text) bool

	current  Text
	text     []byte
	count    int    // of the words in text
	position uint32 // of the last word
	start    int    // where that word starts in text
	shared   bool   // it shares its position, and the brace is still open
	length   uint32 // as a BOF or EOF record gives it; zero if none has
	started  bool
}

// take adds a batch, and reports whether more is wanted. Occurrences and terms
// lie scattered in it: fetching some of each in a loop of their own lets the
// cache misses overlap.
func (c *composer) take(b *batch) bool {
	const ahead = 256
	var near [ahead]occurrence
	var terms [ahead]term
	for order := range slices.Chunk(b.order, ahead) {
		for i, key := range order {
			near[i] = b.occurrences[key&indexMask]
		}
		for i := range order {
			terms[i] = termAt(b.data[near[i].term:])
		}
		for i := range order {
			if !c.add(terms[i], &near[i]) {
				return false
			}
		}
	}
	return true
}

func (c *composer) add(t term, o *occurrence) bool {
	if o.sortKey[byDoc] != c.current.Doc || o.sortKey[byPid] != c.current.Pid || !c.started {
		if !c.finish() {
			return false
		}
		c.current.Doc, c.current.Pid, c.started = o.sortKey[byDoc], o.sortKey[byPid], true
	}
	if t.header()&length != 0 {
		if t.header()&doubtful == 0 || c.length == 0 {
			c.length = o.sortKey[byPosition]
		}
		return true
	}
	if (c.count >= c.words || len(c.text) >= c.textBytes) && !c.emit(true) {
		return false
	}
	c.word(t, o)
	return true
}

func (c *composer) word(t term, o *occurrence) {
	position := o.sortKey[byPosition]
	if position == c.position && c.count > 0 {
		c.share()
	} else {
		c.gapUpTo(position - 1)
		c.space()
	}
	c.position, c.start = position, len(c.text)
	c.text = append(c.text, t[termHeader:]...)
	c.count++
	doubt := t.header()&doubtful != 0
	c.current.Doubtful = c.current.Doubtful || doubt
	if c.keepWords {
		c.current.Words = append(c.current.Words, Word{int32(c.start), int32(len(c.text)), position, doubt, o.proof})
	}
}

// share prepares for another word at the position of the last: {one|another}.
func (c *composer) share() {
	if !c.shared {
		c.text, c.shared = slices.Insert(c.text, c.start, '{'), true
		if c.keepWords {
			last := &c.current.Words[c.count-1]
			last.Start, last.End = last.Start+1, last.End+1
		}
	}
	c.text = append(c.text, '|')
}

// gapUpTo ends the last position, and marks those after it that have no word.
func (c *composer) gapUpTo(position uint32) {
	if c.shared {
		c.text, c.shared = append(c.text, '}'), false
	}
	if position > c.position {
		c.space()
		c.text = append(strconv.AppendUint(append(c.text, "[…"...), uint64(position-c.position), 10), ']')
		c.current.Holed = true
	}
}

func (c *composer) space() {
	if len(c.text) > 0 {
		c.text = append(c.text, ' ')
	}
}

// finish yields the current text, if there is one.
func (c *composer) finish() bool {
	if !c.started {
		return true
	}
	c.gapUpTo(c.length)
	c.current.Holed = c.current.Holed || c.length == 0
	c.position, c.length, c.started = 0, 0, false
	return c.emit(false)
}

func (c *composer) emit(continues bool) bool {
	c.gapUpTo(0)
	c.current.Text, c.current.Continues = string(c.text), continues
	more := c.yield(&c.current)
	c.text, c.count = c.text[:0], 0
	c.current = Text{Doc: c.current.Doc, Pid: c.current.Pid, Words: c.current.Words[:0]}
	return more
}
