package catalog

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"cifoscope/decode/internal/cifo/docset"
	"cifoscope/decode/internal/document"
	"cifoscope/internal/words"
)

// A componentSet is a component's document set, held against its index and against
// the other sets.
type componentSet struct {
	*Component
	set  *docset.Set // nil if it is missing or unreadable
	file string      // the name of the .wid file
	lost string      // why set is nil

	held     []uint32 // the index's own list of documents
	listed   bool     // that list could be read
	sampled  bool     // held is only a part of it
	bare     []uint32 // the ids that the set marks, and of which the indexes have no record
	disputed []uint32 // those on which set and index disagree
	dispute  string   // how they do
	refuted  bool     // so widely that no mark counts
	stale    string   // why its marks are taken to be of another time
}

// openSets reads the sets that the states of the chosen components depend on.
func (s *States) openSets(ctx context.Context) error {
	s.sets = map[*Component]*componentSet{}
	for _, m := range s.all {
		s.sets[m] = &componentSet{Component: m, file: s.Spelled(m.Name() + ".wid")}
	}
	if s.Table.Choice != "" {
		s.notice(document.Doubt, "the two copies of the index table differ: "+s.Table.Choice)
	}
	others := slices.DeleteFunc(slices.Clone(s.all), func(m *Component) bool { return !s.testifies(m) || slices.Contains(s.chosen, m) })
	var opened []*componentSet
	var sets []*docset.Set
	for _, m := range slices.Concat(s.chosen, others) {
		if len(opened) == len(s.chosen) && len(sets) == 0 {
			return ctx.Err() // the others' sets would tell nothing
		}
		c := s.sets[m]
		opened = append(opened, c)
		if s.open(ctx, c) {
			sets = append(sets, c.set)
			docset.ShareMemory(sets)
		}
		s.kept += len(c.held) + len(c.bare) + len(c.disputed)
	}
	for _, c := range opened {
		s.findStale(ctx, c, opened)
		if c.stale != "" {
			s.notice(document.Doubt, c.stale+"; so its marks prove nothing, and only a newer copy tells a state")
		}
	}
	hasOutdated := func(m *Component) bool {
		set := s.sets[m].set
		if set == nil {
			return false
		}
		_, outdated, _ := set.Counts(ctx) // open has told of any error
		return outdated != 0
	}
	if !s.listsAll && slices.ContainsFunc(s.chosen, hasOutdated) {
		s.notice(document.Doubt,
			"no sound index table lists the components: a document that is called deleted may have a newer copy in one that is not in the folder")
	}
	return ctx.Err()
}

// testifies reports whether a component's copies bear on the states of others'. One
// that the table does not list may be newer than the table.
func (s *States) testifies(m *Component) bool {
	if s.Folder.IsDeleted() {
		return m.ListedInUse()
	}
	return m.InUse || m.Role == Unlisted && !m.Unfinished && m.index == "" && (s.Has(m.Name()+".wid") || s.Index(m) != "")
}

// open reads a component's set and list of documents, says what is wrong with
// them, and reports whether there is a set.
func (s *States) open(ctx context.Context, c *componentSet) bool {
	wid, err := s.Folder.Open(c.file)
	if err == nil {
		c.set, err = docset.Open(wid)
	}
	if err == nil {
		_, _, err = c.set.Counts(ctx)
	}
	if err == nil && s.few != nil && c == s.sets[s.Master()] && s.sample(ctx, c) {
		return true
	}
	if err == nil || len(s.all) > 1 {
		c.held, c.listed = s.documentsOf(ctx, c.Component, isListOfAll)
	}
	if err != nil {
		c.set, c.lost = nil, fmt.Sprintf("the document set %s cannot be read: %v", c.file, err)
		if errors.Is(err, fs.ErrNotExist) {
			c.lost = fmt.Sprintf("the document set %s is missing", c.file)
		}
		if s.Folder.IsCarved() {
			c.lost = "its index is carved, so no document set is known to belong to it"
		} else if s.Folder.IsDeleted() {
			c.lost = "its index is a deleted file, to which no document set is known to belong"
		}
		s.notice(document.Note, c.lost+": the states that depend on it are unknown")
		return false
	}
	if c.set.Recovered && c.listed {
		c.set = c.set.Confirmed(ctx, c.held)
	}
	s.compare(ctx, c)
	if doubt, _ := c.set.Doubt(ctx); doubt != "" {
		s.notice(document.Doubt, fmt.Sprintf("some states are unknown, since the document set of %s is not sound: %s", c.Name(), doubt))
	} else if c.dispute != "" {
		s.notice(document.Doubt, "some states are unknown, since "+c.dispute)
	}
	if caveat := c.set.Caveat(ctx); caveat != "" {
		s.notice(document.Doubt, fmt.Sprintf("the document set %s: %s", c.file, caveat))
	}
	return true
}

