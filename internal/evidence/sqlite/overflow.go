package sqlite

import (
	"context"
	"fmt"

	"cifoscope/internal/evidence/container"
)

// A chain is the pages that hold the rest of a record: section 1.7.
type chain struct {
	pages []uint32 // as far as they can be used
	// If it is broken: where, and how. Page is zero if it is the cell's own pointer that is wrong.
	page uint32
	why  fault
}

const notOfValue fault = "is damaged, or is not part of it"

// isAstray reports whether any of the pages may be another record's. Nothing but the
// length of a chain shows that, and not where it left its way.
func (ch *chain) isAstray() bool { return ch.why == notOfValue }

func (f *file) reason(ch *chain) string {
	if ch.page == 0 {
		return "the way to the rest of the value is damaged"
	}
	return "the value is broken: " + f.describe(ch.page, ch.why)
}

// chainLength returns how many pages it takes to reach an offset in a record.
func (f *file) chainLength(c *cell, end int64) int64 {
	room := int64(f.usable - 4)
	return (max(0, end-int64(c.local)) + room - 1) / room
}

// follow goes along a cell's chain up to an offset in its record. It reads the start of each
// page into a buffer of at least four bytes, and then calls a function.
func (f *file) follow(ctx context.Context, c *cell, end int64, buffer []byte, each func()) (ch chain, err error) {
	whole, wanted := f.chainLength(c, int64(c.size)), f.chainLength(c, end)
	page, mark := c.overflow, uint32(0)
	if wanted > 0 && !f.mayOverflowTo(page) {
		return chain{why: notOfValue}, nil
	}
	ch.pages = make([]uint32, 0, min(wanted, 64))
	for i := int64(1); i <= wanted; i++ {
		why, err := f.read(ctx, page, buffer)
		if err != nil {
			return ch, err
		}
		next := be.Uint32(buffer)
		isLinked := i == whole && next == 0 || i < whole && f.mayOverflowTo(next) && next != page && next != mark
		switch {
		case why != "":
		case !isLinked:
			why, err = f.blame(ctx, page, notOfValue)
		case i == whole && c.endsInText && container.IsZero(buffer):
			// The last page has no pointer to check, and a blob may well end in zeros. A text does not.
			why, err = f.blame(ctx, page, "")
		}
		if why != "" || err != nil {
			ch.page, ch.why = page, why
			return ch, err
		}
		// A mark that is moved ever more rarely finds any loop.
		if i&(i-1) == 0 {
			mark = page
		}
		ch.pages = append(ch.pages, page)
		each()
		page = next
	}
	return ch, ctx.Err()
}

func (f *file) mayOverflowTo(page uint32) bool { return page > 1 && (page <= f.stated || f.has(page)) }

// blame returns the fault of a page that is missing or empty, or else another.
func (f *file) blame(ctx context.Context, page uint32, otherwise fault) (fault, error) {
	data := make([]byte, f.usable)
	why, err := f.read(ctx, page, data)
	switch {
	case why != "" || err != nil:
		return why, err
	case container.IsZero(data):
		return allZeros, nil
	}
	return otherwise, nil
}

// readRecord returns a record up to an offset, or as far as it can be trusted. It reuses a buffer.
func (f *file) readRecord(ctx context.Context, c *cell, end int64, buffer []byte) ([]byte, chain, error) {
	record := append(buffer[:0], c.head[:c.local]...)
	page := make([]byte, f.usable)
	ch, err := f.follow(ctx, c, end, page, func() { record = append(record, page[4:]...) })
	if ch.isAstray() {
		record = record[:c.local]
	}
	return record[:min(end, int64(len(record)))], ch, err
}

// A deferred is a value that is read from its pages when it is wanted.
type deferred struct {
	file  *file
	page  uint32
	cell  cell // without its head
	field field
}

// Open implements container.Opener.
func (d *deferred) Open(ctx context.Context) (container.Data, error) {
	f, c := d.file, &d.cell
	end := int64(c.size)
	if d.field.end() <= int64(c.local) {
		end = d.field.end()
	}
	var next [4]byte
	ch, err := f.follow(ctx, c, end, next[:], func() {})
	if err != nil {
		return nil, fmt.Errorf("reading a value of the database: %w", err)
	}
	var value container.Joined
	var done int64 // bytes of the record
	add := func(page uint32, at, length int64) {
		from, to := max(done, d.field.at), min(done+length, d.field.end())
		if from < to {
			data, offset := f.locate(page)
			value.Add(data, offset+at+from-done, to-from)
		}
		done += length
	}
	add(d.page, int64(c.at), int64(c.local))
	onPage := value.Size()
	for _, page := range ch.pages {
		add(page, 4, int64(f.usable-4))
	}
	if ch.why == "" {
		return &value, nil
	}
	inChain := value.Size() - onPage
	value.AddFault(d.field.serial.size()-value.Size(), container.Lost, f.reason(&ch))
	if ch.isAstray() && inChain > 0 {
		const reason = "the value is broken further on, and these bytes may be another's"
		return container.WithFaults(&value, container.Fault{Offset: onPage, Length: inChain, Kind: container.Suspect, Reason: reason}), nil
	}
	return &value, nil
}
