package index

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/directory"
	"cifoscope/decode/internal/cifo/docset"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// An inference is what a file's neighbours and its own bytes say of its layout. It
// serves both detection and opening.
type inference struct {
	in        *format.Input
	file      *File // without a layout
	component storage.Component
	listed    bool // in the index table
	probes    map[record.Layout]*probe
	choices   map[record.Layout]choice // by kind
	searched  bool
	found     []int64 // where the search has found records
}

// versions is in the order in which ties are broken.
var versions = []uint16{record.Version53, record.Version54, record.Version52}

func inferenceOf(in *format.Input) *inference {
	return format.Memo(in, func() *inference {
		s := &inference{
			in:      in,
			file:    &File{src: in.Source, cixName: in.Stem() + ".cix", directory: directoryOf(in)},
			probes:  map[record.Layout]*probe{},
			choices: map[record.Layout]choice{},
		}
		s.file.src = restore(in.Source, s.file.directory, bitstream.Signed)
		s.component, s.listed = storage.FindComponent(in.Folder, in.Name)
		if s.listed && s.component.Unfinished {
			s.file.unfinished, s.file.validEnd = true, -1
			if in.Ext() == ".ci" {
				s.file.validEnd = s.component.IndexEnd
			}
		}
		return s
	})
}

func directoryOf(in *format.Input) *cursor.Source {
	if dir, err := in.Folder.Open(directory.NameFor(in.Name)); err == nil {
		return &dir.Source
	}
	return nil
}

func (s *inference) probe(l record.Layout) *probe {
	if s.probes[l] == nil {
		s.probes[l] = newProbe(s.file, l)
	}
	return s.probes[l]
}

// given returns the layout of a kind of index by the user's word and the index
// table. It is incomplete, and false, if they leave the version open.
func (s *inference) given(kind record.Layout) (record.Layout, bool) {
	kind.DocIDMax = cmp.Or(s.in.DocIDMax, s.component.DocIDMax)
	if kind.Click {
		kind.Version = record.Version52
	} else if !kind.Scope {
		kind.Version = cmp.Or(s.in.Version, s.component.Version)
	}
	return kind.Documented(), (s.listed || s.in.DocIDMax != 0) && (kind.Scope || slices.Contains(versions, kind.Version))
}

// candidates returns the layouts of a kind that the user's word leaves open.
func (s *inference) candidates(kind record.Layout) []*probe {
	kind.DocIDMax = s.in.DocIDMax
	var probes []*probe
	for _, v := range versions {
		switch {
		case kind.Scope:
			return []*probe{s.probe(kind.Documented())}
		case kind.Click && v != record.Version52, !kind.Click && s.in.Version != 0 && v != s.in.Version:
		default:
			kind.Version = v
			probes = append(probes, s.probe(kind.Documented()))
		}
	}
	return probes
}

// infer returns the layout of a kind that fits the bytes best, and whether
// another fits them as well.
func (s *inference) infer(kind record.Layout) (best *probe, tied bool) {
	probes := s.candidates(kind)
	if !s.searched && !kind.Click {
		s.searched = true
		s.search(slices.Concat(probes, s.candidates(record.Layout{Scope: !kind.Scope})))
	}
	slices.SortStableFunc(probes, byScore)
	return probes[0], len(probes) > 1 && probes[0].score() == probes[1].score()
}

func byScore(a, b *probe) int { return cmp.Compare(b.score(), a.score()) }

// search scans for records until one layout has enough evidence. Where any
// layout finds some, all are tried.
func (s *inference) search(rivals []*probe) {
	const promising = 2
	reached := int64(0)
	for _, pos := range searchPlaces(s.file.src.Size, bitstream.Signed) {
		slices.SortStableFunc(rivals, byScore)
		seekers := rivals
		if leader := rivals[0]; leader.satisfied() {
			return
		} else if leader.good >= promising && leader.good > rivals[1].good {
			seekers = rivals[:1]
		}
		if pos < rivals[0].opening || len(s.found) > 0 && s.found[len(s.found)-1] <= pos && pos < reached {
			continue // these records have been counted
		}
		for _, seeker := range seekers {
			if at, ok := seeker.seek(pos); ok {
				s.found = append(s.found, at)
				for _, p := range rivals {
					reached = max(reached, p.run(at, unknownPreceding(p.readings)))
				}
				break
			}
		}
	}
}

