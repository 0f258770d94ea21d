package sample

import (
	"iter"
	"slices"
)

// A Moment is a time in the life of a catalog. Its files have the same names at all of them.
type Moment int

// The moments, from the latest back.
const (
	Now             Moment = iota
	BeforeDeletions        // the same indexes, but no document has been deleted
	BeforeShadow           // the same master alone, with every document fresh
	BeforeGrowth           // other indexes: each component lacks the last fifth of its documents
)

// goBack turns the components into what they were at w.Moment.
func (w *catalog) goBack() {
	switch w.Moment {
	case BeforeDeletions:
		w.master.outdated = func(doc uint32) bool { return tokens(w.shadow, doc) > 0 }
	case BeforeShadow:
		w.master.outdated, w.shadow, w.Merge = never, nil, NoMerge
	case BeforeGrowth:
		for _, c := range w.components() {
			docs := slices.Collect(c.documents())
			c.docIDMax = docs[len(docs)*4/5]
			c.contents = upTo{c.contents, c.docIDMax}
		}
	}
}

func (w *catalog) components() []*component {
	if w.shadow == nil {
		return []*component{w.master}
	}
	return []*component{w.master, w.shadow}
}

// newer returns the shadow's documents.
func (w *catalog) newer() []uint32 {
	if w.shadow == nil {
		return nil
	}
	return slices.Collect(w.shadow.documents())
}

// upTo holds the documents of other contents up to an id.
type upTo struct {
	contents
	last uint32
}

func (u upTo) ids() iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for doc := range u.contents.ids() {
			if doc > u.last || !yield(doc) {
				return
			}
		}
	}
}

func (u upTo) length(property int, doc uint32) uint16 {
	if doc > u.last {
		return 0
	}
	return u.contents.length(property, doc)
}

func (u upTo) lists() iter.Seq[*postings] {
	return func(yield func(*postings) bool) {
		for whole := range u.contents.lists() {
			p := *whole
			n, _ := slices.BinarySearch(p.docs, u.last+1)
			p.docs, p.counts = p.docs[:n], p.counts[:n]
			if n > 0 && !yield(&p) {
				return
			}
		}
	}
}
