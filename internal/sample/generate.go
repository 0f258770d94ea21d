package sample

import (
	"cmp"
	"errors"
	"iter"
	"math"
	"slices"
)

const (
	// planningShare is the part of the work, 1/n, that comes before the first page.
	planningShare = 5
	// Up to this size, an index is encoded on trial to correct the estimate of its size.
	trialSize = 512 << 10
)

// generate makes up the master and the shadow. The shadow holds newer copies of
// some of the master's documents, and new ones.
func (w *catalog) generate() error {
	documents := cmp.Or(w.Documents, documentsFor(w.Size))
	master, err := w.fitMaster(documents)
	if err != nil {
		return err
	}

	size := min(max(w.Size/8, 16<<10), 1<<20)
	var ids []uint32
	replaced := min(documentsFor(size)/3, (documents+9)/10)
	for i := range replaced {
		ids = append(ids, uint32(1+(2*i+1)*documents/(2*replaced)))
	}
	for id := uint32(documents + 1); len(ids) < documentsFor(size); id++ {
		ids = append(ids, id)
	}
	model := fitZipf(size, len(ids), w.Options)
	shadow := newGenerated(model, master.vocabulary, seeded(w.Seed, shadowID), ids)
	if err := shadow.plan(func(float64) error { return w.ctx.Err() }); err != nil {
		return err
	}

	const deletedEvery = 53
	outdated := make([]bool, ids[len(ids)-1]+1)
	for doc := 2 + int(w.Seed%5); doc <= documents; doc += deletedEvery {
		outdated[doc] = true
	}
	w.shadow = &component{shadow, shadowID, w.Version, false, ids[len(ids)-1], never}
	for doc := range w.shadow.documents() {
		outdated[doc] = true
	}
	w.master = &component{master, masterID, w.Version, true, uint32(documents), func(doc uint32) bool { return outdated[doc] }}
	return nil
}

// documentsFor grows more slowly than size, so larger catalogs have longer documents.
func documentsFor(size int64) int {
	return min(max(int(0.065*math.Pow(float64(size), 0.79)), 20), MaxDocuments)
}

// fitMaster returns planned contents whose index has about w.Size bytes.
func (w *catalog) fitMaster(documents int) (*generated, error) {
	goal := max(w.Size-PageSize/2, PageSize/2) // the last page is half empty, on average
	aim := goal
	for trial := 0; ; trial++ {
		model := fitZipf(aim, documents, w.Options)
		g := newGenerated(model, vocabulary{w.Seed, model.words, w.Diacritics}, seeded(w.Seed, masterID), nil)
		err := g.plan(func(done float64) error {
			if w.Size <= trialSize {
				return w.ctx.Err()
			}
			return w.progress(int64(done * float64(w.Size/planningShare)))
		})
		if err != nil || w.Size > trialSize || trial == 8 {
			return g, err
		}
		c := &component{g, masterID, w.Version, true, uint32(documents), never}
		got, err := w.trialBytes(c)
		if err != nil {
			return nil, err
		}
		if miss := got - goal; max(miss, -miss) <= goal/50 {
			return g, nil
		}
		aim = aim * goal / got
	}
}

// trialBytes returns the size of a component's content index, without writing it.
func (w *catalog) trialBytes(c *component) (int64, error) {
	if w.Version == ServerVersion {
		return serverBytes(c), nil
	}
	x := newIndex("", nil, nil, c.docIDMax, nil)
	o := w.Options
	o.Dialect = Dialect{} // so that every dialect gets the same text
	err := newContentIndex(x, c, o, nil).write(nil)
	return (x.last.StreamBit + x.last.Bits) / 8, err
}

// generated is made-up text that exists only as postings, drawn term by term.
//
// The postings are drawn twice from the same seed. The first time adds up each
// document's length. The second hands out its positions, in steps that visit
// each once, so that every position holds exactly one word.
type generated struct {
	zipf
	vocabulary vocabulary
	seed       random
	idList     []uint32 // the id of each document; nil for 1, 2, 3…
	pidList    []uint32
	slots      [][]slot // by property, then document
	strides    []uint16 // by length
	list       postings
	mapped     []uint32 // the ids of the documents in list
}

// slot is the length of a document's property, and the position last handed out, counted from 0.
type slot struct{ length, at uint16 }

func newGenerated(z zipf, v vocabulary, seed random, ids []uint32) *generated {
	g := &generated{zipf: z, vocabulary: v, seed: seed, idList: ids}
	for _, p := range z.properties {
		g.pidList = append(g.pidList, p.pid)
		g.slots = append(g.slots, make([]slot, z.documents))
	}
	g.list.docs, g.list.counts = make([]uint32, 0, z.documents), make([]uint16, 0, z.documents)
	return g
}

func (g *generated) pids() []uint32 { return g.pidList }

