// Package gzipped gives random access to what a gzip file holds, as far as it
// inflates, within limits that stop a decompression bomb.
//
// It reads the framing of RFC 1952 itself and leaves the blocks to
// compress/flate, since compress/gzip refuses long names and cannot go on after
// damage.
package gzipped

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

const magic = "\x1F\x8B\x08"

// Limits words the limits of Inflate, for the description of a format.
const Limits = "A gzip stream may inflate to 4 GiB and, past 256 MiB, to 400 times its stored size."

type limits struct {
	size      int64
	ratio     int64 // of inflated to stored bytes
	ratioFrom int64 // the size from which the ratio counts
	memory    int64 // more than this goes to a temporary file
}

var standard = limits{size: 4 << 30, ratio: 400, ratioFrom: 256 << 20, memory: 4 << 20}

// ErrTooLarge says that a stream passes a limit.
var ErrTooLarge = errors.New("refused: the gzip stream inflates past the limit")

// Declarations lists the rules of a gzip stream.
var Declarations = &cursor.Declarations{Title: "Gzip stream"}

var (
	badHeader = Declarations.Rule(annotate.Rule{
		ID:       "gzip.header-damaged",
		Severity: annotate.Error,
		Quick:    true,
		Section:  "RFC 1952 2.3",
		Meaning: "A gzip member starts with 1F 8B 08 and with flags that say where its compressed blocks begin. If it does " +
			"not, the blocks are looked for in the next 66 KiB, and the checksum after them shows whether they are whole.",
		Message: "the gzip header at stored byte {stored} is damaged or missing; the compressed data was found at stored byte {expected}",
	})
	cut = Declarations.Rule(annotate.Rule{ID: "gzip.truncated", Severity: annotate.Error, Quick: true, Section: "RFC 1952 2.2",
		Meaning: "A gzip stream ends in a last block, a checksum and a length. One that stops before them was cut short. What inflates is shown.",
		Message: "the gzip stream is cut short after {stored} stored bytes; {expected} bytes inflate"})
	corrupt = Declarations.Rule(annotate.Rule{
		ID:       "gzip.corrupt",
		Severity: annotate.Error,
		Quick:    true,
		Section:  "RFC 1952 2.3",
		Meaning: "The header and the compressed blocks must be well-formed. What inflates before the fault is shown; the " +
			"damage may lie earlier and have changed its last part. Reading goes on at the next member.",
		Message: "the gzip stream is corrupt {detail}",
	})
	checksum = Declarations.Rule(annotate.Rule{
		ID:       "gzip.checksum-mismatch",
		Severity: annotate.Error,
		Quick:    true,
		Section:  "RFC 1952 2.3.1",
		Meaning: "The CRC-32 and the length at the end of a gzip member must be those of the inflated bytes. If not, " +
			"any of those bytes may be wrong.",
		Message: "the gzip checksum or length before stored byte {stored} does not match the {expected} bytes that its " +
			"member inflates to, so any of them may be wrong",
	})
	trailing = Declarations.Rule(annotate.Rule{
		ID:       "gzip.trailing-data",
		Severity: annotate.Warning,
		Quick:    true,
		Section:  "RFC 1952 2.2",
		Meaning: "Only another gzip member may follow a member. Other bytes are padding, the remains of an older file, or a " +
			"member whose header is damaged. Open the file as the format unknown to see them.",
		Message: "{expected} stored bytes follow the gzip stream from offset {stored}, and cannot be shown",
	})
)

// ErrNotGzip says that a file has no gzip header, and nothing that inflates.
var ErrNotGzip = errors.New("not a gzip stream")

// Is reports whether a file starts like a gzip stream.
func Is(src cursor.Source) bool { return string(src.Head(0, len(magic))) == magic }

// Head returns up to n of the first inflated bytes, and whether the header
// before them is sound. It reads little, and leaves faults to Inflate.
func Head(src cursor.Source, n int64) (head cursor.Source, sound bool) {
	// Empty blocks inflate to nothing, so the stored bytes are bounded too.
	src.Size = min(src.Size, 16*n)
	s := newStream(context.Background(), src, limits{size: n, ratio: 1, ratioFrom: math.MaxInt64, memory: math.MaxInt64})
	s.reach = shortReach
	if !Is(src) {
		s.in.src.Size = min(src.Size, 2*n)
		s.next = s.in.src.Size
	}
	_ = s.members() // ends at the limit
	return s.inflated(), Is(src) && (len(s.faults) == 0 || s.faults[0].Rule != badHeader)
}

// Contents is what a gzip file holds.
type Contents struct {
	cursor.Source
	// Faults say what is wrong with the stream: that of a header at the first
	// inflated byte of its member, any other at the last.
	Faults []annotate.Finding
	// Gaps are the rising offsets before which inflated bytes are lost.
	Gaps []int64
	// Close frees the inflated bytes.
	Close func() error
}

// EndBefore returns the stored offset at which the last member ends, if a fault
// is about the bytes that follow it.
func EndBefore(fault annotate.Finding) (int64, bool) {
	return int64(fault.Stored), fault.Rule == trailing
}

