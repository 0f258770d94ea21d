package catalog

import (
	"context"
	"fmt"

	"cifoscope/decode/internal/cifo/docset"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/format"
)

// A mark is what one component has of a document.
type mark uint8

const (
	untold mark = iota
	nothing
	freshCopy
	outdatedCopy
	deletion // its set lists the id, and its indexes have no record of it
)

// says returns a component's mark and, if that is untold, why.
func (c *componentSet) says(doc uint32) (mark, string) {
	says, why := c.marks(doc)
	switch {
	case says != freshCopy && says != outdatedCopy || !has(c.bare, doc):
		return says, why
	case !c.listed:
		return untold, c.file + " lists it, but without a readable index of that component a copy cannot be told from a deletion mark"
	}
	return deletion, ""
}

// marks is says for a document that is known to have records in the component.
func (c *componentSet) marks(doc uint32) (mark, string) {
	if c.set == nil {
		return untold, c.lost
	}
	state, why := c.set.Explain(doc)
	switch {
	case state == docset.Unknown:
		return untold, "the document set of " + c.Name() + " is not sound: " + why
	case c.refuted || has(c.disputed, doc):
		return untold, c.dispute
	case state == docset.Fresh:
		return freshCopy, ""
	case state == docset.Outdated:
		return outdatedCopy, ""
	case c.lacks(doc, state) || c.listed && !has(c.held, doc):
		return nothing, ""
	case c.listed:
		return outdatedCopy, ""
	}
	return untold, "" // outdated or absent
}

// An order says how the copies of one component stand to those of another.
type order uint8

const (
	unordered order = iota
	earlier
	later
)

// after goes by Bdate. Where that is lost, a master's copies are still the earliest.
func (c *componentSet) after(other *componentSet) order {
	dated := c.set != nil && other.set != nil && !c.set.Recovered && !other.set.Recovered
	switch {
	case dated && c.set.Bdate.Value > other.set.Bdate.Value:
		return later
	case dated && c.set.Bdate.Value < other.set.Bdate.Value:
		return earlier
	case !c.InUse || !other.InUse || c.Master == other.Master:
		return unordered
	case c.Master:
		return earlier
	}
	return later
}

// mayBePending reports whether older sets may still call its documents fresh.
func (c *componentSet) mayBePending() bool { return c.set == nil || c.set.Recovered || c.set.Pending() }

// setRules tell states by the document sets (MS-CIFO 2.7).
type setRules struct {
	folder *format.Folder
	own    *componentSet
	others []otherSet
}

type otherSet struct {
	*componentSet
	order order
}

func (s *States) newSetRules(own *componentSet) *setRules {
	r := &setRules{folder: s.Folder, own: own}
	for _, m := range s.all {
		c := s.sets[m]
		// An older component that is not in use is left over, and its marks are not kept up.
		if order := c.after(own); c != own && s.testifies(m) && (m.InUse || order != earlier) {
			r.others = append(r.others, otherSet{c, order})
		}
	}
	return r
}

// A finding is what one other component makes of a document's state.
type finding struct {
	weight int // the greatest decides
	state  State
	reason string
}

// The weights. A doubt outweighs all but a later copy, which no other mark could undo.
const (
	byDeletion = iota + 1
	byDoubt
	byCopy
)

func doubt(why string, args ...any) finding {
	return finding{byDoubt, Unknown, fmt.Sprintf(why, args...)}
}

func (r *setRules) decide(doc uint32, proofs *[]document.Proof) (State, string) {
	own, why := r.own.marks(doc)
	if own == untold && why == "" {
		own = outdatedCopy // it has postings, so it is not absent
	}
	r.prove(proofs, r.own, doc, own)
	result := finding{reason: why}
	switch {
	case r.own.set == nil:
		return Unknown, why
	case own == nothing:
		return Unknown, "its document set has never held it, or its index does not list it, so damage may have made up its id"
	case own == untold:
	case r.own.stale != "":
		own, result.reason = untold, r.own.stale
	case own == outdatedCopy:
		result.state = Deleted
	case !r.own.InUse && !r.own.Unfinished:
		result.reason = fmt.Sprintf("component %s %s, so its fresh marks may be out of date", r.own.Name(), r.own.WhyUnused())
	default:
		result.state = Fresh
	}
	var by *componentSet
	var byMark mark
	for _, other := range r.others {
		if own != outdatedCopy && other.order == earlier {
			continue
		}
		says, why := other.says(doc)
		if says == nothing {
			continue
		}
		if f := r.weigh(own, other, doc, says, why); f.weight > result.weight && (f.state != Unknown || result.state != Unknown) {
			result, by, byMark = f, other.componentSet, says
		}
	}
	if by != nil {
		r.prove(proofs, by, doc, byMark)
	}
	return result.state, result.reason
}

