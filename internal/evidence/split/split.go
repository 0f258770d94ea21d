// Package split joins a file that was cut into numbered segments: disk.001,
// disk.002 and so on.
package split

import (
	"context"
	"fmt"
	"path"
	"strconv"
	"strings"

	"cifoscope/internal/evidence/container"
)

// Kind is an image in numbered segments.
var Kind = &container.Kind{Title: "split", Extensions: []string{".001"}, Segments: segmentsOf, Unwrap: join}

// number takes a segment's name apart. The stem ends in the dot.
func number(name string) (stem string, _ int, ok bool) {
	digits := strings.TrimPrefix(path.Ext(name), ".")
	n, err := strconv.ParseUint(digits, 10, 16)
	return strings.TrimSuffix(name, digits), int(n), err == nil && len(digits) >= 2
}

// segmentsOf returns the names of the segments by number, if first is the name of
// a first one. A missing segment has the empty name.
func segmentsOf(first string, names []string) []string {
	stem, start, ok := number(first)
	if !ok || start > 1 {
		return nil
	}
	segments := []string{first}
	for _, name := range names {
		s, n, ok := number(name)
		if !ok || s != stem || name != fmt.Sprintf("%s%0*d", stem, len(first)-len(stem), n) {
			continue
		}
		if n < start {
			return nil
		}
		for len(segments) <= n-start {
			segments = append(segments, "")
		}
		segments[n-start] = name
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
