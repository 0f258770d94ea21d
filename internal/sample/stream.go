package sample

import (
	"encoding/binary"
	"os"
)

const (
	pageSignature = 6

	// A stream keeps its last pages in memory: enough to fill in any Link.
	keptPages  = 34
	spillPages = 128
)

// stream is a BitWriter that sends its pages to a file as it goes. Without a
// file it only counts. The first error sticks.
type stream struct {
	BitWriter
	file *os.File
	buf  []byte
	err  error
}

// spill writes out the older pages, if enough have gathered, and reports whether it did.
func (s *stream) spill() bool {
	if len(s.words) < (keptPages+spillPages)*pageWords {
		return false
	}
	s.writePages(len(s.words)/pageWords - keptPages)
	return true
}

func (s *stream) writePages(n int) {
	n *= pageWords
	if s.file != nil && s.err == nil {
		s.buf = appendPages(s.buf[:0], s.words[:n], pageSignature)
		_, s.err = s.file.Write(s.buf)
	}
	s.words = s.words[:copy(s.words, s.words[n:])]
	s.dropped += int64(n)
}

// patch is Patch for a field that may already be in the file.
func (s *stream) patch(at int64, v uint32, n int) {
	s.Patch(at, v, n)
	if at/32 >= s.dropped || s.file == nil {
		return
	}
	for i, mask := range wordMasks(at, v, n) {
		if word := at/32 + int64(i); word < s.dropped && s.err == nil {
			offset, _ := FileBit(word*32 + 31)
			b := make([]byte, 4)
			_, s.err = s.file.ReadAt(b, offset)
			if s.err == nil {
				_, s.err = s.file.WriteAt(appendWords(nil, binary.LittleEndian.Uint32(b)|mask), offset)
			}
		}
	}
}

// finish writes the remaining pages. An empty stream gets one blank page.
func (s *stream) finish() error {
	if s.Len() == 0 {
		s.Flag(false)
	}
	s.AlignPage()
	s.writePages(len(s.words) / pageWords)
	return s.err
}
