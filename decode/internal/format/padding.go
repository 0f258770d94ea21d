package format

import (
	"bytes"
	"context"
	"fmt"
	"sync"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

// Tools that copy whole clusters leave zeros after a file's data. A format says
// where its data ends; its decoder then sees the file without them.

const (
	leastCluster    = 512
	greatestCluster = 2 << 20 // of NTFS
)

// An End returns the offset at which a format's data ends in a file that has
// only zeros from an offset on. Where nothing shows that the data is over, the
// zeros may have replaced some of it: then it returns the size of the file.
type End func(ctx context.Context, in *Input, zeros int64) int64

// FixedSize is the End of a format whose files have one size.
func FixedSize(size int64) End {
	return func(context.Context, *Input, int64) int64 { return size }
}

// RoundUp returns the least multiple of step that is not below n.
func RoundUp(n, step int64) int64 { return (n + step - 1) / step * step }

// Padded makes a format's Sniff and Open pass over padding.
func Padded(end End, f *Format) *Format {
	sniff := f.Sniff
	f.Sniff = func(in *Input) Match { return sniff(end.Trim(context.Background(), in)) }
	f.Open = end.Open(f.Open)
	return f
}

// Open makes the Open function of a format pass over padding. It is enough
// where Sniff does not look at the end of a file.
func (e End) Open(open func(context.Context, *Input) (*Decoder, error)) func(context.Context, *Input) (*Decoder, error) {
	return func(ctx context.Context, in *Input) (*Decoder, error) {
		data := e.Trim(ctx, in)
		d, err := open(ctx, data)
		if err == nil && data != in {
			d.Padding = Padding{From: data.Size, To: in.Size}
		}
		return d, err
	}
}

// Trim returns a file without its padding, or the file itself if it has none.
func (e End) Trim(ctx context.Context, in *Input) *Input {
	t := tailOf(in)
	if t.zeros == in.Size {
		return in
	}
	end := e(ctx, in, t.zeros)
	if PaddingFrom(in, end).IsNone() {
		return in
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.trimmed[end] == nil {
		memoLock.Lock()
		data := *in
		memoLock.Unlock()
		data.Size, data.memo = end, nil
		Memo(&data, func() *tail { return &tail{zeros: end} }) // it is not trimmed twice
		t.trimmed[end] = &data
	}
	return t.trimmed[end]
}

// A tail is the zeros at the end of a file that could be padding.
type tail struct {
	zeros int64 // the offset of the first

	mu      sync.Mutex
	trimmed map[int64]*Input // by size, so that formats share what they find out
}

func tailOf(in *Input) *tail {
	return Memo(in, func() *tail { return &tail{zeros: ZerosFrom(in.Source), trimmed: map[int64]*Input{}} })
}

// cluster returns the greatest size of cluster that a file is a multiple of, or zero.
func cluster(size int64) int64 {
	if size%leastCluster != 0 {
		return 0
	}
	return min(size&-size, greatestCluster)
}

type tailBuffer [64 << 10]byte

var tailBuffers = sync.Pool{New: func() any { return new(tailBuffer) }}

// ZerosFrom returns the offset from which the last cluster of a file holds only
// zeros. It is the size of a file that is not whole clusters.
func ZerosFrom(src cursor.Source) int64 {
	end, least := src.Size, src.Size-cluster(src.Size)
	buffer := tailBuffers.Get().(*tailBuffer)
	defer tailBuffers.Put(buffer)
	for step := int64(leastCluster); end > least; step = min(8*step, int64(len(buffer))) {
		data := buffer[:min(step, end-least)]
		if n, _ := src.ReadAt(data, end-int64(len(data))); n < len(data) {
			return src.Size // whoever decodes these bytes meets the error again
		}
		for ; len(data) > 0; data, end = data[:len(data)-leastCluster], end-leastCluster {
			if last := data[len(data)-leastCluster:]; bytes.Count(last, []byte{0}) < leastCluster {
				return end - leastCluster + int64(len(bytes.TrimRight(last, "\x00")))
			}
		}
	}
	return end
}

// A Padding is the stored bytes from one offset to another that fill a file's
// last cluster.
type Padding struct{ From, To int64 }

// PaddingFrom returns the bytes after the end of a file's data, if they are
// padding: zeros, and fewer than a cluster holds.
func PaddingFrom(in *Input, end int64) Padding {
	if end < tailOf(in).zeros || end >= in.Size || in.Size-end >= cluster(in.Size) {
		return Padding{}
	}
	return Padding{From: end, To: in.Size}
}

// IsNone reports whether there is no padding.
func (p Padding) IsNone() bool { return p.From == p.To }

func (p Padding) String() string {
	size := int64(leastCluster)
	for size <= p.To-p.From {
		size *= 2
	}
	return fmt.Sprintf("the data ends after %s, and zeros fill the file to a multiple of %s", words.Count(p.From, "byte"), words.Size(size))
}

// around runs decode on the bytes before the padding, and then adds that. In a
// file whose bytes are transformed, it has no bits.
func (p Padding) around(c *cursor.Cursor, transformed bool, decode func()) {
	if p.IsNone() {
		decode()
		return
	}
	size := c.Source().Size
	if transformed {
		decode()
		c.Resume()
		c.Rest(size << 3)
		c.Aside(cursor.Padding)
		c.Label("in the stored file, " + p.String())
		c.Report(annotate.Finding{
			Rule:   cursor.Padded,
			Span:   annotate.Bytes(max(size-1, 0), min(size, 1)),
			Detail: "in the stored file, " + p.String(),
		})
		return
	}
	c.Shortened(p.From, decode)
	c.Slack(cursor.Padding, c.Left())
	c.Report(annotate.Finding{Rule: cursor.Padded, Span: annotate.Bytes(p.From, size-p.From), Detail: p.String()})
}
