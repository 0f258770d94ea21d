package extension

import (
	"context"
	"errors"
	"iter"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
)

// The errors of Pages that are not read errors.
var (
	// ErrNoKey says that no key starts at a page, in a file that is sound there.
	ErrNoKey = errors.New("no key starts at that page")
	// ErrDamaged says that the key has a fault that the file's own check reports.
	ErrDamaged = errors.New("the key's data is damaged")
)

// An Entry is one document of a key.
type Entry struct {
	Doc uint32
	// Value is its OccCount or, for a BOF or EOF key, its MaxOccBucket.
	Value uint32
	Span  annotate.Span // its EncodedDOCIDDelta
	// ValueSpan is the bits of Value, which may be those of an earlier document.
	ValueSpan annotate.Span
}

// Pages yields, page by page, the documents of the key whose table is at a page.
// They hold until the next. An error ends it; a page that has a fault is one.
func (f *File) Pages(ctx context.Context, page int64) iter.Seq2[[]Entry, error] {
	return func(yield func([]Entry, error) bool) {
		k, err := f.open(ctx, page)
		var entries []Entry
		for page++; err == nil && page < k.end; page++ {
			if entries, err = k.entries(ctx, page, entries[:0]); err != nil {
				break
			}
			if !yield(entries, nil) {
				return
			}
		}
		if err == nil && !f.head(k.end-1).final {
			err = ErrDamaged
		}
		if err != nil {
			yield(nil, err)
		}
	}
}

func (f *File) open(ctx context.Context, page int64) (*key, error) {
	if page < 0 || page >= f.pages {
		return nil, ErrNoKey
	}
	switch h := f.head(page); {
	case h.unread: // keyAt has the error
	case !h.sound():
		return nil, ErrDamaged
	case h.kind != tableKind:
		return nil, ErrNoKey
	}
	k, err := f.keyAt(ctx, page)
	if err == nil {
		err = k.load(ctx)
	}
	if err == nil && k.table == nil {
		err = ErrDamaged
	}
	return k, err
}

// entries appends the documents of a data page.
func (k *key) entries(ctx context.Context, page int64, list []Entry) ([]Entry, error) {
	c := k.file.cursor(ctx, page)
	p := k.header(c)
	list = slices.Grow(list, int(min(max(p.left.value, 0), bitstream.PageBits/4)))
	var value annotate.Span
	whole := c.OK() && p.walk(c, func(d document) bool {
		if d.width > 0 {
			value = c.Span(d.valueAt, int64(d.width))
		}
		list = append(list, Entry{d.id, d.value, c.Span(d.at, d.size), value})
		return true
	})
	if c.Err() == nil && (!whole || p.fault.Rule != nil || bitstream.Diagnose(k.file.src, page) != bitstream.Sound) {
		return nil, ErrDamaged
	}
	return list, c.Err()
}
