package component

import (
	"context"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/detect"
)

// A Meter passes on the progress through content indexes, which never goes back.
type Meter struct {
	sizes                 []int64
	total, done, reported int64 // bytes
	progress              annotate.Progress
}

func newMeter(ctx context.Context, c *catalog.Catalog, components []*catalog.Component, progress annotate.Progress) *Meter {
	meter := &Meter{progress: progress}
	for _, m := range components {
		_, size, _ := detect.In(ctx, c.Folder, c.Index(m)) // opening it meets the error again
		meter.sizes = append(meter.sizes, size)
		meter.total += size
	}
	return meter
}

// Report tells how many bytes of the current index are done.
func (m *Meter) Report(bytes int64) {
	m.reported = min(max(m.reported, m.done+bytes), m.total)
	m.progress(m.reported, m.total)
}

// Next goes on to the next index.
func (m *Meter) Next() {
	m.done += m.sizes[0]
	m.sizes = m.sizes[1:]
	m.Report(0)
}