// A choice is the layout that a file is read with.
type choice struct {
	*probe
	dialect        dialect
	inferred, tied bool
	against        *probe // the index table's layout, if the Links contradict it
}

// tableVersion returns the version that the user or the index table gives, or zero.
func (s *inference) tableVersion() uint16 { return cmp.Or(s.in.Version, s.component.Version) }

func (s *inference) choose(kind record.Layout) choice {
	c, known := s.choices[kind]
	if !known {
		if c, known = s.chooseDialect(kind); !known {
			c = s.chooseDocumented(kind)
			c.dialect.Layout = c.Layout
		}
		s.choices[kind] = c
	}
	return c
}

// chooseDialect returns a layout that departs from the documented ones, if the
// records call for one.
func (s *inference) chooseDialect(kind record.Layout) (c choice, found bool) {
	l, complete := s.given(kind)
	var first *probe
	if complete {
		first = s.probe(l)
	} else {
		first = slices.MinFunc(s.candidates(kind), byScore)
	}
	f, d := s.file.fitter(context.Background(), first.Layout), dialect{Layout: first.Layout}
	f.searches = first.bad > 0 || first.score() <= 0
	if f.searches {
		if d = f.improve(d, f.first(probeRecords), s.tableVersion()); d.Departs() && d.Decoded == record.Everything {
			d = f.confirm(d, confirmedBits, s.tableVersion())
		}
	}
	if s.in.Version != 0 && d.Version != first.Version {
		return c, false
	}
	if !kind.Scope && !kind.Click && d.Decoded != record.OnlyKeys {
		d = f.settleBiases(d, s)
	}
	if d.Layout == d.Documented() {
		return c, false
	}
	c = choice{probe: s.probe(d.Layout), dialect: d, inferred: !complete || d.Version != l.Version}
	if !c.satisfied() {
		for _, r := range f.first(1) {
			r.before.Readings = c.readings
			c.run(r.start, r.before)
		}
	}
	if complete && c.inferred {
		c.against = first
	}
	return c, true
}

// documentSet returns the set of the index's component, or nil.
func (s *inference) documentSet() *docset.Set {
	wid, err := s.in.Folder.Open(s.in.Stem() + ".wid")
	if err != nil {
		return nil
	}
	set, _ := docset.Open(wid) // its own check says what is wrong with it
	return set
}

// chooseDocumented takes the given layout unless the Links clearly prefer another.
func (s *inference) chooseDocumented(kind record.Layout) choice {
	l, complete := s.given(kind)
	if !complete {
		best, tied := s.infer(kind)
		return choice{probe: best, inferred: true, tied: tied}
	}
	given := s.probe(l)
	if given.bad == 0 && given.score() > 0 || !s.listed {
		return choice{probe: given}
	}
	best, tied := s.infer(kind)
	for ; given != best && given.tried < len(s.found); given.tried++ {
		given.run(s.found[given.tried], unknownPreceding(given.readings))
	}
	otherWidth := best.Skips == record.InlineSkips && best.sureOfWidth() &&
		best.widths() != given.readings.Widths && given.bad > 0 && slices.Max(given.votes[:]) == 0
	if otherWidth || best.good >= given.good+2 && (given.good == 0 || given.bad >= 2 && 2*best.bad < given.bad) {
		return choice{probe: best, inferred: true, tied: tied, against: given}
	}
	return choice{probe: given}
}

