package xmltext

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"sync/atomic"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/fast/gzipped"
	"cifoscope/decode/internal/format"
)

// A File is an opened XML file. It is safe for concurrent use.
type File struct {
	reading
	schema   *Schema
	top      Type // whose children are the roots
	types    map[string]*Type
	src      cursor.Source
	hasDTD   bool
	closed   bool             // it ends in the end tag of a root
	unsigned bool             // it starts like nothing that is known
	resaved  annotate.Finding // no Rule unless it was saved again as Windows-1252
	undo     bool             // that is undone

	gzipFaults []annotate.Finding
	gaps       []int64 // in the gzip stream

	tags     knownTags
	extents  extents
	lines    lines
	searches searches
	sequel   atomic.Pointer[sequel]
}

func (s *Schema) newFile(src cursor.Source) *File {
	f := &File{reading: chooseCharset(src), schema: s, src: src, types: map[string]*Type{}}
	for _, root := range s.Roots {
		f.top.Children = append(f.top.Children, Child{Type: root})
	}
	index(f.types, f.top.Children)
	f.searches.last, f.closed = map[string][2]int64{}, f.top.indexOf(f.types[f.lastEndTag()]) >= 0
	return f
}

// Top returns the file itself as an element, whose children are the roots.
func (f *File) Top() *Element { return &Element{Type: &f.top, file: f, content: f.start} }

// Open is the Open function of a format.
func (s *Schema) Open(ctx context.Context, in *format.Input) (*format.Decoder, error) {
	return format.End(s.dataEnd).Open(s.open)(ctx, in)
}

// dataEnd is the End of a plain file: after the root has ended.
func (s *Schema) dataEnd(ctx context.Context, in *format.Input, zeros int64) int64 {
	src := in.Source
	src.Size = format.RoundUp(zeros, int64(shownCharset(src.Head(0, 64)).width))
	if gzipped.Is(src) || !s.newFile(src).endsAfterRoot(ctx) {
		return in.Size
	}
	return src.Size
}

// lastTag matches an end tag or an empty element, and what may follow a root.
var lastTag = regexp.MustCompile(`(?s)(?:</([^\s<>/]+)\s*|<([^\s<>/!?]+)[^<>]*/)>(?:\s|<!--(?:[^-]|-[^-])*-->|<\?[^<>]*\?>)*$`)

// endsAfterRoot reports whether the last tag ends the root that the file starts
// with or, if that is lost, any root.
func (f *File) endsAfterRoot(ctx context.Context) bool {
	const reach = 4096
	tail := bytes.TrimRight(f.narrow(f.src.Head(max(f.src.Size-reach, 0)&^3, reach+4)), spaces)
	if !bytes.HasSuffix(tail, []byte(">")) {
		return false
	}
	match := lastTag.FindSubmatch(tail)
	if match == nil {
		return false
	}
	name := string(match[1]) + string(match[2])
	if root := f.opening(ctx).root; f.top.indexOf(f.types[root]) >= 0 {
		return name == root
	}
	return f.top.indexOf(f.types[name]) >= 0
}

func (s *Schema) open(ctx context.Context, in *format.Input) (*format.Decoder, error) {
	d, _, err := s.openFile(ctx, in)
	return d, err
}

// Read opens a file for one who wants its elements and no tree. It returns why the cursor has failed, if it has.
func (s *Schema) Read(ctx context.Context, in *format.Input, read func(*cursor.Cursor, *File)) error {
	d, f, err := s.openFile(ctx, in)
	if err != nil {
		return err
	}
	c := cursor.New(ctx, f.src, f.src.Whole())
	read(c, f)
	if d.Close != nil {
		err = d.Close()
	}
	return errors.Join(c.Err(), err)
}

func (s *Schema) openFile(ctx context.Context, in *format.Input) (*format.Decoder, *File, error) {
	d := new(format.Decoder)
	contents := &gzipped.Contents{Source: in.Source}
	if mayBeGzip(in.Source) {
		switch inflated, err := gzipped.Inflate(ctx, in.Source); {
		case err == nil:
			contents = inflated
			d.Source, d.Transform, d.Close = &contents.Source, "inflated from gzip", contents.Close
		case !errors.Is(err, gzipped.ErrNotGzip):
			return nil, nil, err
		}
	}
	f := s.newFile(contents.Source)
	f.gzipFaults, f.gaps = contents.Faults, contents.Gaps
	if n := len(f.gzipFaults); n > 0 {
		// If the text stops short, the zeros may have replaced a member.
		if end, ok := gzipped.EndBefore(f.gzipFaults[n-1]); ok && f.endsAfterRoot(ctx) {
			d.Padding = format.PaddingFrom(in, end)
			if !d.Padding.IsNone() {
				f.gzipFaults = f.gzipFaults[:n-1]
			}
		}
	}
	o := f.opening(ctx)
	f.hasDTD, f.unsigned = o.hasDTD, d.Source == nil && o.root == "" && !startsLikeXML(f.src)
	parameters := []format.Parameter{{Name: "encoding", Value: f.name, Source: f.source, Inferred: f.inferred}}
	f.detectResaved()
	if f.undo {
		parameters = append(parameters, format.Parameter{Name: "earlier encoding", Value: "UTF-8 read as Windows-1252",
			Source: fmt.Sprintf("inferred from the form of %c", s.Mark), Inferred: true})
	}
	d.Parameters = format.Fixed(parameters...)
	d.Decode, d.Quick = f.decodeAll, f.quick
	return d, f, nil
}

// flagStorage reports what is wrong with the compression and the encoding.
func (f *File) flagStorage(c *cursor.Cursor) {
	for _, found := range f.gzipFaults {
		c.Report(found)
	}
	if f.unsigned {
		c.FlagAt(noSignature, annotate.Bytes(0, 1), 0, 0)
	}
	if f.resaved.Rule != nil {
		c.Report(f.resaved)
	}
	if f.doubt.Rule != nil {
		c.Report(f.doubt)
	}
	if f.schema.UTF8 && f.encoding != nil {
		Flag(c, notUTF8, annotate.Bytes(0, 1), f.name)
	}
}

// gzipEndsEarly reports whether damage to the gzip stream explains a lost end.
func (f *File) gzipEndsEarly() bool {
	return slices.ContainsFunc(f.gzipFaults, func(found annotate.Finding) bool {
		return found.Rule.Severity == annotate.Error && found.Offset() >= f.src.Size-1
	})
}

// quick reports a damaged gzip stream and a file that is cut short. It reads
// the XML only if that does not end in the end tag of its root.
func (f *File) quick(c *cursor.Cursor) {
	c.Log().Keep = func(r *annotate.Rule) bool { return r.Quick }
	if f.unsigned || f.gzipEndsEarly() || f.closed && f.lastEndTag() == f.opening(c.Context()).root {
		f.flagStorage(c)
		return
	}
	f.decodeAll(c)
}
