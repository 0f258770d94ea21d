package ese

import (
	"context"
	"sync/atomic"

	"cifoscope/internal/evidence/container"
)

const cachedPages = 127

// A file gives pages by their numbers, and keeps the latest.
type file struct {
	header
	data     container.Data
	cache    [cachedPages]atomic.Pointer[page]
	salvaged salvaged
}

// offsetOf returns where a page starts. Page 1 follows the two headers.
func (f *file) offsetOf(number uint32) int64 { return (int64(number) + 1) * f.pageSize }

// lastPage returns the number of the last whole page.
func (f *file) lastPage() int64 { return f.data.Size()/f.pageSize - 2 }

// load returns a page, which may be a damaged one.
func (f *file) load(ctx context.Context, number uint32) (*page, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	switch {
	case number == 0:
		return &page{damage: noSuchPage}, nil
	case int64(number) > f.lastPage():
		return &page{number: number, damage: cutOff}, nil
	}
	slot := &f.cache[number%cachedPages]
	if p := slot.Load(); p != nil && p.number == number {
		return p, nil
	}
	p, err := f.read(ctx, number)
	if err == nil {
		slot.Store(p)
	}
	return p, err
}

// read also asks what the bytes have lost on their way here, since the checksums
// do not notice zeros in place of a repeated pattern.
func (f *file) read(ctx context.Context, number uint32) (*page, error) {
	b, err := container.Read(f.data, f.offsetOf(number), int(f.pageSize))
	if err != nil {
		return nil, err
	}
	faults, err := f.data.Faults(ctx, f.offsetOf(number), f.pageSize)
	if err != nil {
		return nil, err
	}
	for _, fault := range faults {
		if fault.Kind.Zeroed() {
			return &page{number: number, damage: cause{text: "has lost bytes (" + fault.Reason + ")"}}, nil
		}
	}
	return parsePage(b, number), nil
}
