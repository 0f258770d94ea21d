package crosscheck

import (
	"bytes"
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/directory"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/keys"
)

// batch is how many directory entries are read at a time.
const batch = 128

// entries follows level 1 of a directory along one part of its index (2.5.1).
type entries struct {
	*watch
	paging *bitstream.Paging
	rule   *annotate.Rule
	reader *directory.Reader // nil if there is no sound directory
	buffer []directory.Entry
	ahead  []directory.Entry // the part of buffer that is not yet passed
	ended  bool              // no entries follow those in buffer
}

func (w *watch) newEntries() *entries {
	e := &entries{watch: w, paging: bitstream.Signed, rule: directoryMismatch}
	if w.k.Server {
		e.paging, e.rule = bitstream.Bare, serverDirectoryMismatch
	}
	if w.directory != nil {
		e.reader, e.buffer = directory.NewReader(w.k.ctx, w.directory.Source), make([]directory.Entry, 0, batch)
	}
	return e
}

// from returns the first entry that points to a stream bit or past it, or nil.
// The bits asked for must not descend.
func (e *entries) from(pos int64) *directory.Entry {
	for len(e.ahead) > 0 && e.ahead[0].Pos < pos {
		e.ahead = e.ahead[1:]
	}
	if len(e.ahead) == 0 && !e.ended {
		e.buffer, e.ended = e.buffer[:0], true
		for entry := range e.reader.From(pos) {
			e.ended = len(e.buffer) < batch
			if !e.ended {
				break
			}
			e.buffer = append(e.buffer, entry)
		}
		e.ahead = e.buffer
	}
	if len(e.ahead) == 0 {
		return nil
	}
	return &e.ahead[0]
}

// judge compares a record with the entries that point to it or into it. If the
// next record is the first of its page, it demands an entry for that page.
func (e *entries) judge(seen *index.Seen) *annotate.Finding {
	if e.reader == nil {
		return nil
	}
	start, end := seen.Span.Start, seen.Span.End()
	next := e.from(start)
	if start == 0 {
		if f := e.demand(next, 0); f != nil {
			return f
		}
	}
	if next != nil && next.Pos == start {
		// The max key's pid differs from writer to writer.
		if !bytes.Equal(next.Key.Bytes(), seen.Key.Bytes()) || next.Key.Pid != seen.Key.Pid && seen.Kind != keys.Max {
			return e.mismatch(next, "but the record there is "+seen.Key.String())
		}
		next = e.from(start + 1)
	}
	switch {
	case next != nil && next.Pos < end:
		return e.mismatch(next, fmt.Sprintf("which is inside the record of %s at %s", seen.Key.String(), e.paging.Where(start)))
	case seen.Kind == keys.Max && next != nil:
		return e.mismatch(next, "which is past the max key")
	case seen.Kind != keys.Max && end/e.paging.Bits > start/e.paging.Bits:
		return e.demand(next, end/e.paging.Bits)
	}
	return nil
}

func (e *entries) mismatch(entry *directory.Entry, why string) *annotate.Finding {
	return &annotate.Finding{Rule: e.rule, Span: entry.Span, Other: e.directory.Name,
		Detail: fmt.Sprintf("the entry for %s leads to page:bit %s of %s, %s", entry.Key.String(), e.paging.Where(entry.Pos), e.name, why)}
}

// demand reports a page that the next entry does not lie on. The directory of an
// unlisted index may be unfinished, and lag behind it. That of Index Server has no
// entry for a page on which only the max key starts, for all that is known.
func (e *entries) demand(next *directory.Entry, page int64) *annotate.Finding {
	if next != nil && next.Pos/e.paging.Bits == page || next == nil && (e.component.Role == catalog.Unlisted || e.k.Server) {
		return nil
	}
	const level1RecordsAt = 12
	span := annotate.Bytes(level1RecordsAt, 4)
	if next != nil {
		span = next.Span
	}
	return &annotate.Finding{Rule: e.rule, Span: span, Other: e.directory.Name,
		Detail: fmt.Sprintf("no entry leads to page %d of %s, on which a record starts", page, e.name)}
}
