package rebuild

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"strings"

	"cifoscope/decode/internal/cifo/index/record"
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
	Missing         uint32 // such positions
	Continues       bool   // the next Text is more of the same property
}

// A Word is the bytes of a Text from Start up to End.
type Word struct {
	Start, End int32
	// AccentedStart and AccentedEnd are the same in the Text's Accented, if it has one.
	AccentedStart, AccentedEnd int32
	Position                   uint32
	Doubtful                   bool
	Field                      record.Field // that gives the position
}

// A composer joins sorted occurrences into texts.
type composer struct {
	limits
	keepWords, incomplete bool
	yield                 func(*Text) bool
	each                  func(t term, at sortKey, field []record.Field) bool // see Job

	current  Text
	text     []byte
	count    int    // of the words in text
	position uint32 // of the last word
	start    int    // where that word starts in text
	shared   bool   // it shares its position, and the brace is still open
	length   uint32 // as a BOF or EOF record gives it; zero if none has
	sure     bool   // that record is not in doubt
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

// take adds a sorted batch, unless no more is wanted.
func (c *composer) take(b *batch) {
	others := b.others
	// catchUp adds the others that come before a sortKey, and returns the next.
	catchUp := func(to sortKey) (next sortKey, more bool) {
		for ; len(others) > 0; others = others[1:] {
			o := &b.occurrences[others[0]]
			if next = b.key(o); next.compare(to) >= 0 && to != afterAll {
				return next, true
			}
			if !c.add(termAt(b.data[o.term:]), next, b.fields[min(int(others[0]), len(b.fields)):]) {
				return next, false
			}
		}
		return afterAll, true
	}
	for i, t := range b.texts {
		at := sortKey{b.least + uint32(i/len(b.pids)), b.sortedPids[i%len(b.pids)]}
		touch(b.data, b.cells[t.start:t.end])
		for cell := t.start; cell < t.end; cell++ {
			at[byPosition] = cell - t.start + 1
			if b.cells[cell] == 0 {
				continue
			}
			next, more := catchUp(at)
			first := termAt(b.data[b.cells[cell]:])
			if !more || !c.add(first, at, b.cellFields[min(int(cell), len(b.cellFields)):]) {
				return
			}
			end := t.end
			if next[byDoc] == at[byDoc] && next[byPid] == at[byPid] {
				end = t.start + min(next[byPosition], t.end-t.start)
			}
			if first.header()&length == 0 {
				cell += c.plainWords(b.data, b.cells[cell+1:end])
			}
		}
		at[byPosition] = t.length
		if t.length > 0 {
			if _, more := catchUp(sortKey{at[byDoc], at[byPid]}); !more || !c.add(termAt(b.data[soundLength:]), at, nil) {
				return
			}
		}
	}
	catchUp(afterAll)
}

// touch brings scattered terms into the cache. In so short a loop the misses overlap.
//
//go:noinline
func touch(data []byte, cells []uint32) (sum byte) {
	for _, at := range cells {
		sum += data[at]
	}
	return sum
}

var afterAll = sortKey{math.MaxUint32, math.MaxUint32, math.MaxUint32}

// plainWords is a quicker add for the commonest words, which are short and have no flags.
// It is given the cells after the last word, and returns how many it has taken.
func (c *composer) plainWords(data []byte, cells []uint32) uint32 {
	const each = 1 + shortTerm
	if c.keepWords || c.shared {
		return 0
	}
	cells = cells[:max(min(len(cells), c.words-c.count, (c.textBytes-len(c.text))/each), 0)]
	text := slices.Grow(c.text, len(cells)*each)
	taken, size := joinShortTerms(text[len(text):cap(text)], data[:cap(data)], cells)
	if taken > 0 {
		c.text, c.count, c.position = text[:len(text)+size], c.count+taken, c.position+uint32(taken)
		c.start = len(c.text) - int(term(data[cells[taken-1]:]).header())
	}
	return uint32(taken)
}

//go:noinline
func joinShortTerms(text, data []byte, cells []uint32) (taken, size int) {
	le := binary.LittleEndian
	for i, cell := range cells {
		from := data[cell : int(cell)+termHeader+shortTerm : int(cell)+termHeader+shortTerm]
		n := int(le.Uint16(from))
		if n > shortTerm { // as it is with flags, and for an empty cell
			return i, size
		}
		to := text[size : size+1+shortTerm : size+1+shortTerm]
		to[0] = ' '
		le.PutUint64(to[1:], le.Uint64(from[termHeader:]))
		le.PutUint64(to[9:], le.Uint64(from[termHeader+8:]))
		size += 1 + n
	}
	return len(cells), size
}

// add takes an occurrence, whose field starts a list if words are kept.
func (c *composer) add(t term, at sortKey, field []record.Field) bool {
	if c.each != nil {
		return c.each(t, at, field)
	}
	if at[byDoc] != c.current.Doc || at[byPid] != c.current.Pid || !c.started {
		if !c.finish() || at[byDoc] != c.current.Doc && !c.finishDocument() {
			return false
		}
		c.current.Doc, c.current.Pid, c.started = at[byDoc], at[byPid], true
	}
	if t.header()&length != 0 {
		if t.header()&doubtful == 0 || c.length == 0 {
			c.length, c.sure = at[byPosition], t.header()&doubtful == 0
		}
		return true
	}
	if (c.count >= c.words || len(c.text) >= c.textBytes) && !c.emit(true) {
		return false
	}
	c.word(t, at, field)
	return true
}

func (c *composer) word(t term, at sortKey, field []record.Field) {
	position := at[byPosition]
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
		c.current.Words = append(c.current.Words, Word{
			Start:    int32(c.start),
			End:      int32(len(c.text)),
			Position: position,
			Doubtful: doubt,
			Field:    field[0],
		})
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
		c.current.Missing += position - c.position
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
	c.current.Holed = c.current.Holed || c.length == 0 || !c.sure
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
			w.AccentedStart, w.AccentedEnd = w.Start+shift, w.End+shift
			if int(w.Start) == a.start {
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
