package extension

import (
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

const (
	lastTag      = 0x4C
	moreTag      = 0x50
	maxBookmarks = 8
	entryBits    = 80
	streamsStart = 80 + maxBookmarks*entryBits
)

// A number is a field of a data page's header, with its place.
type number struct {
	value int64
	span  annotate.Span
}

type bookmark struct{ doc, before, docOffset, occOffset number }

// A dataPage is an ExtensionDataPage whose header has been read.
type dataPage struct {
	key        *key
	page       int64
	start      int64
	tag        uint32
	last, left number
	marks      []bookmark
	fault      fault
}

// header decodes a data page up to its streams.
func (k *key) header(c *cursor.Cursor) *dataPage {
	p := &dataPage{key: k, start: c.Pos(), page: c.Pos() / bitstream.PageBits, fault: fault{c: c}}
	read := func(f *annotate.Field, width uint) number { return number{int64(c.Bits(f, width)), c.Last()} }
	p.tag = c.Bits(tagField, 8)
	if p.tag != lastTag && p.tag != moreTag {
		p.fault.flag(badTag, c.Last(), int64(p.tag), 0)
	}
	size := int64(c.Bits(sizeField, 8))
	if size < 1 || size > maxBookmarks {
		p.fault.flag(badSize, c.Last(), size, 0)
		size = 1
	}
	p.last, p.left = read(lastField, 32), read(leftField, 32)
	for range size {
		var m bookmark
		c.Open(entryField)
		m.doc, m.before = read(docField, 32), read(beforeField, 16)
		m.docOffset = read(docOffsetField, 16)
		p.point(c, m.docOffset.value)
		m.occOffset = read(occOffsetField, 16)
		p.point(c, m.occOffset.value)
		c.Close()
		c.Describe(func() string { return fmt.Sprintf("document %d · %d before it", m.doc.value, m.before.value) })
		p.marks = append(p.marks, m)
	}
	c.Slack(unusedField, (maxBookmarks-size)*entryBits)
	return p
}

func (p *dataPage) point(c *cursor.Cursor, offset int64) {
	if pos := p.start + offset; pos < c.End() {
		c.Point("", bitstream.FileBit(pos))
	}
}

// decodePage decodes an ExtensionDataPage. The cursor spans just that page.
func (k *key) decodePage(c *cursor.Cursor) {
	p := k.header(c)
	if k.table != nil && c.OK() {
		p.walk(c, everyDocument)
		c.Replay(c.Pos(), func() { p.streams(c) })
		c.MoveTo(c.End())
	}
	k.report(c, p.page, p.fault.Finding)
}

// streams records what walk decodes. The two streams advance together, but lie
// one after the other.
func (p *dataPage) streams(c *cursor.Cursor) {
	var docs, valued []document
	whole := p.walk(c, func(d document) bool {
		docs = append(docs, d)
		if d.width > 0 {
			valued = append(valued, d)
		}
		return true
	})
	stream(c, docStream, "document", docs, func(c *cursor.Cursor, d document) {
		c.Open(deltaField)
		c.Bits(symbolField, uint(d.length))
		c.Derive(int64(d.symbol))
		if extra := d.size - int64(d.length); extra > 0 {
			c.Bits(longDelta, uint(extra))
		}
		c.Close()
		c.Describe(func() string { return fmt.Sprintf("document %d · gap %d · value %d", d.id, d.gap, d.value) })
		if d.width > 0 {
			c.Point("", bitstream.FileBit(d.valueAt))
		}
	})
	if len(valued) > 0 {
		p.leftover(c, valued[0].valueAt, whole)
		stream(c, valueStream, "value", valued, func(c *cursor.Cursor, d document) {
			c.Bits(valueField, uint(d.width))
			c.Derive(int64(d.id))
		})
	}
	p.leftover(c, c.End(), whole)
}

func (p *dataPage) leftover(c *cursor.Cursor, end int64, whole bool) {
	if whole {
		c.Slack(paddingField, end-c.Pos())
	} else {
		c.Rest(end)
	}
}

func stream(c *cursor.Cursor, f *annotate.Field, noun string, docs []document, item func(*cursor.Cursor, document)) {
	c.Open(f)
	cursor.List(c, &cursor.Sequence[int]{
		Noun: noun + "s",
		Name: func(_ *cursor.Cursor, i int) string { return fmt.Sprint("document ", docs[i].id) },
		Step: func(c *cursor.Cursor, i *int) bool {
			if *i == len(docs) {
				return false
			}
			item(c, docs[*i])
			*i++
			return true
		},
	}, new(int))
	c.Close()
	c.Describe(func() string { return words.Count(len(docs), noun) })
}
