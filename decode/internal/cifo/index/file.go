// Package index decodes the sorted lists of records that a catalog searches:
// content indexes (MS-CIFO 2.3), scope indexes (2.4), the click distance
// file (2.14) and the content index of Index Server.
//
// A reader decodes one record in the specification's order, by a grammar. A
// walker tries each record before it keeps it, and finds the next sound one after
// damage. An inference infers the parameters that the file does not store, a fitter
// its grammar if that is not the documented one, and a Check walks parts of a big
// file side by side.
package index

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"sync"
	"sync/atomic"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// A File is an opened index. It is the Index of its format.Decoder.
type File struct {
	src       cursor.Source  // with shifted pages put back
	dialect                  // as opening has found it; see current
	directory *cursor.Source // nil if there is none
	cixName   string
	// unfinished says that a merge is still writing the file, which is valid up
	// to validEnd, or as far as it reads if that is negative.
	unfinished bool
	validEnd   int64

	probed        record.Readings // what was decided on opening
	parameters    []format.Parameter
	contradiction string

	tableVersion uint16 // zero unless the index table or the user gives one
	final        bool   // the dialect is not reconsidered
	settling     sync.Mutex
	settled      atomic.Pointer[dialect]

	fitting sync.Once
	fits    bool // see directoryFits

	mu      sync.Mutex
	decided record.Readings // probed, and what checks have added
	marks   []mark
}

// Contradiction says how the Links contradict the index table, or is empty.
func (f *File) Contradiction() string { return f.contradiction }

func open(in *format.Input, kind record.Layout) *File {
	s := inferenceOf(in)
	chosen := s.choose(kind)
	f := &File{
		src:          s.file.src,
		dialect:      chosen.dialect,
		directory:    s.file.directory,
		cixName:      s.file.cixName,
		unfinished:   s.file.unfinished,
		validEnd:     s.file.validEnd,
		probed:       chosen.result(),
		decided:      chosen.result(),
		tableVersion: s.tableVersion(),
		final:        kind.Scope || kind.Click || chosen.Decoded != record.Everything || in.Version != 0 && chosen.good < chosen.bad,
	}
	f.describe(s, chosen)
	return f
}

func (f *File) decoder() *format.Decoder {
	records, field := f.sequence(), recordsField
	d := &format.Decoder{Index: f, Parameters: f.listParameters}
	if f.Older {
		field = olderRecords
		d.Pids = format.ServerPids
	} else {
		d.Quick = func(c *cursor.Cursor) {
			f.grid().Decode(c, func(c *cursor.Cursor) { f.Paging().Check(c, f.unusedPages()) })
		}
	}
	decode := func(c *cursor.Cursor) {
		f.flagState(c)
		f.Paging().Decode(c, field, f.unusedPages(), func(c *cursor.Cursor) {
			start := f.start()
			cursor.ListToEnd(c, records, &start.State)
		})
	}
	d.Decode = func(c *cursor.Cursor) { f.grid().Decode(c, decode) }
	return d
}

func (f *File) grid() *bitstream.Grid { return bitstream.GridOf(f.src) }

// Place turns the span of a record or a posting into one of the file.
func (f *File) Place(s annotate.Span) annotate.Span { return f.grid().Place(s) }

// data returns the span of the file's stream.
func (f *File) data() annotate.Span { return f.Paging().Data(f.src.Size) }

func (f *File) start() mark {
	return mark{State: state{Preceding: record.Preceding{Readings: f.probed}}}
}

// unusedPages returns the first page that holds no valid data.
func (f *File) unusedPages() int64 {
	if !f.unfinished {
		return bitstream.All
	}
	return (max(f.validEnd, 0) + bitstream.PageBits - 1) / bitstream.PageBits
}

// firstLink returns the span for findings about the file as a whole.
func (f *File) firstLink() annotate.Span {
	first := f.data()
	first.Len = min(first.Len, record.LinkBits)
	return first
}

// flagState reports what opening has found out.
func (f *File) flagState(c *cursor.Cursor) {
	first := f.firstLink()
	if f.Older {
		c.Report(annotate.Finding{Rule: olderVersion, Detail: f.parameters[0].Value})
	}
	if f.contradiction != "" {
		c.Report(annotate.Finding{Rule: contradicted, Span: first, Detail: f.contradiction})
	}
	if f.Decoded == record.OnlyKeys {
		c.Report(annotate.Finding{Rule: notDecoded, Span: first, Detail: f.whyUndecoded})
	}
	if f.unfinished && f.validEnd >= 0 {
		end := min(f.validEnd, f.data().Len)
		c.Report(annotate.Finding{
			Rule:   unfinishedRule,
			Span:   annotate.Span{Start: max(end-1, 0), Len: min(end, 1), Layout: bitstream.Stream},
			Detail: bitstream.Where(f.validEnd),
		})
	}
}

