package sample

import (
	"cmp"
	"encoding/binary"
	"slices"
)

// tally holds the figures of a CAVDLItem (MS-CIFO 2.8.1).
type tally struct {
	documents, shortest, longest uint32
	tokens, terms                uint64
}

func (t *tally) add(length uint32) {
	if length > 0 {
		t.documents++
		t.shortest = min(cmp.Or(t.shortest, length), length)
		t.longest = max(t.longest, length)
		t.tokens += uint64(length)
	}
}

func (t *tally) average() uint32 { return uint32(t.tokens / uint64(max(1, t.documents))) }

// statistics describe a component. Terms are counted as its index is written.
type statistics struct {
	pids       []uint32
	properties []tally
	all        tally
}

func measure(c contents) statistics {
	s := statistics{pids: c.pids(), properties: make([]tally, len(c.pids()))}
	for doc := range c.ids() {
		var sum uint32
		for property := range s.properties {
			length := uint32(c.length(property, doc))
			s.properties[property].add(length)
			sum += length
		}
		s.all.add(sum)
	}
	return s
}

const avdlRecordSize = 44

// avdl returns the statistics as an AVDL file.
func (s *statistics) avdl(version uint16) *Storage {
	file := &Storage{Version: version}
	add := func(pid uint32, t tally) {
		if t.documents > 0 {
			item := Words(pid, t.documents, t.shortest, t.longest, t.average(), 0xCCCCCCCC)
			item = binary.LittleEndian.AppendUint64(item, t.tokens)
			file.Fixed(binary.LittleEndian.AppendUint64(item, t.terms))
		}
	}
	for property, t := range s.properties {
		add(s.pids[property], t)
	}
	add(pidAll, s.all)
	return file
}

const lexiconSize = 40

// lexicon keeps the words that are in the most documents, the commonest first.
type lexicon []commonWord

type commonWord struct {
	text      string
	documents int
}

func (l *lexicon) offer(p *postings) {
	at := len(*l)
	for at > 0 && (*l)[at-1].documents < len(p.docs) {
		at--
	}
	if at < lexiconSize {
		*l = slices.Insert(*l, at, commonWord{keyText(p.key), len(p.docs)})
		*l = (*l)[:min(len(*l), lexiconSize)]
	}
}

// file returns the lexicon file (MS-CIFO 2.15).
func (l lexicon) file() []byte {
	b := []byte{0xFF, 0xFE}
	for _, word := range l {
		b = appendUTF16(b, binary.LittleEndian, word.text+"\r\n")
	}
	return b
}
