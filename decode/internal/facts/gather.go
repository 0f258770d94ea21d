package facts

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math/bits"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/docset"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/component"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
)

// A lister gathers the facts of one component.
type lister struct {
	*component.Opened
	arrays   *arrays
	scopes   *file.File // nil if there is no scope index
	path     string     // of the content index or, if that is lost, of the scope index
	doubtful bool       // their container cannot vouch for their bytes
	set      *docset.Set

	// What may be missing from the table.
	lengthsLost, scopesLost, sitesLost bool
}

// open reports whether the component has anything to list from.
func (c *lister) open(ctx context.Context) bool {
	c.openScopes(ctx)
	c.doubtful = c.Doubtful
	if c.scopes != nil {
		c.path = c.scopes.Path
		c.doubtful = c.doubtful || file.HasDoubtfulBytes(ctx, c.scopes.Input)
	}
	if c.Content != nil {
		c.path = c.Content.Path
	}
	c.set = catalog.OpenSet(c.Folder, c.Component)
	return c.path != ""
}

func (c *lister) openScopes(ctx context.Context) {
	name := c.Spelled(c.Component.Name() + ".bsi")
	if !c.Has(name) {
		c.Check(ctx, name)
		return
	}
	if c.Content != nil && !c.Folder.Trusts(name) {
		c.Tell(document.Note, name, "it gives no folders or dates: its documents and times do not show that it belongs to "+c.Content.Input.Name)
		return
	}
	f, err := file.Open(ctx, c.Folder, name, file.Options{DocIDMax: c.Options.DocIDMax})
	c.scopesLost = err != nil || f.Format != index.Scope // the folder keeps the error
	switch {
	case err != nil:
	case c.scopesLost:
		c.Tell(document.Doubt, name, fmt.Sprintf("it gives no folders or dates: its format is %q", f.Format.Title))
		_ = f.Close() // only read
		c.Check(ctx, name)
	default:
		c.scopes = f
	}
}

func (c *lister) close() {
	if c.scopes != nil {
		_ = c.scopes.Close() // only read
	}
}

// gather fills a table.
func (c *lister) gather(ctx context.Context, t *table) (err error) {
	c.lengthsLost = true
	if c.Content != nil {
		err = cmp.Or(c.gatherLengths(ctx, t), c.Content.Changed())
	}
	needsScopes := c.lengthsLost || !c.Want.Has(document.OnlyLengths)
	if c.scopes != nil && needsScopes && err == nil {
		err = c.gatherScopes(ctx, t)
	}
	if t.full {
		c.scopesLost, c.sitesLost = true, true
		c.Tell(document.Doubt, "", fmt.Sprintf("document %d of %s has too many scope values; some are left out", t.first, c.Component.Name()))
	}
	return cmp.Or(ctx.Err(), err)
}

// take adds a record to a table.
func (t *table) take(r *format.Record, c *column) *column {
	add := func(p format.Posting) bool { return t.add(c, p.Doc, p.Value) }
	if t.only != nil {
		r.Among(t.only, add)
	} else {
		r.Postings(add)
	}
	return c
}

// checkAndVisit verifies an index on one core, and so shows visit its records in order.
func checkAndVisit(ctx context.Context, f *file.File, visit func(*format.Record)) file.Result {
	observer := func(func(annotate.Finding)) func(*index.Seen) { return func(seen *index.Seen) { visit(&seen.Record) } }
	return f.CheckWith(ctx, file.CheckOptions{Workers: 1}, f.Decoder.Index.(*index.File).NewCheck(index.Hooks{Observer: observer}))
}

func isSound(r *format.Record) bool { return !r.Partial && r.Postings != nil }

// gatherLengths reads the BOF records, and for what they lack the EOF records, which
// say the same. Without a record of all documents it finds them in the postings.
func (c *lister) gatherLengths(ctx context.Context, t *table) error {
	c.lengthsLost = false
	if c.Content.Format == index.Older {
		return c.gatherItems(ctx, t)
	}
	taken, damaged := map[uint32]bool{}, false
	for _, want := range []keys.Kind{keys.BOF, keys.EOF} {
		whole, err := c.takeLengths(ctx, t, want, taken)
		damaged = damaged || !whole
		if err != nil {
			return err
		}
		c.lengthsLost = !whole || !taken[keys.PidEOFile] && damaged
		if whole && taken[keys.PidEOFile] {
			break
		}
	}
	if !taken[keys.PidEOFile] {
		return c.gatherItems(ctx, t)
	}
	if damaged && c.Want.Has(document.WithCheck) {
		c.report(c.Content.Check(ctx, file.CheckOptions{}))
	}
	return nil
}

