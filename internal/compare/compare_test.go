package compare

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cifoscope/annotate"
)

var (
	fileField   = &annotate.Field{Name: "File"}
	foldField   = &annotate.Field{Name: "Range", Role: annotate.Fold}
	recordField = &annotate.Field{Name: "Record", Role: annotate.Record}
	keyField    = &annotate.Field{Name: "Key"}
	countField  = &annotate.Field{Name: "Count"}
	slackField  = &annotate.Field{Name: "Slack", Role: annotate.Slack}
	oneByte     = &annotate.Encoding{Name: "byte"}
)

// A toy is a file of records, each a key of five digits and a count, then slack.
type toy struct {
	*bytes.Reader
	data    []byte
	records int64
	opened  *int
}

func newToy(records []string, slack string) toy {
	data := []byte(strings.Join(records, "") + slack)
	return toy{bytes.NewReader(data), data, int64(len(records)), new(int)}
}

func numbered(from, to int) (records []string) {
	for i := from; i < to; i++ {
		records = append(records, fmt.Sprintf("%05d\x01", 2*i))
	}
	return records
}

func (f toy) Root() annotate.Node {
	root := annotate.Node{Field: fileField, Span: annotate.Bytes(0, f.Size())}
	for first := int64(0); first < f.records; first += 100 {
		n := min(100, f.records-first)
		root.Children = append(root.Children, annotate.Node{Field: foldField, Span: annotate.Bytes(6*first, 6*n),
			Expand: func(context.Context) (b annotate.Branch, _ error) {
				*f.opened++
				for at := 6 * first; at < 6*(first+n); at += 6 {
					key, count := string(f.data[at:at+5]), f.data[at+5]
					b.Nodes = append(b.Nodes, annotate.Node{Field: recordField, Span: annotate.Bytes(at, 6), Text: fmt.Sprint(key, " · ", count),
						Children: []annotate.Node{
							{Field: keyField, Span: annotate.Bytes(at, 5), Text: key},
							{Field: countField, Span: annotate.Bytes(at+5, 1), Encoding: oneByte, Value: uint64(count)},
						}})
				}
				return b, nil
			}})
	}
	root.Children = append(root.Children,
		annotate.Node{Field: slackField, Span: annotate.Bytes(6*f.records, f.Size()-6*f.records), Text: "slack"})
	return root
}

func differences(t *testing.T, a, b File) (lines []string) {
	t.Helper()
	for d, err := range Files(t.Context(), a, b) {
		if err != nil {
			t.Fatal(err)
		}
		lines = append(lines,
			fmt.Sprintf("%v %s: %s|%s @%d|%d", d.Kind, strings.Join(append(d.Path, d.Name), "/"), d.A.Text, d.B.Text, d.A.Bit/8, d.B.Bit/8))
	}
	return lines
}

func TestDifferences(t *testing.T) {
	base := numbered(0, 1000)
	with := func(from, to int, records ...string) toy {
		return newToy(slices.Replace(slices.Clone(base), from, to, records...), "....")
	}
	for name, c := range map[string]struct {
		b    toy
		want []string
	}{
		"same":        {with(0, 0), nil},
		"inserted":    {with(150, 150, "00299\x01"), []string{"added Record: |00299 · 1 @900|900"}},
		"removed":     {with(999, 1000), []string{"removed Record: 01998 · 1| @5994|5994"}},
		"value":       {with(5, 6, "00010\x07"), []string{"changed 00010 · 1/Count: 1|7 @35|35"}},
		"key":         {with(5, 6, "00011\x01"), []string{"changed 00010 · 1/Key: 00010|00011 @34|34"}},
		"both":        {with(5, 6, "00009\x01", "00010\x07"), []string{"added Record: |00009 · 1 @30|30", "changed 00010 · 1/Count: 1|7 @35|41"}},
		"slack":       {newToy(base, "..x."), []string{"changed Slack: slack (2e 2e at 0x1772)|slack (78 2e at 0x1772) @6002|6002"}},
		"longer tail": {newToy(base, "....."), []string{"changed Slack: slack (ends after 32 bits)|slack (2e at 0x1774) @6004|6004"}},
	} {
		if got := differences(t, newToy(base, "...."), c.b); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestLongInsertionIsFollowed(t *testing.T) {
	a := newToy(append(numbered(0, 50), numbered(5050, 6000)...), "")
	got := differences(t, a, newToy(numbered(0, 6000), ""))
	if len(got) != 5000 || slices.ContainsFunc(got, func(s string) bool { return !strings.HasPrefix(s, "added") }) {
		t.Errorf("%d differences", len(got))
	}
}

func TestEqualFoldsStayClosed(t *testing.T) {
	records := numbered(0, 5000)
	a := newToy(records, "")
	records[2550] = "05100\x09"
	if got := differences(t, a, newToy(records, "")); len(got) != 1 || *a.opened != 1 {
		t.Errorf("%q, after opening %d folds", got, *a.opened)
	}
}

func TestEveryFlippedBitIsOneDifference(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		a, b := newToy(numbered(0, 250), "tail"), newToy(numbered(0, 250), "tail")
		at := r.IntN(len(b.data))
		b.data[at] ^= 1 << r.IntN(8)
		if got := differences(t, a, b); len(got) != 1 || !strings.HasSuffix(got[0], fmt.Sprintf("@%d|%d", at, at)) {
			t.Fatalf("byte %d: %q", at, got)
		}
	}
}

func TestBitsAtOtherPlacesOfALayout(t *testing.T) {
	words := &annotate.Layout{Period: 12, Skip: 4, Take: 8, Word: 4}
	a, b := annotate.Span{Start: 3, Len: 100, Layout: words}, annotate.Span{Start: 18, Len: 100, Layout: words}
	r := rand.New(rand.NewPCG(3, 4))
	dataA, dataB := make([]byte, 24), make([]byte, 24)
	flip := func(data []byte, s annotate.Span, i int64) int64 {
		bit := words.FileBit(s.Start + i)
		data[bit>>3] ^= 0x80 >> (bit & 7)
		return bit
	}
	for i := range a.Len {
		if r.IntN(2) == 0 {
			flip(dataA, a, i)
			flip(dataB, b, i)
		}
	}
	for i := range a.Len + 1 { // the last is outside the span
		want := flip(dataB, b, i)
		c := comparison{a: &reader{ctx: t.Context(), src: bytes.NewReader(dataA)}, b: &reader{ctx: t.Context(), src: bytes.NewReader(dataB)}}
		if _, at, differ := c.firstDifference(a, b); differ != (i < a.Len) || at != want {
			t.Errorf("bit %d: differ %v at %d, want %d", i, differ, at, want)
		}
		flip(dataB, b, i)
	}
}

func TestCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var last error
	for _, last = range Files(ctx, newToy(numbered(0, 9), ""), newToy(numbered(1, 9), "")) {
	}
	if !errors.Is(last, context.Canceled) {
		t.Error(last)
	}
}
