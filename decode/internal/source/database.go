package source

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"cifoscope/annotate"
	"cifoscope/decode/internal/component"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/windows"
	"cifoscope/internal/evidence/searchdb"
	"cifoscope/internal/words"
)

// StoreComponent is the component of the items that only the property store has.
const StoreComponent = "store"

// A databaseRun is one reading of a database of Windows Search. A document's entries may lie
// in several generations, so the documents come in the order of their ids.
type databaseRun struct {
	*windows.Reading
	request   Request
	wantsText bool // and not only needs it
	yield     func(*document.Doc, error) bool
	ref       document.Ref

	voids       *windows.Voids
	generations []*generation // that are surveyed
	search      *databaseSearch
	isSmall     bool

	items         *windows.Items
	texts, tokens *stream[windows.Copy, piece]
	values        *stream[windows.Copy, windows.Item]
	wanted        []uint32 // of the ids that the index has

	doc                document.Doc
	yielded, undecided int
	unreached          int
	lostValues         bool
	stopped            bool
}

// readDatabase yields the documents of a database, or those of the generation whose table a folder is. One blob stands for its table.
func readDatabase(ctx context.Context, db *windows.Database, folder *format.Folder, r Request, yield func(*document.Doc, error) bool) {
	if _, table := folder.Database(); table != "" {
		name, _ := searchdb.Parse(table)
		r.Select.Component = cmp.Or(r.Select.Component, name.Generation)
	}
	run := &databaseRun{request: r, wantsText: r.Want.Has(document.WithText), yield: yield}
	run.ref = document.Ref{Kind: document.FromDatabase, Source: db.Path, File: db.Path, DeletedFile: folder.IsDeleted()}
	run.ref.Pids, run.ref.Only = db.Store().Names, r.Select.Component
	var err error
	if run.Reading, err = db.Begin(ctx, r.Notice); err == nil {
		err = run.read(annotate.WithProgress(ctx, nil))
	}
	if err = cmp.Or(err, db.Changed()); err != nil && !run.stopped {
		yield(nil, fmt.Errorf("%s: %w", db.Path, err))
	}
}

func (r *databaseRun) read(ctx context.Context) (err error) {
	r.settleParts()
	if err := r.chooseGenerations(); err != nil {
		return err
	}
	if r.request.Select.Carve {
		r.Tell(document.NotSearched, "", "the free pages of a database are not carved")
	}
	if lost := r.Store().Lost; lost != "" {
		r.Tell(document.Lost, "", lost)
	}
	defer r.listAhead()()
	if r.readsMost() {
		if err := r.TellOfStrayPages(ctx); err != nil {
			return err
		}
	}
	if r.voids, err = r.Voids(ctx); err != nil {
		return err
	}
	if r.request.Searching {
		r.search = r.newSearch()
	}
	indexed, err := r.survey(ctx)
	if err != nil {
		return err
	}
	r.choose(indexed)
	r.items = r.Items(ctx)
	defer r.items.Close()
	r.openStreams(ctx)
	defer func() { err = cmp.Or(err, r.texts.close(), r.tokens.close(), r.values.close()) }() // even if yield panics
	if err := r.merge(ctx, indexed); err != nil {
		return err
	}
	r.conclude()
	return cmp.Or(r.items.Err, r.search.err())
}

// readsMost reports whether a walk of all pages adds little to the request.
func (r *databaseRun) readsMost() bool {
	isForSome := r.request.Select.IDs != nil || r.request.Page.Limit > 0
	if isForSome && r.request.Shallow { // documents are read again, and the first reading has told
		return false
	}
	return r.isSmall || !r.request.Searching && !isForSome
}

// listAhead lists the blobs of positions while the keys are read, if they will be needed.
func (r *databaseRun) listAhead() (wait func()) {
	var group sync.WaitGroup
	if r.request.Searching || r.request.Want.Has(document.WithText) {
		group.Go(func() {
			for _, g := range r.generations {
				r.Shelf(g.OccTable())
			}
		})
	}
	return group.Wait
}

// settleParts says what is read. The facts cost little, since a state needs the store in any case.
func (r *databaseRun) settleParts() {
	request := &r.request
	r.isSmall = r.Size() <= 4*cmp.Or(request.SmallSize, component.SmallCatalog)
	request.Want |= document.WithFacts
	if r.isSmall {
		request.Want |= request.WantIfSmall
	}
	if request.Select.Affected {
		request.Want |= document.WithText
	}
}

func (r *databaseRun) chooseGenerations() error {
	asked := r.request.Select.Component
	if asked != "" && asked != StoreComponent && r.Generation(asked) == nil {
		return fmt.Errorf("it has no component %q: %w", asked, r.request.ErrNothing())
	}
	for _, g := range r.Generations {
		isChosen := g.Name == asked || asked == "" && g.InUse
		if g.InUse || isChosen {
			r.generations = append(r.generations, &generation{Generation: g, isChosen: isChosen, paths: map[int]string{}})
		} else if asked == "" {
			r.Tell(document.LeftOut, "", "generation "+g.Name+" is left out unless asked for: the database does not list it")
		}
	}
	return nil
}

