package windows

import (
	"cmp"
	"context"
	"slices"

	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/windows/blob"
)

// mostVoids bounds the pairs of all generations together.
const mostVoids = 4 << 20

// A Void says that a property of a document, or with pid 0 all of it, no longer holds in the
// generations before one.
type Void struct {
	doc   uint32
	pid   uint16
	Rank  uint8
	place blob.Place
}

func compareVoids(a, b Void) int {
	return cmp.Or(cmp.Compare(a.doc, b.doc), cmp.Compare(a.pid, b.pid), cmp.Compare(a.Rank, b.Rank))
}

// Voids is the lists of all generations in use.
type Voids struct {
	db   *Database
	list []Void
	any  [1 << 14]uint64 // by the low bits of an id: whether such a document may be in the list
	pids [1 << 10]uint64 // that any void has
	// lost is the ranks whose lists are not known whole.
	lost []int
}

// Voids reads them, and tells of those that cannot be.
func (r *Reading) Voids(ctx context.Context) (*Voids, error) {
	v, hasOlder := &Voids{db: r.Database}, r.IsListLost || r.Unread != nil
	var list blob.Voids
	for _, g := range r.Generations {
		if g.InUse && hasOlder {
			cause, err := v.add(ctx, r, g, &list)
			if err != nil {
				return nil, err
			}
			if cause.Text != "" {
				v.lost = append(v.lost, g.Rank)
				r.Tell(cause.Kind(), "", "what generation "+g.Name+" has deleted or replaced is not known ("+cause.Text+")")
			}
		}
		hasOlder = hasOlder || g.InUse
	}
	slices.SortFunc(v.list, compareVoids)
	v.list = slices.CompactFunc(v.list, func(a, b Void) bool { return compareVoids(a, b) == 0 })
	return v, nil
}

func (v *Voids) add(ctx context.Context, r *Reading, g *Generation, list *blob.Voids) (Cause, error) {
	stored := g.VoidList()
	if stored == nil {
		return Cause{Text: "its list is missing"}, nil
	}
	bytes, faults, err := r.read(ctx, stored)
	list.Read(bytes, faults)
	err = cmp.Or(err, r.budget.Spend(list.Cost()))
	if len(v.list)+len(list.Docs) > mostVoids {
		return Cause{"the lists are longer than the limit", true}, err
	}
	for i, doc := range list.Docs {
		if !list.Doubtful {
			v.list = append(v.list, Void{doc, uint16(list.Pids[i]), uint8(g.Rank), list.Place(i)})
			v.any[doc/64%uint32(len(v.any))] |= 1 << (doc % 64)
			v.pids[list.Pids[i]/64] |= 1 << (list.Pids[i] % 64)
		}
	}
	return CauseOf(&list.Blob), err
}

// MayHave reports whether anything of a document may be voided.
func (v *Voids) MayHave(doc uint32) bool { return v.any[doc/64%uint32(len(v.any))]>>(doc%64)&1 == 1 }

// HasPid reports whether any void has a pid.
func (v *Voids) HasPid(pid uint32) bool { return v.pids[uint16(pid)/64]>>(pid%64)&1 == 1 }

// around returns the voids of one pid that are nearest to a generation: the last up to it, and the first after it.
func (v *Voids) around(doc, pid uint32, rank int) (last, next *Void) {
	if !v.MayHave(doc) || !v.HasPid(pid) {
		return nil, nil
	}
	i, found := slices.BinarySearchFunc(v.list, Void{doc: doc, pid: uint16(pid), Rank: uint8(rank)}, compareVoids)
	if found {
		i++
	}
	matching := func(i int) *Void {
		if i < 0 || i == len(v.list) || v.list[i].doc != doc || uint32(v.list[i].pid) != pid {
			return nil
		}
		return &v.list[i]
	}
	return matching(i - 1), matching(i)
}

// A Copy is the entries of a document that hold together. It is those of the generations from one
// that voids the whole document up to the next that does. The properties that are voided on their
// own are taken out of that: those of each generation are a copy too. Copies are ordered by id.
type Copy uint64

// NewCopy returns a copy that starts at a generation.
func NewCopy(doc uint32, isRemnant bool, rank int) Copy {
	c := Copy(doc)<<9 | Copy(rank)
	if !isRemnant {
		c |= 1 << 8
	}
	return c
}

// Doc returns its id.
func (c Copy) Doc() uint32 { return uint32(c >> 9) }

// IsRemnant reports whether it is only properties that are voided on their own.
func (c Copy) IsRemnant() bool { return c&(1<<8) == 0 }

// Rank returns that of the generation at which it starts.
func (c Copy) Rank() int { return int(uint8(c)) }

// CopyOf returns the copy that an entry of a generation belongs to, and what voids the entry, if anything.
// With pid 0 it is the copy that is no remnant.
func (v *Voids) CopyOf(doc, pid uint32, rank int) (Copy, *Void) {
	start, end := v.around(doc, 0, rank)
	if _, own := v.around(doc, pid, rank); own != nil && (end == nil || own.Rank < end.Rank) {
		return NewCopy(doc, true, rank), own
	}
	if start == nil {
		return NewCopy(doc, false, 0), end
	}
	return NewCopy(doc, false, int(start.Rank)), end
}

// After returns the first few voids of single properties that come after a generation.
func (v *Voids) After(doc uint32, rank int) (list []*Void) {
	const most = 8
	i, _ := slices.BinarySearchFunc(v.list, Void{doc: doc, pid: 1}, compareVoids)
	for ; i < len(v.list) && v.list[i].doc == doc && len(list) < most; i++ {
		if int(v.list[i].Rank) > rank {
			list = append(list, &v.list[i])
		}
	}
	return list
}

// LostAfter returns a generation after one whose list is not known whole, or nil.
func (v *Voids) LostAfter(rank int) *Generation {
	if i := slices.IndexFunc(v.lost, func(lost int) bool { return lost > rank }); i >= 0 {
		return v.db.Generations[v.lost[i]]
	}
	return nil
}

// Proof returns the bits of a void.
func (v *Voids) Proof(void *Void) document.Proof {
	g := v.db.Generations[void.Rank]
	return document.Proof{
		File: v.db.PathOf(v.db.PropertiesTable(), g.VoidList().Name),
		Span: void.place.Span(),
		Says: "voids " + blob.Voided(void.doc, uint32(void.pid)) + " before generation " + g.Name,
	}
}
