package stats

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/source"
	"cifoscope/decode/internal/windows"
	"cifoscope/decode/internal/windows/blob"
	"cifoscope/internal/evidence/searchdb"
)

// A tally is the census of a database.
type tally struct {
	*Stats
	reading *windows.Reading
	voids   *windows.Voids
	words   map[windows.Copy]int64 // their positions

	outdated, all int64 // of the positions of one generation
}

// countDatabase counts the words of each generation, and then the documents.
func (s *Stats) countDatabase(ctx context.Context, db *windows.Database, c *source.Catalog, r source.Request) (err error) {
	s.Pids = db.Store().Names
	t := &tally{Stats: s, words: map[windows.Copy]int64{}}
	if t.reading, err = db.Begin(ctx, func(document.Notice) {}); err != nil { // the listing tells
		return err
	}
	if t.voids, err = t.reading.Voids(ctx); err != nil {
		return err
	}
	var errs []error
	_, table := c.Folder.Database()
	only, _ := searchdb.Parse(table)
	for _, g := range db.Generations {
		if g.InUse && only.Generation == "" || g.Name == only.Generation {
			errs = append(errs, t.countGeneration(ctx, g, r))
		}
	}
	slices.SortStableFunc(s.Properties, func(a, b Property) int { return cmp.Compare(b.Bits, a.Bits) })
	for d, err := range source.Docs(ctx, c, r) {
		if err != nil {
			errs = append(errs, err)
		} else {
			t.countDocument(d)
		}
	}
	return errors.Join(errs...)
}

func (t *tally) countDocument(d *document.Doc) {
	i := slices.IndexFunc(t.Components, func(c Component) bool { return c.ID == d.Component })
	if i < 0 {
		i, t.Components = len(t.Components), append(t.Components, Component{ID: d.Component})
	}
	t.Components[i].add(d.State, 0)
	if !d.Remnant {
		t.Components[i].Updated = max(t.Components[i].Updated-1, 0)
	}
	g := t.reading.Generation(d.Component)
	if g == nil {
		return
	}
	c, _ := t.voids.CopyOf(d.ID, 0, g.Rank)
	if d.Remnant {
		c = windows.NewCopy(d.ID, true, g.Rank)
	}
	t.rankDocument(d, t.words[c])
}

func (t *tally) countGeneration(ctx context.Context, g *windows.Generation, r source.Request) error {
	c := Component{ID: g.Name}
	positionBytes := int64(0)
	for _, stored := range t.reading.ShelfOf(g.OccTable()).Blobs {
		positionBytes += stored.Size
	}
	for _, stored := range t.reading.ShelfOf(g.DataTable()).Blobs {
		c.Bytes += stored.Size
	}
	uses, wordBytes, isWhole := map[uint32]index.Use{}, int64(0), true
	positions := t.reading.Positions(ctx, g, true)
	t.outdated, t.all = 0, 0
	var ids windows.IDs
	err := t.reading.Walk(ctx, g, windows.Walk{
		Ranges:     []windows.Range{windows.Starting(blob.Words, nil)},
		WithPlaces: true,
		Lose:       func(windows.Loss) { isWhole = false },
		Visit: func(row *windows.Row) bool {
			if row.Partition != blob.Words {
				return true
			}
			if !row.Doubtful {
				ids.Add(row.Members()...)
			}
			keys, docs := row.Sizes()
			t.Bits.Add(index.Bits{Keys: 8 * keys, IDs: 8 * docs})
			wordBytes += keys + docs
			positions.Enter(row)
			for e := range row.Entries() {
				use := uses[e.Pid]
				bits := t.countWord(g, row, e, positions)
				uses[e.Pid] = index.Use{Terms: use.Terms + 1, Postings: use.Postings + int64(len(e.Docs)), Bits: use.Bits + bits}
			}
			return true
		},
	})
	t.Bits.Add(index.Bits{Positions: 8 * positionBytes, Other: 8 * (c.Bytes - wordBytes)})
	c.Bytes += positionBytes
	c.Updated = int64(ids.Len()) // until the listing has taken its own off
	c.Reclaimable = int64(float64(c.Bytes) * float64(t.outdated) / float64(max(t.all, 1)))
	t.Components = append(t.Components, c)
	table := t.reading.PathOf(g.DataTable())
	for _, pid := range slices.Sorted(maps.Keys(uses)) {
		t.Properties = append(t.Properties, Property{table, pid, uses[pid]})
	}
	if !isWhole || positions.Incomplete {
		r.Notice(document.Notice{Source: t.Path, File: table, Kind: document.Doubt, Text: "its figures are those of what can be read"})
	}
	return cmp.Or(err, positions.Err)
}

// mostCounted bounds the copies whose words are counted.
const mostCounted = 4 << 20

// countWord returns the bits of a word's documents and positions.
func (t *tally) countWord(g *windows.Generation, row *windows.Row, e *blob.Entry, positions *windows.Positions) (bits int64) {
	span := row.SpanOf(e)
	first, _ := row.Bounds(e.Index)
	var count int64
	visit := func(run *windows.Run) {
		count += int64(len(run.Positions))
		bits += max(run.Place(len(run.Positions)-1).Span().End()-run.Place(0).Span().Start, 0)
	}
	for i, doc := range e.Docs {
		count = 0
		positions.Of(first+i, visit)
		c, void := t.voids.CopyOf(doc, e.Pid, g.Rank)
		t.all += count
		if void != nil {
			t.outdated += count
		}
		if len(t.words) < mostCounted || t.words[c] > 0 {
			t.words[c] += count
		}
	}
	bits += span.Len
	isLarge := len(t.Largest) < index.MostRanked || bits > t.Largest[index.MostRanked-1].Bits
	isCommon := len(t.Commonest) < index.MostRanked || len(e.Docs) > int(t.Commonest[index.MostRanked-1].DocCount)
	if (isLarge || isCommon) && e.Docs != nil && !row.Doubtful {
		text, _ := row.Partition.Text(e.Key)
		term := []Term{{row.Path, text, e.Pid, uint32(len(e.Docs)), span, bits}}
		t.rankTerms(term, term)
	}
	return bits
}
