// Package stats words a source's figures as charts of bars, for the command, the screen and the report.
package stats

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/property"
)

// An Overview is the charts of one source.
type Overview struct {
	Path   string
	Charts []Chart
}

// A Chart is bars under a title. Few is how many of them a screenful has room for.
type Chart struct {
	Title string
	Bars  []Bar
	Few   int
}

// LabelColumns returns how wide a column for the labels of some bars should be.
func LabelColumns(bars []Bar) int {
	const least, most = 26, 48
	columns := least
	for _, bar := range bars {
		columns = max(columns, utf8.RuneCountInString(bar.Label))
	}
	return min(columns, most)
}

// A Bar is one row. Like all text from files, its words are not safe.
type Bar struct {
	Label, Figures string
	Share          float64 // of the longest bar of its chart

	// It may stand for a record in a file, or for a document.
	File string
	Span annotate.Span
	Doc  *decode.Ref

	size int64
}

// Of returns the overview of some figures.
func Of(s *decode.Stats, names *property.Names) *Overview {
	pid := func(pid uint32) string { return names.Word(pid, s.Pids, "") }
	o := &Overview{Path: s.Path}
	o.add("Components", 4, components(s))
	o.add("Bits of the content indexes", 6, bits(s))
	o.add("Properties", 3, properties(s, pid))
	var largest, commonest, longest, collections, contexts []Bar
	for _, t := range s.Largest {
		figures := fmt.Sprintf("%s · %s · %s", words.Size(t.Bits/8), words.Count(t.DocCount, "document"), label.File(t.File))
		largest = append(largest, Bar{
			Label:   fmt.Sprintf("%q %s", t.Text, pid(t.Pid)),
			Figures: figures,
			File:    t.File,
			Span:    t.Span,
			size:    t.Bits,
		})
	}
	for _, t := range s.Commonest {
		figures := fmt.Sprintf("%s · %s", words.Count(t.DocCount, "document"), label.File(t.File))
		term := fmt.Sprintf("%q %s", t.Text, pid(t.Pid))
		commonest = append(commonest, Bar{Label: term, Figures: figures, File: t.File, Span: t.Span, size: int64(t.DocCount)})
	}
	for _, d := range s.Longest {
		name, figures := fmt.Sprintf("%d in %s", d.ID, d.Component), words.Count(d.Words, "word")+" · "+string(d.State)
		longest = append(longest, Bar{Label: name, Figures: figures, Doc: &d.Ref, size: d.Words})
	}
	for _, g := range s.Collections {
		collections = append(collections, groupBar(cmp.Or(g.Name, "(none)"), g.Documents, g.Bytes))
	}
	for _, g := range s.Contexts {
		contexts = append(contexts, groupBar(g.Name, g.Documents, g.Bytes))
	}
	o.add("Terms that take most space", 3, largest)
	o.add("Terms in most documents", 3, commonest)
	o.add("Longest documents", 3, longest)
	o.add("Collections of FIXML", 6, collections)
	o.add("Contexts of FIXML", 6, contexts)
	return o
}

func groupBar(name string, documents, bytes int64) Bar {
	return Bar{Label: name, Figures: words.Size(bytes) + " of text · " + words.Count(documents, "document"), size: bytes}
}

// mostBars bounds a chart that is shown whole.
const mostBars = 20

func (o *Overview) add(title string, few int, bars []Bar) {
	if len(bars) == 0 {
		return
	}
	if len(bars) > mostBars {
		title += fmt.Sprintf(", the largest %d of %s", mostBars, words.Number(len(bars)))
		bars = bars[:mostBars]
	}
	longest := slices.MaxFunc(bars, func(a, b Bar) int { return cmp.Compare(a.size, b.size) }).size
	for i := range bars {
		bars[i].Share = float64(bars[i].size) / float64(max(longest, 1))
	}
	o.Charts = append(o.Charts, Chart{title, bars, few})
}

func largestFirst(bars []Bar) []Bar {
	slices.SortStableFunc(bars, func(a, b Bar) int { return cmp.Compare(b.size, a.size) })
	return bars
}

func components(s *decode.Stats) (bars []Bar) {
	for _, c := range s.Components {
		var counts []string
		for i, n := range []int64{c.Fresh, c.Replaced, c.Deleted, c.Unknown, c.Updated} {
			if n > 0 {
				counts = append(counts, words.Number(n)+" "+[]string{"fresh", "replaced", "deleted", "of unknown state", "updated"}[i])
			}
		}
		figures := words.Size(c.Bytes) + " · " + cmp.Or(strings.Join(counts, ", "), "no document can be listed")
		if c.Reclaimable > 0 {
			figures += " · a merge frees about " + words.Size(c.Reclaimable)
		}
		bars = append(bars, Bar{Label: c.ID, Figures: figures, size: c.Bytes})
	}
	return largestFirst(bars)
}

func bits(s *decode.Stats) (bars []Bar) {
	b := s.Bits
	sizes := []int64{b.Keys, b.IDs, b.Positions, b.Skips, b.Padding, b.Other}
	total := b.Keys + b.IDs + b.Positions + b.Skips + b.Padding + b.Other
	for i, name := range []string{"keys", "ids", "positions", "skips", "padding", "lengths and the rest"} {
		if sizes[i] > 0 {
			figures := fmt.Sprintf("%.1f%% · %s", 100*float64(sizes[i])/float64(total), words.Size(sizes[i]/8))
			bars = append(bars, Bar{Label: name, Figures: figures, size: sizes[i]})
		}
	}
	return bars
}

// properties adds up the indexes, so a term that two of them have counts twice.
func properties(s *decode.Stats, word func(pid uint32) string) (bars []Bar) {
	type sums struct{ terms, postings, bits int64 }
	byPid := map[uint32]sums{}
	for _, p := range s.Properties {
		sum := byPid[p.Pid]
		byPid[p.Pid] = sums{sum.terms + p.Terms, sum.postings + p.Postings, sum.bits + p.Bits}
	}
	for _, pid := range slices.Sorted(maps.Keys(byPid)) {
		sum := byPid[pid]
		figures := fmt.Sprintf("%s · %s · %s", words.Size(sum.bits/8), words.Count(sum.terms, "term"), words.Count(sum.postings, "posting"))
		bars = append(bars, Bar{Label: word(pid), Figures: figures, size: sum.bits})
	}
	return largestFirst(bars)
}

// Drawn returns a bar in so many columns, filled up with spaces. One that is not empty shows.
func (b Bar) Drawn(columns int) string {
	filled := int(math.Ceil(b.Share * float64(columns)))
	return strings.Repeat("█", filled) + strings.Repeat(" ", columns-filled)
}
