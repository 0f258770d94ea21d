// Package userstore decodes FAST Search's local cache user store, a hash table
// of users and groups on disk ([MS-FSSADFF] 2.2).
package userstore

import (
	"context"
	"encoding/binary"
	"fmt"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// Format is the user store.
var Format = format.Padded(dataEnd, &format.Format{
	ID: "user-store", Title: "user store", Section: "MS-FSSADFF 2.2", Names: "*userstore*.bin",
	About: "The users and groups that FAST Search trims results by, as a big-endian hash table: a header, a fixed number of buckets, " +
		"then the records whose bucket was taken, linked in chains. Each record points at the groups that it is a member of.",
	Declares: []*cursor.Declarations{declared},
	Named: func(name string) bool {
		return filepath.Ext(name) == ".bin" && strings.Contains(strings.NewReplacer("-", "", "_", "").Replace(name), "userstore")
	},
	Sniff: sniff,
	Open:  open,
})

const (
	headerSize = 1000
	version    = 3

	leastBuckets = 5
	leastParents = 5
	leastIDRoom  = 10
)

// A store is the shape of a file, as its header gives it.
type store struct {
	size             int64 // of the file
	nextID           uint64
	buckets, parents int64
	idRoom, nameRoom int64
	caseSensitive    bool
	recordSize       int64
	records          int64 // that the file holds whole

	known func() []atomic.Uint64 // see identify
}

// header reads the header up to its reserved part.
func header(c *cursor.Cursor) *store {
	s := &store{size: c.Source().Size}
	c.Expect(badHeaderSize, c.BE(headerSizeField, 4), headerSize)
	c.Expect(badVersion, c.BE(versionField, 4), version)
	s.nextID = c.BE(nextIDField, 4)
	if s.nextID == 0 {
		c.Flag(badNextID, 0, 1)
	}
	s.buckets = atLeast(c, capacityField, 4, leastBuckets)
	s.parents = atLeast(c, parentCountField, 4, leastParents)
	s.idRoom = atLeast(c, idRoomField, 2, leastIDRoom)
	s.nameRoom = int64(c.BE(nameRoomField, 2))
	s.caseSensitive = c.BE(caseField, 1) != 0
	s.recordSize = idAt + s.idRoom + 2 + s.nameRoom + parentSize*s.parents
	s.records = max(s.size-headerSize, 0) / s.recordSize
	s.known = sync.OnceValue(func() []atomic.Uint64 { return make([]atomic.Uint64, min(s.records, mostKnown)) })
	return s
}

func atLeast(c *cursor.Cursor, f *annotate.Field, size int, least uint64) int64 {
	v := c.BE(f, size)
	if v < least {
		c.Report(annotate.Finding{Rule: belowMinimum, Span: c.Last(), Stored: v, Expected: least, Detail: f.Name})
	}
	return int64(v)
}

// offset returns where record i starts, counting buckets first.
func (s *store) offset(i int64) int64 { return headerSize + i*s.recordSize }

// isCut reports whether the file ends before its last bucket, or in a record.
func (s *store) isCut() bool { return s.records < s.buckets || s.offset(s.records) != s.size }

func shape(ctx context.Context, src cursor.Source) (*store, error) {
	c := cursor.New(ctx, src, src.Whole())
	return header(c), c.Err()
}

// dataEnd is the end of the last bucket, of the last record that is not all
// zeros, or of the last that another points to.
func dataEnd(ctx context.Context, in *format.Input, zeros int64) int64 {
	s, err := shape(ctx, in.Source)
	if err != nil || zeros < 8 || s.buckets > s.records || !hasSignature(in.Head(0, 8)) {
		return in.Size
	}
	records := max(s.buckets, format.RoundUp(max(zeros-headerSize, 0), s.recordSize)/s.recordSize)
	c := cursor.New(annotate.WithProgress(ctx, nil), in.Source, in.Whole())
	reach := func(pointer int64) {
		c.MoveTo(pointer << 3)
		if i, aligned := s.index(bigEndian(c.Peek(8))); aligned && i < s.records {
			records = max(records, i+1)
		}
	}
	for i := int64(0); i < records && records < s.records && c.OK(); i++ {
		reach(s.offset(i))
		for slot := s.parents; slot > 0; slot-- {
			reach(s.offset(i+1) - slot*parentSize)
		}
	}
	return s.offset(records)
}

// hasSignature reports whether HeaderSize or Version is right.
func hasSignature(head []byte) bool {
	return len(head) == 8 && (binary.BigEndian.Uint32(head) == headerSize || binary.BigEndian.Uint32(head[4:]) == version)
}

func sniff(in *format.Input) format.Match {
	head := in.Head(0, 8)
	if !hasSignature(head) {
		return format.Match{}
	}
	var evidence []string
	if binary.BigEndian.Uint32(head) == headerSize && binary.BigEndian.Uint32(head[4:]) == version {
		evidence = append(evidence, "HeaderSize 1000 and Version 3, big-endian")
	}
	s, err := shape(context.Background(), in.Source)
	if err == nil && !s.isCut() && s.buckets >= leastBuckets && s.parents >= leastParents && s.idRoom >= leastIDRoom {
		evidence = append(evidence, fmt.Sprintf("the header's record size of %d bytes fits the file's size", s.recordSize))
	}
	if evidence == nil {
		return format.Match{}
	}
	return format.Match{Strength: format.Strong, Evidence: evidence}
}

func open(ctx context.Context, in *format.Input) (*format.Decoder, error) {
	s, err := shape(ctx, in.Source)
	if err != nil {
		return nil, err
	}
	d := &format.Decoder{Decode: decode, Quick: func(c *cursor.Cursor) {
		c.Log().Keep = func(r *annotate.Rule) bool { return r.Quick }
		header(c).flagCut(c)
	}}
	if in.Size >= headerSize {
		d.Parameters = format.Fixed(format.Parameter{Name: "record size", Value: words.Count(s.recordSize, "byte"), Source: "from the header"})
	}
	return d, nil
}

func decode(c *cursor.Cursor) {
	c.Open(headerField)
	s := header(c)
	c.Slack(reservedField, headerSize<<3-c.Pos())
	c.Close()
	c.Describe(func() string {
		return fmt.Sprintf("%s · records of 17 + %d + %d + 12 × %d = %s",
			words.Count(s.buckets, "bucket"), s.idRoom, s.nameRoom, s.parents, words.Count(s.recordSize, "byte"))
	})
	s.flagCut(c)
	if s.size <= headerSize {
		return
	}
	// A record that the end of the file cuts is shown as far as it goes.
	begun := (s.size - headerSize + s.recordSize - 1) / s.recordSize
	s.section(c, bucketsField, "bucket", 0, min(s.buckets, begun))
	s.section(c, collisionsField, "record", s.buckets, begun-s.buckets)
	c.Branch(tableField, c.Since(c.Pos()), s.table)
	c.Label("chains and totals")
}

func (s *store) flagCut(c *cursor.Cursor) {
	switch {
	case !c.OK():
	case s.size < headerSize:
		c.FlagCut("the header is not whole")
	case s.records < s.buckets:
		c.FlagCut(fmt.Sprintf("it holds %s of the %s that the header calls for", words.Number(s.records), words.Count(s.buckets, "bucket")))
	case s.isCut():
		c.FlagCut("the last record is not whole")
	}
}

// section reads n records from the first.
func (s *store) section(c *cursor.Cursor, f *annotate.Field, noun string, first, n int64) {
	if n <= 0 {
		return
	}
	span := c.Span(c.Pos(), min(n*s.recordSize<<3, c.Left()))
	c.Branch(f, span, func(c *cursor.Cursor) {
		cursor.Array(c, noun+"s", n, s.recordSize<<3, func(c *cursor.Cursor, i int64) { s.record(c, first+i) })
	})
	c.Label(words.Count(n, noun))
	c.MoveTo(span.End())
}
