package crosscheck

import (
	"fmt"
	"math"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/internal/words"
)

// compareCopies compares the two data files of each recoverable storage (2.2.4). The
// finding is on the one that is not used.
func (k *Check) compareCopies(rule *annotate.Rule) {
	for _, name := range k.Folder.Names() {
		stem, ok := storage.StemOf(name)
		chosen, choice := k.chosenCopy(stem)
		if !ok || !catalog.HasExt(name, ".000") || chosen == "" && !k.sound(catalog.StorageNames(stem)...) {
			continue
		}
		set := storage.OpenSet(k.Folder, stem)
		first, count, err := set.Difference(k.ctx)
		if k.fail(name, err) || count == 0 {
			continue
		}
		used := set.Header.Primary
		if chosen == "" && k.Specified {
			used, choice = k.chooseLengths(set)
		} else if chosen == k.Spelled(set.DataName(1-used)) {
			used = 1 - used
		}
		other := k.Spelled(set.DataName(used))
		detail := fmt.Sprintf("the records differ from those of the other copy, %s, in %s, with no operation in progress",
			other, words.Count(count, "byte"))
		if choice != "" {
			detail += "; " + choice
		}
		at := annotate.Bytes(int64(set.Header.Copies[1-used].Unused)+first, 1)
		k.add(catalog.At(k.Spelled(set.DataName(1-used)), at).Finding(rule, other, detail))
	}
}

// chosenCopy returns the copy of a storage that the model has preferred, if any, and why.
func (k *Check) chosenCopy(stem string) (name, why string) {
	if strings.EqualFold(stem, k.Table.Stem) {
		return k.Table.Used, k.Table.Choice
	}
	for _, m := range k.Components {
		if m.Merge != nil && m.Merge.Chosen && strings.EqualFold(stem, storage.LogStem(m.ID)) {
			return m.Merge.File, m.Merge.File + " agrees with the index table, and is used"
		}
	}
	return "", ""
}

// copiesDiffer reports whether a storage has two sound copies that are not equal.
func (k *Check) copiesDiffer(stem string) bool {
	_, count, _ := storage.OpenSet(k.Folder, stem).Difference(k.ctx) // compareCopies meets the error again
	return count > 0 && k.sound(catalog.StorageNames(stem)...)
}

// chooseLengths returns the copy of an AVDL file whose figures are closer to those
// of the master's index, and else the primary one; and says so.
func (k *Check) chooseLengths(set storage.Set) (used int, choice string) {
	used = set.Header.Primary
	if m := k.Master(); m != nil && set.HoldsLengths() {
		figures, ci := k.figuresOf(m), k.Index(m)
		var wrong [2]int
		for number := range wrong {
			wrong[number] = disagreements(set.LengthsIn(number), figures)
		}
		if wrong[1-used] < wrong[used] {
			used = 1 - used
		}
		name := k.Spelled(set.DataName(used))
		switch {
		case wrong[0] == wrong[1] || len(figures) == 0:
			used = set.Header.Primary
		case wrong[used] == 0:
			return used, fmt.Sprintf("%s agrees with %s, and is used", name, ci)
		default:
			return used, fmt.Sprintf("%s is closer to %s, and is used", name, ci)
		}
	}
	return used, fmt.Sprintf("nothing that is checked tells which is right, so the primary copy, %s, is used", k.Spelled(set.DataName(used)))
}

// figuresOf works out from an index what its AVDL items should be, by pid.
func (k *Check) figuresOf(m *catalog.Component) map[uint32]storage.Lengths {
	const mostPids = 1 << 12
	figures := map[uint32]storage.Lengths{}
	for r := range k.RecordsOf(k.ctx, k.Index(m), index.Content, nil) {
		item, known := figures[r.Key.Pid]
		switch {
		case !keys.IsProperty(r.Key.Pid) || !known && len(figures) == mostPids:
			continue
		case r.Kind == keys.Content:
			item.Terms++
		case (r.Kind == keys.BOF || r.Kind == keys.EOF) && item.Docs == 0 && r.Postings != nil:
			item.Docs, item.Min = r.DocCount, math.MaxUint32
			for p := range r.Postings {
				item.Min, item.Max, item.Total = min(item.Min, p.Value), max(item.Max, p.Value), item.Total+uint64(p.Value)
			}
		}
		figures[r.Key.Pid] = item
	}
	return figures
}

// disagreements counts the fields of the items that are not as they should be.
func disagreements(items []storage.Lengths, figures map[uint32]storage.Lengths) (n int) {
	for _, item := range items {
		want := figures[item.Pid]
		for _, same := range []bool{
			item.Docs == want.Docs, item.Min == want.Min, item.Max == want.Max, item.Total == want.Total, item.Terms == want.Terms,
		} {
			if !same && keys.IsProperty(item.Pid) {
				n++
			}
		}
	}
	return n
}
