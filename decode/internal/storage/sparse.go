package storage

import (
	"context"
	"fmt"
	"math"
	"math/bits"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// SparseFormat is a data file of a sparse array.
var SparseFormat = &format.Format{
	ID: "sparse-array", Title: "sparse array", Section: arraySection, Names: "CiQR*.001, CiDL*.001, and .002", MayBeEmpty: true,
	About: "A number for every document: its query-independent rank (CiQR) or its detected language (CiDL). Documents come in blocks of 256, " +
		"and a run of equal values is stored once.",
	Declares: []*cursor.Declarations{sparseArray, checksummed, dataFiles, opaqueRecords, versions},
	Named:    sparseContent.named,
	Sniff:    sniffSparse,
	Open:     openCurrent(openSparse),
}

const (
	arraySection = "MS-CIFO 2.2.6"
	blockSection = "MS-CIFO 2.2.6.1"
	bodySection  = "MS-CIFO 2.2.6.2"

	preambleSize = 32 // MaxDocID, DefaultValue and Denominator
	blockDocs    = 256
	bitmapsSize  = 64
	bodyAt       = 12 // in a block, after the number, its checksum and the size
	blockFrame   = 16 // a block's bytes outside its body
	longestBody  = bitmapsSize + 4*blockDocs
	noDocuments  = math.MaxUint32
)

var sparseArray = &cursor.Declarations{Title: "Sparse array"}

var (
	sparseRecord = sparseArray.Field(annotate.Field{Name: "CheckSummedRecord", Section: recordSection,
		Meaning: "One value with its checksum. A record whose size may vary starts with that size."})
	dataSize = sparseArray.Field(annotate.Field{Name: "Data field size", Section: recordSection, Show: cursor.Unit("byte"),
		Meaning: "The size of the data that follows. The checksum does not cover it."})
	sparseMax = sparseArray.Field(annotate.Field{Name: "Maximum DocID", Section: arraySection, Show: showMaxDocID,
		Meaning: "The last document that has a value.",
		Erratum: "It is 0xFFFFFFFF in an empty array. In Microsoft's example it is one more than the master's DocIDMax."})
	defaultValue = sparseArray.Field(annotate.Field{Name: "DefaultValue", Section: arraySection, Show: showFloat, Work: workFloat,
		Meaning: "A float: the value of documents that no block covers."})
	denominator = sparseArray.Field(annotate.Field{Name: "Denominator", Section: arraySection, Show: showFloat, Work: workFloat,
		Meaning: "A float: the unit in which ranks are stored. A stored number times this is the rank.",
		Erratum: "Writers divide by it in single precision."})
	block = sparseArray.Field(annotate.Field{Name: "SparseArrayBlock", Section: blockSection, Role: annotate.Record,
		Meaning: "The values of 256 documents in a row, as two checksummed records."})
	blockNumber = sparseArray.Field(annotate.Field{Name: "Block number", Section: blockSection,
		Meaning: "The document ids of the block without their last eight bits.",
		Work: func(n *annotate.Node) []string {
			return []string{fmt.Sprintf("%d × 256 = document %d, the block's first", n.Value, n.Value*blockDocs)}
		}})
	bitmaps = sparseArray.Field(annotate.Field{Name: "Bitmaps", Section: bodySection,
		Meaning: "32 pairs of bytes, each for eight documents, which say where the value changes."})
	previousBits = sparseArray.Field(annotate.Field{Name: "Previous Bits", Section: bodySection,
		Meaning: "How many bits are set in the bitmaps before this one, so that a lookup need not count them."})
	bitmap = sparseArray.Field(annotate.Field{Name: "Bitmap", Section: bodySection, Show: showBitmap,
		Meaning: "A bit for each of eight documents, lowest bit first. A set bit starts a run with the next value of Valarray.",
		Erratum: "A lookup must count the document's own bit too; the text stops one short."})
	valarray = sparseArray.Field(annotate.Field{Name: "Valarray", Section: bodySection,
		Meaning: "A DWORD for each set bit of the bitmaps."})
	lostBlocks = sparseArray.Field(annotate.Field{Name: "Lost blocks", Role: annotate.Lost,
		Meaning: "Bytes in which no block can be made out. Decoding goes on at the next block whose checksums hold."})

	badSize = sparseArray.Rule(annotate.Rule{ID: "sparse.record-size", Severity: annotate.Error, Section: recordSection, Quick: true,
		Meaning: "A float takes 4 bytes, and a block's data 64 and 4 more for each set bit. Where the checksum holds for that size, it is used.",
		Message: "data field size {stored}, expected {expected}"})
	badPrevious = sparseArray.Rule(annotate.Rule{ID: "sparse.previous-bits", Severity: annotate.Error, Section: bodySection,
		Meaning: "Previous Bits counts the bits that are set before it. If it is wrong, lookups give other documents' values.",
		Message: "Previous Bits is {stored}, expected {expected}"})
	blockOrder = sparseArray.Rule(annotate.Rule{ID: "sparse.block-order", Severity: annotate.Warning, Section: blockSection,
		Meaning: "Blocks come in rising order in every known file, though the specification does not demand it.",
		Message: "block {stored} follows block {expected}"})
	blockRange = sparseArray.Rule(annotate.Rule{ID: "sparse.block-range", Severity: annotate.Warning, Section: arraySection, Once: true,
		Meaning: "No block should lie wholly past Maximum DocID.",
		Message: "the block starts at document {stored}, past Maximum DocID {expected}"})
	blocksLost = sparseArray.Rule(annotate.Rule{ID: "sparse.blocks-lost", Severity: annotate.Error, Section: blockSection, Quick: true,
		Meaning: "The valid bytes are whole records, one after another. Here neither sizes nor checksums hold.",
		Message: "{stored} bytes hold no readable record"})
)

// bodySize returns the size that a block's bitmaps call for.
func bodySize(body []byte) int64 {
	size := int64(bitmapsSize)
	for i := 1; i < bitmapsSize; i += 2 {
		size += 4 * int64(bits.OnesCount8(body[i]))
	}
	return size
}

// soundBody reports whether a block's data of a size has a good checksum.
func soundBody(b []byte, size int64) bool {
	return size >= bitmapsSize && size <= longestBody && size%4 == 0 && int64(len(b)) >= size+blockFrame && sound(b[bodyAt:size+blockFrame])
}

var blockShape = shape{longest: longestBody + blockFrame, step: 4, probe: func(b []byte) int64 {
	if len(b) < bitmapsSize+blockFrame || !sound(b[:8]) {
		return 0
	}
	if size := int64(le.Uint32(b[8:])); size == bodySize(b[bodyAt:]) && soundBody(b, size) {
		return size + blockFrame
	}
	return 0
}}

// soundPreamble counts which of the first three records are sound.
func soundPreamble(b []byte) (count int64) {
	if len(b) < preambleSize || le.Uint32(b[12:]) == 4 && le.Uint32(b[24:]) == 4 {
		return 0
	}
	for _, ok := range []bool{sound(b[:8]), le.Uint32(b[8:]) == 4 && sound(b[12:20]), le.Uint32(b[20:]) == 4 && sound(b[24:32])} {
		if ok {
			count++
		}
	}
	return count
}

func sniffSparse(in *format.Input) format.Match {
	d := newData(in)
	count := soundPreamble(d.head(preambleSize))
	if _, other := d.otherVersion(); other || count < 2 {
		return format.Match{}
	}
	return format.Match{Strength: format.Strong, Evidence: []string{fmt.Sprintf("starts with a DWORD and two floats, and %d of their 3 checksums hold", count)}}
}

func measureSparse(ctx context.Context, src cursor.Source) (start, end int64) {
	c := cursor.New(ctx, src, src.Whole())
	end = blockShape.carry(c, preambleSize)
	if end == preambleSize && soundPreamble(src.Head(0, preambleSize)) < 2 {
		return 0, 0
	}
	// The last block counts too if one of its two checksums vouches for it.
	if b := peekAt(c, end, blockShape.longest); len(b) >= bitmapsSize+blockFrame {
		if size := bodySize(b[bodyAt:]); sound(b[:8]) && size == int64(le.Uint32(b[8:])) || soundBody(b, size) {
			end += size + blockFrame
		}
	}
	return 0, end
}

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
	a := &array{data: d, maxDocID: noDocuments}
	d.locate(ctx, layout{measure: measureSparse, records: a.decodeRecords, shape: blockShape,
		stale: func(c *cursor.Cursor, _ *data) string {
			return a.blockFields(judge{c, false}, blockShape.probe(c.Peek(blockShape.longest))-blockFrame, &arrayState{})
		}})
	head := d.in.Head(d.start, preambleSize+int(blockShape.longest))
	if len(head) >= 8 && sound(head[:8]) {
		a.maxDocID = le.Uint32(head)
	}
	var how format.Parameter
	a.values, how = chooseValues(d, head)
	return d.decoder(ctx, how)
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

// blockSize decides how long the data of the block at the cursor is. Two things
// must agree on it: a checksum and a size, both sizes, or a size and what follows.
func blockSize(c *cursor.Cursor) (int64, bool) {
	b := c.Peek(2 * blockShape.longest)
	if len(b) < bitmapsSize+blockFrame {
		return 0, false
	}
	stored, counted := int64(le.Uint32(b[8:])), bodySize(b[bodyAt:])
	switch end := stored + blockFrame; {
	case soundBody(b, counted):
		return counted, true
	case soundBody(b, stored):
		return stored, true
	case stored < bitmapsSize || stored > longestBody || stored%4 != 0 || end > int64(len(b)):
		return 0, false
	default:
		return stored, stored == counted || end<<3 == c.Left() || blockShape.probe(b[end:]) > 0
	}
}

// lose passes the bytes up to the first sound block from an offset on.
func (a *array) lose(j judge, from int64) {
	c, at := j.c, j.c.Offset()
	next, length := blockShape.find(c, from, c.End()>>3, 4)
	if length == 0 && a.end > a.in.Size && next-at < blockShape.longest {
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
	there, name, why := a.twin(at, min(next-at, blockShape.longest))
	switch {
	case there == nil:
	case blockShape.probe(there) > 0 || at == a.start && soundPreamble(there) == 3:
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
	summary := cursor.Plural(int64(runs), "run")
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
	c.Describe(func() string { return cursor.Plural((size-bitmapsSize)/4, "value") })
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

func showMaxDocID(n *annotate.Node) string {
	if n.Value == noDocuments {
		return "0xFFFFFFFF · the array is empty"
	}
	return fmt.Sprint(n.Value)
}

func showBitmap(n *annotate.Node) string {
	text, separator := fmt.Sprintf("%08b", n.Value), " · runs start at "
	for set := n.Value; set != 0; set &= set - 1 {
		text += fmt.Sprint(separator, n.Derived+int64(bits.TrailingZeros64(set)))
		separator = ", "
	}
	return text
}
