package archive

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/words"
)

// IsGzip reports whether a file begins as gzip does.
func IsGzip(head []byte) bool { return bytes.HasPrefix(head, []byte{0x1F, 0x8B, 8}) }

// GzipHead returns up to n bytes from the start of what a gzip file holds. Nothing
// vouches for them.
func GzipHead(d container.Data, n int) []byte {
	z, err := gzip.NewReader(io.LimitReader(container.NewStream(d, 0), 1<<20))
	if err != nil {
		return nil
	}
	head := make([]byte, n)
	n, _ = io.ReadFull(z, head) // what there is will do
	return head[:n]
}

// Gunzip inflates a gzip file to its end, where the checksum is. If it holds a
// tar archive, that is refused as soon as a header goes beyond the limits.
func Gunzip(ctx context.Context, d container.Data, b *container.Budget) (container.Data, container.Problems, error) {
	spool, err := b.NewOpenSpool()
	if err != nil {
		return nil, nil, err
	}
	stream := container.NewStream(d, 0)
	g := &gunzipper{ctx: ctx, budget: b, source: bufio.NewReaderSize(stream, step), spool: spool}
	inflated := bufio.NewReaderSize(g, step)
	if err := withinLimits(inflated, b); err != nil {
		return nil, nil, err
	}
	_, _ = inflated.WriteTo(io.Discard) // g keeps the error
	if err := errors.Join(stream.Err, g.failure()); err != nil {
		return nil, nil, err
	}
	return container.WithFaults(container.Plain(spool, spool.Written()), g.faults...), g.problems, nil
}

// A gunzipper reads the members of a gzip file, and keeps what it reads. Damage
// ends it, or at best one member, with a fault and no error.
type gunzipper struct {
	ctx    context.Context
	budget *container.Budget
	source *bufio.Reader
	spool  *container.Spool

	member   *gzip.Reader // nil between members
	start    int64        // of the member, in the inflated bytes
	err      error
	faults   []container.Fault
	problems container.Problems
}

func (g *gunzipper) failure() error {
	if errors.Is(g.err, io.EOF) {
		return nil
	}
	return g.err
}

func (g *gunzipper) Read(p []byte) (n int, err error) {
	for n == 0 && g.err == nil && len(p) > 0 {
		if g.err = g.ctx.Err(); g.err == nil && g.member == nil {
			g.err = g.nextMember()
		}
		if g.err != nil {
			break
		}
		n, err = g.member.Read(p)
		if g.err = g.budget.SpendInflated(int64(n)); g.err == nil {
			_, g.err = g.spool.Write(p[:n])
		}
		if g.err == nil && err != nil {
			g.err = g.endMember(err)
		}
	}
	return n, g.err
}

func (g *gunzipper) nextMember() (err error) {
	if rest, _ := g.source.Peek(512); container.IsZero(rest) { // the end, or padding
		return io.EOF
	}
	if g.member, err = gzip.NewReader(g.source); err != nil {
		g.problems.Add(container.Damaged, "the gzip file goes on with bytes that are no gzip member, after %s", words.Count(g.spool.Written(), "inflated byte"))
		return io.EOF
	}
	g.member.Multistream(false)
	g.start = g.spool.Written()
	return nil
}

func (g *gunzipper) endMember(err error) error {
	g.member = nil
	fault := container.Fault{Offset: g.start, Length: g.spool.Written() - g.start, Kind: container.Suspect}
	var end error
	switch {
	case errors.Is(err, io.EOF):
		return nil
	case errors.Is(err, gzip.ErrChecksum):
		fault.Reason = "the gzip stream fails its CRC-32, which does not tell where the wrong bytes are"
	case errors.Is(err, io.ErrUnexpectedEOF):
		fault.Kind, fault.Reason, end = container.Unverified, "the gzip stream is cut short, so its CRC-32 cannot be verified", io.EOF
	default:
		fault.Reason, end = "the gzip stream is damaged, and may have given wrong bytes before it broke off", io.EOF
	}
	g.faults = append(g.faults, fault)
	g.problems.Add(container.Damaged, "%s", fault.Reason)
	return end
}