func (g *generated) folder(doc uint32) int { return int(mix(uint64(doc/4)) % uint64(len(folders))) }

func (g *generated) ids() iter.Seq[uint32] {
	if g.idList != nil {
		return slices.Values(g.idList)
	}
	return idsUpTo(uint32(g.documents))
}

func (g *generated) length(property int, doc uint32) uint16 {
	place, found := int(doc)-1, int(doc) <= g.documents
	if g.idList != nil {
		place, found = slices.BinarySearch(g.idList, doc)
	}
	if !found {
		return 0
	}
	return g.slots[property][place].length
}

// drawn yields the place and rank of a word each time that g.list holds one of
// its lists. The documents in it are numbered from 1.
func (g *generated) drawn() iter.Seq2[int, int] {
	return func(yield func(place, rank int) bool) {
		r, share := g.seed, g.shares()
		for place, rank := range g.vocabulary.ranked(g.words) {
			for i, p := range g.properties {
				g.list.property = i
				chance, count := p.spread(share(float64(rank)))
				g.draw(&r, chance, count)
				if len(g.list.docs) == 0 && i == 0 { // every word occurs somewhere
					g.list.docs = append(g.list.docs, uint32(1+r.below(g.documents)))
					g.list.counts = append(g.list.counts, 1)
				}
				if len(g.list.docs) > 0 && !yield(place, rank) {
					return
				}
			}
		}
	}
}

// draw fills g.list with geometric gaps and counts. Some documents are wordier
// than others, by a weight from 1 to 8 that follows from their number.
func (g *generated) draw(seed *random, chance, count float64) {
	const unit, meanWeight = 256, 4.5
	gapScale := uint64(min(unit/-math.Log1p(-chance), 1<<43))
	countScale := uint64(unit / meanWeight / math.Log1p(1/(count-1)))
	table, r, last := exponential(), *seed, uint64(g.documents)
	docs, counts := g.list.docs[:0], g.list.counts[:0]
	for doc := uint64(0); ; {
		x := r.next()
		// The low bits of x blur the table's steps, which are coarse for a rare word.
		doc += 1 + (uint64(table[x>>52])+x&15)*gapScale>>24
		if doc > last {
			break
		}
		weight := 1 + doc*0x9E3779B97F4A7C15>>61
		extra := uint64(table[x>>40%quantiles]) * countScale * weight >> 24
		docs, counts = append(docs, uint32(doc)), append(counts, uint16(min(1+extra, math.MaxUint16)))
	}
	g.list.docs, g.list.counts, *seed = docs, counts, r
}

// plan adds up the documents' lengths. It calls tick now and then with the part that is done.
func (g *generated) plan(tick func(done float64) error) error {
	const tickEvery = 1 << 20 // postings
	longest, work := 0, tickEvery
	for place := range g.drawn() {
		slots := g.slots[g.list.property]
		for i, doc := range g.list.docs {
			length := int(slots[doc-1].length) + int(g.list.counts[i])
			slots[doc-1].length, longest = uint16(length), max(longest, length)
		}
		if longest >= math.MaxUint16 {
			return errors.New("too few documents for that size: one would have over 65,534 words")
		}
		work += 8 + len(g.list.docs)
		if work >= tickEvery {
			if err := tick(float64(place) / float64(g.vocabulary.size)); err != nil {
				return err
			}
			work = 0
		}
	}
	g.strides = make([]uint16, longest+1)
	for length := 1; length <= longest; length++ {
		g.strides[length] = uint16(stride(length))
	}
	return nil
}

func (g *generated) lists() iter.Seq[*postings] {
	return func(yield func(*postings) bool) {
		for _, slots := range g.slots {
			for i := range slots {
				slots[i].at = uint16(mix(uint64(i)) % uint64(max(1, slots[i].length)))
			}
		}
		p, spelled := postings{positions: g.handOut}, -1
		for place, rank := range g.drawn() {
			if place != spelled {
				p.key, spelled = g.vocabulary.appendKey(p.key[:0], place, rank), place
			}
			p.property, p.docs, p.counts = g.list.property, g.list.docs, g.list.counts
			if g.idList != nil {
				g.mapped = g.mapped[:0]
				for _, doc := range p.docs {
					g.mapped = append(g.mapped, g.idList[doc-1])
				}
				p.docs = g.mapped
			}
			if !yield(&p) {
				return
			}
		}
	}
}

// handOut gives out the next free positions of the i-th document in g.list.
func (g *generated) handOut(i int, into []uint16) uint16 {
	s := &g.slots[g.list.property][g.list.docs[i]-1]
	at, step, length := int(s.at), int(g.strides[s.length]), int(s.length)
	for j := range into {
		at += step
		if at >= length {
			at -= length
		}
		into[j] = uint16(at + 1)
	}
	s.at = uint16(at)
	if len(into) > 1 {
		slices.Sort(into)
	}
	return s.length
}
