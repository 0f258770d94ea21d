package query

import (
	"bytes"
	"slices"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/format"
)

const (
	// mostListed bounds the documents that are listed for all terms together, and
	// mostOfOne those of one term, unless its hits are to have context.
	mostListed = 4 << 20
	mostOfOne  = 64 << 10
)

// A stretch is the key strings from from on, and below to.
type stretch struct{ from, to []byte }

// lastEOF leads to the record that lists all documents.
var lastEOF = stretch{keys.PastEOF, []byte{0x7F}}

// stretches returns where the terms lie, in order.
func (s *spellings) stretches() (list []stretch) {
	for _, p := range s.list {
		list = append(list, stretch{p.from, p.to})
	}
	return joined(append(list, s.found...))
}

// joined sorts stretches, and makes one of those that overlap.
func joined(list []stretch) (apart []stretch) {
	slices.SortFunc(list, func(a, b stretch) int { return bytes.Compare(a.from, b.from) })
	for _, s := range list {
		switch last := len(apart) - 1; {
		case last < 0 || bytes.Compare(apart[last].to, s.from) < 0:
			apart = append(apart, s)
		case bytes.Compare(apart[last].to, s.to) < 0:
			apart[last].to = s.to
		}
	}
	return apart
}

// readStretches shows visit the records of some stretches, and those around them.
func readStretches(walk *index.Walk, list []stretch, visit func(*format.Record) bool) error {
	var last keys.Key // the first past the last stretch
	more := true
	for _, s := range list {
		if !more || last.Len > 0 && bytes.Compare(last.Bytes(), s.to) >= 0 {
			continue
		}
		walk.Seek(s.from)
		// A wrong bit in a key is handed on to the keys after it, and shows only when
		// their order breaks. So reading goes on into the next page.
		until := int64(-1)
		err := walk.Read(func(r *format.Record) bool {
			more = visit(r)
			if r.Partial || bytes.Compare(r.Key.Bytes(), s.to) < 0 {
				until = -1
				return more
			}
			if until < 0 {
				last, until = r.Key, r.Span.Start+bitstream.PageBits
			}
			return more && r.Span.End() < until
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// A lookup is the first reading of an index. It finds the documents of the rarer
// terms, and what may hide others.
type lookup struct {
	*spellings
	pids      []uint32
	mostOfOne int

	docs   []candidates // by term
	listed int
	// By term: whether records of it are not decoded, may be lost to damage, or differ
	// from it only in their diacritics.
	undecoded, damaged, otherAccents []bool
	present                          []bool // by term: in any property
	ledger                           *Ledger
	refused                          []int // the terms that have stood for too many
	anyDecoded, anyUndecoded         bool
	listsAll                         bool // a sound record lists the component's documents

	last      keys.Key // that is beyond doubt
	recent    recentKeys
	broken    bool // damage has come since
	ended     bool // by the max key
	sawDamage bool
	terms     []int
}

func newLookup(q *Query, s *spellings, pids []uint32, withContext bool) *lookup {
	n := len(q.terms)
	l := &lookup{spellings: s, pids: pids, mostOfOne: mostOfOne, docs: make([]candidates, n),
		undecoded: make([]bool, n), damaged: make([]bool, n), otherAccents: make([]bool, n), present: make([]bool, n)}
	if withContext {
		l.mostOfOne = mostListed
	}
	return l
}

// isText reports whether a record holds a word of one of some properties, or of any.
func isText(r *format.Record, pids []uint32) bool {
	return r.Kind == keys.Content && keys.IsProperty(r.Key.Pid) && (len(pids) == 0 || slices.Contains(pids, r.Key.Pid))
}

func listsAll(r *format.Record) bool {
	return r.Kind == keys.EOF && r.Key.Pid == keys.PidEOFile && r.Postings != nil
}

// read looks the terms up by the directory, and with all set, the list of all documents.
func (l *lookup) read(walk *index.Walk, all bool) error {
	list := l.stretches()
	if all {
		list = append(list, lastEOF)
	}
	err := readStretches(walk, list, l.visit)
	l.finish(walk.Ended())
	return err
}

func (l *lookup) visit(r *format.Record) bool {
	l.follow(r)
	l.listsAll = l.listsAll || listsAll(r) && !r.Partial
	if !isText(r, nil) {
		return true
	}
	l.terms = l.matchKey(l.terms[:0], &r.Key, func(term int) { l.otherAccents[term] = true })
	for _, term := range l.terms {
		l.present[term] = true
	}
	if !isText(r, l.pids) {
		return true
	}
	l.anyDecoded, l.anyUndecoded = l.anyDecoded || r.Postings != nil, l.anyUndecoded || r.Postings == nil
	for _, term := range l.terms {
		if !l.ledger.add(term, r.Key.Text) && !slices.Contains(l.refused, term) {
			l.refused = append(l.refused, term)
		}
		l.damaged[term] = l.damaged[term] || r.Partial
		switch c := &l.docs[term]; {
		case r.Postings == nil:
			l.undecoded[term] = true
		case c.any:
		case len(c.docs)+int(r.DocCount) > l.mostOfOne || l.listed+int(r.DocCount) > mostListed:
			*c = candidates{any: true}
		default:
			l.list(c, r)
		}
	}
	return true
}

func (l *lookup) list(c *candidates, r *format.Record) {
	for p := range r.Postings {
		if n := len(c.docs); n == 0 || c.docs[n-1] != p.Doc {
			c.docs, l.listed = append(c.docs, p.Doc), l.listed+1
		}
	}
}

// unindexed returns, in order, the words inside phrases that are nowhere in the index, as noise words are not.
func (l *lookup) unindexed(q *Query) (terms []int) {
	for _, f := range q.phrases {
		for _, s := range f.steps {
			if s.mayBeUnindexed && !l.present[s.term] && !l.otherAccents[s.term] {
				terms = append(terms, s.term)
			}
		}
	}
	slices.Sort(terms)
	return slices.Compact(terms)
}

// follow notes the terms whose keys lie between the sound ones around some damage.
func (l *lookup) follow(r *format.Record) {
	if r.Partial || r.Recovered {
		l.broken, l.sawDamage = true, true
	}
	if r.Partial {
		if r.Key.Whole() && r.Key.Compare(&l.last) <= 0 {
			// The order breaks, and any key since the last that was less may be the wrong one.
			l.last = l.recent.below(&r.Key)
		}
		return
	}
	if l.broken {
		l.lose(r.Key.Bytes())
	}
	l.recent.add(r)
	l.last, l.ended = r.Key, r.Kind == keys.Max
}

func (l *lookup) lose(before []byte) {
	for _, term := range l.between(l.last.Bytes(), before) {
		l.damaged[term] = true
	}
	l.broken = false
}

// finish ends the reading, which may have come to the end of the index.
func (l *lookup) finish(atEnd bool) {
	if atEnd && !l.ended {
		l.sawDamage = true
		l.lose(nil)
	}
	for i := range l.docs {
		slices.Sort(l.docs[i].docs)
		l.docs[i].docs = slices.Compact(l.docs[i].docs)
	}
}

// recentKeys are the first sound keys of the last pages.
type recentKeys struct {
	keys [16]keys.Key
	n    int
	next int64
}

func (k *recentKeys) add(r *format.Record) {
	if r.Span.Start >= k.next {
		k.keys[k.n%len(k.keys)], k.n, k.next = r.Key, k.n+1, r.Span.Start+bitstream.PageBits
	}
}

// below returns the last of them that is less than a key, or else the least of all keys.
func (k *recentKeys) below(key *keys.Key) keys.Key {
	for i := k.n - 1; i >= max(k.n-len(k.keys), 0); i-- {
		if earlier := &k.keys[i%len(k.keys)]; earlier.Compare(key) < 0 {
			return *earlier
		}
	}
	return keys.Key{}
}
