package sample

import (
	"cmp"
	"os"
)

const linkBits = 20

// index writes what content and scope indexes have in common: the head of each
// record, the run of document ids with its skips, and the directory.
type index struct {
	stream
	directory directory
	name      string
	docIDMax  uint32
	dialect   Dialect
	report    func(Record) // may be nil
	spilled   func() error // called as pages go out; may be nil

	last     Record // the record being written, or else the one before
	records  int
	nextPage int64 // the first page that has no directory entry
}

func newIndex(name string, file, dir *os.File, docIDMax uint32, report func(Record)) *index {
	return &index{
		stream: stream{file: file}, directory: directory{file: dir},
		name: name, docIDMax: docIDMax, report: report,
	}
}

// begin writes a record up to its pid.
func (x *index) begin(key []byte, pid uint32) {
	start := x.Len()
	if start/PageBits >= x.nextPage {
		x.directory.add(directoryEntry{key, pid, start})
		x.nextPage = start/PageBits + 1
	}
	x.Bits(0, linkBits)
	x.Key(x.last.Key, key)
	x.Pid(pid)
	x.last = Record{File: x.name, Key: append(x.last.Key[:0], key...), Pid: pid, StreamBit: start}
}

func (x *index) count(documents int) {
	x.Count(uint32(documents) + unless(x.dialect.DocCountUnchanged) - 1)
	x.last.Documents = documents
}

// end fills in the Link of the record, if its length fits.
func (x *index) end() {
	if bits := x.Len() - x.last.StreamBit; bits < 1<<linkBits {
		x.patch(x.last.StreamBit, uint32(bits), linkBits)
	}
	x.records++
	x.announce()
	x.breathe()
}

func (x *index) announce() {
	x.last.Bits = x.Len() - x.last.StreamBit
	if x.report != nil {
		x.report(x.last)
	}
}

// breathe lets pages go to the file, and lets the caller stop the work.
func (x *index) breathe() {
	if x.spill() && x.spilled != nil && x.err == nil {
		x.err = x.spilled()
	}
}

// finish closes the index; a complete one ends with the max key.
func (x *index) finish(complete bool) error {
	if complete {
		x.begin(maxKey, 1)
		x.announce()
	}
	return cmp.Or(x.stream.finish(), x.directory.finish(complete))
}

// layout holds the two parameters of a run of document ids.
type layout struct {
	averageBits int // AverageDocIDbitcount
	logDocs     int // logCDocIDs; 0 for no skips
}

func (l layout) skipEvery() int { return 4 * l.logDocs }

// layoutFor suits a layout to docs, whose entries have at most payload bits after the id.
func layoutFor(docs []uint32, payload int) layout {
	if len(docs) == 0 {
		return layout{}
	}
	l := layout{
		averageBits: max(0, log2(int(docs[len(docs)-1])/len(docs))-1),
		logDocs:     log2(len(docs)),
	}
	// DocIDSkipbits must be wide enough for the longest stretch between skips.
	const idBits = 48
	for l.skipEvery()*(idBits+payload) >= 1<<(l.logDocs+6) {
		l.logDocs++
	}
	if len(docs) <= l.skipEvery() {
		l.logDocs = 0
	}
	return l
}

// entries writes the ids of docs, each followed by what payload writes. With
// inline set it writes skips among them; otherwise it returns the skips.
func (x *index) entries(docs []uint32, l layout, inline bool, payload func(i int)) (skips []skip) {
	every := cmp.Or(l.skipEvery(), len(docs))
	var previous uint32
	for from := 0; from < len(docs) && x.err == nil; from += every {
		to, start := min(from+every, len(docs)), x.Len()
		if inline && l.logDocs > 0 {
			x.Bits(0, l.logDocs+6)
			var target uint32
			if to < len(docs) {
				target = docs[to]
			}
			x.Bits(target, log2(int(x.docIDMax)))
		}
		lastAt := start
		for i := from; i < to; i++ {
			lastAt = x.Len()
			x.Compress(docs[i]-previous-unless(x.dialect.IDsUnchanged), l.averageBits+1)
			previous = docs[i]
			if payload != nil {
				payload(i)
			}
		}
		switch {
		case l.logDocs == 0:
		case inline && to < len(docs):
			x.patch(start, uint32(x.Len()-start)&(1<<(l.logDocs+6)-1), l.logDocs+6)
		case inline:
		case to < len(docs):
			skips = append(skips, skip{to, uint32(x.Len() - start)})
		case to-1 > from:
			skips = append(skips, skip{to - 1, uint32(lastAt - start)})
		}
		x.breathe()
	}
	return skips
}

// skip is a skip of version 0x54: its target entry, and the bits from the target before.
type skip struct {
	entry int
	bits  uint32
}

// scopeRecord writes a ScopeIndexRecord (MS-CIFO 2.4.1).
func (x *index) scopeRecord(key []byte, pid uint32, docs []uint32, l layout) {
	x.begin(key, pid)
	x.count(len(docs))
	x.Bits(uint32(l.averageBits), 5)
	x.Bits(uint32(l.logDocs), 5)
	x.entries(docs, l, true, nil)
	x.end()
}
