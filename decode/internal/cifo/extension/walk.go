package extension

import (
	"math"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cursor"
)

// A document is one entry of both streams of a page.
type document struct {
	delta
	id, value   uint32
	at, valueAt int64
}

func everyDocument(document) bool { return true }

// walk decodes and checks the two streams of a page side by side, and moves
// nothing. It reports whether it has reached the page's last document.
func (p *dataPage) walk(c *cursor.Cursor, visit func(document) bool) bool {
	values := p.start + p.marks[0].occOffset.value
	d := document{at: p.start + streamsStart, valueAt: values}
	marks, count := p.marks, int64(0)
	for ; count == 0 || d.at < values && int64(d.id) != p.last.value; count++ {
		if !p.next(c, &d, count, values) {
			return false
		}
		if len(marks) > 0 && (count == 0 || count == marks[0].before.value) {
			p.checkMark(marks[0], d, count)
			marks = marks[1:]
		}
		if !visit(d) {
			return false
		}
		d.at, d.valueAt = d.at+d.size, d.valueAt+int64(d.width)
	}
	if int64(d.id) != p.last.value {
		p.fault.flag(badLast, p.last.span, p.last.value, int64(d.id))
	}
	if len(marks) > 0 {
		p.flagMark(beforeField, marks[0].before, count-1)
	}
	p.checkLeft(count)
	return true
}

// next decodes the document at d.at, which follows the one that d holds.
func (p *dataPage) next(c *cursor.Cursor, d *document, count, values int64) bool {
	var known bool
	d.delta, known = p.key.table.deltaAt(c, d.at)
	codeEnd, valueEnd := d.at+d.size, d.valueAt+int64(d.width)
	cut := c.End()-p.start < bitstream.PageBits
	switch {
	case c.Err() != nil, cut && max(d.at+64, valueEnd) > c.End():
		return false
	case !known:
		p.fault.flag(badCode, c.Span(d.at, 1), int64(d.id), 0)
		return false
	case codeEnd > values:
		p.flagOverrun(docStream, codeEnd, values)
		return false
	case valueEnd > c.End():
		p.flagOverrun(valueStream, valueEnd, c.End())
		return false
	}
	id := int64(d.id) + int64(d.gap)
	if count == 0 {
		id = p.firstID(c, d)
	} else if d.gap == 0 || id > math.MaxUint32 {
		p.fault.flag(badGap, c.Span(d.at, d.size), id, int64(d.id))
		return false
	}
	d.id = uint32(id)
	if d.width > 0 {
		d.value = uint32(c.Look(d.valueAt, uint(d.width)))
	}
	return true
}

// firstID returns the id of a page's first document. A later page takes it from
// its directory, and so does not depend on the page before.
func (p *dataPage) firstID(c *cursor.Cursor, d *document) int64 {
	if p.page == p.key.first+1 {
		return int64(d.gap)
	}
	doc := p.marks[0].doc
	if before := p.key.file.head(p.page - 1); before.kind == dataKind && before.sound() {
		if doc.value <= before.last {
			p.fault.flag(badGap, doc.span, doc.value, before.last)
		} else if want := p.key.file.reading(c).gap(before.last, doc.value); want != int64(d.gap) {
			p.fault.flag(badFirstGap, c.Span(d.at, d.size), int64(d.gap), want)
		}
	}
	return doc.value
}

func (p *dataPage) flagOverrun(f *annotate.Field, end, limit int64) {
	p.fault.note(annotate.Finding{Rule: overrun, Span: p.marks[0].occOffset.span, Detail: "the " + f.Name,
		Stored: uint64(end - p.start), Expected: uint64(limit - p.start)})
}

func (p *dataPage) checkMark(m bookmark, d document, count int64) {
	p.flagMark(beforeField, m.before, count)
	p.flagMark(docField, m.doc, int64(d.id))
	p.flagMark(docOffsetField, m.docOffset, d.at-p.start)
	p.flagMark(occOffsetField, m.occOffset, d.valueAt-p.start)
	if d.width == 0 {
		p.fault.flag(bareBookmark, p.fault.c.Span(d.at, d.size), int64(d.id), 0)
	}
}

// flagMark reports a field of a directory entry unless it has a value.
func (p *dataPage) flagMark(f *annotate.Field, stored number, want int64) {
	if stored.value != want {
		p.fault.note(annotate.Finding{Rule: badBookmark, Span: stored.span, Detail: f.Name, Stored: uint64(stored.value), Expected: uint64(want)})
	}
}

func (p *dataPage) checkLeft(count int64) {
	want := count
	if p.tag != lastTag {
		next := p.key.file.head(p.page + 1)
		if p.page+1 == p.key.end || next.kind != dataKind || !next.sound() {
			return
		}
		want += next.left
	}
	if p.left.value != want {
		p.fault.flag(badLeft, p.left.span, p.left.value, want)
	}
}
