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
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/rebuild"
)

// A component is one whose documents are being listed.
type component struct {
	*lister
	*catalog.Component
	content, scopes *file.File // either may be nil
	path            string     // of the first of them that is there
	doubtful        bool       // their container cannot vouch for their bytes
	set             *docset.Set
	states          *catalog.ComponentStates

	scopesTold, contentTold bool // their checks have been passed on
	// What may be missing from the table.
	lengthsLost, scopesLost, sitesLost bool
}

// open reports whether the component has anything to list from.
func (c *component) open(ctx context.Context) (ok bool, err error) {
	if name := c.Index(c.Component); name == "" {
		c.check(ctx, c.Name()+".ci")
		c.say(fmt.Sprintf("the content index of component %s is missing: only a scope index can name its documents", c.Name()))
	} else if c.content, err = file.Open(ctx, c.Folder, name, c.options); err != nil {
		return false, err
	} else if f := c.content; f.Format != index.Content && f.Format != index.Older {
		if c.only != "" {
			return false, fmt.Errorf("%s: %w: its format is %q", f.Path, rebuild.ErrNoDocuments, f.Format.Title)
		}
		c.say(fmt.Sprintf("%s is left out: its format is %q", name, f.Format.Title))
		c.close()
	}
	if name, there := c.Folder.Find(c.Name() + ".bsi"); !there {
		c.check(ctx, c.Name()+".bsi")
	} else if f, err := file.Open(ctx, c.Folder, name, file.Options{DocIDMax: c.options.DocIDMax}); err != nil {
		c.scopesLost = true // the folder keeps the error
	} else if c.scopes = f; f.Format != index.Scope {
		_ = f.Close() // only read
		c.scopes, c.scopesLost = nil, true
		c.say(fmt.Sprintf("%s gives no folders or dates: its format is %q", name, f.Format.Title))
	}
	if c.content == nil && c.scopes == nil {
		return false, nil
	}
	for _, f := range []*file.File{c.scopes, c.content} {
		if f != nil {
			c.path, c.doubtful = f.Path, c.doubtful || file.HasDoubtfulBytes(ctx, f.Input)
		}
	}
	if !c.InUse {
		c.say(fmt.Sprintf("%s: the component %s", c.Index(c.Component), c.WhyUnused()))
	}
	c.check(ctx, c.Name()+".wid")
	c.check(ctx, c.Name()+".wsb")
	c.set = catalog.OpenSet(c.Folder, c.Component)
	c.states, err = c.lister.states.Of(ctx, c.Component, c.content != nil && c.content.Format == index.Older)
	return err == nil, err
}

func (c *component) close() {
	for _, f := range []*file.File{c.content, c.scopes} {
		if f != nil {
			_ = f.Close() // only read
		}
	}
	c.content, c.scopes = nil, nil
}

// gather fills a table.
func (c *component) gather(ctx context.Context, t *table) (err error) {
	if c.lengthsLost = true; c.content != nil {
		err = cmp.Or(c.gatherLengths(ctx, t), c.content.Changed())
	}
	if c.scopes != nil && err == nil {
		err = c.gatherScopes(ctx, t)
	}
	if t.full {
		c.scopesLost, c.sitesLost = true, true
		c.say(fmt.Sprintf("document %d of %s has too many scope values; some are left out", t.first, c.Name()))
	}
	return cmp.Or(ctx.Err(), err)
}

// take adds a record to a table.
func (t *table) take(r *format.Record, c *column) *column {
	r.Postings(func(p format.Posting) bool { return t.add(c, p.Doc, p.Value) })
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
func (c *component) gatherLengths(ctx context.Context, t *table) error {
	if c.lengthsLost = false; c.content.Format == index.Older {
		return c.gatherItems(ctx, t)
	}
	taken, damaged := map[uint32]bool{}, false
	for _, want := range []keys.Kind{keys.BOF, keys.EOF} {
		whole, err := c.takeLengths(ctx, t, want, taken)
		if damaged = damaged || !whole; err != nil {
			return err
		}
		if c.lengthsLost = !whole || !taken[keys.PidEOFile] && damaged; whole && taken[keys.PidEOFile] {
			break
		}
	}
	if !taken[keys.PidEOFile] {
		return c.gatherItems(ctx, t)
	}
	if damaged && c.Checked != nil {
		c.tellOfContent(c.content.Check(ctx, file.CheckOptions{}))
	}
	return nil
}

// takeLengths reads the records of one kind, and reports whether it has seen them all.
func (c *component) takeLengths(ctx context.Context, t *table, want keys.Kind, taken map[uint32]bool) (whole bool, _ error) {
	var from []byte
	if want == keys.EOF {
		from = []byte{0x7E, 0xFF}
	}
	whole = true
	for r, err := range c.content.Decoder.Index.Records(ctx, from) {
		if err != nil {
			return false, err
		}
		switch pid := r.Key.Pid; {
		case want == keys.EOF && r.Kind == keys.Content:
			whole = !r.Partial // what is lost before a sound token holds no EOF record
		case r.Kind != want && !r.Partial:
			return whole && !r.Recovered, nil
		case r.Kind != want || !isSound(r):
			whole = false
		default:
			if whole = whole && !r.Recovered; !taken[pid] && pid == keys.PidEOFile {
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
func (c *component) gatherItems(ctx context.Context, t *table) error {
	seen, undecoded := map[uint32]uint64{}, false // a bit for each id
	result := checkAndVisit(ctx, c.content, func(r *format.Record) {
		if undecoded = undecoded || r.Kind == keys.Content && r.Postings == nil; !isSound(r) || r.Kind == keys.Max {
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
	if c.tellOfContent(result); undecoded {
		c.say(result.Name + ": not all postings are decoded, so documents may be missing from the list")
	}
	items := &column{kind: itemKind}
	for _, word := range slices.Sorted(maps.Keys(seen)) {
		for set := seen[word]; set != 0; set &= set - 1 {
			t.add(items, word*64+uint32(bits.TrailingZeros64(set)), 0)
		}
	}
	return result.Err
}

func (c *component) tellOfContent(result file.Result) {
	if c.Checked != nil && !c.contentTold && result.Err == nil {
		c.contentTold = true
		c.Checked(result)
	}
}

// gatherScopes takes the sound records of the basic scope index. It leaves out the
// one before any damage too: a changed key may show only in the order of the next.
func (c *component) gatherScopes(ctx context.Context, t *table) error {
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
		if inGap = inGap || r.Recovered || !sound; inGap && previous != nil {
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
		c.say(result.Name + ": not all of it can be read, so folders, dates and other scope values may be missing")
	}
	if c.Checked != nil && !c.scopesTold && result.Err == nil {
		c.scopesTold = true
		c.Checked(result)
	}
	return result.Err
}
