package crosscheck

import (
	"fmt"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/storage"
)

// checkMerges compares each sound merge log with the index table (2.9, 2.10).
func (k *Check) checkMerges() {
	for _, r := range k.Table.Records {
		isLog := r.Type == storage.ShadowMergeLog || r.Type == storage.MasterMergeLog
		if !isLog || !k.Table.Whole || !k.sound(catalog.StorageNames(r.Stem())...) {
			continue
		}
		if log, ok := storage.ReadMerge(k.Folder, r.Stem()); ok {
			if m := k.Component(0x10000 | r.ComponentID>>16); m != nil && m.Merge != nil {
				log = m.Merge // the copy that is used
			}
			if at, detail := k.judgeLog(r, log); detail != "" {
				k.add(at.Finding(logMismatch, r.File, detail))
			}
		}
	}
}

// judgeLog returns the first way in which a log disagrees with its table record.
func (k *Check) judgeLog(r storage.IndexRecord, log *storage.Merge) (catalog.Location, string) {
	target, master := k.Component(log.Target), r.Type == storage.MasterMergeLog
	named, header := catalog.At(log.File, log.TargetSpan()), k.Spelled(r.Stem()+".000")
	switch {
	case log.Master != master:
		return catalog.At(log.File, log.KindSpan()), fmt.Sprintf("this is the log of a %s, but %s lists a %s",
			catalog.MergeKind(log.Master), r.File, catalog.MergeKind(master))
	case storage.LogStem(log.Target) != r.Stem():
		return named, fmt.Sprintf("the target is %08X, but %s lists this log for %08X", log.Target, r.File, 0x10000|r.ComponentID>>16)
	case target == nil || target.Role == catalog.Unlisted:
		return catalog.Location{}, "" // the table must list a log for a new master, but not the other way round
	case target.Role != catalog.Target:
		return named, fmt.Sprintf("the target is %s, which %s lists as a finished %s", target.Name(), r.File, target.Role)
	case master && log.Stated && (log.Version != target.Version || log.DocIDMax != target.DocIDMax):
		return catalog.At(header, log.DocIDMaxSpan),
			fmt.Sprintf("the log gives its target version 0x%X and DocIDMax %d, but %s gives 0x%X and %d",
				log.Version, log.DocIDMax, r.File, target.Version, target.DocIDMax)
	}
	for i, id := range log.Sources {
		switch source := k.Component(id); {
		case source == nil || !source.ListedInUse():
			return catalog.At(log.File, log.SourceSpan(i)), fmt.Sprintf("source %08X is neither the master nor a shadow in %s", id, r.File)
		case source.Role == catalog.Master && !master:
			return catalog.At(log.File, log.SourceSpan(i)), fmt.Sprintf("source %08X is the master in %s, which a shadow merge cannot take",
				id, r.File)
		}
	}
	if m := k.Master(); master && m != nil && !slices.Contains(log.Sources, m.ID) {
		return named, fmt.Sprintf("%s, the master in %s, is no source of this master merge", m.Name(), r.File)
	}
	return catalog.Location{}, ""
}

// judgeSplitKey compares the split key with the last valid record of the target.
func (w *watch) judgeSplitKey(seen *index.Seen) *annotate.Finding {
	log, start, end := w.merge, seen.Span.Start, seen.Span.End()
	if log == nil || end < log.End || start == log.Start && end == log.End && seen.Key.Compare(&log.SplitKey) == 0 {
		return nil
	}
	return &annotate.Finding{Rule: splitMismatch, Span: log.SplitKeySpan(), Other: log.File,
		Detail: fmt.Sprintf("the split key is %s from page:bit %s to %s, but %s has %s from %s to %s", log.SplitKey.String(),
			bitstream.Where(log.Start), bitstream.Where(log.End), w.name, seen.Key.String(), bitstream.Where(start), bitstream.Where(end))}
}
