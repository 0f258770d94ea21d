package storage

import (
	"context"
	"fmt"
	"math"
	"math/bits"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// SparseFormat is a data file of a sparse array.
var SparseFormat = format.Padded(dataEnd, &format.Format{
	ID:         "sparse-array",
	Title:      "sparse array",
	Section:    arraySection,
	Names:      "CiQR*.001, CiDL*.001, and .002",
	MayBeEmpty: true,
	About: "A number for every document: its query-independent rank (CiQR) or its detected language (CiDL). " +
		"Documents come in blocks of 256, " +
		"and a run of equal values is stored once.",
	Declares: []*cursor.Declarations{sparseArray, checksummed, dataFiles, opaqueRecords, versions},
	Named:    sparseContent.named,
	Sniff:    sniffSparse,
	Open:     openCurrent(openSparse),
})

// An array is an opened sparse array.
type array struct {
	*data
	values
	maxDocID uint32 // noDocuments if that is not known
}

// arrayState is where a walk over the blocks stands.
type arrayState struct {
	records  int64
	previous int64 // the last block's number, or -1
	lost     bool  // records cannot be counted
}

func openSparse(ctx context.Context, d *data) (*format.Decoder, error) {
	_, how := newArray(ctx, d)
	return d.decoder(ctx, how)
}

// newArray also returns how it is known what the values are.
func newArray(ctx context.Context, d *data) (*array, format.Parameter) {
	a := &array{data: d, maxDocID: noDocuments}
	d.locate(ctx, layout{measure: measureSparse, records: a.decodeRecords, pattern: blockPattern,
		stale: func(c *cursor.Cursor, _ *data) string {
			return a.blockFields(judge{c, false}, blockPattern.probe(c.Peek(blockPattern.longest))-blockFrame, &arrayState{})
		}})
	head := d.in.Head(d.start, preambleSize+int(blockPattern.longest))
	if len(head) >= 8 && sound(head[:8]) {
		a.maxDocID = le.Uint32(head)
	}
	var how format.Parameter
	a.values, how = chooseValues(d, head)
	return a, how
}

func (a *array) decodeRecords(c *cursor.Cursor, _ *data) {
	j := a.judge(c)
	if head := c.Peek(preambleSize); len(head) < preambleSize || soundPreamble(head) == 0 {
		a.lose(j, a.start+preambleSize)
	} else {
		a.single(j, sparseMax, false)
		a.single(j, defaultValue, true)
		a.single(j, denominator, true)
	}
	state := &arrayState{records: 3, previous: -1, lost: c.Offset() != a.start+preambleSize}
	if c.Left() == 0 && !state.lost {
		a.expectRecords(c, state.records)
	}
	cursor.ListToEnd(c, &cursor.Sequence[arrayState]{Noun: "blocks", Step: a.step}, state)
}

// single decodes a record of one DWORD.
func (a *array) single(j judge, f *annotate.Field, sized bool) (value uint32, ok bool) {
	c := j.c
	c.Open(sparseRecord)
	if sized {
		j.expect(badSize, uint64(c.U32(dataSize)), 4)
	}
	at := c.Offset()
	summary, ok := summed(j, 4, func(judge) string {
		value = c.U32(f)
		if f.Show == nil {
			return fmt.Sprintf("%s %d", f.Name, value)
		}
		return f.Name + " " + f.Show(&annotate.Node{Value: uint64(value)})
	})
	c.Close()
	c.Label(summary)
	if !ok && j.on {
		a.flagChecksum(c, at, 8, 1)
	}
	return value, ok
}

func (a *array) step(c *cursor.Cursor, s *arrayState) bool {
	if c.Left() == 0 {
		return false
	}
	j := a.judge(c)
	if size, ok := blockSize(c); ok {
		c.Open(block)
		summary := a.blockFields(j, size, s)
		c.Close()
		c.Label(summary)
		s.records += 2
	} else {
		a.lose(j, c.Offset()+4)
		s.lost = true
	}
	if c.Left() == 0 && !s.lost {
		a.expectRecords(c, s.records)
	}
	return true
}

// lose passes the bytes up to the first sound block from an offset on.
func (a *array) lose(j judge, from int64) {
	c, at := j.c, j.c.Offset()
	next, length := blockPattern.find(c, from, c.End()>>3, 4)
	if length == 0 && a.end > a.in.Size && next-at < blockPattern.longest {
		c.Slack(cursor.NotDecoded, c.Left()) // the finding is that the file is cut short
		return
	}
	c.Slack(lostBlocks, (next-at)<<3)
	if !j.on {
		return
	}
	cause := "they are overwritten"
	if isZero(a.in.Head(at, int(min(next-at, 64)))) {
		cause = "they are zeroed"
	}
	there, name, why := a.twin(at, min(next-at, blockPattern.longest))
	switch {
	case there == nil:
	case blockPattern.probe(there) > 0 || at == a.start && soundPreamble(there) == 3:
		why = fmt.Sprintf("the other copy, %s, is sound where they start", name)
	default:
		why = fmt.Sprintf("the other copy, %s, is damaged here too", name)
	}
	j.flagAt(blocksLost, annotate.Bytes(at, next-at), uint64(next-at), 0, cause+"; "+why)
}

func (a *array) blockFields(j judge, size int64, s *arrayState) string {
	c := j.c
	numberAt := annotate.Bytes(c.Offset(), 4)
	number, ok := a.single(j, blockNumber, false)
	first := int64(number) * blockDocs
	if ok {
		if int64(number) <= s.previous {
			j.flagAt(blockOrder, numberAt, uint64(number), uint64(s.previous), "")
		}
		if first > int64(a.maxDocID) {
			j.flagAt(blockRange, numberAt, uint64(first), uint64(a.maxDocID), "")
		}
		s.previous = int64(number)
	}

	c.Open(sparseRecord)
	sizeAt, stored := annotate.Bytes(c.Offset(), 4), int64(c.U32(dataSize))
	at := c.Offset()
	runs, bodyOK := summed(j, size, func(j judge) string {
		if body := c.Peek(bitmapsSize); len(body) == bitmapsSize && stored != bodySize(body) {
			j.flagAt(badSize, sizeAt, uint64(stored), uint64(bodySize(body)), "")
		}
		return a.body(j, first, size)
	})
	c.Close()
	c.Label(runs)
	if !bodyOK && j.on {
		a.flagChecksum(c, at, size+4, 1)
	}
	return fmt.Sprintf("documents %d–%d · %s", first, first+blockDocs-1, runs)
}

// body decodes a SparseArrayBlockData.
func (a *array) body(j judge, first, size int64) string {
	c, end := j.c, j.c.Pos()+size<<3
	var starts [blockDocs + 1]int64 // the first document of each run
	runs := 0
	c.Open(bitmaps)
	for doc := first; doc < first+blockDocs; doc += 8 {
		if previous := c.LE(previousBits, 1); previous != uint64(runs) {
			j.flag(badPrevious, previous, uint64(runs))
			j.on = false
		}
		set := c.LE(bitmap, 1)
		for c.Derive(doc); set != 0; set &= set - 1 {
			starts[runs] = doc + int64(bits.TrailingZeros64(set))
			runs++
		}
	}
	c.Close()
	summary := words.Count(runs, "run")
	c.Label(summary)

	starts[runs] = first + blockDocs
	c.Open(valarray)
	for i := 0; i < runs && c.Pos() < end && c.OK(); i++ {
		value := c.U32(a.field)
		c.Derive(int64(math.Float32bits(a.unit)))
		c.Describe(func() string { return a.documents(starts[i], starts[i+1]-1) + " · " + a.word(value) })
	}
	c.Slack(cursor.NotDecoded, end-c.Pos())
	c.Close()
	c.Describe(func() string { return words.Count((size-bitmapsSize)/4, "value") })
	return summary
}

// documents words a run of documents, as far as the array goes.
func (a *array) documents(first, last int64) string {
	if first <= int64(a.maxDocID) {
		last = min(last, int64(a.maxDocID))
	}
	if first == last {
		return fmt.Sprintf("document %d", first)
	}
	return fmt.Sprintf("documents %d–%d", first, last)
}
