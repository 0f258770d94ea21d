package storage

import (
	"fmt"
	"math/bits"
	"slices"

	"cifoscope/decode/internal/cifo/docset"
)

// chooseCopy decides between two copies of the table that must be equal, and hold
// different sound records: by the folder's files, then by which is whole.
func (t *Table) chooseCopy() {
	copies := t.copies()
	if t.Header == nil || t.Header.Operating || len(copies) < 2 {
		return
	}
	secondary := t.from(copies[1], copies[0])
	if slices.EqualFunc(t.Records, secondary.Records, func(a, b IndexRecord) bool {
		a.File, a.Offset = b.File, b.Offset
		return a == b
	}) {
		return
	}
	both := [2]Table{t.from(copies[0]), t.from(copies[1])}
	used, lead := 0, both[1].agreement()-both[0].agreement()
	if lead > 0 || lead == 0 && both[1].Whole && !both[0].Whole {
		used = 1
	}
	*t = both[used]
	t.Used = copies[used].Name
	switch {
	case lead != 0:
		t.Choice = fmt.Sprintf("%s agrees better with the files of the catalog, and is used", t.Used)
	case both[0].Whole != both[1].Whole:
		t.Choice = fmt.Sprintf("%s has all its records, and is used", t.Used)
	default:
		t.Choice = fmt.Sprintf("the names and document sets of the catalog fit both alike, so the primary copy, %s, is used", t.Used)
	}
}

// agreement counts what the folder bears out of the table, less what it does not.
func (t Table) agreement() (score int) {
	weigh := func(agrees bool, weight int) {
		if !agrees {
			weight = -weight
		}
		score += weight
	}
	has := func(name string) bool {
		_, ok := t.folder.Find(name)
		return ok
	}
	for _, r := range t.Records {
		if r.Stem() != "" {
			weigh(has(r.Stem()+".000"), 4)
		}
		if r.Type != Master && r.Type != Shadow {
			continue
		}
		stem := fmt.Sprintf("%08X", r.IndexID)
		weigh(has(stem+".ci") || has(stem+".wid"), 8)
		weigh(r.Version > 0x52 || !has(stem+".cix"), 1)
		weigh(r.Version == t.Header.Version, 1)
		if wid, err := t.folder.Open(stem + ".wid"); err == nil {
			if set, err := docset.Open(wid); err == nil && !set.Recovered {
				weigh(set.Max.Value <= r.MaxDocID, 2)
				weigh(bits.Len32(set.Max.Value) == bits.Len32(r.MaxDocID), 1)
			}
		}
	}
	return score
}