// describe words the layout and where it has come from.
func (f *File) describe(s *inference, chosen choice) {
	source := func(override bool) format.Parameter {
		switch {
		case override:
			return format.Parameter{Source: "as you asked"}
		case !chosen.inferred:
			return format.Parameter{Source: "from " + s.component.Source}
		case chosen.good == 0 && !chosen.skipping:
			return format.Parameter{Source: "assumed: no record agrees with its Link", Inferred: true}
		case chosen.tied:
			return format.Parameter{Source: "assumed: the records fit other versions as well", Inferred: true}
		}
		return format.Parameter{Source: "inferred: " + chosen.agreement(), Inferred: true}
	}
	if !f.Scope && !f.Click {
		version := source(s.in.Version != 0)
		version.Name, version.Value = "version", fmt.Sprintf("0x%X", f.Version)
		if chosen.inferred && f.Decoded == record.OnlyKeys {
			version.Value, version.Source = "unknown", "no record fits any, and no index table tells"
		}
		f.parameters = append(f.parameters, version)
	}
	if f.DocIDMax != 0 {
		limit := source(s.in.DocIDMax != 0)
		limit.Name, limit.Value = "DocIDMax", strconv.FormatUint(uint64(f.DocIDMax), 10)
		f.parameters = append(f.parameters, limit)
	}
	if f.unfinished {
		f.parameters = append(f.parameters, format.Parameter{Name: "state", Value: "unfinished merge", Source: "from " + s.component.Source})
	}
	if table := chosen.against; table != nil {
		f.contradiction = fmt.Sprintf("%s gives version 0x%X and DocIDMax %d, with which %s; with inferred parameters, %d of %d do",
			s.component.Source, s.component.Version, s.component.DocIDMax, table.agreement(), chosen.good, chosen.good+chosen.bad)
	}
}

func (f *File) listParameters() []format.Parameter {
	list, r := append([]format.Parameter(nil), f.parameters...), f.known()
	now := f.current()
	if now.Version != f.Version {
		list[0] = format.Parameter{
			Name:     "version",
			Value:    fmt.Sprintf("0x%X", now.Version),
			Source:   "inferred: the records with skips fit no other",
			Inferred: true,
		}
	}
	list = append(list, now.parameters()...)
	width := r.Widths.Narrowest()
	if f.DocIDMax == 0 && r.Widths.Decided() {
		list = append(list, format.Parameter{Name: "DocIDMax", Value: fmt.Sprintf("%d to %d", 1<<(width-1), uint64(1)<<width-1),
			Source: fmt.Sprintf("inferred: only skips of %d bits agree with the Links", width), Inferred: true})
	}
	for p, names := range record.AmbiguityNames {
		if p := record.Ambiguity(p); r.Decided.Has(p) && names.Name != "" {
			value := names.First
			if r.Second.Has(p) {
				value = names.Second
			}
			list = append(list, format.Parameter{Name: names.Name, Value: value, Source: "the reading that the Links and offsets fit"})
		}
	}
	return list
}

// errStopped ends a walk whose listener has had enough.
var errStopped = errors.New("stopped")

// Records yields the records in order, past any damage. With a directory it
// starts shortly before the key string from.
func (f *File) Records(ctx context.Context, from []byte) iter.Seq2[*format.Record, error] {
	return f.records(ctx, from, false)
}

// ComparedRecords is Records, but calls those partial that a check would for the
// documents' lengths. A look-up in a huge file does not wait for them to be read.
func (f *File) ComparedRecords(ctx context.Context, from []byte) iter.Seq2[*format.Record, error] {
	const huge = 256 << 20
	return f.records(ctx, from, len(from) == 0 || f.src.Size <= huge)
}

func (f *File) records(ctx context.Context, from []byte, compare bool) iter.Seq2[*format.Record, error] {
	return func(yield func(*format.Record, error) bool) {
		walk, more := f.Walk(ctx, compare), true
		if len(from) > 0 {
			walk.Seek(from)
		}
		err := walk.Read(func(r *format.Record) bool {
			more = yield(r, nil)
			return more
		})
		if err != nil && more {
			yield(nil, err)
		}
	}
}
