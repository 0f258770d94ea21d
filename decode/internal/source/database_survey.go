package source

import (
	"context"
	"slices"

	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/windows"
	"cifoscope/decode/internal/windows/blob"
)

// mostIDs bounds the documents of all generations together.
const mostIDs = 32 << 20

// A generation is one of a database, with what a first reading of its keys has shown.
type generation struct {
	*windows.Generation
	isChosen bool

	docs     []uint32 // that it has sound entries of
	remnants []uint32 // those of which some words are voided on their own
	// mayHaveMore says that damage may hide others.
	mayHaveMore bool
	lost        []format.Loss   // the first few ranges of words
	found       []windows.Range // where the words of the query lie
	paths       map[int]string  // of its OCC blobs, as far as they are needed
}

var allWords = windows.Starting(blob.Words, nil)

// A surveying is the first reading of one generation.
type surveying struct {
	*databaseRun
	*generation
	docIDs, remnantIDs windows.IDs
	// Every document has the time at which it was gathered, so those keys list them all.
	gathered                  windows.Range
	hasGathered, lostGathered bool
}

// survey finds out which documents each generation has, and looks the query's words up. It returns all ids.
func (r *databaseRun) survey(ctx context.Context) (indexed []uint32, err error) {
	var all windows.IDs
	room := mostIDs
	for _, g := range r.generations {
		s := &surveying{databaseRun: r, generation: g, gathered: windows.OfPid(blob.Numbers, r.Store().GatherPid)}
		if err := s.run(ctx); err != nil {
			return nil, err
		}
		if g.docs, err = s.docIDs.Sorted(&room); err != nil {
			return nil, err
		}
		if g.remnants, err = s.remnantIDs.Sorted(&room); err != nil {
			return nil, err
		}
		all.Add(g.docs...)
	}
	r.search.plan()
	return all.Sorted(new(mostIDs))
}

// run reads all keys or, for a search of a large database, only those that list the documents and those of the query.
func (s *surveying) run(ctx context.Context) error {
	walk := windows.Walk{Ranges: []windows.Range{windows.Everything}, Visit: s.visit, Lose: s.lose}
	if s.search != nil && !s.isSmall {
		quick := walk
		quick.Ranges = append(slices.Concat(s.search.ranges, s.search.within), s.gathered)
		if err := s.Walk(ctx, s.Generation(), quick); err != nil || s.knowsAll() {
			s.mayHaveMore = false
			return err
		}
	}
	err := s.Walk(ctx, s.Generation(), walk)
	s.mayHaveMore = s.mayHaveMore && !s.knowsAll()
	return err
}

func (s *surveying) knowsAll() bool { return s.hasGathered && !s.lostGathered }

// Generation settles which of the two embedded ones is meant.
func (s *surveying) Generation() *windows.Generation { return s.generation.Generation }

func (s *surveying) visit(row *windows.Row) bool {
	if !row.Doubtful {
		s.docIDs.Add(row.Members()...)
	}
	if row.Partition == blob.Numbers && !s.hasGathered {
		for e := range row.Entries() {
			s.hasGathered = s.hasGathered || e.Pid == s.Store().GatherPid
		}
	}
	if row.Partition != blob.Words {
		return true
	}
	for e := range row.Entries() {
		if s.voids.HasPid(e.Pid) && !row.Doubtful {
			s.noteRemnants(e)
		}
	}
	if s.search != nil && s.isChosen {
		s.search.lookUp(s.generation, row)
	}
	return true
}

func (s *surveying) noteRemnants(e *blob.Entry) {
	for _, doc := range e.Docs {
		if c, _ := s.voids.CopyOf(doc, e.Pid, s.Rank); c.IsRemnant() {
			s.remnantIDs.Add(doc)
		}
	}
}

// lose tells of a loss by what it does to this request.
func (s *surveying) lose(loss windows.Loss) {
	s.mayHaveMore = true
	s.lostGathered = s.lostGathered || loss.Overlaps(s.gathered)
	if s.search != nil && s.isChosen {
		s.search.lose(loss)
	}
	kind := document.Damage
	if loss.Undecoded && loss.Overlaps(s.gathered) {
		kind = document.NotSearched
	} else if loss.Undecoded { // whoever needs these keys tells what that means
		kind = document.Note
	}
	s.Tell(kind, loss.File, loss.Text)
}

// loseWords notes and tells that some words are missing from the texts of a generation.
func (r *databaseRun) loseWords(g *generation, loss windows.Loss) {
	const most = 100
	described := loss.OfWords()
	if len(g.lost) < most && !slices.Contains(g.lost, described) {
		g.lost = append(g.lost, described)
	}
	r.Tell(loss.Kind(), loss.File, "words may be missing or wrong, "+described.Keys()+" ("+loss.Text+")")
}
