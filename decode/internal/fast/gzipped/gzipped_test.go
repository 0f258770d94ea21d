package gzipped

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

var text = strings.Repeat("the same few words, again and again ", 5000)

func compressed(t testing.TB) []byte {
	var out bytes.Buffer
	z := gzip.NewWriter(&out)
	if _, err := z.Write([]byte(text)); err != nil || z.Close() != nil {
		t.Fatal("cannot compress")
	}
	return out.Bytes()
}

func source(data []byte) cursor.Source {
	return cursor.Source{ReaderAt: bytes.NewReader(data), Size: int64(len(data))}
}

func TestDamage(t *testing.T) {
	sound := compressed(t)
	with := func(at int, b byte) []byte {
		data := bytes.Clone(sound)
		data[at] = b
		return data
	}
	for _, test := range []struct {
		data  []byte
		rule  *annotate.Rule
		least int // bytes that must inflate
	}{
		{sound, nil, len(text)},
		{sound[:len(sound)/2], cut, len(text) / 4},
		{with(10, 0x07), corrupt, 0}, // a block of the reserved type
		{with(len(sound)-1, 0xFF), checksum, len(text)},
		{append(bytes.Clone(sound), 0, 0, 0), trailing, len(text)},
		{append(bytes.Clone(sound), 0x1F), cut, len(text)},
	} {
		c, err := Inflate(t.Context(), source(test.data))
		if err != nil {
			t.Fatal(err)
		}
		got := string(c.Head(0, len(text)))
		var want []*annotate.Rule
		if test.rule != nil {
			want = append(want, test.rule)
		}
		atEnd := func(f annotate.Finding, r *annotate.Rule) bool { return f.Rule == r && f.Offset() == max(c.Size-1, 0) }
		if !slices.EqualFunc(c.Faults, want, atEnd) || len(got) < test.least || !strings.HasPrefix(text, got) {
			t.Errorf("want %+v; got %d bytes and %+v", test.rule, len(got), c.Faults)
		}
	}
}

func TestTemporaryFile(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	small := standard
	small.memory = 1000
	c, err := small.inflate(t.Context(), source(compressed(t)))
	if err != nil {
		t.Fatal(err)
	}
	if string(c.Head(0, len(text))) != text {
		t.Error("the text differs")
	}
	if err := c.Close(); err != nil {
		t.Error(err)
	}
	if _, err := c.ReadAt(make([]byte, 1), small.memory); err == nil {
		t.Error("the text was not in a file, since it outlasts Close")
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestRefusals(t *testing.T) {
	src := source(compressed(t))
	for _, l := range []limits{{size: 1000, ratio: 1 << 20}, {size: 1 << 30, ratio: 10, ratioFrom: 1000}} {
		if _, err := l.inflate(t.Context(), src); !errors.Is(err, ErrTooLarge) {
			t.Errorf("%+v: %v", l, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Inflate(ctx, src); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	src.Size += 10
	if _, err := Inflate(t.Context(), src); !errors.Is(err, cursor.ErrShrunk) {
		t.Errorf("shrunk: %v", err)
	}
}

// A stream without a fault holds what the standard reader makes of it.
func FuzzInflate(f *testing.F) {
	f.Add(compressed(f))
	f.Add(append(compressed(f), compressed(f)...))
	small := limits{size: 1 << 20, ratio: 400, ratioFrom: 1 << 20, memory: 1 << 20}
	f.Fuzz(func(t *testing.T, data []byte) {
		c, err := small.inflate(t.Context(), source(data))
		if errors.Is(err, ErrTooLarge) || errors.Is(err, ErrNotGzip) {
			return
		} else if err != nil {
			t.Fatal(err)
		}
		var want []byte
		z, err := gzip.NewReader(bytes.NewReader(data))
		if err == nil {
			want, err = io.ReadAll(z)
		}
		// That reader refuses long names, and overlooks the reserved flags.
		sound := len(c.Faults) == 0
		if sound && !errors.Is(err, gzip.ErrHeader) && (err != nil || !bytes.Equal(c.Head(0, int(c.Size)), want)) ||
			!sound && err == nil && c.Faults[0].Rule != badHeader && len(want) > 0 {
			t.Errorf("%d bytes and %v, want %d and %v", c.Size, c.Faults, len(want), err)
		}
	})
}
