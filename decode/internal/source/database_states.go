package source

import (
	"cmp"
	"slices"

	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/windows"
)

// A heldCopy is one copy of a document that the index has.
type heldCopy struct {
	windows.Copy
	generation *generation // the first that has it or, if one is asked for, that one
	isChosen   bool
	lastRank   int           // of the last that has it
	end        *windows.Void // that voids all of it, if any
}

// copiesOf returns a document's copies, in order.
func (r *databaseRun) copiesOf(id uint32) (copies []heldCopy) {
	for _, g := range r.generations {
		if has(g.remnants, id) {
			copies = append(copies, heldCopy{Copy: windows.NewCopy(id, true, g.Rank), generation: g, isChosen: g.isChosen})
		}
	}
	for _, g := range r.generations {
		if !has(g.docs, id) {
			continue
		}
		key, end := r.voids.CopyOf(id, 0, g.Rank)
		if len(copies) == 0 || copies[len(copies)-1].Copy != key {
			copies = append(copies, heldCopy{Copy: key, generation: g, end: end})
		}
		c := &copies[len(copies)-1]
		c.lastRank = g.Rank
		if g.isChosen && !c.isChosen {
			c.generation, c.isChosen = g, true
		}
	}
	return copies
}

// judge gives a copy its state. A later generation's list shows it to be outdated, and the store shows it to be current.
func (r *databaseRun) judge(d *document.Doc, c *heldCopy, later []heldCopy, isStored, storeHasGap bool) {
	d.State = document.Unknown
	g := c.generation
	switch lost := r.voids.LostAfter(g.Rank); {
	case !g.InUse:
		d.Reason = "the database does not list generation " + g.Name
	case c.IsRemnant(), c.end != nil && len(later) > 0:
		d.State = document.Replaced
	case c.end != nil:
		d.Reason = r.whyNotDeleted(c.end, isStored)
		if d.Reason == "" {
			d.State = document.Deleted
		}
	case lost != nil:
		d.Reason = "generation " + lost.Name + " may void it, and its list cannot be read"
	case isStored:
		d.State = document.Fresh
	case storeHasGap:
		d.Reason = "no generation voids it, but the property store is damaged where it would be"
	default:
		d.Reason = "the property store lacks it, but no generation voids it yet"
	}
	if !r.request.Want.Has(document.WithWords) {
		return
	}
	if c.end != nil {
		d.Proofs = append(d.Proofs, r.voids.Proof(c.end))
	}
	if c.IsRemnant() {
		for _, void := range r.voids.After(d.ID, g.Rank) {
			d.Proofs = append(d.Proofs, r.voids.Proof(void))
		}
	}
}

// whyNotDeleted is empty if a document that is voided, and has no later copy, is deleted.
func (r *databaseRun) whyNotDeleted(void *windows.Void, isStored bool) string {
	voided := "generation " + r.Generations[void.Rank].Name + " voids it, but "
	damaged := slices.IndexFunc(r.generations, func(g *generation) bool { return g.Rank >= int(void.Rank) && g.mayHaveMore })
	switch {
	case isStored:
		return voided + "the property store still has it"
	case damaged >= 0:
		return voided + "a newer copy may lie in what cannot be read of generation " + r.generations[damaged].Name
	}
	return ""
}

// describe gives a copy its facts: the store's if it is the current one, and else those that the index has kept.
func (r *databaseRun) describe(d *document.Doc, c *heldCopy, stored *windows.Item) {
	if stored != nil && c.end == nil && !c.IsRemnant() {
		d.Props = stored.Props()
		return
	}
	if kept := r.values.take(c.Copy); kept != nil {
		d.Props = kept.Props()
		d.Recovered = true
	}
	lost := r.voids.LostAfter(c.generation.Rank)
	mayBeTwo := lost != nil && lost.Rank <= c.lastRank
	d.Partial = d.Partial || r.lostValues || r.Store().Lost != "" || mayBeTwo
	if stored != nil {
		d.Name = cmp.Or(d.Name, stored.Props().Name)
	}
}
