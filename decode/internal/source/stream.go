package source

import (
	"cmp"
	"iter"
)

// A stream gives one part of some documents, in the order of their ids. It
// reads nothing until it is asked. The nil stream is empty.
type stream[ID cmp.Ordered, T any] struct {
	pull func() (ID, *T, bool)
	stop func()
	err  error

	id    ID
	item  *T // holds only until the next is pulled
	fresh bool
}

func newStream[ID cmp.Ordered, T any](read func(yield func(ID, *T) bool) error) *stream[ID, T] {
	s := new(stream[ID, T])
	s.pull, s.stop = iter.Pull2(func(yield func(ID, *T) bool) { s.err = read(yield) })
	return s
}

// peek returns the id of the next item.
func (s *stream[ID, T]) peek() (id ID, ok bool) {
	if s == nil {
		return id, false
	}
	if !s.fresh {
		s.id, s.item, _ = s.pull()
		s.fresh = true
	}
	return s.id, s.item != nil
}

// seek passes over the items before an id, and reports whether the next has that id.
func (s *stream[ID, T]) seek(id ID) bool {
	for {
		at, ok := s.peek()
		if !ok || at >= id {
			return ok && at == id
		}
		s.fresh = false
	}
}

// take returns the next item of a document, or nil.
func (s *stream[ID, T]) take(id ID) *T {
	if !s.seek(id) {
		return nil
	}
	s.fresh = false
	return s.item
}

func (s *stream[ID, T]) close() error {
	if s == nil {
		return nil
	}
	s.stop()
	return s.err
}