func (p *probe) agreement() string {
	if p.good == 0 && p.skipping {
		return "a record that is too long for a Link agrees with its skips"
	}
	if p.good == 1 && p.bad == 0 {
		return "the one record tried agrees with its Link"
	}
	return fmt.Sprintf("%d of %s tried agree with their Links", p.good, words.Count(p.good+p.bad, "record"))
}

// match says how much the bytes look like a kind of index.
func (s *inference) match(kind record.Layout) format.Match {
	sound, seen := bitstream.Sniff(s.file.src)
	first := s.in.Head(0, 4)
	if sound == 0 && (seen > 1 || len(first) < 4 || [4]byte(first) == [4]byte{}) {
		return format.Match{}
	}
	if kind.Click != s.isClickDistance() {
		return format.Match{}
	}
	var evidence []string
	if seen > 0 {
		evidence = append(evidence, fmt.Sprintf("matching signatures on %d of %s tried", sound, words.Count(seen, "page")))
	}
	if s.file.grid() != nil {
		evidence = append(evidence, "its pages are shifted")
	}
	p := s.choose(kind)
	switch {
	case kind.Click:
		return format.Match{Strength: format.Strong, Evidence: append(evidence, "it starts with a BOF and an EOF record for pid 96")}
	case p.Decoded == record.OnlyKeys && sound == 0:
	case s.fitsOtherName(kind): // the name decides
	case p.Decoded == record.OnlyKeys && p.good >= 3:
		// Away from the start, the keys of one kind of index pass for those of another.
		strength := format.Family
		if p.w.headAt(0, &record.Preceding{}) {
			strength = format.Strong
		}
		return format.Match{
			Strength: strength,
			Evidence: append(evidence, "the Links chain and the keys rise, though no grammar fits the postings"),
		}
	case p.bare: // only a scope index may hold nothing else, but both are read alike
		strength := format.Weak
		if kind.Scope {
			strength = format.Family
		}
		return format.Match{Strength: strength, Evidence: append(evidence, "it holds only the max key")}
	case p.skipping && p.bad == 0 || p.good >= 3 && p.good > p.bad ||
		p.good >= 1 && p.bad == 0 && p.score() > 4 || p.good >= 1 && p.bad == 0 && !p.ended:
		return format.Match{Strength: format.Strong, Evidence: append(evidence, p.agreement())}
	case p.long && p.bad == 0:
		return format.Match{
			Strength: format.Family,
			Evidence: append(evidence, "it starts with a well-formed record that is too long for a Link"),
		}
	}
	return format.Match{}
}

// fitsOtherName reports whether the file is named as the other kind of index, and has
// records of that kind near its start. Its first bytes may then be another file's.
func (s *inference) fitsOtherName(kind record.Layout) bool {
	const pages = 2
	ext := s.in.Ext()
	if named := kind.Scope && ext == ".ci" || !kind.Scope && (ext == ".bsi" || ext == ".csi"); !named {
		return false
	}
	for _, p := range s.candidates(record.Layout{Scope: !kind.Scope}) {
		for page := range int64(pages) {
			before := unknownPreceding(p.readings)
			// Both kinds have the same max key.
			if pos, found := p.seek(page * bitstream.PageBits); found && p.w.headAt(pos, &before) && p.w.Kind != keys.Max {
				return true
			}
		}
	}
	return false
}

// isClickDistance looks for the two keys that such a file starts with.
func (s *inference) isClickDistance() bool {
	w := s.file.trial(context.Background(), record.Layout{Click: true, Version: record.Version52}.Documented(),
		record.Readings{Widths: record.AnyWidth})
	if !w.headAt(0, &record.Preceding{}) || w.Kind != keys.BOF || w.Key.Pid != keys.PidClickDistance {
		return false
	}
	next := w.Next()
	return w.Link != 0 && w.headAt(w.Link, &next) && w.Kind == keys.EOF && w.Key.Pid == keys.PidClickDistance
}
