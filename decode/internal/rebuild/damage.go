package rebuild

import (
	"cmp"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

const mostLosses = 100

// Damage is what could not be read of an index.
type Damage struct {
	Partial int64 // records whose key or postings are in doubt
	Gaps    int64 // lost stretches; Losses holds the first 100
	Losses  []format.Loss
	// Undecoded counts the words whose postings are in a form that is not understood.
	Undecoded int64
}

// A trail notes the stretches that the records of an index pass over.
type trail struct {
	damage *Damage
	src    cursor.Source
	paging *bitstream.Paging
	key    keys.Key // of the last record
	end    int64
}

func (t *trail) follow(r *format.Record) {
	if r.Recovered {
		t.lose(r.Span.Start, &r.Key, "")
	}
	if r.Partial {
		t.damage.Partial++
	}
	if r.Kind == keys.Content && r.Postings == nil && !r.Partial {
		t.damage.Undecoded++
	}
	t.key, t.end = r.Key, r.Span.End()
}

// finish notes a loss unless the last record was that of the max key.
func (t *trail) finish(cause string) {
	if t.key.Kind() != keys.Max {
		t.lose(t.paging.Data(t.src.Size).Len, nil, cause)
	}
}

func (t *trail) lose(end int64, next *keys.Key, cause string) {
	if t.damage.Gaps++; len(t.damage.Losses) == mostLosses {
		return
	}
	loss := format.Loss{Span: annotate.Span{Start: t.end, Len: max(end-t.end, 0), Layout: t.paging.Layout}}
	if t.key.Len > 0 {
		loss.After = t.key.String()
	}
	if next != nil {
		loss.Before = next.String()
	}
	loss.Cause = cmp.Or(cause, t.cause(loss.Span, next == nil))
	t.damage.Losses = append(t.damage.Losses, loss)
}

// cause looks at the page in which a loss begins, and at the next.
func (t *trail) cause(lost annotate.Span, final bool) string {
	first := lost.Start / t.paging.Bits
	for page := first; page <= min(first+1, lost.End()/t.paging.Bits); page++ {
		if cause := t.paging.Diagnose(t.src, page); cause != bitstream.Sound {
			return cause.String()
		}
	}
	if final && lost.Len < t.paging.Bits {
		return "the file is cut short"
	}
	return "a damaged record"
}
