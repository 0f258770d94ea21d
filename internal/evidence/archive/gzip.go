package archive

import (
	"bufio"
	"compress/gzip"
	"context"
	"errors"
	"io"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/evidence/spool"
	"cifoscope/internal/words"
)

// Gzip is a gzipped archive or image.
var Gzip = &container.Kind{
	Title:      "gzip",
	Extensions: []string{".tgz"},
	Sniff:      container.Magic(0, "\x1F\x8B\x08"),
	Peek:       gzipHead,
	Unwrap:     gunzip,
}

// gzipHead returns up to n bytes from the start of what a gzip file holds. Nothing
// vouches for them.
func gzipHead(d container.Data, n int) []byte {
	z, err := gzip.NewReader(io.LimitReader(container.NewStream(d, 0), 1<<20))
	if err != nil {
		return nil
	}
	head := make([]byte, n)
	n, _ = io.ReadFull(z, head) // what there is will do
	return head[:n]
}

// gunzip inflates a gzip file to its end, where the checksum is. If it holds a
// tar archive, that is refused as soon as a header goes beyond the limits.
func gunzip(ctx context.Context, in container.Input) (container.Layer, error) {
	stream := container.NewStream(in.Data, 0)
	g := &gunzipper{ctx: ctx, budget: in.Budget, source: bufio.NewReaderSize(stream, step), spool: in.Budget.NewOpenSpool()}
	inflated := bufio.NewReaderSize(g, step)
	if err := withinLimits(inflated, in.Budget); err != nil {
		return container.Layer{}, err
	}
	_, _ = inflated.WriteTo(io.Discard) // g keeps the error
	if err := errors.Join(stream.Err, g.failure()); err != nil {
		return container.Layer{}, err
	}
	data := container.WithFaults(container.Plain(g.spool, g.spool.Size()), g.faults...)
	return container.Layer{Data: data, Problems: g.problems}, nil
}

// A gunzipper reads the members of a gzip file, and keeps what it reads. Damage
// ends it, or at best one member, with a fault and no error.
type gunzipper struct {
	ctx    context.Context
	budget *container.Budget
	source *bufio.Reader
	spool  *spool.Spool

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
		g.err = g.ctx.Err()
		if g.err == nil && g.member == nil {
			g.err = g.nextMember()
		}
		if g.err != nil {
			break
		}
		n, err = g.member.Read(p)
		g.err = g.budget.SpendInflated(int64(n))
		if g.err == nil {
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
		g.problems.Add(container.Damaged, "the gzip file goes on with bytes that are no gzip member, after %s",
			words.Count(g.spool.Size(), "inflated byte"))
		return io.EOF
	}
	g.member.Multistream(false)
	g.start = g.spool.Size()
	return nil
}

func (g *gunzipper) endMember(err error) error {
	g.member = nil
	fault := container.Fault{Offset: g.start, Length: g.spool.Size() - g.start, Kind: container.Suspect}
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