// findStale looks for fresh marks of documents that a newer shadow vouches to be
// outdated in all older ones (MS-CIFO 2.7.1). They show the set to be from an
// earlier moment, unless its own count lacks just so many outdated documents.
func (s *States) findStale(ctx context.Context, c *componentSet, all []*componentSet) {
	if c.set == nil || !c.InUse {
		return
	}
	var found, excused int64
	if _, outdated, _ := c.set.Counts(ctx); outdated >= 0 {
		excused = max(int64(c.set.Outdated.Value)-outdated, 0)
	}
	for _, other := range all {
		if !other.InUse || other.Master || other.set == nil || other.after(c) != later || other.mayBePending() {
			continue
		}
		for _, doc := range slices.Concat(other.held, other.bare) {
			if c.set.State(doc) != docset.Fresh {
				continue
			}
			if says, _ := other.says(doc); says == untold || says == nothing {
				continue
			}
			found++
			if found > excused {
				c.stale = fmt.Sprintf("%s is of another time than the other files: it calls document %d fresh, which the newer "+
					"%s vouches to be outdated there", c.file, doc, other.file)
				return
			}
		}
	}
}

// compare holds a set against the list of documents in its index.
func (s *States) compare(ctx context.Context, c *componentSet) {
	lacking, surplus := c.differ(ctx, mostListed-s.kept)
	if c.listed && (len(lacking) > 0 || surplus) {
		// That list has no checksum either. Those of the single properties may bear the set out.
		if other, ok := s.documentsOf(ctx, c.Component, isListOfOne); ok && len(other) > 0 {
			second := componentSet{set: c.set, held: other, listed: true}
			if l, more := second.differ(ctx, mostListed-s.kept); len(l) == 0 && !more && !second.refuted {
				c.held, c.bare, lacking, surplus = other, second.bare, nil, false
			}
		}
	}
	const flips = 2 // so many ids may be wrong by themselves
	ci := s.Index(c.Component)
	switch {
	case len(lacking) > 0:
		c.dispute = fmt.Sprintf("%s lacks %s of %s", c.file, words.Count(len(lacking), "document"), ci)
		c.disputed = slices.Sorted(slices.Values(append(lacking, c.bare...)))
		c.refuted = len(lacking) > flips || len(lacking) == len(c.held) || len(c.held) > int(c.set.Count.Value)+flips
	case surplus:
		c.dispute = fmt.Sprintf("%s counts %s, but %s has %s, and %s more are marked", c.file,
			words.Count(c.set.Count.Value, "document"), ci, words.Number(len(c.held)), words.Number(len(c.bare)))
		c.disputed, c.refuted = c.bare, len(c.bare) > flips || len(c.held) > int(c.set.Count.Value) && !c.set.Recovered
	case len(c.bare) > 0:
		c.bare = s.withoutRecords(ctx, c.Component, c.bare)
		if doubt, _ := c.set.Doubt(ctx); doubt != "" && c.listed && len(c.bare) > 0 { // they may be foreign data, not deletions
			c.dispute = fmt.Sprintf("%s is damaged, and marks %s of which %s has no record", c.file, words.Count(len(c.bare), "id"), ci)
			c.disputed, c.refuted = c.bare, len(c.bare) > flips
		}
	}
}

// differ returns the documents of the index that the set has never held, and whether
// it marks more than it has room for beside those. It leaves in bare the marked ids
// that the index does not list, if those fit a room.
func (c *componentSet) differ(ctx context.Context, room int) (lacking []uint32, surplus bool) {
	for _, doc := range c.held {
		if c.lacks(doc, c.set.State(doc)) {
			lacking = append(lacking, doc)
		}
	}
	rest := c.held
	for e, err := range c.set.All(ctx) {
		if err != nil || len(c.bare) >= room {
			c.bare, c.listed, c.refuted, c.dispute = nil, false, true, c.file+" cannot be compared with its index"
			return nil, false
		}
		for len(rest) > 0 && rest[0] < e.ID {
			rest = rest[1:]
		}
		if (len(rest) == 0 || rest[0] != e.ID && !has(c.held, e.ID)) && !c.set.InDamagedStretch(e.ID) {
			c.bare = append(c.bare, e.ID)
		}
	}
	slices.Sort(c.bare)
	counted := c.set.Scheme.Value != docset.List && !c.set.Recovered
	doubt, _ := c.set.Doubt(ctx)
	return lacking, c.listed && counted && len(c.held)+len(c.bare) > int(c.set.Count.Value) && (len(c.bare) > 0 || doubt == "")
}

// lacks reports whether what the set says of an id shows that it has never held it.
func (c *componentSet) lacks(doc uint32, state docset.State) bool {
	return state == docset.Absent || state == docset.NotFresh && (doc < c.set.Min.Value || doc > c.set.Max.Value)
}

func has(sorted []uint32, id uint32) bool {
	_, found := slices.BinarySearch(sorted, id)
	return found
}
