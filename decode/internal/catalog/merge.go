package catalog

import (
	"fmt"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/storage"
)

func mergeKind(master bool) string {
	if master {
		return "master merge"
	}
	return "shadow merge"
}

// describeMerge words the merge that writes a component.
func describeMerge(m *Component) string {
	if m.Merge == nil {
		return fmt.Sprintf("A %s into %s is unfinished. Its log cannot be read, so how far it has come is unknown.", mergeKind(m.Master), m.Name())
	}
	const named = 4
	var sources []string
	for _, id := range m.Merge.Sources {
		sources = append(sources, fmt.Sprintf("%08X", id))
	}
	from := strings.Join(sources, ", ")
	if len(sources) == 0 || len(sources) > named {
		from = fmt.Sprintf("%d components", len(sources))
	}
	reached := "its stage is " + fmt.Sprintf("%q", m.Merge.StageName())
	if m.IndexEnd > 0 {
		reached = "it has come as far as " + m.Merge.SplitKey.String()
	}
	return fmt.Sprintf("A %s of %s into %s is unfinished: %s. That is a state, not damage.", mergeKind(m.Master), from, m.Name(), reached)
}

// checkMerges compares each sound merge log with the index table (2.9, 2.10).
func (k *Check) checkMerges() {
	for _, r := range k.table.Records {
		isLog := r.Type == storage.ShadowMergeLog || r.Type == storage.MasterMergeLog
		if !isLog || !k.table.Whole || !k.sound(storageNames(r.Stem())...) {
			continue
		}
		if log, ok := storage.ReadMerge(k.folder, r.Stem()); ok {
			if at, detail := k.judgeLog(r, log); detail != "" {
				k.add(at.finding(logMismatch, r.File, detail))
			}
		}
	}
}

// judgeLog returns the first way in which a log disagrees with its table record.
func (k *Check) judgeLog(r storage.IndexRecord, log *storage.Merge) (location, string) {
	target, master := k.component(log.Target), r.Type == storage.MasterMergeLog
	named, header := location{log.File, log.TargetSpan()}, k.spelled(r.Stem()+".000")
	switch {
	case log.Master != master:
		return location{log.File, log.KindSpan()}, fmt.Sprintf("this is the log of a %s, but %s lists a %s", mergeKind(log.Master), r.File, mergeKind(master))
	case storage.LogStem(log.Target) != r.Stem():
		return named, fmt.Sprintf("the target is %08X, but %s lists this log for %08X", log.Target, r.File, 0x10000|r.ComponentID>>16)
	case target == nil || target.Role == Unlisted:
		return location{}, "" // the table must list a log for a new master, but not the other way round
	case target.Role != Target:
		return named, fmt.Sprintf("the target is %s, which %s lists as a finished %s", target.Name(), r.File, target.Role)
	case master && log.Stated && (log.Version != target.Version || log.DocIDMax != target.DocIDMax):
		return location{header, log.DocIDMaxSpan}, fmt.Sprintf("the log gives its target version 0x%X and DocIDMax %d, but %s gives 0x%X and %d",
			log.Version, log.DocIDMax, r.File, target.Version, target.DocIDMax)
	}
	for i, id := range log.Sources {
		switch source := k.component(id); {
		case source == nil || !source.inUse():
			return location{log.File, log.SourceSpan(i)}, fmt.Sprintf("source %08X is neither the master nor a shadow in %s", id, r.File)
		case source.Role == Master && !master:
			return location{log.File, log.SourceSpan(i)}, fmt.Sprintf("source %08X is the master in %s, which a shadow merge cannot take", id, r.File)
		}
	}
	if m := k.master(); master && m != nil && !slices.Contains(log.Sources, m.ID) {
		return named, fmt.Sprintf("%s, the master in %s, is no source of this master merge", m.Name(), r.File)
	}
	return location{}, ""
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
