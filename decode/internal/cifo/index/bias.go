package index

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/docset"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// Whether gaps are stored less one changes no size, so the Links cannot tell. A
// stored zero can, since no gap is zero, and most files soon show a few. Without
// them, both readings are held against all else that is known of the documents.

const (
	tellingZeros  = 3
	censusEntries = 1 << 15
	censusRecords = 1 << 12
)

// A countedEntry is an entry as it reads if gaps are stored less one.
type countedEntry struct {
	pid, number, doc uint32 // the number counts from 1
	count, last      uint32 // its positions and the last; the length, in a BOF or EOF record
}

func (e *countedEntry) id(bias uint8) uint32       { return e.doc - e.number*uint32(1-bias) }
func (e *countedEntry) position(bias uint8) uint32 { return e.last - e.count*uint32(1-bias) }

// A census is the first entries of a content index.
type census struct {
	*fitter
	record.Layout
	set *docset.Set // may be nil

	idZeros, positionZeros int
	entries                []countedEntry
	wordRecords            []linked
	lengthRecords          []linked
	lengths                map[uint32][]countedEntry // by pid
}

// settleBiases returns a dialect with the biases that the file bears out.
func (f *fitter) settleBiases(d dialect, s *inference) dialect {
	c := &census{fitter: f, Layout: d.Layout}
	c.take()
	if c.settled() || len(c.entries) == 0 {
		return d
	}
	// The records with skips tell most, and may be the first to show the version.
	if better := f.confirm(d, confirmedBits, s.tableVersion()); better.Layout != d.Layout {
		d, c = better, &census{fitter: f, Layout: better.Layout}
		c.take()
	}
	c.set = s.documentSet()
	c.takeLengths()
	settle := func(name, against string, zeros int, bias *uint8, faults func() int) {
		lessOne := faults()
		*bias = 0
		unchanged := zeros + faults()
		p := (format.Parameter{Name: name, Inferred: true})
		switch {
		case zeros < tellingZeros && 2*unchanged < lessOne:
			p.Value, p.Source = "stored unchanged", fmt.Sprintf("inferred: read so, the entries tried contradict %s %s; read as stored less one, %s",
				against, times(unchanged), times(lessOne))
			d.biases = append(d.biases, p)
			return
		case d.Departs() && unchanged <= lessOne:
			p.Value, p.Source = "stored less one", "assumed, as in MS-CIFO: nothing that was read tells"
			d.biases = append(d.biases, p)
		}
		*bias = 1
	}
	settle("DocIDDelta values", "DocIDMax, the skips, the document set and the ids of the EOF records", c.idZeros, &c.IDBias, c.idFaults)
	settle("OccsDelta values", "the documents' lengths", c.positionZeros, &c.PositionBias, c.positionFaults)
	d.Layout = c.Layout
	return d
}

func times(n int) string { return words.Count(n, "time") }

func (c *census) settled() bool { return min(c.idZeros, c.positionZeros) >= tellingZeros }

// take reads entries until zeros have settled both biases, or there are enough.
func (c *census) take() {
	passed := 0
	for r := range c.records(0, record.Preceding{}) {
		passed++
		switch {
		case c.settled() || len(c.entries) >= censusEntries || passed > censusRecords:
			return
		case !keys.IsProperty(r.pid):
		case r.kind == keys.Content:
			c.entries, c.wordRecords = c.count(&r, c.entries, censusEntries/8), append(c.wordRecords, r)
		default:
			c.lengthRecords = append(c.lengthRecords, r)
			if c.idZeros < tellingZeros {
				c.count(&r, nil, 16)
			}
		}
	}
}

// count appends some entries of a record to a list and counts their zeros, unless
// the record fails before that.
func (c *census) count(r *linked, list []countedEntry, most uint32) []countedEntry {
	l := c.Layout
	l.IDBias, l.PositionBias = 1, 1
	if !c.readsOneWay(&l, r) {
		return list
	}
	w, ids, positions := c.w, 0, 0
	var e countedEntry
	visit := func(p format.Posting) bool {
		if p.Doc != e.doc {
			ids += oneIf(p.Doc == e.doc+1)
			e = (countedEntry{pid: r.pid, number: e.number + 1, doc: p.Doc})
			if e.number > most {
				return false
			}
			list = append(list, e)
		}
		positions += oneIf(p.Position == e.last+1)
		e.count, e.last = p.Value, p.Position
		if r.kind != keys.Content {
			e.count, e.last = 0, p.Value
		}
		list[len(list)-1] = e
		return c.lengths != nil || c.idZeros+ids < tellingZeros || c.positionZeros+positions < tellingZeros && r.kind == keys.Content
	}
	w.again(func() {
		w.Visit = visit
		w.Cursor.Try(r.start, func() { w.Cursor.Limit(w.Cursor.End(), w.Decode) })
	})
	c.idZeros, c.positionZeros = c.idZeros+ids, c.positionZeros+positions
	return list
}

// takeLengths reads the BOF records or, failing those, the EOF records.
func (c *census) takeLengths() {
	const mostPassed = 1 << 18
	if len(c.lengthRecords) == 0 {
		start, at, passed := int64(0), record.Preceding{}, 0
		if dir := c.w.Dir; dir != nil {
			if e, ok := dir.Below([]byte{0x7E}); ok {
				start, at = e.Pos, record.Preceding{Key: e.Key, Loose: true}
			}
		}
		for r := range c.records(start, at) {
			if r.kind == keys.EOF && keys.IsProperty(r.pid) {
				c.lengthRecords = append(c.lengthRecords, r)
			}
			passed++
			if passed == mostPassed {
				break
			}
		}
	}
	c.lengths = map[uint32][]countedEntry{}
	left := 8 * censusEntries
	for _, r := range c.lengthRecords {
		if c.lengths[r.pid] == nil && left > 0 {
			c.lengths[r.pid] = c.count(&r, nil, censusEntries)
			left -= len(c.lengths[r.pid])
		}
	}
}

// length returns a document's length in a pid; zero if the record of the lengths
// lacks it, and all ones if that is not known.
func (c *census) length(e *countedEntry) uint32 {
	list, id := c.lengths[e.pid], e.id(c.IDBias)
	switch i := sort.Search(len(list), func(i int) bool { return list[i].id(c.IDBias) >= id }); {
	case i < len(list) && list[i].id(c.IDBias) == id:
		return list[i].last
	case len(list) == 0 || i == censusEntries:
		return math.MaxUint32
	}
	return 0
}

func (c *census) idFaults() (n int) {
	for i := range c.entries {
		e := &c.entries[i]
		id := e.id(c.IDBias)
		absent := c.set != nil && (id < c.set.Min.Value || id > c.set.Max.Value || c.set.State(id) == docset.Absent)
		n += oneIf(absent || c.DocIDMax != 0 && id > c.DocIDMax || c.length(e) == 0)
	}
	return n + c.recordsThatBreak(record.SkipTarget)
}

func (c *census) positionFaults() (n int) {
	for i := range c.entries {
		length := c.length(&c.entries[i])
		n += oneIf(length != 0 && c.entries[i].position(c.PositionBias) > length)
	}
	return n + c.recordsThatBreak(record.BeyondBucket)
}

func (c *census) recordsThatBreak(rule *annotate.Rule) (n int) {
	for _, r := range slices.Concat(c.lengthRecords, c.wordRecords) {
		if r.short() && c.read(&c.Layout, &r, false).Worst.Rule == rule {
			n++
		}
	}
	return n
}
