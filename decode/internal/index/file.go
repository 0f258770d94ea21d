// Package index decodes the sorted lists of records that a catalog searches:
// content indexes (MS-CIFO 2.3), scope indexes (2.4) and the click distance
// file (2.14).
//
// A reader decodes one record in the specification's order. A walker tries each
// record before it keeps it, and finds the next sound one after damage. A
// survey infers the parameters that the file does not store, and a Check walks
// parts of a big file side by side.
package index

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"sync"

	"cifoscope/annotate"
	"cifoscope/decode/internal/bitstream"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// A File is an opened index. It is the Index of its format.Decoder.
type File struct {
	src cursor.Source
	layout
	directory *cursor.Source // nil if there is none
	cixName   string
	// unfinished says that a merge is still writing the file, which is valid up
	// to validEnd, or as far as it reads if that is negative.
	unfinished bool
	validEnd   int64

	probed        readings // what was decided on opening
	parameters    []format.Parameter
	contradiction string

	mu      sync.Mutex
	decided readings // probed, and what checks have added
	marks   []mark
}

// Contradiction says how the Links contradict the index table, or is empty.
func (f *File) Contradiction() string { return f.contradiction }

func open(in *format.Input, kind layout) *format.Decoder {
	s := surveyOf(in)
	chosen := s.choose(kind)
	f := &File{
		src: in.Source, layout: chosen.layout, directory: s.file.directory, cixName: s.file.cixName,
		unfinished: s.file.unfinished, validEnd: s.file.validEnd, probed: chosen.result(), decided: chosen.result(),
	}
	f.describe(s, chosen)
	records := f.sequence()
	return &format.Decoder{
		Index:      f,
		Parameters: f.listParameters,
		Decode: func(c *cursor.Cursor) {
			f.flagState(c)
			bitstream.Decode(c, recordsField, f.unusedPages(), func(c *cursor.Cursor) {
				start := f.start()
				cursor.ListToEnd(c, records, &start.State)
			})
		},
		Quick: func(c *cursor.Cursor) { bitstream.Pages(c, f.unusedPages()) },
	}
}

func (f *File) start() mark { return mark{State: state{place: place{readings: f.probed}}} }

// unusedPages returns the first page that holds no valid data.
func (f *File) unusedPages() int64 {
	if !f.unfinished {
		return bitstream.All
	}
	return (max(f.validEnd, 0) + bitstream.PageBits - 1) / bitstream.PageBits
}

// flagState reports what opening has found out.
func (f *File) flagState(c *cursor.Cursor) {
	if f.contradiction != "" {
		c.Report(annotate.Finding{Rule: contradicted, Span: annotate.Span{Len: min(linkBits, bitstream.Data(f.src.Size).Len), Layout: bitstream.Stream}, Detail: f.contradiction})
	}
	if f.unfinished && f.validEnd >= 0 {
		end := min(f.validEnd, bitstream.Data(f.src.Size).Len)
		c.Report(annotate.Finding{Rule: unfinishedRule, Span: annotate.Span{Start: max(end-1, 0), Len: min(end, 1), Layout: bitstream.Stream}, Detail: bitstream.Where(f.validEnd)})
	}
}

// describe words the layout and where it has come from.
func (f *File) describe(s *survey, chosen choice) {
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
	if !f.scope && !f.click {
		version := source(s.in.Version != 0)
		version.Name, version.Value = "version", fmt.Sprintf("0x%X", f.version)
		f.parameters = append(f.parameters, version)
	}
	if f.docIDMax != 0 {
		limit := source(s.in.DocIDMax != 0)
		limit.Name, limit.Value = "DocIDMax", strconv.FormatUint(uint64(f.docIDMax), 10)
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
	if width := r.widths.narrowest(); f.docIDMax == 0 && r.widths.decided() {
		list = append(list, format.Parameter{Name: "DocIDMax", Value: fmt.Sprintf("%d to %d", 1<<(width-1), uint64(1)<<width-1),
			Source: fmt.Sprintf("inferred: only skips of %d bits agree with the Links", width), Inferred: true})
	}
	for p, names := range pointNames {
		if p := point(p); r.decided.has(p) {
			value := map[bool]string{false: names.first, true: names.second}[r.second.has(p)]
			list = append(list, format.Parameter{Name: names.name, Value: value, Source: "the reading that the Links and offsets fit"})
		}
	}
	return list
}

// errStopped ends a walk whose listener has had enough.
var errStopped = errors.New("stopped")

// Records yields the records in order, past any damage. With a directory it
// starts shortly before the key string from.
func (f *File) Records(ctx context.Context, from []byte) iter.Seq2[*format.Record, error] {
	return func(yield func(*format.Record, error) bool) {
		c := cursor.New(ctx, f.src, bitstream.Data(f.src.Size))
		w, at := f.walker(c), f.start()
		if w.dir != nil && len(from) > 0 {
			if e, ok := w.dir.Below(from); ok && e.Pos < w.end && w.confirms(&e, f.known()) {
				at = mark{Pos: e.Pos, State: state{place: place{key: e.Key, loose: true, readings: f.known()}}}
			}
		}
		c.Resume()
		c.MoveTo(at.Pos)
		stopped := false
		w.hear = func(seen *Seen) bool {
			stopped = !yield(&seen.Record, nil)
			return !stopped
		}
		for at.State.phase == inRecords && w.step(&at.State) {
		}
		if c.Err() != nil && !stopped {
			yield(nil, c.Err())
		}
	}
}
