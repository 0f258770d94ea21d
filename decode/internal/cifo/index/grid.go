package index

import (
	"context"
	"io"
	"slices"
	"sort"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/directory"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
)

// Signatures show where shifted pages lie, but not which pages they are. The
// directory does: it names a record of nearly every page.

// restore returns the bytes of an index with shifted pages put back.
func restore(src cursor.Source, dir *cursor.Source, paging *bitstream.Paging) cursor.Source {
	signed := paging == bitstream.Signed
	if signed {
		if g := bitstream.UndoLineEnds(src); g != nil {
			return g.Source(src)
		}
	}
	n := numbering{src: src, paging: paging, budget: 1 << 24}
	if dir != nil {
		n.dir = directory.NewReader(context.Background(), *dir)
	}
	var runs []bitstream.Run
	switch {
	case signed && (bitstream.OffGrid(src) || n.endsElsewhere()):
		runs = bitstream.FindRuns(src)
		runs = renumber(runs, n.identify(runs))
	case !signed && n.endsElsewhere():
		runs = renumber([]bitstream.Run{{Pages: src.Size/bitstream.PageBytes + 1}}, n.locate())
		if last := len(runs) - 1; last >= 0 {
			runs[last].Pages = (src.Size - runs[last].Offset) / bitstream.PageBytes
		}
	}
	return bitstream.NewGrid(src, runs).Source(src)
}

// A numbering tells the pages of a file by the directory.
type numbering struct {
	src     cursor.Source
	paging  *bitstream.Paging
	dir     *directory.Reader // nil if there is none
	entries []listing
	budget  int // of comparisons, which bounds the time
}

// A listing is a directory entry, in little memory.
type listing struct {
	pos int64
	key string
	pid uint32
}

func listingOf(e *directory.Entry) listing { return listing{e.Pos, string(e.Key.Bytes()), e.Key.Pid} }

// standsAt reports whether the record at a position stores what a record with the
// entry's key must. It needs neither the grammar nor the key before.
func (l *listing) standsAt(c *cursor.Cursor, pos int64) bool {
	pos += record.LinkBits + 8
	lengths := c.Look(pos-8, 8)
	prefix, suffix := int(lengths>>4), int(lengths&15)
	if lengths == 0 {
		prefix, suffix, pos = int(c.Look(pos, 8)), int(c.Look(pos+8, 8)), pos+16
	}
	if prefix+suffix != len(l.key) {
		return false
	}
	for i := prefix; i < len(l.key); i, pos = i+1, pos+8 {
		if byte(c.Look(pos, 8)) != l.key[i] {
			return false
		}
	}
	usual := uint32(1)
	if bitstream.PagingOf(c.Last()) == bitstream.Bare {
		usual = keys.PidContents
	}
	pid, _ := c.PidAt(pos, usual)
	return pid == uint64(l.pid) || suffix == keys.MaxLen // the max key's pid differs from writer to writer
}

// cursorAt returns a cursor on the stream of the pages from an offset on.
func (n *numbering) cursorAt(offset int64) *cursor.Cursor {
	src := cursor.Source{ReaderAt: io.NewSectionReader(n.src, offset, n.src.Size-offset), Size: n.src.Size - offset}
	return cursor.New(annotate.WithProgress(context.Background(), nil), src, n.paging.Data(src.Size))
}

// endsElsewhere reports whether the last records are not where the directory says.
func (n *numbering) endsElsewhere() bool {
	if n.dir == nil {
		return false
	}
	c := n.cursorAt(0)
	e, ok := n.dir.Last()
	if last := listingOf(&e); !ok || e.Pos < c.End() && last.standsAt(c, e.Pos) {
		return false
	} else if e.Pos >= c.End() {
		// A file that is only cut short does not end with the last record.
		for page := max(c.End()/n.paging.Bits-2, 0); page*n.paging.Bits < c.End(); page++ {
			if last.standsAt(c, page*n.paging.Bits+e.Pos%n.paging.Bits) {
				return true
			}
		}
		const longestHead = 1 << 11
		e, ok = n.dir.Before(c.End() - longestHead)
		last = listingOf(&e)
		return ok && !last.standsAt(c, e.Pos)
	}
	return true
}

// load reads the directory's entries.
func (n *numbering) load() {
	const mostEntries = 1 << 21
	if n.dir == nil {
		return
	}
	for e := range n.dir.From(0) {
		n.entries = append(n.entries, listingOf(&e))
		if len(n.entries) == mostEntries {
			break
		}
	}
}

