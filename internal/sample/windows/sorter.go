package windows

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"iter"
	"maps"
	"os"
	"slices"
)

// batchBytes is about how much of an index is held in memory.
const batchBytes = 128 << 20

// sorter turns documents into keys with their documents and positions. It writes
// them to a scratch file in sorted runs, a batch at a time, and then merges those.
type sorter struct {
	f       *file
	scratch *os.File
	batch   map[string]*postingList // by sort key: the partition, the key, 0 and the pid
	size    int
	runs    []int64 // where each ends
	key     []byte
}

// postingList holds varints: an odd one is twice a step to the next document, an even one twice a step within it.
type postingList struct {
	steps         []byte
	doc, position uint32
	isStarted     bool // whether doc has a position
}

func (s *sorter) addAll(docs iter.Seq[Document]) {
	var last uint32
	for d := range docs {
		if d.ID <= last {
			s.f.fail(fmt.Errorf("document %d: a generation's ids must differ, and be above 0", d.ID))
		}
		if !s.f.ok() {
			return
		}
		last = d.ID
		s.addWords(d)
		s.addValues(d)
		if s.size >= s.f.batchBytes {
			s.spill()
		}
	}
	s.spill()
}

func (s *sorter) addWords(d Document) {
	for _, pid := range wordPids {
		if !d.indexes(pid) {
			continue
		}
		var last uint32
		breakWords(d.text(pid), func(t token) {
			s.key = appendWeights(append(s.key[:0], partitionWords), t.term)
			list := s.post(pid, d.ID)
			if list.isStarted && list.position == t.position { // a compound's piece that equals its part
				return
			}
			list.steps = binary.AppendUvarint(list.steps, uint64(t.position-list.position)<<1)
			list.position, list.isStarted, last = t.position, true, t.position
			s.size += 2
		})
		if bound := lengthBound(last); bound > 0 {
			s.key = append(s.valueKey(partitionLengths, pid), bound)
			s.post(pid, d.ID)
		}
	}
}

func (s *sorter) addValues(d Document) {
	for _, pid := range []uint16{PidFileName, PidURL, PidFolderPath, PidNameDisplay, PidPath, PidSummary} {
		if text := d.text(pid); text != "" && d.indexes(pid) {
			s.key = append(s.valueKey(partitionStrings, pid), stringKey(text)...)
			s.post(pid, d.ID)
		}
	}
	for pid, value := range d.numbers {
		if d.indexes(pid) {
			s.key = binary.BigEndian.AppendUint64(s.valueKey(partitionNumbers, pid), value)
			s.post(pid, d.ID)
		}
	}
	if d.indexes(PidIsFolder) {
		s.key = append(s.valueKey(partitionNumbers, PidIsFolder), d.isFolder())
		s.post(PidIsFolder, d.ID)
	}
}

func (s *sorter) valueKey(partition byte, pid uint16) []byte {
	return binary.BigEndian.AppendUint16(append(s.key[:0], partition), pid)
}

// post adds a document to the list of s.key, unless it is there.
func (s *sorter) post(pid uint16, doc uint32) *postingList {
	const entryBytes = 96
	s.key = binary.BigEndian.AppendUint16(append(s.key, 0), pid)
	list := s.batch[string(s.key)]
	if list == nil {
		list = new(postingList)
		s.batch[string(s.key)] = list
		s.size += len(s.key) + entryBytes
	}
	if list.doc != doc {
		list.steps = binary.AppendUvarint(list.steps, uint64(doc-list.doc)<<1|1)
		list.doc, list.position, list.isStarted = doc, 0, false
		s.size += 2
	}
	return list
}

// spill writes the batch as a run: for each list the two lengths, the sort key and the steps.
func (s *sorter) spill() {
	out := bufio.NewWriterSize(s.scratch, 1<<16)
	for _, key := range slices.Sorted(maps.Keys(s.batch)) {
		steps := s.batch[key].steps
		s.key = binary.LittleEndian.AppendUint32(s.key[:0], uint32(len(key)))
		s.key = binary.LittleEndian.AppendUint32(s.key, uint32(len(steps)))
		s.key = append(append(s.key, key...), steps...)
		_, _ = out.Write(s.key) // Flush reports it
	}
	s.f.fail(out.Flush())
	end, err := s.scratch.Seek(0, io.SeekCurrent)
	s.f.fail(err)
	s.runs, s.size = append(s.runs, end), 0
	clear(s.batch)
}

// run reads a run back. Its key is nil at the end.
type run struct {
	in         *bufio.Reader
	record     []byte
	key, steps []byte
}

func (r *run) next() error {
	r.key = nil
	var lengths [8]byte
	_, err := io.ReadFull(r.in, lengths[:])
	if err == io.EOF {
		return nil
	}
	if err != nil {
		return err
	}
	keyBytes := int(binary.LittleEndian.Uint32(lengths[:]))
	size := keyBytes + int(binary.LittleEndian.Uint32(lengths[4:]))
	r.record = slices.Grow(r.record[:0], size)[:size]
	_, err = io.ReadFull(r.in, r.record)
	r.key, r.steps = r.record[:keyBytes], r.record[keyBytes:]
	return err
}

// merge hands all keys to a writer. Later runs have later documents.
func (s *sorter) merge(w *dataWriter) {
	var runs []*run
	var start int64
	for _, end := range s.runs {
		r := &run{in: bufio.NewReaderSize(io.NewSectionReader(s.scratch, start, end-start), 1<<16)}
		s.f.fail(r.next())
		runs, start = append(runs, r), end
	}
	for s.f.ok() {
		runs = slices.DeleteFunc(runs, func(r *run) bool { return r.key == nil })
		if len(runs) == 0 {
			return
		}
		key := bytes.Clone(slices.MinFunc(runs, func(a, b *run) int { return bytes.Compare(a.key, b.key) }).key)
		w.addKey(indexKey{key[0], key[1 : len(key)-3], binary.BigEndian.Uint16(key[len(key)-2:])})
		for _, r := range runs {
			if bytes.Equal(r.key, key) {
				replay(r.steps, w)
				s.f.fail(r.next())
			}
		}
	}
}

func replay(steps []byte, w *dataWriter) {
	var doc, position uint32
	for len(steps) > 0 {
		step, n := binary.Uvarint(steps)
		steps = steps[n:]
		if step&1 == 1 {
			doc, position = doc+uint32(step>>1), 0
			w.addDoc(doc)
			continue
		}
		position += uint32(step >> 1)
		w.occ.add(position)
		if len(steps) == 0 || steps[0]&1 == 1 {
			w.occ.end()
		}
	}
}
