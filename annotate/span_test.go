package annotate

import (
	"math/rand/v2"
	"slices"
	"testing"
)

var (
	paged   = &Layout{Period: 4096, Skip: 4, Take: 4088, Word: 4}
	layouts = []*Layout{nil, paged, {Word: 4}, {Period: 4096, Skip: -4, Take: 8}, {Period: 4096, Skip: 4, Take: 4088, Word: 4, Opaque: true}}
)

func TestPagedLayoutFollowsTheFormula(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 10000 {
		b := rng.Int64N(1 << 36)
		r := b % 32704
		want := (4096*(b/32704)+4+4*(r/32)+3-r%32/8)*8 + r%8
		if got := paged.FileBit(b); got != want {
			t.Fatalf("stream bit %d is file bit %d, want %d", b, got, want)
		}
	}
}

func TestRunsOfAFieldThatCrossesAPage(t *testing.T) {
	got := slices.Collect(Span{Start: 32704 - 10, Len: 13, Layout: paged}.Runs())
	want := []Run{{4089*8 + 6, 2}, {4088 * 8, 8}, {4103 * 8, 3}}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func randomSpan(rng *rand.Rand) Span {
	l := layouts[rng.IntN(len(layouts))]
	start, _ := l.Index(8*4096 - 200 + rng.Int64N(300))
	return Span{Start: start, Len: rng.Int64N(150), Layout: l}
}

func bitsOf(s Span) map[int64]bool {
	set := map[int64]bool{}
	for i := s.Start; i < s.End(); i++ {
		set[s.Layout.FileBit(i)] = true
	}
	return set
}

func TestSpanMethodsAgreeWithTheBits(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 2000 {
		s, other := randomSpan(rng), randomSpan(rng)
		set, listed := bitsOf(s), int64(0)
		for run := range s.Runs() {
			for bit := run.Start; bit < run.Start+run.Len; bit, listed = bit+1, listed+1 {
				if !set[bit] {
					t.Fatalf("%+v lists the foreign bit %d", s, bit)
				}
			}
		}
		from, to := s.Extent()
		if listed != s.Len || s.Len > 0 && (s.Mask(from) == 0 || s.Mask(to-1) == 0) {
			t.Fatalf("%+v lists %d bits within bytes %d to %d", s, listed, from, to)
		}
		for bit := int64(8*4096 - 400); bit < 8*4096+400; bit++ {
			if in := set[bit]; s.Contains(bit) != in || (s.Mask(bit/8)&(0x80>>(bit%8)) != 0) != in || in && (bit/8 < from || bit/8 >= to) {
				t.Fatalf("%+v misplaces bit %d", s, bit)
			}
		}
		shared := false
		for bit := range bitsOf(other) {
			shared = shared || set[bit]
		}
		if s.Overlaps(other) != shared {
			t.Fatalf("%+v and %+v: overlap should be %v", s, other, shared)
		}
	}
}
