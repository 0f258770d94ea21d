package campaign

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"cifoscope/internal/sample/windows"
)

// A databaseTrial is one damage to a search database or its log. Its number and the seed decide all of it.
type databaseTrial struct {
	number   int
	database *database
	file     string
	kind     databaseDamage

	damage *damage // nil if that kind changes no such file
	judgement
}

func (r *databaseTrial) String() string {
	return fmt.Sprintf("#%d %v, %s, %s", r.number, r.database, r.file, r.kind.name)
}

// planDatabases returns the trials. The short run has each damage once.
func planDatabases(t *testing.T) (trials []*databaseTrial) {
	var targets []databaseTrial
	for i, o := range databaseOptions {
		db := newDatabase(t, o, *seed*100+uint64(i))
		for _, name := range db.names {
			targets = append(targets, databaseTrial{database: db, file: name})
		}
	}
	wanted, number := regexp.MustCompile(*only), 0
	for range max(*rounds, 1) {
		for i, target := range targets {
			for k, kind := range databaseDamages {
				for n := range max(kind.times, 1) {
					number++
					next := &databaseTrial{number: number, database: target.database, file: target.file, kind: kind}
					isShort := n == 0 && k%len(targets) == i
					if (*rounds > 0 || isShort) && wanted.MatchString(next.String()) {
						trials = append(trials, next)
					}
				}
			}
		}
	}
	return trials
}

func (r *databaseTrial) run(t *testing.T, dir string) {
	const attempts = 8
	db, random := r.database, rand.New(rand.NewPCG(*seed, uint64(r.number)))
	for i := 0; i < attempts && r.damage == nil; i++ {
		d := &damage{Rand: random, history: &db.history, name: r.file, sound: db.files[r.file], files: map[string][]byte{}}
		r.kind.do(t, d)
		if len(d.files) > 0 {
			r.damage = d
		}
	}
	d := r.damage
	if d == nil {
		return
	}
	for _, name := range []string{windows.FileName, windows.WALName} {
		put(t, dir, name, d.now(name))
	}
	got := readDatabase(t, dir)
	r.judgement = db.judge(got)
	if len(r.wrong) > 0 {
		r.unseen = db.whyUnseen(t, d, got)
	}
	if *keep != "" && r.isFalse() {
		must(t, os.CopyFS(filepath.Join(*keep, "database-"+strconv.Itoa(r.number)), os.DirFS(dir)))
	}
	d.files, d.lost = nil, nil
}

func TestNothingFalseIsSaidOfADamagedDatabase(t *testing.T) {
	t.Parallel()
	trials := planDatabases(t)
	inParallel(t, len(trials), func(t *testing.T) func(int) {
		dir := t.TempDir()
		return func(i int) { trials[i].run(t, dir) }
	})
	trials = slices.DeleteFunc(trials, func(r *databaseTrial) bool { return r.damage == nil })
	for _, r := range trials {
		switch {
		case r.isFalse():
			t.Errorf("%v: %s: %v", r, r.damage.what, r.wrong)
		case r.unmarked != "" && *only != "":
			t.Logf("%v: %s: only a notice tells that %s", r, r.damage.what, r.unmarked)
		}
	}
	if *rounds > 0 {
		fmt.Print(databaseTables(trials))
	}
}
