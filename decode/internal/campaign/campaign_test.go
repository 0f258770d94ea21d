package campaign

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
)

var (
	rounds = flag.Int("rounds", 0, "do each damage to each kind of file of each catalog so many times, and print the tables")
	seed   = flag.Uint64("seed", 1, "of the catalogs and the damage")
	only   = flag.String("trials", "", "keep the trials whose names match this regular expression")
	keep   = flag.String("keep", "", "copy the folder of each trial with a false statement into this one")
)

// A trial is one damage to one file. Its number and the seed decide all of it.
type trial struct {
	number  int
	history *history
	file    fileKind
	kind    damageKind

	damage *damage // nil if that kind changes no such file
	result
}

func (t *trial) String() string {
	return fmt.Sprintf("#%d %v, %s, %s", t.number, t.history, t.file.name, t.kind.name)
}

// rare has the numbers of trials that reach what few others do.
var rare = []int{
	1365, // a foreign first page decides the top of an index of Index Server
	1424, // a scope index starts with the keys of a content index
	1446, // a stale sector has a max key of its own
	2469, // an earlier page of a content index lies over its last
}

// plan returns the trials. The short run is a part of one round that still has each
// damage for each kind of file, and the rare trials.
func plan(t *testing.T) (trials []*trial) {
	var histories []*history
	for i, o := range catalogOptions {
		o.Seed = *seed*100 + uint64(i)
		histories = append(histories, newHistory(t, o))
	}
	wanted, number := regexp.MustCompile(*only), 0
	for round := 0; round < *rounds || *rounds == 0 && number < slices.Max(rare); round++ {
		for f, file := range fileKinds {
			having := slices.DeleteFunc(slices.Clone(histories), func(h *history) bool { return len(h.matching(file.files)) == 0 })
			for i, h := range having {
				for k, kind := range damageKinds {
					number++
					next := &trial{number: number, history: h, file: file, kind: kind}
					short := round == 0 && (f+k)%len(having) == i || slices.Contains(rare, number)
					if (*rounds > 0 || short) && wanted.MatchString(next.String()) {
						trials = append(trials, next)
					}
				}
			}
		}
	}
	return trials
}

// A folder is a worker's copy of a catalog. With no history, it takes what is repaired.
type folder struct {
	history *history
	bare    bool
}

func (r *trial) run(t *testing.T, folders map[folder]string) {
	const attempts = 8
	h, bare := r.history, r.file.bare
	random, names := rand.New(rand.NewPCG(*seed, uint64(r.number))), h.matching(r.file.files)
	for i := 0; i < attempts && r.damage == nil; i++ {
		name := names[random.IntN(len(names))]
		d := &damage{Rand: random, history: h, name: name, sound: h.files[name], files: map[string][]byte{}}
		r.kind.do(d)
		if len(d.files) > 0 {
			r.damage = d
		}
	}
	d := r.damage
	if d == nil {
		return
	}
	dir := folders[folder{h, bare}]
	if dir == "" {
		dir = h.lay(t, bare)
		folders[folder{h, bare}] = dir
	}
	for name, data := range d.files {
		put(t, dir, name, data)
	}
	// An index is read with the files of its own component, and those of the whole catalog.
	indexes := slices.DeleteFunc(h.indexes(), func(name string) bool { return strings.HasPrefix(d.name, "00") && stem(name) != stem(d.name) })
	got := read(t, dir, indexes)
	r.result = compare(d, got, bare)
	if folders[folder{}] == "" {
		folders[folder{}] = t.TempDir()
	}
	r.mending = mend(t, d, dir, folders[folder{}], got)
	if len(r.broken) > 0 {
		r.unseen = whyUnseen(d, got, bare)
	}
	if *keep != "" && r.isFalse() {
		must(t, os.CopyFS(filepath.Join(*keep, strconv.Itoa(r.number)), os.DirFS(dir)))
	}
	for name := range d.files {
		put(t, dir, name, h.files[name])
	}
	d.files, d.lost = nil, nil
}

func (r *result) isFalse() bool { return len(r.wrong)+len(r.broken) > 0 && r.unseen == "" }

// inParallel shares out so many trials among a worker for each core.
func inParallel(t *testing.T, trials int, newWorker func(*testing.T) func(trial int)) {
	var next atomic.Int64
	t.Run("workers", func(t *testing.T) {
		for range runtime.GOMAXPROCS(0) {
			t.Run("", func(t *testing.T) {
				t.Parallel()
				run := newWorker(t)
				for i := int(next.Add(1)) - 1; i < trials; i = int(next.Add(1)) - 1 {
					run(i)
				}
			})
		}
	})
}

func TestNothingFalseIsSaidUnderDamage(t *testing.T) {
	t.Parallel()
	trials := plan(t)
	inParallel(t, len(trials), func(t *testing.T) func(int) {
		folders := map[folder]string{}
		return func(i int) { trials[i].run(t, folders) }
	})
	trials = slices.DeleteFunc(trials, func(r *trial) bool { return r.damage == nil })
	for _, r := range trials {
		if r.isFalse() {
			t.Errorf("%v: %s, %s: %v %v", r, r.damage.name, r.damage.what, r.wrong, r.broken)
		}
	}
	if *rounds > 0 {
		fmt.Print(tables(trials))
	}
}
