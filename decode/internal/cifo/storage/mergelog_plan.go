package storage

import (
	"context"

	"cifoscope/decode/internal/cursor"
)

// A logPlan is how many parts a log has, and how long they are.
type logPlan struct {
	sources, splitKeys, splitKeySize int64
}

func (p logPlan) size() int64 { return sourcesAt + 4*p.sources + p.splitKeys*p.splitKeySize }

// planLog goes by the signatures in the log where it can, and else by the
// header, if there is one. It returns false if b shows nothing of a log.
func planLog(b []byte, stated *Extent) (logPlan, bool) {
	b = append(b, make([]byte, longestLog)...)
	master, extended, found := logKind(le.Uint32(b))
	p := logPlan{splitKeys: 1, splitKeySize: shortSplitKey}
	if master || !found && le.Uint32(b[4:]) == masterMerge {
		p.splitKeys = 2
	}
	word := func(i int64) uint32 { return le.Uint32(b[sourcesAt+4*i:]) }
	for p.sources <= maxSources && word(p.sources) != splitKeySignature {
		p.sources++
	}
	// The signature that is found may be that of the unused split key.
	if p.sources <= maxSources && (p.sources < shortSplitKey/4 || validID(word(p.sources-1))) {
		found = true
	} else {
		for p.sources = 0; p.sources < maxSources && validID(word(p.sources)); {
			p.sources++
		}
	}
	if extended && word(p.sources+shortSplitKey/4) != splitKeySignature || word(p.sources+longSplitKey/4) == splitKeySignature {
		p.splitKeySize = longSplitKey
	}
	for _, size := range []int64{shortSplitKey, longSplitKey} {
		if other := (logPlan{p.sources, p.splitKeys, size}); stated != nil && other.size() == int64(stated.Valid) {
			p = other
		}
	}
	return p, found
}

func measureLog(_ context.Context, src cursor.Source) (start, end int64) {
	if p, ok := planLog(src.Head(0, longestLog), nil); ok {
		return 0, p.size()
	}
	return 0, 0
}
