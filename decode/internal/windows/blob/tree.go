package blob

import (
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

// A sense is what one value of a stream means.
type sense struct {
	field   *annotate.Field
	derived int64
	text    func() string // nil if the value speaks for itself
}

// A streamTree reads one stream against a cursor. The blob has settled what is wrong with it.
type streamTree struct {
	blob   *Blob
	stream *stream
	sense  func(index int) sense
}

// decodeStream reads a stream, if the blob has it.
func (b *Blob) decodeStream(c *cursor.Cursor, number int, group *annotate.Field, senseOf func(index int) sense) {
	if number >= len(b.streams) {
		return
	}
	t := &streamTree{b, &b.streams[number], senseOf}
	c.Open(group)
	c.U32(valueCount)
	c.U32(streamLength)
	if t.stream.words > 0 {
		span := annotate.Span{Start: c.Pos(), Len: 64 * int64(t.stream.words), Layout: Layout}
		c.Branch(packedWords, span, t.decodeWords)
		c.Describe(func() string { return words.Count(t.stream.words, "word") })
		c.MoveTo(span.End())
	}
	c.Close()
	c.Describe(func() string {
		return words.Count(t.stream.count, "value") + " in " + words.Count(t.stream.words, "word")
	})
}

// finish raises the blob's findings, and passes what follows its streams.
func (b *Blob) finish(c *cursor.Cursor) {
	for _, f := range b.Findings {
		c.Report(f)
		if f.Rule == excessBytes {
			c.Slack(excess, c.Left())
		}
	}
}

func (t *streamTree) decodeWords(c *cursor.Cursor) {
	cursor.List(c, &cursor.Sequence[step]{Noun: "words", Step: t.decodeWord, Pass: t.pass}, &step{})
}

func (t *streamTree) pass(c *cursor.Cursor, at *step, most int64) (passed int64) {
	for ; passed < most && at.word < t.stream.usable; passed++ {
		*at = t.blob.after(t.stream, *at)
	}
	c.MoveTo(t.position(at.word))
	return passed
}

func (t *streamTree) position(index int) int64 { return 8 * int64(t.stream.offsetOf(index)) }

func (t *streamTree) decodeWord(c *cursor.Cursor, at *step) bool {
	if at.word >= t.stream.usable {
		return false
	}
	w, next := t.blob.word(t.stream, at.word), t.blob.after(t.stream, *at)
	if w.isEscape() {
		t.decodeEscape(c, w, *at)
	} else {
		t.decodePlain(c, w, *at)
	}
	*at = next
	return true
}

func (t *streamTree) decodePlain(c *cursor.Cursor, w word, at step) {
	c.Open(plainWord)
	t.decodeValues(c, w, at.value)
	c.Close()
	c.Describe(func() string { return t.summary(at, len(w.widths())) })
}

func (t *streamTree) summary(at step, values int) string {
	text := fmt.Sprintf("word %d · %s", at.word, words.Count(values, "value"))
	if s := t.sense(at.value); s.text != nil && values > 0 {
		text += " from " + s.text()
	}
	return text
}

func (t *streamTree) decodeEscape(c *cursor.Cursor, w word, at step) {
	source := t.blob.word(t.stream, w.source)
	copied, isNext := w.times*len(source.widths()), w.source > at.word
	c.Open(escapeWord)
	if c.Bits(escapeCode, 8) == repeatEscape {
		c.Bits(repeats, 8)
		c.Bits(direction, 1)
	}
	if !isNext {
		c.Bits(distance, 10)
		c.Derive(int64(w.source))
	}
	c.PointWithin(t.position(w.source))
	shown := len(source.widths())
	if !isNext {
		t.decodeCopies(c, source, w.source, at.value)
	}
	if copied > shown {
		c.Aside(copiedValue)
		c.Describe(func() string {
			return "the same " + words.Count(w.times-1, "more time") + ": " + words.Count(copied-shown, "value")
		})
		c.PointWithin(t.position(w.source))
	}
	t.decodeValues(c, w, at.value+copied)
	if isNext {
		t.decodePlain(c, source, step{w.source, at.value})
	}
	c.Close()
	c.Describe(func() string {
		return t.summary(at, copied+len(w.widths())) + fmt.Sprintf(" · copies word %d", w.source)
	})
}

func (t *streamTree) decodeCopies(c *cursor.Cursor, source word, index, first int) {
	at := t.position(index) + 8
	for i, v := range source.appendValues(nil) {
		c.Aside(copiedValue)
		c.Describe(func() string { return describeValue(uint64(v), t.sense(first+i)) })
		c.PointWithin(min(at, t.position(index+1)-1))
		at += int64(source.widths()[i])
	}
}

// decodeValues reads a selector and the values that it cuts.
func (t *streamTree) decodeValues(c *cursor.Cursor, w word, first int) {
	c.Bits(selector, 8)
	end := c.Pos() + int64(w.room)
	for i, width := range w.widths() {
		s := t.sense(first + i)
		v := c.Wide(s.field, uint(width))
		c.Derive(s.derived)
		c.Describe(func() string { return describeValue(v, s) })
	}
	c.Skip(leftover, end-c.Pos())
}

func describeValue(v uint64, s sense) string {
	if s.text == nil {
		return words.Number(v)
	}
	return fmt.Sprintf("%d → %s", v, s.text())
}

// memberSense gives that of a value in a stream of rising lists.
func (l *Lists) memberSense(r role, index int, describe func(list int, member uint32) string) sense {
	list := l.holding(index)
	s := sense{field: r.value, derived: unknownSum}
	if start, end := l.Bounds(list); start == index && end > start {
		s.field = r.first
	}
	if index < len(l.members) {
		s.derived = int64(l.members[index])
		s.text = func() string { return describe(list, l.members[index]) }
	}
	return s
}

// lengthSense gives that of a value in a stream of lengths.
func (l *Lists) lengthSense(r role, list int, describe func(length int) string) sense {
	s := sense{field: r.value}
	if start, end := l.Bounds(list); end > start {
		s.text = func() string { return describe(end - start) }
	}
	return s
}
