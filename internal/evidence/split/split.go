// Package split joins a file that was cut into numbered segments: disk.001,
// disk.002 and so on, or disk.aa, disk.ab.
package split

import (
	"context"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"cifoscope/internal/evidence/container"
)

// Kind is an image in numbered segments.
var Kind = &container.Kind{Title: "split", Extensions: []string{".000", ".001", ".0001", ".01", ".aa"}, Segments: segmentsOf, Unwrap: join}

// segmentsOf returns the names of the segments by number, if first is the name of
// a first one. A missing segment has the empty name.
func segmentsOf(first string, names []string) []string {
	counter := strings.TrimPrefix(path.Ext(first), ".")
	stem := strings.TrimSuffix(first, counter)
	if len(counter) >= 2 && strings.Trim(counter, "a") == "" {
		return lettered(stem, counter, names)
	}
	start, err := strconv.ParseUint(counter, 10, 16)
	if err != nil || len(counter) < 2 || start > 1 {
		return nil
	}
	segments := []string{first}
	for _, name := range names {
		n, err := strconv.ParseUint(strings.TrimPrefix(name, stem), 10, 16)
		if err != nil || name != fmt.Sprintf("%s%0*d", stem, len(counter), n) {
			continue
		}
		if n < start {
			return nil
		}
		for uint64(len(segments)) <= n-start {
			segments = append(segments, "")
		}
		segments[n-start] = name
	}
	return segments
}

// lettered counts on from aa. It ends at a wide gap: disk.gz and disk.md are no segments.
func lettered(stem, counter string, names []string) (segments []string) {
	const widestGap = 2
	letters := []byte(counter)
	for gap := 0; gap <= widestGap; gap++ {
		if name := stem + string(letters); len(segments) == 0 || slices.Contains(names, name) {
			segments = append(append(segments, make([]string, gap)...), name)
			gap = -1
		}
		i := len(letters) - 1
		for ; i >= 0 && letters[i] == 'z'; i-- {
			letters[i] = 'a'
		}
		if i < 0 {
			break
		}
		letters[i]++
	}
	return segments
}

// join joins the segments. It takes a missing one to be
// as long as the first.
func join(ctx context.Context, in container.Input) (container.Layer, error) {
	first, segments := in.Data, in.Segments
	var joined container.Joined
	var problems container.Problems
	var doubts []container.Fault
	joined.Add(first, 0, first.Size())
	for i, name := range segments[1:] {
		if name == "" {
			reason := fmt.Sprintf("segment %d of the split image is missing", i+2)
			problems.Add(container.Damaged, "%s; it is taken to be as long as the first", reason)
			joined.AddFault(first.Size(), container.Lost, reason)
			continue
		}
		d, err := in.Siblings.Open(ctx, name)
		if err != nil {
			return container.Layer{}, err
		}
		joined.Add(d, 0, d.Size())
		if i+2 < len(segments) && d.Size() != first.Size() && doubts == nil {
			reason := fmt.Sprintf("%s is not as long as the first segment, so what follows it may be out of place", name)
			problems.Add(container.NotVerified, "%s", reason)
			doubts = []container.Fault{{Offset: joined.Size(), Length: 1 << 62, Kind: container.Unverified, Reason: reason}}
		}
	}
	return container.Layer{Data: container.WithFaults(&joined, doubts...), Problems: problems}, nil
}
