// Package gzipped gives random access to what a gzip file holds, as far as it
// inflates, within limits that stop a decompression bomb.
package gzipped

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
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
	cut = Declarations.Rule(annotate.Rule{ID: "gzip.truncated", Severity: annotate.Error, Quick: true, Section: "RFC 1952 2.2",
		Meaning: "A gzip stream ends in a last block, a checksum and a length. One that stops before them was cut short. What inflates is shown.",
		Message: "the gzip stream is cut short after {stored} stored bytes; {expected} bytes inflate"})
	corrupt = Declarations.Rule(annotate.Rule{ID: "gzip.corrupt", Severity: annotate.Error, Quick: true, Section: "RFC 1952 2.3",
		Meaning: "The header and the compressed blocks must be well-formed. What inflates before the fault is shown; the damage may lie earlier and have changed its last part.",
		Message: "the gzip stream is corrupt before stored byte {stored}; {expected} bytes inflate, and the last of them may be wrong"})
	checksum = Declarations.Rule(annotate.Rule{ID: "gzip.checksum-mismatch", Severity: annotate.Error, Quick: true, Section: "RFC 1952 2.3.1",
		Meaning: "The CRC-32 and the length at the end of a gzip member must be those of the inflated bytes. If not, any of those bytes may be wrong.",
		Message: "the gzip checksum or length before stored byte {stored} does not match the inflated bytes: any of them may be wrong"})
	trailing = Declarations.Rule(annotate.Rule{ID: "gzip.trailing-data", Severity: annotate.Warning, Quick: true, Section: "RFC 1952 2.2",
		Meaning: "Only another gzip member may follow a member. Other bytes are padding, the remains of an older file, or a member whose header is damaged. Open the file as the format unknown to see them.",
		Message: "{expected} stored bytes from offset {stored} follow the gzip stream and are not shown"})
)

// Is reports whether a file starts like a gzip stream.
func Is(src cursor.Source) bool { return string(src.Head(0, len(magic))) == magic }

// Head returns up to n of the first inflated bytes.
func Head(src cursor.Source, n int64) cursor.Source {
	var head bytes.Buffer
	// Empty blocks inflate to nothing, so the stored bytes are bounded too.
	if z, err := gzip.NewReader(io.NewSectionReader(src, 0, min(src.Size, 2*n))); err == nil {
		_, _ = io.CopyN(&head, z, n) // Inflate meets any fault again, and reports it
	}
	return cursor.Source{ReaderAt: bytes.NewReader(head.Bytes()), Size: int64(head.Len())}
}

// Contents is what a gzip file holds.
type Contents struct {
	cursor.Source
	// Fault says what is wrong with the stream, at the last inflated byte. Its
	// Rule is nil if nothing is.
	Fault annotate.Finding
	// Close frees the inflated bytes.
	Close func() error
}

// Inflate reads every member of a gzip file. Damage is no error.
func Inflate(ctx context.Context, src cursor.Source) (*Contents, error) {
	return standard.inflate(ctx, src)
}

func (l limits) inflate(ctx context.Context, src cursor.Source) (*Contents, error) {
	in := &stored{ctx: ctx, src: src}
	in.buffered = bufio.NewReaderSize(in, 64<<10)
	out := &spool{memory: l.memory}
	fault, err := l.members(in, out)
	if err != nil {
		return nil, errors.Join(err, out.close())
	}
	fault.Span = annotate.Bytes(max(out.size-1, 0), min(out.size, 1))
	return &Contents{Source: out.source(), Fault: fault, Close: out.close}, nil
}

func (l limits) members(in *stored, out *spool) (annotate.Finding, error) {
	var z gzip.Reader
	buf := make([]byte, 64<<10)
	for {
		err := z.Reset(in.buffered)
		z.Multistream(false)
		for err == nil {
			var n int
			n, err = z.Read(buf)
			if size := out.size + int64(n); size > l.size {
				return annotate.Finding{}, fmt.Errorf("%w of %s", ErrTooLarge, cursor.Size(l.size))
			} else if size > l.ratioFrom && size/l.ratio > in.offset() {
				return annotate.Finding{}, fmt.Errorf("%w of %d times its stored size", ErrTooLarge, l.ratio)
			}
			if err := out.write(buf[:n]); err != nil {
				return annotate.Finding{}, fmt.Errorf("cannot keep the inflated bytes in a temporary file: %w", err)
			}
		}
		fault := annotate.Finding{Stored: uint64(in.offset()), Expected: uint64(out.size)}
		switch left := in.src.Size - in.offset(); {
		case in.err != nil:
			return fault, in.err
		case errors.Is(err, io.ErrUnexpectedEOF):
			fault.Rule = cut
		case errors.Is(err, gzip.ErrChecksum):
			fault.Rule = checksum
		case !errors.Is(err, io.EOF):
			fault.Rule = corrupt
		case left == 0:
		case bytes.HasPrefix([]byte(magic), in.src.Head(in.offset(), len(magic))):
			continue
		default:
			fault.Rule, fault.Expected = trailing, uint64(left)
		}
		return fault, nil
	}
}

// stored reads the compressed bytes, and keeps a failure to read them apart
// from what the inflater makes of them.
type stored struct {
	ctx      context.Context
	src      cursor.Source
	buffered *bufio.Reader
	read     int64
	err      error
}

func (s *stored) offset() int64 { return s.read - int64(s.buffered.Buffered()) }

func (s *stored) Read(p []byte) (int, error) {
	if s.read == s.src.Size {
		return 0, io.EOF
	}
	if s.err = s.ctx.Err(); s.err != nil {
		return 0, s.err
	}
	p = p[:min(int64(len(p)), s.src.Size-s.read)]
	n, err := s.src.ReadAt(p, s.read)
	s.read += int64(n)
	annotate.ProgressOf(s.ctx)(s.read, s.src.Size)
	switch {
	case n == len(p):
	case err == nil || errors.Is(err, io.EOF):
		s.err = cursor.ErrShrunk
	default:
		s.err = fmt.Errorf("cannot read at offset %d: %w", s.read, err)
	}
	return n, s.err
}