// reach returns by how many pages one shift may differ from the last.
func (n *numbering) reach() int64 {
	const slack = 64
	excess := n.src.Size/bitstream.PageBytes - n.entries[len(n.entries)-1].pos/n.paging.Bits
	return slack + max(excess, -excess)
}

// locate is identify for bare pages, which may lie at any offset: it looks for the
// record of each entry, outwards from where the one before suggests.
func (n *numbering) locate() (known []bitstream.Run) {
	n.load()
	var phases [2][4]*cursor.Cursor // for later and for earlier places, at each offset in a DWORD
	for i := range int64(8) {
		phases[i/4][i%4] = n.cursorAt(min(i%4, n.src.Size))
	}
	shift := int64(0)
	for i, e := range n.entries {
		for step := int64(0); step == 0 || step < 2*n.reach()*bitstream.PageBytes && n.budget > 0; step++ {
			by := shift + (step+1)/2*(1-step%2*2)
			c, page, moved := phases[step%2][by&3], e.pos/n.paging.Bits, by>>2*32
			offset := page*bitstream.PageBytes + by
			n.budget--
			if offset < 0 || !e.standsAt(c, e.pos+moved) {
				continue
			}
			// Among so many places some fit by chance, so the next entries must fit too.
			next := n.entries[i+1 : min(i+3, len(n.entries))]
			if step == 0 || len(next) > 0 && !slices.ContainsFunc(next, func(e listing) bool { return !e.standsAt(c, e.pos+moved) }) {
				if len(known) == 0 || offset > known[len(known)-1].Offset {
					known, shift = append(known, bitstream.Run{Offset: offset, Pages: 1, Page: page, Listed: true}), by
				}
				break
			}
		}
	}
	return n.believed(withoutDetours(known))
}

// identify returns the pages of some runs that the directory knows, each as a run
// of its own, in the order of the file. It leaves out pages that are out of order.
func (n *numbering) identify(runs []bitstream.Run) (known []bitstream.Run) {
	n.load()
	ahead := int64(0) // of the assumed numbers
	for _, r := range runs {
		c, sure := n.cursorAt(r.Offset), false
		for i := int64(0); i < r.Pages && len(n.entries) > 0; i++ {
			guess := r.Page + i + ahead
			at := sort.Search(len(n.entries), func(i int) bool { return n.entries[i].pos >= guess*n.paging.Bits })
			if sure && at < len(n.entries) && n.entries[at].pos/n.paging.Bits > guess {
				continue // it lies inside a long record
			}
			var page int64
			if page, sure = n.search(c, i, at, guess, sure); sure {
				known = append(known, bitstream.Run{Offset: r.Offset + i*bitstream.PageBytes, Pages: 1, Page: page, Listed: true})
				ahead = page - r.Page - i
			}
		}
	}
	return n.believed(withoutDetours(ascending(known)))
}

// search returns the number of a cursor's page i, trying the entries outwards from
// one. An entry may fit by chance, so a number that is not expected takes two.
func (n *numbering) search(c *cursor.Cursor, i int64, from int, guess int64, expected bool) (page int64, found bool) {
	fits := func(at int) bool {
		return at >= 0 && at < len(n.entries) && n.entries[at].pos >= (page-i)*n.paging.Bits &&
			n.entries[at].standsAt(c, n.entries[at].pos+(i-page)*n.paging.Bits)
	}
	for step := 0; step == 0 || int64(step) < 2*n.reach() && n.budget > 0; step++ {
		at := from + step/2
		n.budget--
		if step%2 == 1 {
			at = from - 1 - step/2
		}
		if step > 2*len(n.entries) {
			break
		} else if at < 0 || at >= len(n.entries) {
			continue
		}
		page = n.entries[at].pos / n.paging.Bits
		isForeseen := page == guess && expected || n.entries[at].pos == 0
		isAtEnd := at == len(n.entries)-1 && (i+2)*n.paging.Bits >= c.End() || len(n.entries[at].key) == keys.MaxLen
		if fits(at) && (isForeseen || isAtEnd || fits(at+1) || fits(at-1)) {
			return page, true
		}
	}
	return 0, false
}

// believed drops the known pages whose numbers show only that the directory is damaged:
// the Links lead across the place where pages would be missing, or more would be missing
// than an index with so few entries and pages can have had.
func (n *numbering) believed(known []bitstream.Run) (kept []bitstream.Run) {
	const spare, pagesEach = 1 << 10, 16
	most := spare + pagesEach*(n.src.Size/bitstream.PageBytes+int64(len(n.entries)))
	var before bitstream.Run // at first, the start of the file
	keep := true
	for _, k := range known {
		if k.Shift() != before.Shift() {
			keep = -k.Shift()/bitstream.PageBytes <= most && (!n.linked(before, k) || len(kept) > 0 && kept[len(kept)-1].Shift() == k.Shift())
		}
		before = k
		if keep {
			kept = append(kept, k)
		}
	}
	return kept
}

