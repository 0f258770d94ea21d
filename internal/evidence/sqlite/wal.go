package sqlite

import (
	"bytes"
	"context"
	"encoding/binary"
	"maps"
	"slices"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/words"
)

// The write-ahead log: section 4.
const (
	walHeaderSize   = 32
	frameHeaderSize = 24
	walMagic        = 0x377f0682 // plus one if the checksums take their words big-endian
	walVersion      = 3007000
)

// A walLog is what the committed frames of a -wal file say.
type walLog struct {
	pageSize int
	offsets  map[uint32]int64 // of the last copy of each page
	pages    uint32           // of the database after the last commit; zero if there is none
	problems container.Problems
}

// A checksum runs through the header and all frames.
type checksum struct {
	bigEndian bool
	a, b      uint32
}

func (c *checksum) add(p []byte) {
	a, b := c.a, c.b
	if c.bigEndian {
		for ; len(p) >= 8; p = p[8:] {
			a += be.Uint32(p) + b
			b += be.Uint32(p[4:]) + a
		}
	} else {
		for ; len(p) >= 8; p = p[8:] {
			a += binary.LittleEndian.Uint32(p) + b
			b += binary.LittleEndian.Uint32(p[4:]) + a
		}
	}
	c.a, c.b = a, b
}

func (c *checksum) equals(stored []byte) bool {
	return c.a == be.Uint32(stored) && c.b == be.Uint32(stored[4:])
}

// readWAL verifies a -wal file, and finds its committed pages.
func readWAL(ctx context.Context, d container.Data) (*walLog, error) {
	log := &walLog{}
	if d == nil || d.Size() == 0 {
		return log, nil
	}
	head, err := container.Read(d, 0, walHeaderSize)
	if err != nil {
		return nil, err
	}
	sum, ok := checkWALHeader(head)
	if !ok {
		log.problems.Add(container.Damaged, "the header of the -wal file is damaged, so changes that are only in that file are missing")
		return log, nil
	}
	log.pageSize = int(be.Uint32(head[8:]))
	log.offsets = map[uint32]int64{}
	r := frameReader{d: d, log: log, salt: head[16:24], sum: sum, at: walHeaderSize}
	if err := r.apply(ctx); err != nil {
		return nil, err
	}
	maps.DeleteFunc(log.offsets, func(page uint32, _ int64) bool { return page > log.pages })
	return log, r.judgeRest(ctx)
}

func checkWALHeader(head []byte) (sum checksum, ok bool) {
	if len(head) < walHeaderSize || be.Uint32(head)&^1 != walMagic {
		return sum, false
	}
	sum.bigEndian = be.Uint32(head)&1 == 1
	sum.add(head[:24])
	return sum, sum.equals(head[24:]) && be.Uint32(head[4:]) == walVersion && isPageSize(int(be.Uint32(head[8:])))
}

type frameReader struct {
	d       container.Data
	log     *walLog
	salt    []byte
	sum     checksum
	at      int64    // of the next frame
	pending []uint32 // the pages of the frames since the last commit
}

func (r *frameReader) frameSize() int64 { return int64(frameHeaderSize + r.log.pageSize) }

// apply takes frames up to the first that is not valid.
func (r *frameReader) apply(ctx context.Context) error {
	size := r.frameSize()
	buffer := make([]byte, min(max(1, 128<<10/size)*size, r.d.Size()))
	for r.at+size <= r.d.Size() {
		if err := ctx.Err(); err != nil {
			return err
		}
		frames := buffer[:min(int64(len(buffer)), r.d.Size()-r.at)/size*size]
		if err := readFull(r.d, frames, r.at); err != nil {
			return err
		}
		for ; len(frames) > 0; frames = frames[size:] {
			if !r.take(frames[:size]) {
				return nil
			}
		}
	}
	return nil
}

func (r *frameReader) take(frame []byte) (isValid bool) {
	page, pagesAfter := be.Uint32(frame), be.Uint32(frame[4:])
	if page == 0 || !bytes.Equal(frame[8:16], r.salt) {
		return false
	}
	r.sum.add(frame[:8])
	r.sum.add(frame[frameHeaderSize:])
	if !r.sum.equals(frame[16:]) {
		return false
	}
	r.at += r.frameSize()
	r.pending = append(r.pending, page)
	if pagesAfter != 0 {
		for i, page := range r.pending {
			r.log.offsets[page] = r.at - int64(len(r.pending)-i)*r.frameSize() + frameHeaderSize
		}
		r.log.pages, r.pending = pagesAfter, r.pending[:0]
	}
	return true
}

// judgeRest says what the frames that were not applied would have held. Those of
// other salts are left from before the last checkpoint.
func (r *frameReader) judgeRest(ctx context.Context) error {
	current, commits, laterCommits := len(r.pending), 0, 0
	var head [16]byte
	for at := r.at; at+int64(len(head)) <= r.d.Size(); at += r.frameSize() {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := readFull(r.d, head[:], at); err != nil {
			return err
		}
		if !bytes.Equal(head[8:], r.salt) {
			continue
		}
		current++
		if be.Uint32(head[4:]) != 0 {
			commits++
			if at > r.at {
				laterCommits++
			}
		}
	}
	faults, err := r.d.Faults(ctx, r.at, min(r.frameSize(), r.d.Size()-r.at))
	if err != nil {
		return err
	}
	switch {
	case laterCommits > 0:
		r.log.problems.Add(container.Damaged,
			"the latest changes are missing: the -wal file is damaged in the frame at byte %s, so %s %s not applied",
			words.Number(r.at), words.Count(commits, "later transaction"), words.IsOrAre(commits))
	case slices.ContainsFunc(faults, isZeroed):
		r.log.problems.Add(container.Damaged, "the latest changes may be missing: the evidence lacks the frame at byte %s of the -wal file",
			words.Number(r.at))
	case current > 0:
		r.log.problems.Add(container.NotRead, "the -wal file ends in %s without a valid commit, which %s not applied",
			words.Count(current, "frame"), words.IsOrAre(current))
	}
	return nil
}
