package crosscheck

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/directory"
	"cifoscope/decode/internal/cifo/docset"
	"cifoscope/decode/internal/cifo/extension"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// A watch compares an index with its companions while the index is checked. Each
// rule looks at one record alone, so that it does not matter how the file is
// divided among workers. A companion that is missing or damaged is nil.
//
// The index's check sets the File of every finding to the index, so here Other
// is always the companion; settle puts the two in their places.
type watch struct {
	k         *Check
	component *catalog.Component
	name      string
	check     *index.Check

	directory     *format.Input
	set           *docset.Set
	setName       string
	extension     *extension.File
	extensionName string
	lengths       map[uint32]storage.Lengths // of the master's content index
	merge         *storage.Merge             // of a merge target's content index

	err atomic.Pointer[error] // in reading the extension
}

// inCompanion lists the rules whose span lies in the companion.
var inCompanion = []*annotate.Rule{directoryMismatch, serverDirectoryMismatch, wrongLengths, splitMismatch}

func (k *Check) watch(m *catalog.Component, in *format.Input, file *index.File) *watch {
	w := &watch{k: k, component: m, name: in.Name}
	companion := func(name string) *format.Input {
		if !k.sound(name) {
			return nil
		}
		opened, err := in.Folder.Open(name)
		k.fail(k.Spelled(name), err)
		return opened
	}
	w.directory = companion(directory.NameFor(in.Name))
	if k.Server { // it has no other companions
		w.check = file.NewCheck(index.Hooks{Observer: w.observer})
		return w
	}
	if catalog.HasExt(in.Name, ".ci") {
		w.extensionName = k.Spelled(m.Name() + ".cix")
		if cix := companion(w.extensionName); cix != nil {
			w.extension = extension.Open(cix)
		}
		if m.Role == catalog.Master {
			w.lengths = k.masterLengths()
		}
		if m.IndexEnd > 0 && k.sound(catalog.StorageNames(storage.LogStem(m.ID))...) {
			w.merge = m.Merge
		}
	}
	hooks := index.Hooks{Observer: w.observer}
	if set := k.soundSet(in.Folder, m); set != nil {
		w.set, w.setName, hooks.Holds = set, k.Spelled(m.Name()+".wid"), holder(set, m.DocIDMax)
	}
	w.check = file.NewCheck(hooks)
	return w
}

// observer returns what sees the records of one part of the index.
func (w *watch) observer(report func(annotate.Finding)) func(*index.Seen) {
	entries, followLinks := w.newEntries(), true
	return func(seen *index.Seen) {
		partial := seen.Partial && !seen.Disputed
		if partial && seen.Key.Whole() {
			return // in doubt, which the index's own check has reported
		}
		for _, f := range [...]*annotate.Finding{entries.judge(seen), w.judge(seen, followLinks)} {
			switch {
			case f == nil:
			case partial:
				report(annotate.Finding{Rule: unsure})
			default:
				// A wrong link may cost a whole key's pages, so only the first is followed.
				followLinks = followLinks && f.Rule != extensionMismatch
				report(*f)
			}
		}
	}
}

// judge returns the first disagreement about a record's contents: one wrong gap
// would otherwise show against every companion.
func (w *watch) judge(seen *index.Seen, followLinks bool) *annotate.Finding {
	if seen.Denied.Doc != 0 {
		return &annotate.Finding{Rule: documentNotInSet, Span: seen.Denied.Span, Stored: uint64(seen.Denied.Doc), Other: w.setName,
			Detail: fmt.Sprintf("%s has document %d, which %s does not hold", seen.Key.String(), seen.Denied.Doc, w.setName)}
	}
	if f := w.judgeSplitKey(seen); f != nil {
		return f
	}
	if seen.HasCIX && followLinks {
		if f := w.judgeExtension(seen); f != nil {
			return f
		}
	}
	switch {
	case seen.Kind == keys.EOF && seen.Key.Pid == keys.PidEOFile:
		return cmp.Or(w.compareBitmap(seen), w.judgeLengths(seen))
	case seen.Kind == keys.BOF || seen.Kind == keys.EOF:
		return w.judgeLengths(seen)
	case seen.Kind >= keys.BasicScope:
		return w.judgeScope(seen)
	}
	return nil
}

