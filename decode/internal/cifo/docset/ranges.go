package docset

import (
	"strconv"
	"strings"
)

const shownRanges = 24

// ranges words ids that are added in order, such as "2–40, 42".
type ranges struct {
	list [][2]uint32
	more bool
}

func (r *ranges) add(id uint32) {
	switch n := len(r.list); {
	case r.more:
	case n > 0 && r.list[n-1][1]+1 == id:
		r.list[n-1][1] = id
	case n < shownRanges:
		r.list = append(r.list, [2]uint32{id, id})
	default:
		r.more = true
	}
}

func (r *ranges) String() string {
	parts := make([]string, len(r.list), len(r.list)+1)
	for i, ends := range r.list {
		parts[i] = span(int64(ends[0]), int64(ends[1]-ends[0])+1)
	}
	if r.more {
		parts = append(parts, "…")
	}
	return strings.Join(parts, ", ")
}

// span words n consecutive ids. Commas part ranges, so numbers have none.
func span(first, n int64) string {
	if n == 1 {
		return strconv.FormatInt(first, 10)
	}
	return strconv.FormatInt(first, 10) + "–" + strconv.FormatInt(first+n-1, 10)
}
