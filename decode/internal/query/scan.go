package query

import (
	"bytes"
	"cmp"
	"context"
	"maps"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/keys"
)

// reaches returns the keys among which the tokens of the patterns may lie.
func (s *spellings) reaches() []stretch {
	return joined(slices.Concat(slices.Collect(maps.Values(s.reach))...))
}

// findPatterns reads the keys that the patterns may match, on all cores.
func (s *spellings) findPatterns(ctx context.Context, f *index.File) error {
	if s.patterns == nil {
		return nil
	}
	workers := runtime.GOMAXPROCS(0)
	var parts []stretch
	cuts := f.KeysAcross(ctx, 4*workers)
	for _, reach := range s.reaches() {
		for _, cut := range cuts {
			if bytes.Compare(reach.from, cut) < 0 && bytes.Compare(cut, reach.to) < 0 {
				parts, reach.from = append(parts, stretch{reach.from, cut}), cut
			}
		}
		parts = append(parts, reach)
	}
	found, errs := make([][]stretch, len(parts)), make([]error, len(parts))
	var next atomic.Int64
	var group sync.WaitGroup
	for range workers {
		group.Go(func() {
			for i := next.Add(1) - 1; i < int64(len(parts)); i = next.Add(1) - 1 {
				found[i], errs[i] = s.scan(annotate.WithProgress(ctx, nil), f, parts[i])
			}
		})
	}
	group.Wait()
	s.found = slices.Concat(found...)
	return cmp.Or(errs...)
}

// scan returns where the tokens of the patterns lie in a stretch. Where that meets damage, or
// they are very many, it is all of the stretch.
func (s *spellings) scan(ctx context.Context, f *index.File, within stretch) (found []stretch, _ error) {
	var last []byte
	var terms []int
	sound, err := f.Keys(ctx, within.from, func(key *keys.Key) bool {
		token, _ := key.Value()
		letters, _ := splitToken(token)
		if key.Kind() == keys.Content && !bytes.Equal(letters, last) {
			last = append(last[:0], letters...)
			terms = s.matchPatterns(terms[:0], fold(textOf(letters)))
			if len(terms) > 0 {
				from := append([]byte{0}, letters...)
				found = append(found, stretch{from, slices.Concat(from, []byte{0, 1})})
			}
		}
		return bytes.Compare(key.Bytes(), within.to) < 0 && len(found) <= MostTerms
	})
	if !sound || len(found) > MostTerms {
		found = []stretch{within}
	}
	return found, err
}