// choose narrows the index's documents down to those that the request may want.
func (r *databaseRun) choose(indexed []uint32) {
	ids := slices.Sorted(slices.Values(r.request.Select.IDs))
	r.wanted = slices.DeleteFunc(slices.Clone(indexed), func(id uint32) bool {
		isExcluded := r.request.Select.IDs != nil && !has(ids, id)
		return isExcluded || id < r.request.Page.FromID || !r.search.mayMatch(id)
	})
}

func has(sorted []uint32, id uint32) bool {
	_, found := slices.BinarySearch(sorted, id)
	return found
}

// merge goes through the documents of the index, and the items that it has not reached.
func (r *databaseRun) merge(ctx context.Context, indexed []uint32) error {
	unreached := r.newUnreached(ctx, indexed)
	defer unreached.Close()
	wanted, item := r.wanted, unreached.next(r.request.Page.FromID)
	for !r.stopped && ctx.Err() == nil && (len(wanted) > 0 || item != windows.NoID) {
		id := item
		if len(wanted) > 0 && wanted[0] <= item {
			id, wanted = wanted[0], wanted[1:]
			r.yieldCopies(id)
		}
		if id == item && !r.stopped {
			r.yieldItem(id)
			item = unreached.next(id + 1)
		}
		if limit := r.request.Page.Limit; limit > 0 && r.yielded >= limit {
			break
		}
	}
	return unreached.Err
}

func (r *databaseRun) yieldCopies(id uint32) {
	copies := r.copiesOf(id)
	for i := range copies {
		c := &copies[i]
		if !c.isChosen || r.stopped {
			continue
		}
		d := r.newDoc(id, c.generation.Name)
		d.Remnant = c.IsRemnant()
		var matches bool
		if d.Match, matches = r.match(c.Copy); !matches {
			continue
		}
		item, gap := r.items.Get(id)
		r.judge(d, c, copies[i+1:], item != nil, gap)
		if r.isOfWantedState(d) {
			r.describe(d, c, item)
			r.attachTexts(d, c)
			r.finish(d)
		}
	}
}

func (r *databaseRun) newDoc(id uint32, component string) *document.Doc {
	r.doc = document.Doc{Ref: r.ref, Has: r.request.Want}
	r.doc.ID, r.doc.Component = id, component
	return &r.doc
}

func (r *databaseRun) isOfWantedState(d *document.Doc) bool {
	if !r.request.Select.DeletedOnly || d.State == document.Deleted {
		return true
	}
	if d.State == document.Unknown {
		r.undecided++
	}
	if r.request.Searching && d.State == document.Replaced {
		*r.request.replaced++
	}
	return false
}

func (r *databaseRun) finish(d *document.Doc) {
	r.request.join(d)
	lacksPids := r.request.Select.Pids != nil && r.wantsText && !r.request.Searching && d.Texts == nil
	if d.Texts == nil && d.Has.Has(document.WithText) {
		d.Texts = slices.Values([]document.Text(nil))
	}
	if !lacksPids && (!r.request.Select.Affected || r.mayBeAffected(d)) {
		r.yielded++
		r.stopped = !r.yield(d, nil)
	}
}

// mayBeAffected reports whether a document may have lost words. No length says how many.
func (r *databaseRun) mayBeAffected(d *document.Doc) bool {
	texts, isPartial := d.Texts, false
	d.Texts = func(yield func(document.Text) bool) {
		for t := range texts {
			isPartial = isPartial || t.Partial
			if !yield(t) {
				return
			}
		}
	}
	isHit := isAffected(d, r.wantsText)
	d.MissingWords = 0
	return isHit || isPartial
}

// mayHideDocs reports whether the index may have documents that cannot be read.
func (r *databaseRun) mayHideDocs() bool {
	return slices.ContainsFunc(r.generations, func(g *generation) bool { return g.mayHaveMore })
}

// conclude tells what holds for the documents that have been met.
func (r *databaseRun) conclude() {
	if r.stopped {
		return
	}
	if r.undecided > 0 {
		r.Tell(document.NotSearched, "", fmt.Sprintf("%s of unknown state %s left out, and may be deleted; ask for the state unknown",
			words.Count(r.undecided, "document"), words.IsOrAre(r.undecided)))
	}
	if r.unreached == 0 {
		return
	}
	text := words.Count(r.unreached, "item") + " " + words.IsOrAre(r.unreached) + " not in the index"
	if r.mayHideDocs() {
		text += ", as far as that can be read"
	}
	switch {
	case r.request.Searching:
		r.Tell(document.NotSearched, "", text+", so only names and summaries are searched of those")
	case r.wantsText:
		r.Tell(document.NotSearched, "", text+", so only names and summaries are shown of those")
	default:
		r.Tell(document.Note, "", text+", and listed from the property store")
	}
}
