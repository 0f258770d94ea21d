package docset

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sort"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
)

// mostDoubts is how many damaged places are kept apart. With more, all of a set is in doubt.
const mostDoubts = 1 << 16

// An audit is what one pass over a set finds out: how far its marks agree with
// its header, and which of them cannot be believed.
type audit struct {
	fresh, outdated int64 // -1 if they cannot be counted
	findings        []annotate.Finding
	err             error

	// Why no fresh mark, no outdated mark or zero bit, and no absence from a list proves anything.
	noFresh, noOutdated, noAbsent string
	doubts                        []doubt // in order and apart, once settled
	troubled                      bool

	fences []fence // of a list
}

// A doubt is a range of ids whose marks prove nothing.
type doubt struct {
	first, last int64
	why         string
}

func (v *audit) doubt(first, last int64, why string) {
	if len(v.doubts) == mostDoubts {
		v.doubtAll(why)
		return
	}
	v.doubts = append(v.doubts, doubt{first, last, why})
}

func (v *audit) doubtAll(why string) {
	v.noFresh, v.noOutdated, v.noAbsent = cmp.Or(v.noFresh, why), cmp.Or(v.noOutdated, why), cmp.Or(v.noAbsent, why)
}

// settle sorts the doubts and makes them disjoint.
func (v *audit) settle() {
	slices.SortStableFunc(v.doubts, func(a, b doubt) int { return cmp.Compare(a.first, b.first) })
	kept, next := v.doubts[:0], int64(math.MinInt64)
	for _, d := range v.doubts {
		d.first = max(d.first, next)
		if d.first <= d.last {
			kept, next = append(kept, d), d.last+1
		}
	}
	v.doubts = kept
	v.troubled = v.anyDoubt() != ""
}

func (v *audit) anyDoubt() string {
	if why := cmp.Or(v.noFresh, v.noOutdated); why != "" || len(v.doubts) == 0 {
		return cmp.Or(why, v.noAbsent)
	}
	return v.doubts[0].why
}

// against says why an id's stored state proves nothing, or returns nothing.
func (v *audit) against(id uint32, stored State) string {
	return cmp.Or(v.located(id), [...]string{Absent: v.noAbsent, NotFresh: v.noOutdated, Outdated: v.noOutdated, Fresh: v.noFresh}[stored])
}

func (v *audit) located(id uint32) string {
	if i := sort.Search(len(v.doubts),
		func(i int) bool { return v.doubts[i].last >= int64(id) }); i < len(v.doubts) && v.doubts[i].first <= int64(id) {
		return v.doubts[i].why
	}
	return ""
}

// InDamagedStretch reports whether damage has been located where an id is marked,
// or the id lies outside the set's range.
func (s *Set) InDamagedStretch(id uint32) bool {
	return !s.inRange(int64(id)) || s.audited(context.Background()).located(id) != ""
}

// audited reads the whole set once. A pass that is cancelled is not kept.
func (s *Set) audited(ctx context.Context) *audit {
	if v := s.audit.Load(); v != nil {
		return v
	}
	s.auditing.Lock()
	defer s.auditing.Unlock()
	if v := s.audit.Load(); v != nil {
		return v
	}
	v := &audit{fresh: -1, outdated: -1}
	switch {
	case !s.known():
		v.doubtAll("its header is lost, and its body is no list")
	case s.DataFile() == "":
		v.doubtAll("its .wsb file is missing or cannot be read")
	case s.Scheme.Value == List:
		s.auditList(ctx, v)
	default:
		s.auditBits(ctx, v)
	}
	if v.err != nil {
		v.fresh, v.outdated = -1, -1
		v.doubtAll("it cannot be read")
	}
	v.settle()
	if ctx.Err() == nil {
		s.audit.Store(v)
	}
	return v
}

// flagCounts reports what the audit has against the header's counts.
func (s *Set) flagCounts(c *cursor.Cursor) {
	v := s.audited(c.Context())
	if v.err != nil {
		c.Abort(v.err)
	}
	for _, f := range v.findings {
		c.Report(f)
	}
}

// excess returns how many more documents are outdated than the header estimates.
func (h *Header) excess(outdated int64) int64 { return outdated - int64(h.Outdated.Value) }

// wellEstimated reports whether the header's estimate is right to a tenth.
func (h *Header) wellEstimated(outdated int64) bool { return 10*abs(h.excess(outdated)) <= outdated }

// estimateFinding is for an estimate that is not right to a tenth. As it only
// SHOULD be, it takes a quarter, and more than a few documents, to be an error.
func (h *Header) estimateFinding(at annotate.Span, outdated int64) annotate.Finding {
	f := annotate.Finding{Rule: badEstimate, Span: at, Stored: uint64(h.Outdated.Value), Expected: uint64(outdated)}
	if off := abs(h.excess(outdated)); off > 3 && 4*off > max(outdated, int64(h.Outdated.Value)) {
		f.Rule = farEstimate
	}
	return f
}

// doubtSurplus doubts the kind of mark of which there are too many.
func (s *Set) doubtSurplus(v *audit, outdated int64) string {
	why := fmt.Sprintf("it marks %d of %d documents fresh, but its header estimates that %d are outdated",
		int64(s.Count.Value)-outdated, s.Count.Value, s.Outdated.Value)
	if s.excess(outdated) > 0 {
		v.noOutdated = cmp.Or(v.noOutdated, why)
	} else {
		v.noFresh = cmp.Or(v.noFresh, why)
	}
	return why
}

func abs(n int64) int64 { return max(n, -n) }

// Counts returns the numbers of fresh and outdated documents, or -1 for both
// if the set is not whole or is in doubt. It reads the whole set.
func (s *Set) Counts(ctx context.Context) (fresh, outdated int64, err error) {
	v := s.audited(ctx)
	if v.troubled {
		return -1, -1, v.err
	}
	return v.fresh, v.outdated, v.err
}

// Doubt says why some states of the set are unknown, or returns nothing. It
// reads the whole set.
func (s *Set) Doubt(ctx context.Context) (string, error) {
	v := s.audited(ctx)
	if !v.troubled && !s.whole() {
		return cutShort, nil
	}
	return v.anyDoubt(), v.err
}

const cutShort = "it is cut short"

// Caveat says what to keep in mind about the states that the set does give, or
// returns nothing. It reads the whole set.
func (s *Set) Caveat(ctx context.Context) string {
	switch v := s.audited(ctx); {
	case v.noFresh != "" && v.noOutdated != "":
	case s.Recovered:
		return "its header is lost, and its marks are recovered from its body: " + s.inferred
	case s.inferred != "":
		return "its scheme is damaged, and inferred: " + s.inferred
	case !v.troubled && v.outdated >= 0 && s.excess(v.outdated) != 0:
		return fmt.Sprintf("it has %d outdated documents and estimates %d: that is close enough for an estimate, but %d "+
			"of its marks could be damaged",
			v.outdated, s.Outdated.Value, abs(s.excess(v.outdated)))
	}
	return ""
}
