// Package e01 reads the Expert Witness format (EWF-E01 and S01) in any number of
// segments. It is written by hand because no Go module for the format could be had.
//
// A segment is a chain of sections. The volume section gives the geometry, and
// each table section the places of a run of chunks. Every section, table and chunk
// has an Adler-32, which is verified when it is read.
package e01

import (
	"bytes"
	"context"
	"crypto/md5"
	"crypto/sha1"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
	"sync/atomic"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/words"
)

const (
	signature  = "EVF\t\r\n\xff\x00"
	headerSize = 13
)

var le = binary.LittleEndian

// Kind is an E01 or S01 image.
var Kind = &container.Kind{
	Title:      "E01",
	Extensions: []string{".e01", ".s01"},
	Sniff:      container.Magic(0, signature),
	Segments:   segmentsOf,
	Unwrap:     unwrap,
}

func unwrap(ctx context.Context, in container.Input) (container.Layer, error) {
	head, err := container.Read(in, 0, headerSize)
	if err != nil {
		return container.Layer{}, err
	}
	if n, ok := segmentNumber(head); ok && n != 1 {
		what := fmt.Sprintf("it is segment %d of an E01 image", n)
		return container.Layer{}, &container.Refusal{What: what, Remedy: "name the first, whose name ends in 01"}
	}
	m, err := open(ctx, in.Data, in.Segments, in.Siblings)
	if err != nil {
		return container.Layer{}, err
	}
	return container.Layer{Data: m.Data, Problems: m.problems, Verify: m.verify, HasHash: m.hasHash(), Facts: m.facts}, nil
}

// segmentNumber returns the number of the segment that begins with some bytes.
func segmentNumber(head []byte) (number int, ok bool) {
	if len(head) < headerSize || !bytes.HasPrefix(head, []byte(signature)) {
		return 0, false
	}
	return int(le.Uint16(head[9:])), true
}

// segmentsOf returns the names of the segments by number, given that of the first:
// E01 to E99, then EAA to ZZZ. A missing segment has the empty name.
func segmentsOf(first string, names []string) []string {
	segments := []string{first}
	ext := strings.ToUpper(path.Ext(first))
	if len(ext) != 4 || ext[2:] != "01" {
		return segments
	}
	stem := first[:len(first)-len(path.Ext(first))]
	byNumber := map[int]string{}
	for _, name := range names {
		if rest, ok := strings.CutPrefix(name, stem+"."); ok {
			byNumber[number(ext[1], strings.ToUpper(rest))] = name
		}
	}
	// Lettered names count only near the others: disk.LOG and disk.TXT are no segments.
	const widestGap = 8
	for n := 2; n < 100 || n <= len(segments)+widestGap; n++ {
		if name := byNumber[n]; name != "" {
			segments = append(append(segments, make([]string, n-1-len(segments))...), name)
		}
	}
	return segments
}

// number returns the number that an extension stands for, or zero.
func number(letter byte, ext string) int {
	within := func(low, high byte) bool { return low <= min(ext[1], ext[2]) && max(ext[1], ext[2]) <= high }
	switch {
	case len(ext) != 3 || ext[0] < letter || ext[0] > 'Z':
		return 0
	case ext[0] == letter && within('0', '9'):
		return int(ext[1]-'0')*10 + int(ext[2]-'0')
	case within('A', 'Z'):
		return 100 + (int(ext[0]-letter)*26+int(ext[1]-'A'))*26 + int(ext[2]-'A')
	}
	return 0
}

// An image is the medium that was acquired.
type image struct {
	container.Data
	problems container.Problems

	md5, sha1 []byte // as stored; nil if they are not
	details   []container.Fact
	computed  atomic.Pointer[[2][]byte] // the same two, once verify has come to its end
}

// open reads the sections of the segments, and no chunk.
func open(ctx context.Context, first container.Data, segments []string, beside container.Siblings) (*image, error) {
	r := &sections{}
	for i := 0; i < len(segments) && !r.done; i++ {
		d, name := first, segments[i]
		if name == "" {
			r.lose("segment %d is missing", i+1)
			continue
		}
		var err error
		if i > 0 {
			if d, err = beside.Open(ctx, name); err != nil {
				return nil, err
			}
		}
		if err := r.readSegment(ctx, segment{d, name}, i+1); err != nil {
			return nil, err
		}
	}
	if r.more {
		r.lose("segment %d and any after it are missing", len(segments)+1)
	}
	if r.volume == nil {
		return nil, errors.New("the E01 image has no sound volume section, or its chunks have more than 32 MiB")
	}
	if r.volume.size == 0 {
		return nil, errors.New("no volume or data section of the E01 image gives the size of its medium")
	}
	c := &chunks{volume: *r.volume, tables: r.place()}
	c.size += c.oddBytes()
	data := container.Blocks(c.size, c.chunkSize, c.decode)
	var joined container.Joined // so that nothing loops over chunks that no table holds
	for _, t := range c.tables {
		joined.AddFault(t.first*c.chunkSize-joined.Size(), container.Lost, noTable)
		joined.Add(data, joined.Size(), min(t.count*c.chunkSize, c.size-joined.Size()))
	}
	joined.AddFault(c.size-joined.Size(), container.Lost, noTable)
	for i := range r.unread {
		r.unread[i].Offset *= c.sectorSize
		r.unread[i].Length *= c.sectorSize
	}
	return &image{Data: container.WithFaults(&joined, r.unread...), problems: r.problems, md5: r.md5, sha1: r.sha1, details: r.details}, nil
}

const noTable = "the E01 segment or table that holds these bytes is missing or damaged"

// hasHash reports whether the image stores a hash of the whole medium.
func (m *image) hasHash() bool { return m.md5 != nil || m.sha1 != nil }

// verify reads the whole medium, and compares it with the stored hashes.
func (m *image) verify(ctx context.Context) (problems container.Problems, err error) {
	faults, err := m.Faults(ctx, 0, m.Size())
	if err != nil {
		return nil, err
	}
	lost := false
	for _, f := range faults {
		if f.Kind == container.Lost {
			lost = true
			problems.Add(container.Damaged, "%s at offset %d of the medium: %s", words.Size(f.Length), f.Offset, f.Reason)
		}
	}
	if lost {
		return problems, nil
	}
	md5Sum, sha1Sum := md5.New(), sha1.New()
	stream, both, buffer := container.NewStream(m, 0), io.MultiWriter(md5Sum, sha1Sum), make([]byte, 1<<20)
	for n := int64(1); n > 0; {
		if n, err = io.CopyBuffer(both, io.LimitReader(stream, int64(len(buffer))), buffer); err != nil || ctx.Err() != nil {
			return nil, errors.Join(err, ctx.Err())
		}
	}
	compare := func(name string, stored, sum []byte) {
		if stored != nil && !bytes.Equal(stored, sum) {
			problems.Add(container.Damaged, "the medium's %s is %x, but the image stores %x", name, sum, stored)
		}
	}
	m.computed.Store(&[2][]byte{md5Sum.Sum(nil), sha1Sum.Sum(nil)})
	compare("MD5", m.md5, md5Sum.Sum(nil))
	compare("SHA-1", m.sha1, sha1Sum.Sum(nil))
	return problems, nil
}

type segment struct {
	container.Data
	name string
}

func (s segment) place(offset int64) string { return fmt.Sprintf("at offset %d of %s", offset, s.name) }