// takeLengths reads the records of one kind, and reports whether it has seen them all.
func (c *lister) takeLengths(ctx context.Context, t *table, want keys.Kind, taken map[uint32]bool) (whole bool, _ error) {
	var from []byte
	if want == keys.EOF {
		from = []byte{0x7E, 0xFF}
	}
	whole = true
	for r, err := range c.Content.Decoder.Index.Records(ctx, from) {
		if err != nil {
			return false, err
		}
		pid := r.Key.Pid
		switch {
		case want == keys.EOF && r.Kind == keys.Content:
			whole = !r.Partial // what is lost before a sound token holds no EOF record
		case r.Kind != want && !r.Partial:
			return whole && !r.Recovered, nil
		case r.Kind != want || !isSound(r):
			whole = false
		default:
			whole = whole && !r.Recovered
			if !taken[pid] && pid == keys.PidEOFile {
				t.take(r, &column{kind: itemKind})
			} else if !taken[pid] && keys.IsProperty(pid) {
				t.take(r, &column{kind: lengthKind, Scope: keys.Scope{Pid: pid}})
			}
			taken[pid] = true
		}
	}
	return c.Component.Unfinished && whole, nil
}

// gatherItems passes over the whole content index for the ids in it.
func (c *lister) gatherItems(ctx context.Context, t *table) error {
	seen, undecoded := map[uint32]uint64{}, false // a bit for each id
	result := checkAndVisit(ctx, c.Content, func(r *format.Record) {
		undecoded = undecoded || r.Kind == keys.Content && r.Postings == nil
		if !isSound(r) || r.Kind == keys.Max {
			return
		}
		for p := range r.Postings {
			if p.Doc > t.last {
				t.next = min(t.next, uint64(p.Doc))
				break
			}
			if p.Doc >= t.first {
				seen[p.Doc/64] |= 1 << (p.Doc % 64)
			}
			if most := uint32(t.limit / 32); len(seen) > int(most) {
				t.last = t.first + min(most/2*64, t.last-t.first)
				t.next = uint64(t.last) + 1
				maps.DeleteFunc(seen, func(word uint32, _ uint64) bool { return word > t.last/64 })
			}
		}
	})
	c.report(result)
	if undecoded {
		c.Tell(document.NotSearched, result.Name, "not all postings are decoded, so documents may be missing from the list")
	}
	items := &column{kind: itemKind}
	for _, word := range slices.Sorted(maps.Keys(seen)) {
		for set := seen[word]; set != 0; set &= set - 1 {
			t.add(items, word*64+uint32(bits.TrailingZeros64(set)), 0)
		}
	}
	return result.Err
}

// report passes on a check that has come to its end.
func (c *lister) report(result file.Result) {
	if result.Err == nil {
		c.Report(result)
	}
}

// gatherScopes takes the sound records of the basic scope index. It leaves out the
// one before any damage too: a changed key may show only in the order of the next.
func (c *lister) gatherScopes(ctx context.Context, t *table) error {
	var (
		previous      *column
		low           byte // the first of the key of the last record that is beyond doubt
		previousFirst byte
		inGap, ended  bool
	)
	lose := func(high byte) {
		c.scopesLost, c.sitesLost = true, c.sitesLost || low <= keys.PidSiteScope && keys.PidSiteScope <= high
	}
	result := checkAndVisit(ctx, c.scopes, func(r *format.Record) {
		sound := isSound(r) || r.Kind == keys.Max && !r.Partial
		inGap = inGap || r.Recovered || !sound
		if inGap && previous != nil {
			previous.doubted, previous = true, nil
		}
		if !sound {
			return
		} else if inGap {
			lose(r.Key.Buf[0])
		} else {
			low = previousFirst
		}
		inGap, ended, previous, previousFirst = false, r.Kind == keys.Max, nil, r.Key.Buf[0]
		if r.Kind == keys.BasicScope {
			previous = t.take(r, newScopeColumn(r.Key.Scope()))
		}
	})
	if !ended || result.Errors > 0 && !c.scopesLost {
		if previous != nil {
			previous.doubted = true
		}
		if ended { // the damage has no known place
			low = 0
		}
		lose(0xFF)
	}
	if c.scopesLost && result.Err == nil {
		c.Tell(document.Doubt, result.Name, "not all of it can be read, so folders, dates and other scope values may be missing")
	}
	c.report(result)
	return result.Err
}
