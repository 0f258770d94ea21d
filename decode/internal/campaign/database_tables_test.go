package campaign

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"cifoscope/internal/sample/windows"
	"cifoscope/internal/words"
)

// databaseTables returns those of docs/damage.md.
func databaseTables(trials []*databaseTrial) string {
	var names []string
	groups, unseen := map[string][]*databaseTrial{}, map[string]int{}
	for _, r := range trials {
		name := r.kind.name
		if r.file == windows.WALName {
			name = "Any of these to the log"
		}
		groups[name] = append(groups[name], r)
		if r.unseen != "" {
			unseen[r.unseen]++
		}
	}
	for _, kind := range databaseDamages {
		names = append(names, kind.name)
	}
	text := "\n| Damage | Trials | Reported | Unseen | False | Unmarked | Words | Facts |\n|---|" + strings.Repeat("--:|", 7) + "\n"
	for _, name := range append(names, "Any of these to the log") {
		if groups[name] != nil {
			text += databaseRow(name, groups[name])
		}
	}
	text += databaseRow("All", trials)
	for _, rule := range slices.Sorted(maps.Keys(unseen)) {
		text += fmt.Sprintf("%d unseen: %s\n", unseen[rule], rule)
	}
	return text
}

func databaseRow(name string, trials []*databaseTrial) string {
	count := func(holds func(*databaseTrial) bool) string {
		return words.Number(len(slices.DeleteFunc(slices.Clone(trials), func(r *databaseTrial) bool { return !holds(r) })))
	}
	mean := func(of func(*databaseTrial) portion) string {
		sum := 0.0
		for _, r := range trials {
			sum += float64(of(r).kept) / float64(of(r).of)
		}
		return fmt.Sprintf("%.1f%%", 100*sum/float64(len(trials)))
	}
	return "| " + strings.Join([]string{
		name, words.Number(len(trials)),
		count(func(r *databaseTrial) bool { return r.reported }),
		count(func(r *databaseTrial) bool { return r.unseen != "" }),
		count((*databaseTrial).isFalse),
		count(func(r *databaseTrial) bool { return r.unmarked != "" }),
		mean(func(r *databaseTrial) portion { return r.words }),
		mean(func(r *databaseTrial) portion { return r.facts }),
	}, " | ") + " |\n"
}
