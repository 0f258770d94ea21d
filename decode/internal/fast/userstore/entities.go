package userstore

import (
	"context"

	"cifoscope/decode/internal/cursor"
)

// An Entity is a user or a group, with the ids of the groups that it is directly in.
type Entity struct {
	ID, Name string
	Parents  []string
}

// Entities passes each record that is in use to visit, until that returns false. As in the engine,
// a parent counts only if its record still has the RecordID that the pointer names.
func Entities(ctx context.Context, src cursor.Source, visit func(Entity) bool) error {
	s, err := shape(ctx, src)
	if err != nil {
		return err
	}
	c := cursor.New(ctx, src, src.Whole())
	head, other := make([]byte, idAt+s.idRoom), make([]byte, idAt+s.idRoom)
	for i := int64(0); i < s.records && c.Err() == nil && ctx.Err() == nil; i++ {
		own := s.read(c, i, head)
		if own.id == 0 {
			continue
		}
		name := src.Head(s.offset(i)+idAt+s.idRoom, int(2+s.nameRoom))
		e := Entity{ID: string(own.key)}
		if len(name) >= 2 {
			e.Name = string(name[2:][:min(int(bigEndian(name[:2])), len(name)-2)])
		}
		for slot := s.parents; slot > 0 && c.Err() == nil && len(e.Parents) < mostParents; slot-- {
			c.MoveTo((s.offset(i+1) - slot*parentSize) << 3)
			pointer := c.Peek(parentSize)
			if len(pointer) < parentSize {
				break
			}
			if at, aligned := s.index(bigEndian(pointer[:8])); aligned && at < s.records {
				id := bigEndian(pointer[8:])
				if parent := s.read(c, at, other); id != 0 && parent.id == id {
					e.Parents = append(e.Parents, string(parent.key))
				}
			}
		}
		if !visit(e) {
			break
		}
	}
	if c.Err() != nil {
		return c.Err()
	}
	return ctx.Err()
}

// mostParents bounds the memory that one hostile record takes.
const mostParents = 1024

// IgnoresCase reports whether a store looks ids up without regard to letter case.
func IgnoresCase(ctx context.Context, src cursor.Source) bool {
	s, err := shape(ctx, src)
	return err == nil && !s.caseSensitive
}
