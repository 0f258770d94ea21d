package repair

import (
	"bytes"
	"context"
	"path/filepath"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/file"
)

// mendStorages restores the copies of each storage whose header is sound.
func (p *planner) mendStorages(ctx context.Context) {
	folder := p.Result(ctx)
	defer folder.Hold()()
	for _, header := range p.Folder.Names() {
		stem, ok := storage.StemOf(header)
		if !ok || !catalog.HasExt(header, ".000") || !isSound(resultOf(p.before, header)) {
			continue
		}
		t := twins{planner: p, set: storage.OpenSet(folder, stem)}
		if t.copies, t.from, t.to, ok = t.set.Copies(); ok {
			t.mend(ctx)
		}
	}
}

// twins is the two copies of a storage, whose records lie from one offset to another.
type twins struct {
	*planner
	set      storage.Set
	copies   [2][]byte
	from, to int64
}

func (t *twins) name(number int) string { return t.Spelled(t.set.DataName(number)) }

func (t *twins) mend(ctx context.Context) {
	first, second := resultOf(t.before, t.name(0)), resultOf(t.before, t.name(1))
	var found map[string]mend
	switch {
	case isBroken(first) && isBroken(second):
		found = t.merge()
	case isBroken(first) && isSound(second):
		found = t.copyOf(1)
	case isSound(first) && isBroken(second):
		found = t.copyOf(0)
	case isSound(first) && isSound(second) && first.Errors+second.Errors > 0:
		found = t.settle(ctx)
	}
	for name := range found {
		if !isSound(t.checkFile(ctx, name, found)) {
			return
		}
	}
	t.mends = t.also(found)
}

// copyOf restores one copy from the other. What lies around the records is the twin's too,
// unless the damage is a few bytes of them: copies may differ in what is left over there.
func (t *twins) copyOf(sound int) map[string]mend {
	const few = 4
	twin, own := t.copies[sound], t.copies[1-sound]
	if int64(len(twin)) < t.to {
		return nil
	}
	restored := twin
	if len(own) == len(twin) {
		first, last := t.from, t.to
		for first < last && own[first] == twin[first] {
			first++
		}
		for first < last && own[last-1] == twin[last-1] {
			last--
		}
		if first < last && last-first <= few && last < t.to {
			restored = slices.Concat(own[:t.from], twin[t.from:t.to], own[t.to:])
		}
	}
	return map[string]mend{t.name(1 - sound): {Source: inMemory(restored), how: "it is restored from its sound twin, " + t.name(sound)}}
}

// merge restores both copies, if each record is sound in one of them.
func (t *twins) merge() map[string]mend {
	a, b := t.copies[0], t.copies[1]
	if int64(min(len(a), len(b))) < t.to {
		return nil
	}
	records := t.set.Merged(a[t.from:t.to], b[t.from:t.to])
	if records == nil {
		return nil
	}
	found := map[string]mend{}
	for number, own := range t.copies {
		if restored := slices.Concat(own[:t.from], records, own[t.to:]); !bytes.Equal(restored, own) {
			found[t.name(number)] = mend{
				Source: inMemory(restored),
				how:    "its bad records are restored from " + t.name(1-number) + ", where they are sound",
			}
		}
	}
	return found
}

// settle chooses between two sound copies that differ, if the rest of the catalog agrees with just one.
func (t *twins) settle(ctx context.Context) (found map[string]mend) {
	for number := range t.copies {
		candidate := t.copyOf(number)
		results := t.checkAll(ctx, t.also(candidate))
		if candidate == nil || countOf(results, annotate.Warning) > t.elsewhere() {
			continue
		}
		if found != nil {
			return nil
		}
		found = candidate
	}
	return found
}

// elsewhere counts the errors and warnings that are not about this storage.
func (t *twins) elsewhere() int {
	n := 0
	for _, r := range t.before {
		for _, f := range r.Findings {
			isOwn := slices.ContainsFunc([]string{r.Name, filepath.Base(f.Other)}, func(name string) bool {
				return name == t.name(0) || name == t.name(1)
			})
			if f.Rule.Severity >= annotate.Warning && !isOwn {
				n++
			}
		}
	}
	return n
}

func countOf(results []file.Result, least annotate.Severity) (n int) {
	for _, r := range results {
		for _, f := range r.Findings {
			if f.Rule.Severity >= least {
				n++
			}
		}
	}
	return n
}
