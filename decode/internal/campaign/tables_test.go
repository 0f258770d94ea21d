package campaign

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"cifoscope/internal/words"
)

// A tally sums up trials.
type tally struct {
	trials, reported, unseen int
	wrong                    [statements]int
	intact, missed           int
	restored                 int
	broken                   [promises]int
}

func (t *tally) add(r *result) {
	t.trials, t.intact, t.missed = t.trials+1, t.intact+r.intact, t.missed+r.missed
	if r.reported {
		t.reported++
	}
	if r.restored {
		t.restored++
	}
	if r.unseen != "" {
		t.unseen++
		return
	}
	for s := range r.wrong {
		t.wrong[s]++
	}
	for p := range r.broken {
		t.broken[p]++
	}
}

func (t *tally) row(name string) string {
	cells := []string{name, words.Number(t.trials), words.Number(t.reported), words.Number(t.unseen)}
	for _, n := range t.wrong {
		cells = append(cells, words.Number(n))
	}
	lost := ""
	if t.intact > 0 {
		lost = fmt.Sprintf("%.1f%%", 100*float64(t.missed)/float64(t.intact))
	}
	cells = append(cells, lost, words.Number(t.restored))
	for _, n := range t.broken {
		cells = append(cells, words.Number(n))
	}
	return "| " + strings.Join(cells, " | ") + " |\n"
}

// tables returns those of docs/damage.md.
func tables(trials []*trial) string {
	text := table("Damage", trials, func(r *trial) string { return r.kind.name }) +
		table("File", trials, func(r *trial) string { return r.file.name }) +
		table("Version", trials, func(r *trial) string { return fmt.Sprintf("%#x", r.history.Version) })
	var all tally
	unseen := map[string]int{}
	for _, r := range trials {
		all.add(&r.result)
		if r.unseen != "" {
			unseen[r.unseen]++
		}
	}
	text += all.row("All") + fmt.Sprintf("%d of %d intact records are not listed\n", all.missed, all.intact)
	for _, rule := range slices.Sorted(maps.Keys(unseen)) {
		text += fmt.Sprintf("%d unseen: %s\n", unseen[rule], rule)
	}
	return text
}

func table(title string, trials []*trial, by func(*trial) string) string {
	var names []string
	tallies := map[string]*tally{}
	for _, r := range trials {
		name := by(r)
		if tallies[name] == nil {
			names, tallies[name] = append(names, name), &tally{}
		}
		tallies[name].add(&r.result)
	}
	text := "\n| " + title + " | Trials | Reported | Unseen |"
	for s := range statements {
		text += " " + s.String() + " |"
	}
	text += " Lost | Restored |"
	for p := range promises {
		text += " " + p.String() + " |"
	}
	text += "\n|---|" + strings.Repeat("--:|", int(statements)+int(promises)+5) + "\n"
	for _, name := range names {
		text += tallies[name].row(name)
	}
	return text
}