// linked reports whether, in the file as it is, the Links lead from the entry of one known
// page to that of a later one, or past the last to the max key. From the start of the file, only the first entry counts.
func (n *numbering) linked(from, to bitstream.Run) bool {
	entryOn := func(page int64) int {
		return sort.Search(len(n.entries)-1, func(i int) bool { return n.entries[i].pos >= page*n.paging.Bits })
	}
	pos, apart := int64(0), to.Offset-from.Offset
	if from.Listed {
		pos = n.entries[entryOn(from.Page)].pos % n.paging.Bits
	}
	if apart%bitstream.PageBytes != 0 || !from.Listed && entryOn(to.Page) > 0 {
		return false
	}
	goal := apart/bitstream.PageBytes*n.paging.Bits + n.entries[entryOn(to.Page)].pos%n.paging.Bits
	c := n.cursorAt(from.Offset)
	if hop(c, pos, goal) == goal {
		return true
	}
	// The last entry has none after it to bear it out, and may be that of an earlier index.
	maxKey := listing{key: "\x7f" + strings.Repeat("\xff", keys.MaxLen-1)}
	return entryOn(to.Page) == len(n.entries)-1 && maxKey.standsAt(c, hop(c, pos, c.End()))
}

// ascending returns the longest choice of pages whose numbers rise.
func ascending(pages []bitstream.Run) (chosen []bitstream.Run) {
	var ends []int // of the best choice of each length
	before := make([]int, len(pages))
	for i, p := range pages {
		n := sort.Search(len(ends), func(n int) bool { return pages[ends[n]].Page >= p.Page })
		before[i] = -1
		if n > 0 {
			before[i] = ends[n-1]
		}
		if n == len(ends) {
			ends = append(ends, i)
		} else if pages[ends[n]].Page > p.Page {
			ends[n] = i
		}
	}
	if len(ends) == 0 {
		return nil
	}
	for i := ends[len(ends)-1]; i >= 0; i = before[i] {
		chosen = append(chosen, pages[i])
	}
	slices.Reverse(chosen)
	return chosen
}

// withoutDetours drops a few pages whose shift is undone right after them. They
// are more likely to be misplaced.
func withoutDetours(pages []bitstream.Run) (kept []bitstream.Run) {
	const longest = 8
	for _, p := range pages {
		for back := 1; back <= min(longest, len(kept)); back++ {
			if kept[len(kept)-back].Shift() == p.Shift() {
				kept = kept[:len(kept)-back+1]
				break
			}
		}
		kept = append(kept, p)
	}
	return kept
}

// renumber gives runs the numbers of the known pages in them. A known page counts
// on up to the next; pages for which that leaves no number are dropped.
func renumber(runs, known []bitstream.Run) (result []bitstream.Run) {
	add := func(r bitstream.Run) {
		for n := len(result); n > 0 && r.Listed; n-- {
			last := &result[n-1]
			last.Pages = min(last.Pages, r.Page-last.Page, (r.Offset-last.Offset)/bitstream.PageBytes)
			if last.Pages > 0 {
				break
			}
			result = result[:n-1]
		}
		next := int64(0)
		if n := len(result); n > 0 {
			next = result[n-1].Page + result[n-1].Pages
		}
		if over := max(next-r.Page, 0); over < max(r.Pages, 1) {
			result = append(result, bitstream.Run{
				Offset: r.Offset + over*bitstream.PageBytes,
				Page:   r.Page + over,
				Pages:  r.Pages - over,
				Listed: r.Listed,
			})
		}
	}
	ahead := int64(0)
	for _, r := range runs {
		assumed := r.Page
		r.Page += ahead
		if len(known) > 0 && known[0].Offset < r.End() && (known[0].Offset-r.Offset)%bitstream.PageBytes == 0 {
			r.Page = known[0].Page - (known[0].Offset-r.Offset)/bitstream.PageBytes
		}
		add(r)
		for ; len(known) > 0 && known[0].Offset < r.End(); known = known[1:] {
			k := known[0]
			k.Pages = (r.End() - k.Offset) / bitstream.PageBytes
			ahead = k.Page - assumed - (k.Offset-r.Offset)/bitstream.PageBytes
			add(k)
		}
	}
	for i := len(result) - 2; i >= 0; i-- {
		result[i].Listed = result[i].Listed || result[i+1].Listed && result[i+1].Shift() == result[i].Shift()
	}
	return result
}
