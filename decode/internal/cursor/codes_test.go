package cursor

import (
	"bytes"
	"context"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cifoscope/annotate"
	"cifoscope/internal/words"
)

var testField = &annotate.Field{Name: "test"}

// source packs binary digits, followed by enough zeros for the quick paths.
func source(digits string) Source {
	data := make([]byte, len(digits)/8+64)
	for i, d := range []byte(digits) {
		data[i/8] |= (d - '0') << (7 - i%8)
	}
	return Source{bytes.NewReader(data), int64(len(data))}
}

// bothWays runs decode on a cursor that checks and on one that records.
func bothWays(t *testing.T, src Source, decode func(*Cursor)) []annotate.Node {
	t.Helper()
	c := New(t.Context(), src, src.Whole())
	c.Reach(0)
	decode(c)
	root := Lazy(src, File, src.Whole(), decode)
	branch, err := root.Open(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return branch.Nodes
}

func TestTheSpecificationsExamples(t *testing.T) {
	compressed := func(k uint) func(*Cursor) uint32 {
		return func(c *Cursor) uint32 { return c.Compressed(testField, k) }
	}
	count := func(c *Cursor) uint32 { return c.Count(testField) - 1 }
	pid := func(c *Cursor) uint32 { return c.Pid(testField, 1) }
	for _, example := range []struct {
		digits string
		read   func(*Cursor) uint32
		want   uint32
	}{
		{"00001010", compressed(7), 5},
		{"110011010111000", compressed(7), 0xCCC},
		{"001001011111111111111111111111111111111111100", compressed(2), 0xFFFFFFFE},
		{"0001", count, 0},
		{"000000011010", count, 25},
		{"00000000000000000000000000000000001000000000", count, 511},
		{"0", pid, 1},
		{"100100", pid, 2},
	} {
		bothWays(t, source(example.digits), func(c *Cursor) {
			if got := example.read(c); got != example.want || c.Pos() != int64(len(example.digits)) {
				t.Errorf("%s reads as %d in %d bits, want %d", example.digits, got, c.Pos(), example.want)
			}
		})
	}
}

// compress writes v as BitCompress(k).
func compress(v uint32, k int64) string {
	widths, total := []int64{k}, k
	for next := int64(2); total < int64(bits.Len32(v)); next++ {
		widths, total = append(widths, next), total+next
	}
	digits, code := strings.Repeat("0", 64)+binaryDigits(uint64(v), 32), ""
	digits = digits[len(digits)-int(total):]
	for _, width := range widths {
		code, digits = code+digits[:width]+"1", digits[width:]
	}
	return code[:len(code)-1] + "0"
}

func TestBitCompressRoundTrips(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 3000 {
		k, v, lead := rng.Int64N(maxK+1), rng.Uint32()>>rng.IntN(33), rng.IntN(32)
		code := compress(v, k)
		nodes := bothWays(t, source(strings.Repeat("1", lead)+code+"111"), func(c *Cursor) {
			c.MoveTo(int64(lead))
			if got := c.Compressed(testField, uint(k)); got != v || c.Last().Len != int64(len(code)) {
				t.Fatalf("BitCompress(%d) %s reads as %d in %d bits, want %d", k, code, got, c.Last().Len, v)
			}
		})
		shown := strings.NewReplacer(" ", "", "·", "").Replace(nodes[0].Working()[0])
		if !strings.Contains(shown, ")"+code+"=") {
			t.Fatalf("the working %q does not show %s", nodes[0].Working()[0], code)
		}
	}
}

func TestGapsEqualTheirSum(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for range 200 {
		n, digits, want := rng.Uint32N(300), "", uint64(0)
		for range n {
			v := rng.Uint32() >> (4 + rng.IntN(29))
			digits, want = digits+compress(v, 7), want+uint64(v)+1
		}
		bothWays(t, source(digits+strings.Repeat("0", rng.IntN(20000))), func(c *Cursor) {
			if got := c.Gaps(Gap{testField, 7, 1}, "gaps", n); got != want || c.Pos() != int64(len(digits)) {
				t.Fatalf("%d gaps sum to %d in %d bits, want %d in %d", n, got, c.Pos(), want, len(digits))
			}
		})
	}
}

func TestACodeThatNeverStopsIsAFinding(t *testing.T) {
	for _, digits := range []string{strings.Repeat("1", 64), "11" + compress(0xFFFFFFFF, 2)[2:]} {
		bothWays(t, source(digits), func(c *Cursor) {
			c.Compressed(testField, 2)
			if c.OK() || len(c.Log().Findings) != 1 || c.Log().Findings[0].Rule != badCode || c.Log().Findings[0].Offset() != 0 {
				t.Errorf("%s gives %v", digits, c.Log().Findings)
			}
		})
	}
}

func TestWorkingShowsGroupsAndFlags(t *testing.T) {
	n := bothWays(t, source("111100"), func(c *Cursor) { c.Compressed(testField, 2) })[0]
	want := []string{"BitCompress(2)  11 ·1 10 ·0  = 14 (0xE)", "·1 goes on, ·0 stops; the groups join to 1110"}
	if got := n.Working(); !slices.Equal(got, want) || n.Encoding.Flags(&n) != 0b001001 {
		t.Errorf("got %q with flags %06b", got, n.Encoding.Flags(&n))
	}
}

func TestCheckingAllocatesNothingPerField(t *testing.T) {
	allocations := func(fields int) float64 {
		src := source(strings.Repeat("0", 1<<22))
		return testing.AllocsPerRun(3, func() {
			c := New(context.Background(), src, src.Whole())
			c.size = maxWindow
			c.Reach(0)
			for range fields {
				c.Open(testField)
				c.Expect(badCode, uint64(c.Bits(testField, 3)+c.Compressed(testField, 4)), 0)
				c.Describe(func() string { return words.Number(c.Pos()) })
				c.Close()
			}
		})
	}
	if few, many := allocations(10), allocations(200000); many > few {
		t.Errorf("10 fields allocate %v times, 200,000 %v times", few, many)
	}
}
