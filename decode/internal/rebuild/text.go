package rebuild

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"cifoscope/annotate"
)

// A Text is one property of one document, or a piece of a very long one.
type Text struct {
	Doc, Pid uint32
	Text     string
	Accented string // empty unless it differs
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
	// AccentedStart and AccentedEnd are the same in the Text's Accented, if it has one.
	AccentedStart, AccentedEnd int32
	Position                   uint32
	Doubtful                   bool
	proof                      proof
}

// Span returns the bits that give the word's position, in an index of some layout.
func (w *Word) Span(layout *annotate.Layout) annotate.Span {
	return annotate.Span{Start: int64(w.proof >> 6), Len: int64(w.proof & 63), Layout: layout}
}

// A composer joins sorted occurrences into texts.
type composer struct {
	limits
	keepWords, incomplete bool
	yield                 func(*Text) bool

	current  Text
	text     []byte
	count    int    // of the words in text
	position uint32 // of the last word
	start    int    // where that word starts in text
	shared   bool   // it shares its position, and the brace is still open
	length   uint32 // as a BOF or EOF record gives it; zero if none has
	started  bool
	accents  []accent
	// hasText says that the document has had a text. Until then, wordless says that
	// it has had a property without words, which is wordlessPid.
	hasText, wordless bool
	wordlessPid       uint32
}

// An accent is the accented form of the bytes of a text from start up to end.
type accent struct {
	start, end int
	text       string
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
		if !c.finish() || o.sortKey[byDoc] != c.current.Doc && !c.finishDocument() {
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
	if t.header()&accented != 0 {
		plain, with, _ := bytes.Cut(t[termHeader:], []byte{0})
		c.text = c.text[:c.start+len(plain)]
		c.accents = append(c.accents, accent{c.start, len(c.text), string(with)})
	}
	c.count++
	doubt := t.header()&doubtful != 0
	c.current.Doubtful = c.current.Doubtful || doubt
	if c.keepWords {
		c.current.Words = append(c.current.Words, Word{Start: int32(c.start), End: int32(len(c.text)), Position: position, Doubtful: doubt, proof: o.proof})
	}
}

// share prepares for another word at the position of the last: {one|another}.
func (c *composer) share() {
	if !c.shared {
		c.text, c.shared = slices.Insert(c.text, c.start, '{'), true
		if n := len(c.accents) - 1; n >= 0 && c.accents[n].start == c.start {
			c.accents[n].start++
			c.accents[n].end++
		}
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
	if c.position == 0 && !c.incomplete {
		if !c.wordless {
			c.wordless, c.wordlessPid = true, c.current.Pid
		}
		c.length, c.started = 0, false
		return true
	}
	c.gapUpTo(c.length)
	c.current.Holed = c.current.Holed || c.length == 0
	c.position, c.length, c.started = 0, 0, false
	return c.emit(false)
}

// finishDocument also yields an empty text for a document that has had none.
func (c *composer) finishDocument() bool {
	more := c.finish()
	if c.wordless && !c.hasText {
		c.current.Pid = c.wordlessPid
		more = c.emit(false)
	}
	c.wordless, c.hasText = false, false
	return more
}

// accented returns the text with its accents, and says where its words are in that.
func (c *composer) accented() string {
	if len(c.accents) == 0 {
		return ""
	}
	var b strings.Builder
	done, words := 0, c.current.Words
	for _, a := range append(c.accents, accent{start: len(c.text), end: len(c.text)}) {
		shift := int32(b.Len() - done)
		b.Write(c.text[done:a.start])
		b.WriteString(a.text)
		for done = a.end; len(words) > 0 && int(words[0].Start) <= a.start; words = words[1:] {
			w := &words[0]
			if w.AccentedStart, w.AccentedEnd = w.Start+shift, w.End+shift; int(w.Start) == a.start {
				w.AccentedEnd = int32(b.Len())
			}
		}
	}
	return b.String()
}

func (c *composer) emit(continues bool) bool {
	c.gapUpTo(0)
	c.current.Text, c.current.Accented, c.current.Continues = string(c.text), c.accented(), continues
	more := c.yield(&c.current)
	c.text, c.accents, c.count, c.hasText = c.text[:0], c.accents[:0], 0, true
	c.current = Text{Doc: c.current.Doc, Pid: c.current.Pid, Words: c.current.Words[:0]}
	return more
}