func (w *watch) judgeScope(seen *index.Seen) *annotate.Finding {
	compound := catalog.HasExt(w.name, ".csi")
	var where string
	switch {
	case compound && seen.Kind != keys.CompoundScope:
		where = "a compound scope index"
	case !compound && seen.Kind == keys.CompoundScope:
		where = "a basic scope index"
	case seen.Kind == keys.BasicScope && w.k.Kind() == catalog.Anchor:
		where = "an anchor text catalog"
	default:
		return nil
	}
	return &annotate.Finding{
		Rule:   wrongScopes,
		Span:   seen.Span,
		Other:  w.component.Record.File,
		Detail: seen.Key.String() + " does not belong in " + where,
	}
}

// settle takes what the watch has found, unless the index's own errors may be the
// cause. Those of whole pages are not: the records on them have been passed over.
func (w *watch) settle(own outcome, found []annotate.Finding) {
	k := w.k
	if err := w.err.Load(); err != nil {
		k.fail(w.extensionName, *err)
	}
	if slices.ContainsFunc(own.findings, func(f annotate.Finding) bool { return f.Rule.Severity == annotate.Error && !f.Rule.Quick }) {
		return
	}
	// What follows a wrong link depends on how the index was divided.
	wrongLink := slices.ContainsFunc(found, func(f annotate.Finding) bool { return f.Rule == extensionMismatch })
	for _, f := range found {
		f.File = w.name
		switch {
		case wrongLink && (f.Rule == extensionBucket || f.Rule == wrongLengths):
			continue
		case f.Rule == extensionMismatch && !k.Has(w.extensionName):
			k.requireExtension(f)
			continue
		case f.Rule == extensionMismatch:
			f.Repeats = 0
		case f.Rule == marksNotInIndex:
			k.disputed[w.component.ID] = true
		case f.Rule == documentNotInSet:
			k.notInSet[w.component.ID] = append(k.notInSet[w.component.ID], f)
			continue
		case slices.Contains(inCompanion, f.Rule):
			f.File, f.Other = f.Other, f.File
		}
		k.add(f)
	}
	if own.sound && w.check.Summary.Sound && len(found) == 0 {
		k.lastDocs[w.name] = w.check.Summary.LastDoc
	}
	if own.sound && w.check.Summary.Sound && len(found) == 0 && catalog.HasExt(w.name, ".ci") && !k.contradicted[w.component.ID] {
		w.checkTotals(&w.check.Summary)
	}
}

// checkTotals applies the rules that need all records of a sound content index.
func (w *watch) checkTotals(s *index.Summary) {
	if w.merge != nil && w.merge.Stated {
		w.checkKeyCount(catalog.At(w.k.Spelled(storage.LogStem(w.component.ID)+".000"), w.merge.KeysSpan), w.merge.Keys, s)
	}
	if w.component.Role != catalog.Master {
		return
	}
	if w.component.Version > 0x52 && !s.HasBOF() && tokens(s) > 0 {
		w.k.add(catalog.LocationOf(w.component.Record).Finding(masterWithoutBOF, w.name, w.name))
		return
	}
	if r, ok := w.k.Listed(storage.KeyList); ok {
		w.checkKeyCount(catalog.LocationOf(r), r.MaxDocID, s)
	}
	ranks := s.Pids[keys.PidRank]
	needsRankFile := ranks != nil && ranks.Terms > 0 && w.k.Kind() != catalog.Anchor
	if needsRankFile && !slices.ContainsFunc(catalog.StorageNames(catalog.StaticRankStem), w.k.Has) {
		names := catalog.StorageNames(catalog.StaticRankStem)
		w.k.Miss(catalog.MissingFile, w.name,
			strings.Join(names, ", ")+" are missing, and with them the static ranks that a master with rank records needs", names...)
	}
	w.checkProperties(s)
}

func (w *watch) checkKeyCount(at catalog.Location, stated uint32, s *index.Summary) {
	if int64(stated) < tokens(s) || int64(stated) > s.Keys+1 {
		f := at.Finding(keyCount, w.name, w.name)
		f.Stored, f.Expected = uint64(stated), uint64(s.Keys)
		w.k.add(f)
	}
}

// tokens counts the records of tokens in properties.
func tokens(s *index.Summary) (n int64) {
	for number, pid := range s.Pids {
		if keys.IsProperty(number) {
			n += pid.Terms
		}
	}
	return n
}

func documents(n int64) string { return words.Count(n, "document") }
