package query

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/file"
	"cifoscope/internal/words"
)

// component searches the index of one component.
func (s *search) component(ctx context.Context, m *catalog.Component) error {
	f, err := file.Open(ctx, s.Folder, s.Index(m), s.Open)
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }() // only read
	if f.Format != index.Content && f.Format != index.Older {
		return s.refuse(ctx, f)
	}
	s.searched++
	spelled := s.spell(folding{sensitive: f.DiacriticSensitive(), upper: f.Format == index.Older})
	_, everyDocument := newMatcher(s.Query, nil).finish()
	l := newLookup(s.Query, spelled, s.Pids, s.withContext)
	if err := s.lookUp(ctx, l, f, everyDocument); err != nil {
		return err
	}
	doubtful := file.HasDoubtfulBytes(ctx, f.Input)
	if doubtful {
		s.Incomplete(f.Input.Name+": its container cannot vouch for all of its bytes, so matches may be missing or wrong", false)
	}
	hidden := s.announce(l, m, f, everyDocument)
	if l.anyUndecoded && !l.anyDecoded && slices.Contains(l.undecoded, true) {
		s.searched--
		return fmt.Errorf("%s: %w: the postings are not decoded", f.Path, ErrNoIndex)
	}
	s.checkSet(ctx, m)

	g := &gathering{spellings: spelled, index: f.Decoder.Index.(*index.File), size: f.Source.Size, pids: s.Pids,
		among: s.candidates(s.root, l.docs), compare: s.whole, withContext: s.withContext, everyDocument: everyDocument, listed: l.listsAll}
	if g.among.any || len(g.among.docs) > 0 {
		err = s.gather(ctx, g, newMatcher(s.Query, hidden), m, f, doubtful)
	}
	return cmp.Or(err, f.Changed())
}

// refuse tells of a file that stands for a content index and is none.
func (s *search) refuse(ctx context.Context, f *file.File) error {
	why := fmt.Sprintf("its format is %q", f.Format.Title)
	if f.Format == detect.Unknown {
		why = f.Evidence[0]
	}
	if s.only != "" {
		return fmt.Errorf("%s: %w: %s", f.Path, ErrNoIndex, why)
	}
	s.Incomplete(f.Input.Name+" is left out: "+why, false)
	s.Checked(f.Check(ctx, file.CheckOptions{Quick: true}))
	return nil
}

// lookUp reads a small index whole, and checks it. Of another it reads the terms' keys.
func (s *search) lookUp(ctx context.Context, l *lookup, f *file.File, everyDocument bool) error {
	ctx = annotate.WithProgress(ctx, func(done, _ int64) { s.meter.Report(done / 4) })
	walk := f.Decoder.Index.(*index.File).Walk(ctx, s.whole)
	var err error
	if s.whole {
		err = walk.Read(l.visit)
		l.finish(true)
	} else {
		err = l.read(walk, everyDocument)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", f.Path, err)
	}
	if s.whole {
		result := f.Check(ctx, file.CheckOptions{})
		if err = result.Err; err == nil {
			s.Checked(result)
		}
	}
	return err
}

// checkSet tells of the document set of a component of a small catalog.
func (s *search) checkSet(ctx context.Context, m *catalog.Component) {
	for _, name := range []string{m.Name() + ".wid", m.Name() + ".wsb"} {
		if s.only != "" {
			return
		}
		if slices.Contains(s.Missing, catalog.Absence{Name: name}) {
			s.Checked(file.Result{Name: name, Path: s.Folder.PathOf(name), Missing: true, Errors: 1})
		} else if name, there := s.Folder.Find(name); there && s.whole {
			if r := file.Checked(ctx, s.Folder, name, file.Options{}, func(f *file.File) file.Result { return f.Check(ctx, file.CheckOptions{}) }); r.Format != nil {
				s.Checked(r)
			}
		}
	}
}

