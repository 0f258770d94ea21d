package cursor

import (
	"bytes"
	"context"
	"errors"
	"io"
	"testing"

	"cifoscope/annotate"
)

// counted is a list of bytes that each derive their own number.
var counted = &Sequence[int64]{Noun: "items", Step: func(c *Cursor, n *int64) bool {
	if c.Left() == 0 {
		return false
	}
	c.LE(testField, 1)
	c.Derive(*n)
	*n++
	return true
}}

var lists = map[string]func(*Cursor){
	"List":      func(c *Cursor) { List(c, counted, new(int64)) },
	"ListToEnd": func(c *Cursor) { ListToEnd(c, counted, new(int64)) },
	"Array": func(c *Cursor) {
		Array(c, "items", c.Left()/8, 8, func(c *Cursor, i int64) {
			c.LE(testField, 1)
			c.Derive(i)
		})
	},
}

type meter struct {
	io.ReaderAt
	read int64
}

func (m *meter) ReadAt(p []byte, offset int64) (int, error) {
	m.read += int64(len(p))
	return m.ReaderAt.ReadAt(p, offset)
}

func TestFoldsHoldEveryItemOnceAndStayNarrow(t *testing.T) {
	for name, decode := range lists {
		for _, size := range []int64{1, 100, 101, 10000, 10001, firstReach/8 + 1234} {
			src := Source{bytes.NewReader(make([]byte, size)), size}
			next := int64(0)
			var visit func(n annotate.Node)
			visit = func(n annotate.Node) {
				if n.Leaf() {
					next++
					if n.Derived != next-1 || n.Span != annotate.Bytes(next-1, 1) {
						t.Fatalf("%s of %d: item %d is %+v", name, size, next-1, n)
					}
					return
				}
				branch, err := n.Open(t.Context())
				if err != nil || len(branch.Nodes) > foldSize+1 {
					t.Fatalf("%s of %d: %d children, %v", name, size, len(branch.Nodes), err)
				}
				for _, child := range branch.Nodes {
					visit(child)
				}
			}
			visit(Lazy(src, File, src.Whole(), decode))
			if next != size {
				t.Errorf("%s: %d items of %d", name, next, size)
			}
		}
	}
}

func TestOpeningAHugeListReadsLittle(t *testing.T) {
	for _, name := range []string{"ListToEnd", "Array"} {
		m := &meter{ReaderAt: bytes.NewReader(make([]byte, 16<<20))}
		src := Source{m, 16 << 20}
		root := Lazy(src, File, src.Whole(), lists[name])
		if _, err := root.Open(t.Context()); err != nil || m.read > 1<<20 {
			t.Errorf("%s has read %d bytes, %v", name, m.read, err)
		}
	}
}

type failing struct{ err error }

func (f failing) ReadAt([]byte, int64) (int, error) { return 0, f.err }

func TestReadErrorsAreNoFindings(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, test := range []struct {
		ctx  context.Context
		r    io.ReaderAt
		want error
	}{
		{t.Context(), bytes.NewReader(make([]byte, 5000)), ErrShrunk},
		{t.Context(), failing{io.ErrClosedPipe}, io.ErrClosedPipe},
		{cancelled, bytes.NewReader(make([]byte, 1<<16)), context.Canceled},
	} {
		src := Source{test.r, 1 << 16}
		c := New(test.ctx, src, src.Whole())
		lists["List"](c)
		c.Resume()
		c.FlagCut("")
		if !errors.Is(c.Err(), test.want) || c.OK() || len(c.Log().Findings) > 0 {
			t.Errorf("got %v with %v, want %v", c.Err(), c.Log().Findings, test.want)
		}
	}
}

func TestLogIsCappedAndMergesAsIfAdded(t *testing.T) {
	each, once := &annotate.Rule{Severity: annotate.Error}, &annotate.Rule{Severity: annotate.Warning, Once: true}
	var whole, merged Log
	for part := range 3 {
		var log Log
		for i := range 250 {
			for _, rule := range []*annotate.Rule{each, once} {
				f := annotate.Finding{Rule: rule, Stored: uint64(250*part + i)}
				whole.Add(f)
				log.Add(f)
			}
		}
		merged.Merge(&log)
	}
	for _, log := range []*Log{&whole, &merged} {
		if len(log.Findings) != perRule+1 || log.Errors != 750 || log.Omitted != 650 || log.Warnings != 1 || log.Findings[1].Repeats != 749 {
			t.Errorf("%d findings, %d errors, %d omitted, %d warnings", len(log.Findings), log.Errors, log.Omitted, log.Warnings)
		}
	}
}

func TestSlackShowsReadableText(t *testing.T) {
	for data, want := range map[string]string{
		"\x00\x00\x00":         "3 bytes · zeros",
		"\x01\x02":             "2 bytes · not zero",
		"\x01old password\xFF": `14 bytes · text "old password"`,
		"o\x00l\x00d\x00 \x00n\x00a\x00m\x00e\x00": `16 bytes · text "old name"`,
	} {
		src := Source{bytes.NewReader([]byte(data)), int64(len(data))}
		if got := describeSlack(src, src.Whole()); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
