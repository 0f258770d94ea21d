package xmltext

import (
	"bytes"
	"context"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/gzipped"
)

// A File is an opened XML file. It is safe for concurrent use.
type File struct {
	reading
	schema    *Schema
	top       Type // whose children are the roots
	types     map[string]*Type
	src       cursor.Source
	hasDTD    bool
	gzipFault annotate.Finding

	tags    knownTags
	extents extents
	lines   lines
}

func (s *Schema) newFile(src cursor.Source) *File {
	f := &File{reading: chooseCharset(src), schema: s, src: src, types: map[string]*Type{}}
	for _, root := range s.Roots {
		f.top.Children = append(f.top.Children, Child{Type: root})
	}
	index(f.types, f.top.Children)
	return f
}

// Top returns the file itself as an element, whose children are the roots.
func (f *File) Top() *Element { return &Element{Type: &f.top, file: f, content: f.start} }

// Open is the Open function of a format.
func (s *Schema) Open(ctx context.Context, in *format.Input) (*format.Decoder, error) {
	d := new(format.Decoder)
	contents := &gzipped.Contents{Source: in.Source}
	if gzipped.Is(in.Source) {
		var err error
		if contents, err = gzipped.Inflate(ctx, in.Source); err != nil {
			return nil, err
		}
		d.Source, d.Transform, d.Close = &contents.Source, "inflated from gzip", contents.Close
	}
	f := s.newFile(contents.Source)
	f.gzipFault, f.hasDTD = contents.Fault, f.opening(ctx).hasDTD
	d.Parameters = format.Fixed(format.Parameter{Name: "encoding", Value: f.name, Source: f.source, Inferred: f.inferred})
	d.Decode, d.Quick = f.decodeAll, f.quick
	return d, nil
}

// flagStorage reports what is wrong with the compression and the encoding.
func (f *File) flagStorage(c *cursor.Cursor) {
	if f.gzipFault.Rule != nil {
		c.Report(f.gzipFault)
	}
	if f.doubt.Rule != nil {
		c.Report(f.doubt)
	}
	if f.schema.UTF8 && f.encoding != nil {
		Flag(c, notUTF8, annotate.Bytes(0, 1), f.name)
	}
}

func (f *File) gzipDamaged() bool {
	return f.gzipFault.Rule != nil && f.gzipFault.Rule.Severity == annotate.Error
}

// quick reports a damaged gzip stream and a file that is cut short. It reads
// the XML only if that does not end in the end tag of its root.
func (f *File) quick(c *cursor.Cursor) {
	c.Log().Keep = func(r *annotate.Rule) bool { return r.Quick }
	tail := f.narrow(f.src.Head(max(f.src.Size-256, 0)&^3, 260))
	if f.gzipDamaged() || bytes.HasSuffix(bytes.TrimRight(tail, spaces), []byte("</"+f.opening(c.Context()).root+">")) {
		f.flagStorage(c)
		return
	}
	f.decodeAll(c)
}
