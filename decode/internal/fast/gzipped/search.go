package gzipped

import (
	"bytes"
	"strings"
)

// Finding members, and the blocks of one whose header is damaged. Nearly any
// bytes inflate for a moment, so a place counts only if its checksum matches or
// it inflates to markup, which is all that FAST compresses.

const (
	longReach  = 66 << 10 // the longest extra field, and a name
	shortReach = 300      // the name of a file
	sampleSize = 64 << 10 // inflated bytes that settle a trial
)

// A start is where the blocks of a member begin, or -1 if there is none.
type start struct {
	body    int64
	damaged bool // its header
}

// locate finds the blocks of the member that should start at an offset.
func (s *stream) locate(at int64) start {
	declared, sound, err := s.header(at)
	s.credit -= declared - at
	if err == nil {
		if n, whole := s.try(declared); n > 0 || sound && (whole || len(s.sample) >= sampleSize) {
			return start{declared, !sound}
		}
	}
	best, most := start{body: -1}, 0
	if sound {
		best.body = declared
	}
	for body, end := at, min(at+s.reach, s.nextMember(at+1)); body < end && s.credit > 0; body++ {
		switch n, whole := s.try(body); {
		case n > 0 && whole:
			return start{body, true}
		case n > most && !sound: // it takes more to overrule a header that looks sound
			best, most = start{body, true}, n
		}
	}
	return best
}

// try inflates a sample. It returns the number of its bytes, or zero if they
// are not believed, and whether they are a whole member or a whole sample.
func (s *stream) try(body int64) (n int, whole bool) {
	s.sample = s.sample[:0]
	err := s.inflate(body, func(p []byte) bool {
		s.sample = append(s.sample, p...)
		return len(s.sample) < sampleSize
	})
	n = len(s.sample)
	tagged := bytes.IndexByte(s.sample, '<') >= 0 && bytes.IndexByte(s.sample, '>') >= 0
	if err == nil && (n < sampleSize || tagged) {
		return n, true
	}
	const leastCost = 16 // of a trial that fails at once
	s.credit -= leastCost + int64(n) + s.in.offset - body
	if !tagged || n < 32 || controls(s.sample[:min(n, 128)]) > 2 {
		return 0, false
	}
	return n, false
}

// controls counts the bytes that markup does not hold in any encoding.
func controls(text []byte) (n int) {
	for _, b := range text {
		if b != 0 && b < ' ' && b != '\t' && b != '\n' && b != '\r' {
			n++
		}
	}
	return n
}

// nextMember returns the first offset from some on at which a member has its
// magic number and inflates, or else the size of the file. It is asked with
// rising offsets.
func (s *stream) nextMember(from int64) int64 {
	if s.next >= from {
		return s.next
	}
	for s.next = from; s.credit > 0; s.next++ {
		s.in.offset = s.next
		ahead := s.in.ahead()
		if len(ahead) == 0 {
			break
		}
		i := bytes.IndexByte(ahead, magic[0])
		if i < 0 {
			s.next += int64(len(ahead) - 1)
			continue
		}
		s.next += int64(i)
		if !s.startsLikeMember(s.next) {
			continue
		}
		body, _, err := s.header(s.next)
		s.credit -= body - s.next
		if err == nil {
			if n, whole := s.try(body); n > 0 || whole || len(s.sample) >= sampleSize {
				return s.next
			}
		}
	}
	s.next = s.in.src.Size
	return s.next
}

// startsLikeMember reports whether the magic number stands at an offset, as far
// as the file goes.
func (s *stream) startsLikeMember(at int64) bool {
	s.in.offset = at
	head := s.in.ahead()
	if len(head) < len(magic) {
		head = s.in.src.Head(at, len(magic))
	}
	return strings.HasPrefix(magic, string(head[:min(len(head), len(magic))]))
}
