package source

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/component"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/facts"
	"cifoscope/decode/internal/rebuild"
)

// A merger makes documents of the matches, texts and facts of one component. A stream
// is nil if it is not wanted, or cannot be had.
type merger struct {
	*component.Opened
	texts   *stream[uint32, document.Text]
	facts   *stream[uint32, facts.Listed]
	rebuilt *rebuild.Texts

	ref      document.Ref // of them all, but for the id
	doc      document.Doc
	ownTexts iter.Seq[document.Text]
	wasRead  bool // there is something to read from
	hasText  bool // some document has had a text
}

func (r *catalogRun) merge(ctx context.Context, c *component.Opened) *merger {
	m := &merger{Opened: c, wasRead: c.Content != nil}
	m.ownTexts = m.yieldTexts
	m.ref = document.Ref{Kind: document.FromIndex, Source: c.Path, Component: c.Component.Name(), Only: c.Component.Name()}
	m.ref.Carved = c.Folder.IsCarved()
	m.ref.DeletedFile = c.Folder.IsDeleted() && !m.ref.Carved
	if c.Content != nil {
		m.ref.File, m.ref.Pids = c.Content.Path, c.Content.Decoder.Pids
	}
	if c.Searching && c.Content == nil {
		return m
	}
	if c.Want.Has(document.WithText) && c.Content != nil {
		m.rebuilt = &rebuild.Texts{Opened: c, Limit: max(c.Page.Limit-r.documents, 0)}
		m.texts = newStream(func(yield func(uint32, *document.Text) bool) error { return m.rebuilt.Read(ctx, yield) })
	}
	// With no query and no text, only the facts can say which documents there are.
	if c.Want.Has(document.WithFacts) || !c.Searching && !c.Want.Has(document.WithText) {
		m.facts = newStream(func(yield func(uint32, *facts.Listed) bool) error {
			listed, err := r.facts.List(ctx, c, func(d *facts.Listed) bool { return yield(d.ID, d) })
			m.wasRead = m.wasRead || listed
			return err
		})
	}
	return m
}

// search yields the documents that match a query.
func (m *merger) search(ctx context.Context, r *Request, yield func(*document.Doc) bool) error {
	if m.Content == nil {
		return nil
	}
	var failure error
	err := r.Query.Search(ctx, m.Opened, r.ledger, func(id uint32, match *document.Match) bool {
		if m.Select.IDs != nil && !slices.Contains(m.Select.IDs, id) {
			return true
		}
		states, err := m.States(ctx) // only now, since the search says which are needed
		if err != nil {
			failure = err
			return false
		}
		d := m.document(states, id)
		d.Match = *match
		return yield(d)
	})
	return cmp.Or(err, failure)
}

// list yields the documents that have a text or facts.
func (m *merger) list(ctx context.Context, yield func(*document.Doc) bool) error {
	if m.Content != nil { // what limits the states is told even if no document follows
		if _, err := m.States(ctx); err != nil {
			return err
		}
	}
	for id, ok := m.nextID(); ok; id, ok = m.nextID() {
		states, err := m.States(ctx)
		if err != nil || !yield(m.document(states, id)) {
			return err
		}
		for m.texts.take(id) != nil { // those that the caller has left
		}
	}
	return nil
}

// nextID returns the least id that is left. With pids, only texts count.
func (m *merger) nextID() (id uint32, ok bool) {
	id, ok = m.texts.peek()
	if m.Select.Pids != nil && m.Want.Has(document.WithText) {
		return id, ok
	}
	if listed, more := m.facts.peek(); more && (!ok || listed < id) {
		return listed, true
	}
	return id, ok
}

// document puts one together. It holds only until the next.
func (m *merger) document(states *catalog.ComponentStates, id uint32) *document.Doc {
	d := &m.doc
	*d = document.Doc{}
	d.Ref = m.ref
	d.ID = id
	d.Has = m.Want
	d.State = states.State(id).Name()
	d.Reason = states.Reason(id)
	if m.Want.Has(document.WithWords) {
		d.Proofs = states.Proofs(id)
	}
	hasText := m.texts.seek(id)
	m.hasText = m.hasText || hasText
	if m.Want.Has(document.WithText) {
		d.Texts = m.ownTexts
		d.TextLost = !hasText && (m.rebuilt == nil || m.rebuilt.Incomplete)
	}
	if listed := m.facts.take(id); listed != nil {
		m.describe(listed, hasText || m.Searching)
	}
	return d
}

// describe gives the document its facts. Confirmed says that words of it have been read too.
func (m *merger) describe(listed *facts.Listed, confirmed bool) {
	d := &m.doc
	d.File = listed.File
	if m.Select.DeletedOnly && d.State != document.Deleted {
		return // it is not shown
	}
	d.Props = listed.Props(d.State)
	if !confirmed && d.State != document.Unknown && listed.MayBeMadeUp() {
		d.State = document.Unknown
		d.Reason = "only one record names it, so damage may have made up its id"
		d.Partial = true
	}
}

func (m *merger) yieldTexts(yield func(document.Text) bool) {
	for t := m.texts.take(m.doc.ID); t != nil && yield(*t); t = m.texts.take(m.doc.ID) {
	}
}

func (m *merger) stop() { _ = m.err() }

// err ends the streams, and returns why one has ended early.
func (m *merger) err() error {
	err := cmp.Or(m.texts.close(), m.facts.close())
	if err == nil && !m.hasText && m.rebuilt != nil && m.rebuilt.Undecoded > 0 {
		return component.ErrUndecoded
	}
	return err
}
