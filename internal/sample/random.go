package sample

import (
	"math"
	"math/bits"
	"sync"
)

// random is the SplitMix64 generator. It is here because the posting loops need
// one that inlines, and a hash of the same quality.
type random uint64

func (r *random) next() uint64 {
	*r += 0x9E3779B97F4A7C15
	return mix(uint64(*r))
}

// below returns a number in [0, n).
func (r *random) below(n int) int {
	hi, _ := bits.Mul64(r.next(), uint64(n))
	return int(hi)
}

func pick[T any](r *random, from []T) T { return from[r.below(len(from))] }

// seeded returns a generator that is independent of those for other purposes.
func seeded(seed, purpose uint64) random { return random(mix(mix(seed+1) + purpose)) }

func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xBF58476D1CE4E5B9
	x = (x ^ x>>27) * 0x94D049BB133111EB
	return x ^ x>>31
}

const quantiles = 4096

// exponential holds the quantiles of the exponential distribution, times 2^16.
var exponential = sync.OnceValue(func() *[quantiles]uint32 {
	var table [quantiles]uint32
	for i := range table {
		table[i] = uint32(-math.Log((float64(i)+0.5)/quantiles) * 65536)
	}
	return &table
})

// stride returns a step that visits all of [0, n) and scatters its visits evenly.
func stride(n int) int {
	for step := n * 618 / 1000; ; step++ {
		a, b := step, n
		for b != 0 {
			a, b = b, a%b
		}
		if a == 1 {
			return step
		}
	}
}
