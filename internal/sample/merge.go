package sample

import (
	"bytes"
	"cmp"
	"iter"
	"slices"
)

var logSignatures = map[Merge]uint32{
	ShadowMerge: 0x474C4D53, MasterMerge: 0x474C4D4D,
	ExtendedShadowMerge: 0x4C4D5356, ExtendedMasterMerge: 0x4C4D4D56,
}

// merge writes a merge that stopped partway through the content index (MS-CIFO
// 2.9), and returns the statistics of its target so far.
func (w *catalog) merge() statistics {
	target := &component{
		contents: w.shadow.contents, id: targetID, version: 0x52,
		master: w.Merge.master(), docIDMax: w.shadow.docIDMax, outdated: never,
	}
	if w.Merge.extended() {
		target.version = w.Version
	}
	const logID = targetID & 0xFFFF << 16
	if target.master {
		target.contents = merged{w.master, w.shadow}
		w.table.Fixed(indexRecord(itNewMaster, target.version, targetID, targetID, target.docIDMax))
		w.list(itMasterMergeLog, logID, noIndex, 0)
	} else {
		w.table.Fixed(indexRecord(itShadowMergeLog, target.version, logID, targetID, 0))
	}

	// A large catalog stops earlier in the alphabet, to keep the target small.
	limit := contentKey("m", false)
	if w.Size > 16<<20 {
		limit = contentKey("be", false)
	}
	content := w.contentIndex(target, func(key []byte) bool { return bytes.Compare(key, limit) >= 0 })
	w.documentSet(target, slices.AppendSeq(content.docs[:0], target.documents()), cmp.Or(w.Scheme, Bitmap))
	w.storage(MergeLog, w.mergeLog(content))
	return content.stats
}

// mergeLog returns the log (MS-CIFO 2.10) of a merge whose split key is the last in target.
func (w *catalog) mergeLog(target *contentIndex) *Storage {
	const headerSignature, mergingIndex = 0x44484C4D, 2
	kind, backup, sources := uint32(2), uint32(0), []uint32{shadowID}
	if w.Merge.master() {
		kind, backup, sources = 3, firstBackup, []uint32{masterID, shadowID}
	}
	log := &Storage{Version: w.Version}
	for _, field := range append([]uint32{logSignatures[w.Merge], kind, targetID, targetID}, sources...) {
		log.Plain(Words(field))
	}
	log.UserHeader = Words(headerSignature, target.docIDMax, backup, uint32(target.records),
		uint32(len(sources)), uint32(len(log.data)), mergingIndex)
	if w.Merge.extended() {
		log.UserHeader = appendWords(log.UserHeader, uint32(target.c.version)<<16)
	}
	log.Plain(splitKey(target))
	if w.Merge.master() {
		log.Plain(splitKey(target))
	}
	return log
}

// splitKey returns a CMergeSplitKey for the last record of x.
func splitKey(x *contentIndex) []byte {
	const signature, keyRoom = 0x4B53474D, 132
	r := x.last
	b := append(Words(signature, uint32(len(r.Key))), r.Key...)
	b = appendWords(append(b, make([]byte, keyRoom-len(r.Key))...), r.Pid)
	places := []int64{r.StreamBit, r.StreamBit + r.Bits}
	if x.extension != nil {
		places = append(places, x.extension.end)
	}
	for _, bit := range places {
		b = appendWords(b, uint32(bit/PageBits), uint32(bit%PageBits))
	}
	return b
}

// merged holds the fresh documents of an older component and all those of a newer one.
type merged struct{ older, newer *component }

func (m merged) pids() []uint32 { return m.older.pids() }

func (m merged) folder(doc uint32) int { return m.older.folder(doc) }

func (m merged) ids() iter.Seq[uint32] { return idsUpTo(m.newer.docIDMax) }

func (m merged) length(property int, doc uint32) uint16 {
	if m.older.outdated(doc) || tokens(m.newer, doc) > 0 {
		return m.newer.length(property, doc)
	}
	return m.older.length(property, doc)
}

func (m merged) lists() iter.Seq[*postings] {
	return func(yield func(*postings) bool) {
		nextOld, stopOld := iter.Pull(m.older.lists())
		defer stopOld()
		nextNew, stopNew := iter.Pull(m.newer.lists())
		defer stopNew()
		older, _ := nextOld()
		newer, _ := nextNew()
		for older != nil || newer != nil {
			a, b := older, newer
			if a != nil && b != nil {
				switch order := cmp.Or(bytes.Compare(a.key, b.key), cmp.Compare(a.property, b.property)); {
				case order < 0:
					b = nil
				case order > 0:
					a = nil
				}
			}
			if p := m.join(a, b); len(p.docs) > 0 && !yield(p) {
				return
			}
			if a != nil {
				older, _ = nextOld()
			}
			if b != nil {
				newer, _ = nextNew()
			}
		}
	}
}

// join merges two lists of one key, either of which may be nil.
func (m merged) join(older, newer *postings) *postings {
	either := cmp.Or(older, newer)
	p := &postings{key: either.key, property: either.property}
	older, newer = cmp.Or(older, &postings{}), cmp.Or(newer, &postings{})
	var origins []int32 // an entry of older, or the complement of one of newer
	for i, j := 0, 0; i < len(older.docs) || j < len(newer.docs); {
		if i == len(older.docs) || j < len(newer.docs) && newer.docs[j] < older.docs[i] {
			p.docs, p.counts = append(p.docs, newer.docs[j]), append(p.counts, newer.counts[j])
			origins = append(origins, ^int32(j))
			j++
			continue
		}
		if !m.older.outdated(older.docs[i]) {
			p.docs, p.counts = append(p.docs, older.docs[i]), append(p.counts, older.counts[i])
			origins = append(origins, int32(i))
		}
		i++
	}
	p.positions = func(i int, into []uint16) uint16 {
		if origins[i] < 0 {
			return newer.positions(int(^origins[i]), into)
		}
		return older.positions(int(origins[i]), into)
	}
	return p
}
