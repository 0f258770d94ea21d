package extension

import (
	"context"
	"fmt"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// A reading says what the first gap of a key's later pages counts from, which
// the specification leaves open.
type reading uint8

const (
	fromPrevious reading = iota
	fromZero
	fromDirectory
	readings
)

// gap returns the first gap of a page that starts with one id after another.
func (r reading) gap(previous, first int64) int64 {
	return [readings]int64{first - previous, first, 0}[r]
}

// A vote is how the first of a file's later pages fit the readings.
type vote struct {
	fits  [readings]int
	pages int
}

const (
	voters      = 9   // pages that decide
	votersReach = 256 // pages past the first voter in which the others are sought
	openingScan = 512 // pages that are searched for voters when a file is opened
)

func (v *vote) winner() (best reading) {
	for r := range readings {
		if v.fits[r] > v.fits[best] {
			best = r
		}
	}
	return best
}

// reading returns the file's reading. The first call may have to search for
// pages that decide it.
func (f *File) reading(c *cursor.Cursor) reading {
	v := f.vote.Load()
	if v == nil {
		var err error
		if v, err = f.poll(c.Context(), f.pages); err != nil {
			c.Abort(err)
		}
	}
	return v.winner()
}

// poll looks for the first voter below a page, and keeps the vote if that
// settles it.
func (f *File) poll(ctx context.Context, limit int64) (*vote, error) {
	v, end := new(vote), min(limit, f.pages)
	var k *key
	var before head
	for page := int64(0); page < end && v.pages < voters; page++ {
		if err := ctx.Err(); err != nil {
			return v, err
		}
		h := f.head(page)
		if h.kind == tableKind {
			k = &key{file: f, first: page}
		} else if k != nil && h.kind == dataKind && before.kind == dataKind && !before.final {
			if k.load(ctx) != nil || !k.cast(ctx, v, before, h) {
				k = nil
			} else if v.pages == 1 {
				end = min(page+votersReach, f.pages)
			}
		}
		before = h
	}
	if ctx.Err() == nil && (v.pages > 0 || end == f.pages) {
		f.vote.Store(v)
	}
	return v, ctx.Err()
}

// cast adds the vote of a later page, and reports whether the page has one.
func (k *key) cast(ctx context.Context, v *vote, before, h head) bool {
	if k.table == nil {
		return false
	}
	d, ok := k.table.deltaAt(k.file.cursor(ctx, h.page), h.page*bitstream.PageBits+streamsStart)
	if !ok {
		return false
	}
	v.pages++
	for r := range readings {
		if r.gap(before.last, h.first) == int64(d.gap) {
			v.fits[r]++
		}
	}
	return true
}

func (v *vote) parameter() format.Parameter {
	best := v.winner()
	return format.Parameter{
		Name:     "first gap of later pages",
		Value:    [readings]string{"from the previous page's last id", "from zero", "from the page's first directory entry"}[best],
		Source:   fmt.Sprintf("inferred: %d of %s tried agree", v.fits[best], words.Count(v.pages, "page")),
		Inferred: true,
	}
}
