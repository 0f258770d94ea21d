package record

import (
	"fmt"
	"math"

	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

// A record on bad pages is read by its skips, which lead past them.

// A Waypoint is an entry that a skip leads to.
type Waypoint struct {
	Pos         int64
	Entry       uint32
	Before, Doc uint64 // the id of the entry before, and its own
}

// A Bridge leads from the last waypoint before bad pages to the first after them.
type Bridge struct{ From, To Waypoint }

// aim makes the list stop at the next bridge. Inline skips stop it anyway.
func (s *Entries) aim() {
	s.nextSkip = s.N
	if !s.Inline {
		s.nextSkip = math.MaxUint32
		if len(s.bridges) > 0 {
			s.nextSkip = s.bridges[0].From.Entry
		}
	}
}

// cross makes one node of the entries under the next bridge.
func (s *Entries) cross(c *cursor.Cursor) {
	b := s.bridges[0]
	c.Slack(LostField, b.To.Pos-c.Pos())
	c.Describe(b.String)
	s.bridges, s.N, s.Doc = s.bridges[1:], b.To.Entry, b.To.Before
	s.skipAt, s.skipBits, s.skipsDoc = b.To.Pos, 0, uint32(b.To.Doc)
	s.aim()
}

func (b Bridge) String() string {
	return fmt.Sprintf("documents %d to %d (%s)", max(b.From.Doc, 1), b.To.Before, words.Size((b.To.Pos-b.From.Pos)/8))
}
