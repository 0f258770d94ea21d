package crosscheck

import (
	"fmt"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/docset"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// soundSet returns a component's document set, if it has passed its checks. That
// of a merge target may be half written.
func (k *Check) soundSet(folder *format.Folder, m *catalog.Component) *docset.Set {
	wid := k.Spelled(m.Name() + ".wid")
	if !k.sound(wid) || m.Role == catalog.Target {
		return nil
	}
	set := catalog.OpenSet(folder, m)
	if set == nil || !k.sound(set.DataFile()) {
		return nil
	}
	return set
}

// holder returns the test of whether a set may hold a document, or nil if it
// holds all that the index can have.
func holder(set *docset.Set, docIDMax uint32) func(doc uint32) bool {
	least, greatest, count := set.Min.Value, set.Max.Value, set.Count.Value
	full := count > 0 && greatest-least == count-1
	switch {
	case set.Scheme.Value == docset.List && !full:
		return func(doc uint32) bool { return set.State(doc) != docset.Absent }
	case count > 0 && least <= 1 && docIDMax != 0 && greatest >= docIDMax:
		return nil
	}
	return func(doc uint32) bool { return count > 0 && least <= doc && doc <= greatest }
}

// compareBitmap holds a bitmap against the record that lists all documents.
func (w *watch) compareBitmap(seen *index.Seen) *annotate.Finding {
	if w.set == nil || w.set.Scheme.Value == docset.List || seen.Postings == nil {
		return nil
	}
	unlisted, _, _ := w.set.Counts(w.k.ctx) // its own check has met any error
	if unlisted < 0 {
		return nil
	}
	for p := range seen.Postings {
		if w.set.State(p.Doc) == docset.Fresh {
			unlisted--
		}
	}
	if int64(seen.DocCount)+unlisted <= int64(w.set.Count.Value) {
		return nil
	}
	return &annotate.Finding{Rule: marksNotInIndex, Span: seen.Span, Other: w.set.DataFile(),
		Detail: fmt.Sprintf("the index lists %s, and %s marks %s more, but its header counts only %s",
			documents(int64(seen.DocCount)), w.set.DataFile(), words.Number(unlisted), words.Number(w.set.Count.Value))}
}

// checkSets compares the document sets with the index table and with each other.
func (k *Check) checkSets() {
	var sets []*docset.Set
	var owners []*catalog.Component
	for _, m := range k.Components {
		if found := k.notInSet[m.ID]; found != nil {
			k.flagNotInSet(found)
		} else if set := k.soundSet(k.Folder, m); set != nil && m.ListedInUse() && !k.disputed[m.ID] {
			sets, owners = append(sets, set), append(owners, m)
			k.checkRange(m, set)
		}
	}
	for _, m := range owners {
		older := catalog.OpenSet(k.Folder, m) // anew, so that what it caches is freed with it
		for _, newer := range sets {
			if older == nil {
				break
			}
			overlap := newer.Min.Value <= older.Max.Value && older.Min.Value <= newer.Max.Value
			if overlap && !newer.Pending() && newer.Bdate.Value > older.Bdate.Value {
				k.checkFreshness(newer, older, k.Spelled(m.Name()+".wid"))
			}
		}
	}
}

// compareLastDocuments holds each content index against its basic scope index. Of the
// items of an anchor text catalog, only some have a scope key.
func (k *Check) compareLastDocuments() {
	for _, m := range k.Components {
		ci, bsi := k.Spelled(m.Name()+".ci"), k.Spelled(m.Name()+".bsi")
		listed, scoped := k.lastDocs[ci], k.lastDocs[bsi]
		if m.ListedInUse() && listed != 0 && scoped != 0 && (scoped > listed || scoped < listed && k.Kind() != catalog.Anchor) {
			f := k.Start(ci).Finding(lastDocumentsDiffer, bsi, bsi)
			f.Stored, f.Expected = uint64(listed), uint64(scoped)
			k.add(f)
		}
	}
}

// flagNotInSet makes one finding of what a component's indexes have against its set.
func (k *Check) flagNotInSet(found []annotate.Finding) {
	f := found[max(slices.IndexFunc(found, func(f annotate.Finding) bool { return catalog.HasExt(f.File, ".ci") }), 0)]
	if len(found) > 1 {
		f.Detail += fmt.Sprintf("; %d indexes have such documents, so the set is most likely the damaged one", len(found))
	}
	k.add(f)
}

// checkRange looks for an id beyond DocIDMax, unless the indexes have shown
// DocIDMax to be wrong.
func (k *Check) checkRange(m *catalog.Component, set *docset.Set) {
	if set.Max.Value <= m.DocIDMax || k.contradicted[m.ID] || k.outcomes[k.Spelled(m.Name()+".ci")].has(docRangeRule) {
		return
	}
	for e, err := range set.All(k.ctx) {
		if k.fail(set.DataFile(), err) {
			return
		}
		if e.ID > m.DocIDMax {
			k.add(annotate.Finding{
				Rule:     beyondDocIDMax,
				File:     set.DataFile(),
				Span:     e.Span,
				Stored:   uint64(e.ID),
				Expected: uint64(m.DocIDMax),
				Other:    m.Source,
				Detail:   m.Source,
			})
			return
		}
	}
}

func (k *Check) checkFreshness(newer, older *docset.Set, olderName string) {
	for e, err := range newer.All(k.ctx) {
		if k.fail(newer.DataFile(), err) || e.ID > older.Max.Value {
			return
		}
		if e.State == docset.Fresh && older.State(e.ID) == docset.Fresh {
			k.add(annotate.Finding{
				Rule:   freshTwice,
				File:   newer.DataFile(),
				Span:   e.Span,
				Stored: uint64(e.ID),
				Other:  olderName,
				Detail: olderName,
			})
		}
	}
}
