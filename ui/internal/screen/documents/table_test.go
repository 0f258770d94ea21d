package documents

import (
	"runtime"
	"testing"

	"cifoscope/decode"
)

// filled returns a table of the ids from 1 up, of which every thousandth is deleted.
func filled(t testing.TB, n uint32) *table {
	table := new(table)
	t.Cleanup(table.close)
	for doc := uint32(1); doc <= n; doc++ {
		it := item{Ref: decode.Ref{File: "00010001.ci", ID: doc}, State: decode.StateFresh}
		it.Folder.Value = "file://server/share"
		if doc%1000 == 0 {
			it.State = decode.StateDeleted
		}
		if err := table.add(t.Context(), it); err != nil {
			t.Fatal(err)
		}
	}
	return table
}

func TestALongTableGivesAnyStretchBack(t *testing.T) {
	t.Parallel()
	const n = 30_100
	table := filled(t, n)
	all, deleted := table.refresh(view{}, everyState), table.refresh(view{}, filterOf(decode.StateDeleted))
	held := 0
	for _, b := range all.blocks {
		held += len(b.items)
	}
	if held > n/3 || all.len() != n || deleted.len() != 30 {
		t.Fatalf("%d items, %d of them deleted and %d in memory", all.len(), deleted.len(), held)
	}
	for _, c := range []struct {
		view           view
		from, to, step int
	}{{all, 0, n, 1}, {all, 20_479, 20_481, 1}, {all, n, n, 1}, {deleted, 0, 30, 1000}, {deleted, 28, 29, 1000}} {
		i := c.from
		for it, err := range c.view.items(t.Context(), c.from, c.to, 0) {
			i++
			if err != nil || it.index != i-1 || int(it.ID) != i*c.step || it.Folder.Value == "" {
				t.Fatalf("item %d is %+v, %v", i-1, it, err)
			}
		}
		if i != c.to {
			t.Errorf("the items from %d to %d end at %d", c.from, c.to, i)
		}
	}
}

// BenchmarkMillion reads a screenful anywhere in a million items, and reports the
// memory that they hold.
func BenchmarkMillion(b *testing.B) {
	v := filled(b, 1e6).refresh(view{}, everyState)
	for from := 0; b.Loop(); from = (from + 377_777) % 999_000 {
		for _, err := range v.items(b.Context(), from, from+4*neighbours, 0) {
			if err != nil {
				b.Fatal(err)
			}
		}
	}
	var m runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&m)
	b.ReportMetric(float64(m.HeapAlloc)/(1<<20), "MiB-held")
	runtime.KeepAlive(v)
}