// announce says what limits the answer from an index. It returns, by term, whether
// occurrences may be hidden.
func (s *search) announce(l *lookup, m *catalog.Component, f *file.File, everyDocument bool) (hidden []bool) {
	name := f.Input.Name + ": "
	if !m.InUse {
		s.Notice(name + "the component " + m.WhyUnused())
	}
	for _, p := range f.Parameters() {
		if p.Inferred {
			s.Notice(fmt.Sprintf("%s%s: %s (%s)", name, p.Name, p.Value, p.Source))
		}
	}
	if list := s.name(l.otherAccents); list != "" {
		s.Notice(name + "the catalog tells accents apart, and also holds " + list + " with other accents")
	}
	damage := f.Ignored() == "" && !m.Unfinished
	cause := map[bool]string{true: "damage", false: "what the index lacks"}[!m.Unfinished]
	if list := s.name(l.damaged); list != "" {
		s.Incomplete(name+cause+" may hide or alter occurrences of "+list+s.consequence(l.damaged), damage)
	}
	if list := s.name(l.undecoded); list != "" {
		s.Incomplete(name+"the index holds "+list+" in postings that are not decoded"+s.consequence(l.undecoded), false)
	}
	if everyDocument && !l.listsAll && (l.sawDamage || l.anyUndecoded) {
		s.Incomplete(name+"no readable record lists all documents, so NOT may miss those of which no word can be read", damage && l.sawDamage)
	}
	for term := range s.terms {
		hidden = append(hidden, l.damaged[term] || l.undecoded[term])
	}
	return hidden
}

// name lists some terms.
func (q *Query) name(marked []bool) string {
	var list []string
	for i, t := range q.terms {
		if marked[i] {
			list = append(list, `"`+t.String()+`"`)
		}
	}
	return words.List(list, "and")
}

// consequence says what it does to the answer that some terms are hidden.
func (q *Query) consequence(hidden []bool) (text string) {
	m, affects := newMatcher(q, hidden), map[bool]bool{}
	var visit func(n *node)
	visit = func(n *node) {
		if n.operator == leaf && m.hidden[n.phrase] {
			affects[n.negated] = true
		}
		for _, child := range n.children {
			visit(child)
		}
	}
	if visit(q.root); affects[false] {
		text = "; documents that match may be missing"
	}
	if affects[true] {
		text += "; NOT may let documents through that it should not"
	}
	return text
}

func (s *search) statesOf(ctx context.Context, m *catalog.Component, older bool, among candidates) (*catalog.ComponentStates, error) {
	if s.whole || among.any {
		return s.states.Of(ctx, m, older)
	}
	return s.states.OfFew(ctx, m, older, among.docs)
}

// gather yields the matches of a component.
func (s *search) gather(ctx context.Context, g *gathering, matcher *matcher, m *catalog.Component, f *file.File, doubtful bool) error {
	states, err := s.statesOf(ctx, m, f.Format == index.Older, g.among)
	if err != nil {
		return err
	}
	var doc uint32
	var undecided int
	begun := false
	finish := func() {
		r, matches := matcher.finish()
		if !matches || !begun {
			return
		}
		r.Partial = r.Partial || doubtful
		match := Match{Result: r, File: f.Path, Component: m.Name(), Doc: doc, State: states.State(doc), Reason: states.Reason(doc), DeletedFile: s.Folder.IsDeleted()}
		if !s.DeletedOnly || match.State == catalog.Deleted {
			s.stopped = !s.yield(&match)
		} else if match.State == catalog.Unknown {
			undecided++
		}
	}
	err = g.run(ctx, func(share float64) { s.meter.Report(int64((1 + 3*share) / 4 * float64(g.size))) }, func(next uint32, p *passage) bool {
		if next != doc {
			finish()
		}
		doc, begun = next, true
		matcher.read(p)
		return !s.stopped
	})
	if err != nil || s.stopped {
		return err
	}
	if finish(); undecided > 0 && !s.stopped {
		s.Incomplete(fmt.Sprintf("%s: %s of unknown state %s left out, and may be deleted", f.Input.Name, words.Count(undecided, "matching document"), words.IsOrAre(undecided)), false)
	}
	return nil
}
