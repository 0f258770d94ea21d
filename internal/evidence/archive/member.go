package archive

import (
	"compress/flate"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"sync"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/evidence/spool"
)

// A member is a deflated file, which can only be decoded in order. It is decoded once, and
// no further than it is read, so a look at the start of a large file costs little.
type member struct {
	size   int64
	stored container.Data
	crc    uint32
	budget *container.Budget

	mu      sync.Mutex
	spool   *spool.Spool
	stream  *container.Stream
	decoded io.Reader // nil until it is needed, and at the end
	ended   bool
	sum     uint32
	faults  []container.Fault
	err     error
}

// Open implements container.Opener.
func (m *member) Open(context.Context) (container.Data, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.spool == nil && m.err == nil {
		m.spool, m.err = m.budget.NewSpool(m.size)
	}
	return m, m.err
}

func (m *member) Size() int64 { return m.size }

func (m *member) ReadAt(p []byte, offset int64) (int, error) {
	if err := m.reach(context.Background(), offset+int64(len(p))); err != nil {
		return 0, err
	}
	return io.NewSectionReader(m.spool, 0, m.size).ReadAt(p, offset)
}

func (m *member) Faults(ctx context.Context, offset, length int64) ([]container.Fault, error) {
	if err := m.reach(ctx, m.size); err != nil {
		return nil, err
	}
	return container.Clip(m.faults, offset, length), nil
}

var buffers = sync.Pool{New: func() any { return new([step]byte) }}

// reach decodes up to an offset. It lets others read between its steps.
func (m *member) reach(ctx context.Context, end int64) error {
	for {
		m.mu.Lock()
		more := m.err == nil && !m.ended && (m.spool.Size() < end || end >= m.size)
		if more {
			m.err = m.advance()
		} else if m.spool.Size() <= step {
			m.decoded = nil // most members are only glanced at, and a decoder is large
		}
		err := m.err
		m.mu.Unlock()
		if !more {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
}

func (m *member) advance() error {
	if m.decoded == nil {
		m.stream = container.NewStream(m.stored, 0)
		m.decoded = flate.NewReader(m.stream)
		if _, err := io.CopyN(io.Discard, m.decoded, m.spool.Size()); err != nil {
			return err
		}
	}
	buffer := buffers.Get().(*[step]byte)
	defer buffers.Put(buffer)
	left := m.size - m.spool.Size()
	p, n := buffer[:min(step, left+1)], 0 // one more shows whether it ends there
	var end error
	for n < len(p) && end == nil {
		var got int
		got, end = m.decoded.Read(p[n:])
		n += got
	}
	if int64(n) > left {
		n, end = int(left), errors.New("longer than its entry says")
	}
	m.sum = crc32.Update(m.sum, crc32.IEEETable, p[:n])
	if _, err := m.spool.Write(p[:n]); err != nil || m.stream.Err != nil {
		return errors.Join(err, m.stream.Err)
	}
	if end != nil {
		m.finish()
	}
	return nil
}

func (m *member) finish() {
	m.decoded, m.ended = nil, true
	written := m.spool.Size()
	switch {
	case written < m.size:
		m.faults = []container.Fault{
			{
				Length: written,
				Kind:   container.Suspect,
				Reason: "the member is damaged or cut short further on, so no checksum vouches for these bytes",
			},
			{Offset: written, Length: m.size - written, Kind: container.Lost, Reason: "the member's data breaks off before these bytes"},
		}
	case m.crc != m.sum:
		m.faults = []container.Fault{badCRC(m.size, m.sum, m.crc)}
	}
}

func badCRC(size int64, sum, stored uint32) container.Fault {
	return container.Fault{
		Length: size,
		Kind:   container.Suspect,
		Reason: fmt.Sprintf("the zip member's CRC-32 is %08X, but the archive stores %08X; that does not tell where the wrong bytes are",
			sum, stored),
	}
}

// A summed is a member that is stored as it is, and so is read in place.
type summed struct {
	container.Data
	crc uint32

	mu   sync.Mutex
	done int64
	sum  uint32
}

func (s *summed) Faults(ctx context.Context, offset, length int64) ([]container.Fault, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.done < s.Size() {
		p, err := container.Read(s.Data, s.done, 4*step)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
		s.done, s.sum = s.done+int64(len(p)), crc32.Update(s.sum, crc32.IEEETable, p)
	}
	if s.sum == s.crc {
		return nil, nil
	}
	return container.WithFaults(s.Data, badCRC(s.Size(), s.sum, s.crc)).Faults(ctx, offset, length)
}

func verifyMembers(ctx context.Context, folder *container.Node, prefix string, problems *container.Problems) error {
	for _, name := range folder.Names() {
		n := folder.Child(name)
		if n.Opener == nil {
			if err := verifyMembers(ctx, n, prefix+name+"/", problems); err != nil {
				return err
			}
			continue
		}
		d, err := n.Open(ctx)
		if errors.Is(err, errors.ErrUnsupported) {
			problems.Add(container.NotVerified, "%s%s: %v", prefix, name, err)
			continue
		} else if err != nil {
			problems.Add(container.Damaged, "%s%s: %v", prefix, name, err)
			continue
		}
		faults, err := d.Faults(ctx, 0, d.Size())
		if err != nil {
			return err
		}
		if len(faults) > 0 {
			problems.Add(container.Damaged, "%s%s: %s", prefix, name, faults[0].Reason)
		}
	}
	return nil
}
