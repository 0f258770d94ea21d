package crosscheck

import (
	"fmt"
	"maps"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cifo/storage"
)

// Where the fields of a CAVDLItem lie (2.8.1).
const (
	docsAt, minAt, maxAt = 4, 8, 12
	totalAt, termsAt     = 24, 32
)

// avdlStem returns the stem of the AVDL file that describes the master.
func (k *Check) avdlStem() string {
	r, _ := k.Listed(storage.AVDLLog)
	return r.Stem()
}

// masterLengths returns the AVDL file's items by pid, or nil unless all are there.
func (k *Check) masterLengths() map[uint32]storage.Lengths {
	stem := k.avdlStem()
	items, whole := storage.ReadAVDL(k.Folder, stem)
	if !whole || !k.sound(stem+".000") || k.copiesDiffer(stem) {
		return nil
	}
	byPid := map[uint32]storage.Lengths{}
	for _, item := range items {
		if _, twice := byPid[item.Pid]; twice {
			return nil
		}
		byPid[item.Pid] = item
	}
	return byPid
}

// judgeLengths compares an AVDL item with the lengths in a BOF or EOF record.
func (w *watch) judgeLengths(seen *index.Seen) *annotate.Finding {
	item, listed := w.lengths[seen.Key.Pid]
	hasLengths := seen.DocCount != 0 && seen.Postings != nil && seen.Lengths.First != 0
	isKindOfVersion := (seen.Kind == keys.BOF) == (w.component.Version > 0x52)
	if !listed || !hasLengths || !isKindOfVersion {
		return nil
	}
	least, greatest, total := uint64(seen.Lengths.Least), uint64(seen.Lengths.Greatest), seen.Lengths.Sum
	switch {
	case item.Docs != seen.DocCount:
		return w.wrongItem(item, "cDocIDs", docsAt, uint64(item.Docs), uint64(seen.DocCount))
	case uint64(item.Min) != least:
		return w.wrongItem(item, "cMinOcc", minAt, uint64(item.Min), least)
	case uint64(item.Max) != greatest:
		return w.wrongItem(item, "cMaxOcc", maxAt, uint64(item.Max), greatest)
	case item.Total != total:
		return w.wrongItem(item, "cOcc", totalAt, item.Total, total)
	}
	return nil
}

func (w *watch) wrongItem(item storage.Lengths, field string, at int64, stored, expected uint64) *annotate.Finding {
	size := int64(4)
	if at >= totalAt {
		size = 8
	}
	return &annotate.Finding{
		Rule:     wrongLengths,
		Span:     annotate.Bytes(item.Span.Start>>3+at, size),
		Stored:   stored,
		Expected: expected,
		Other:    item.File,
		Detail:   fmt.Sprintf("%s of pid %s is %d, but %s gives %d", field, keys.Pid(item.Pid), stored, w.name, expected),
	}
}

// checkProperties compares the AVDL file's pids and term counts with the index's.
func (w *watch) checkProperties(s *index.Summary) {
	if w.lengths == nil {
		return
	}
	set := storage.OpenSet(w.k.Folder, w.k.avdlStem())
	primary := w.k.Spelled(set.DataName(set.Header.Primary))
	for _, number := range slices.Sorted(maps.Keys(s.Pids)) {
		if _, listed := w.lengths[number]; !listed && keys.IsProperty(number) && s.Pids[number].Terms > 0 {
			w.k.add(catalog.At(w.name, s.Pids[number].First).
				Finding(missingLengths, primary, fmt.Sprintf("pid %s has tokens, but no item in %s", keys.Pid(number), primary)))
			return
		}
	}
	for _, number := range slices.Sorted(maps.Keys(w.lengths)) {
		item, terms := w.lengths[number], uint64(0)
		if pid := s.Pids[number]; pid != nil {
			terms = uint64(pid.Terms)
		}
		if keys.IsProperty(number) && item.Terms != terms {
			f := w.wrongItem(item, "cTerms", termsAt, item.Terms, terms)
			f.File, f.Other = item.File, w.name
			w.k.add(*f)
		}
	}
}