// Inflate reads every member of a gzip file that can be found. Damage is no error.
func Inflate(ctx context.Context, src cursor.Source) (*Contents, error) {
	return standard.inflate(ctx, src)
}

func (l limits) inflate(ctx context.Context, src cursor.Source) (*Contents, error) {
	s := newStream(ctx, src, l)
	err := s.members()
	if err = cmp.Or(s.in.err, err); err == nil && s.out.Size() == 0 && !Is(src) {
		err = ErrNotGzip
	}
	if err != nil {
		return nil, errors.Join(err, s.out.Close())
	}
	for i := range s.faults {
		at := min(s.faults[i].Offset(), max(s.out.Size()-1, 0))
		s.faults[i].Span = annotate.Bytes(at, min(s.out.Size(), 1))
	}
	return &Contents{Source: s.inflated(), Faults: s.faults, Gaps: s.gaps, Close: s.out.Close}, nil
}

const mostFaults = 10_000 // after which the rest of a file is not read

func (s *stream) members() error {
	for at, size := int64(0), s.in.src.Size; at < size && s.in.err == nil; {
		if len(s.faults) >= mostFaults {
			s.flag(corrupt, at, 0, fmt.Sprintf("in too many places; the bytes from stored byte %d on are not read", at))
			return nil
		}
		m := s.locate(at)
		if m.body < 0 {
			at = s.skip(at)
			continue
		}
		var err error
		if at, err = s.member(at, m); err != nil {
			return err
		}
	}
	return nil
}

// skip reports the bytes from an offset on as no member, and returns where the next one starts.
func (s *stream) skip(at int64) int64 {
	next, size := s.nextMember(at+1), s.in.src.Size
	switch _, _, err := s.header(at); {
	case next < size:
		s.flag(corrupt, at, 0, fmt.Sprintf("from stored byte %d on; nothing inflates up to the member at stored byte %d", at, next))
		s.gap()
	case errors.Is(err, io.ErrUnexpectedEOF) && s.startsLikeMember(at):
		s.flag(cut, size, s.out.Size(), "")
	case s.startsLikeMember(at):
		s.flag(corrupt, at, 0, fmt.Sprintf("from stored byte %d on; nothing after it inflates", at))
	default:
		s.flag(trailing, at, size-at, "")
	}
	return next
}

// member inflates the member at an offset, and returns where to go on.
func (s *stream) member(at int64, m start) (int64, error) {
	first, size := s.out.Size(), s.in.src.Size
	if m.damaged {
		s.faults = append(s.faults, annotate.Finding{
			Rule:     badHeader,
			Span:     annotate.Bytes(first, 1),
			Stored:   uint64(at),
			Expected: uint64(m.body),
		})
	}
	var refused error
	err := s.inflate(m.body, func(p []byte) bool {
		refused = s.keep(p)
		return refused == nil
	})
	end, inflated := s.in.offset, s.out.Size()-first
	if refused != nil || err == nil {
		return end, refused
	}
	// Broken blocks may have run on into the next member.
	next := s.nextMember(m.body)
	s.credit -= max(end-next, 0)
	switch {
	case errors.Is(err, errChecksum):
		s.flag(checksum, end, inflated, "")
		return min(next, end), nil
	case errors.Is(err, io.ErrUnexpectedEOF) && next == size:
		s.flag(cut, size, s.out.Size(), "")
	case next == size:
		s.flag(corrupt, end, inflated,
			fmt.Sprintf("before stored byte %d; its member inflates to %s, of which the last may be wrong", end, words.Count(inflated, "byte")))
	default:
		// Whole code units keep the text of the next member readable in UTF-16 and UTF-32.
		s.out.Truncate(max(s.out.Size()&^3, first))
		s.flag(corrupt, min(end, next), s.out.Size()-first,
			fmt.Sprintf("before stored byte %d; its member inflates to %s, of which the last may be wrong; the next "+
				"member, at stored byte %d, is read",
				min(end, next), words.Count(s.out.Size()-first, "byte"), next))
		s.gap()
	}
	return next, nil
}

// keep adds inflated bytes to the contents, within the limits.
func (s *stream) keep(p []byte) error {
	if _, err := s.out.Write(p); err != nil {
		return err
	}
	if s.out.Size() > s.size {
		return fmt.Errorf("%w of %s", ErrTooLarge, words.Size(s.size))
	} else if s.out.Size() > s.ratioFrom && s.out.Size()/s.ratio > s.in.offset {
		return fmt.Errorf("%w of %d times its stored size", ErrTooLarge, s.ratio)
	}
	return nil
}

// flag notes a fault at the last inflated byte.
func (s *stream) flag(r *annotate.Rule, stored, expected int64, detail string) {
	s.faults = append(s.faults, annotate.Finding{Rule: r, Span: annotate.Bytes(max(s.out.Size()-1, 0), 1),
		Stored: uint64(stored), Expected: uint64(expected), Detail: detail})
}

func (s *stream) gap() { s.gaps = append(s.gaps, s.out.Size()) }

func (s *stream) inflated() cursor.Source {
	return cursor.Source{ReaderAt: io.NewSectionReader(s.out, 0, s.out.Size()), Size: s.out.Size()}
}