func (r *setRules) weigh(own mark, other otherSet, doc uint32, says mark, why string) finding {
	switch {
	case says == untold:
		return r.weighUntold(own, other, doc, why)
	case own == outdatedCopy:
		return r.weighForOutdated(other, says)
	case !other.InUse:
		return doubt("%s calls it fresh, but %s, which is not in the index table, lists it too", r.own.file, other.file)
	case other.order == unordered && says != outdatedCopy:
		return doubt("both %s and %s list it, and nothing says which is the newer", r.own.file, other.file)
	case says == freshCopy:
		return finding{byCopy, Replaced, ""}
	case says == deletion && own == freshCopy:
		return finding{byDeletion, Deleted, ""}
	case says == outdatedCopy && !r.own.InUse && other.order == later:
		return finding{byCopy, Replaced, ""}
	case says == outdatedCopy && !other.mayBePending() && !other.Master:
		return doubt("%s calls it fresh, but the newer %s vouches that it is outdated there", r.own.file, other.file)
	}
	return finding{} // a merge has carried an earlier copy into the newer file
}

// weighForOutdated asks what has outdated a copy. Bdate orders files, not their
// contents: the target of a merge may hold the earlier copy of a document.
func (r *setRules) weighForOutdated(other otherSet, says mark) finding {
	merged := func(c *componentSet) bool { return c.Master || c.set.Pending() }
	switch {
	case says == deletion:
		return finding{byDeletion, Deleted, ""}
	case says == freshCopy && other.order == earlier && (other.stale != "" || !r.own.mayBePending() && !r.own.Master):
		return doubt("the older %s calls it fresh, though %s vouches that it is outdated there", other.file, r.own.file)
	case says == freshCopy:
		return finding{byCopy, Replaced, ""}
	case other.order == later && (r.own.Master || !r.own.InUse || !merged(other.componentSet)):
		return finding{byCopy, Replaced, ""}
	case other.order == earlier && (other.Master || !merged(r.own)):
		return finding{}
	}
	return doubt("it is outdated in both %s and %s, and nothing says which copy was the last", r.own.file, other.file)
}

// weighUntold asks whether a mark that cannot be read could change a state.
func (r *setRules) weighUntold(own mark, other otherSet, doc uint32, why string) finding {
	held := has(other.held, doc)
	if why == "" { // a zero bit, and no list of documents
		if _, outdated, _ := other.set.Counts(context.Background()); outdated == 0 || own != outdatedCopy {
			return finding{}
		}
		why = fmt.Sprintf("without a readable index, %s does not tell an outdated copy from none", other.file)
	}
	switch {
	case !other.InUse && (own != outdatedCopy || other.listed && !held):
	case own == outdatedCopy && other.order == earlier && (other.Master || !r.own.mayBePending() && !r.own.Master):
	case own == outdatedCopy:
		return doubt("it is outdated, but whether it has a newer copy cannot be told, since %s", why)
	case held || has(other.bare, doc) || other.set != nil && other.set.Pending():
		return doubt("it is marked fresh, but may have a newer copy, since %s", why)
	}
	return finding{}
}

// prove adds the bits of a component's mark, if it has any.
func (r *setRules) prove(proofs *[]document.Proof, c *componentSet, doc uint32, says mark) {
	if proofs == nil || c.set == nil {
		return
	}
	if at, found := c.set.Locate(doc); found {
		text := [...]string{
			untold: "should mark document %d, but is in doubt", nothing: "has no mark for document %d",
			freshCopy: "marks document %d fresh", outdatedCopy: "marks document %d outdated",
			deletion: "lists document %d with no record of it: a deletion mark",
		}[says]
		*proofs = append(*proofs, document.Proof{File: r.folder.PathOf(c.set.DataFile()), Span: at, Says: fmt.Sprintf(text, doc)})
	}
}
