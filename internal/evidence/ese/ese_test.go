package ese_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"cifoscope/internal/evidence/container"
	"cifoscope/internal/evidence/ese"
	"cifoscope/internal/evidence/ese/esetest"
)

func integer(n int64) container.Value { return container.Value{Kind: container.Integer, Int: n} }
func text(s string) container.Value   { return container.Value{Kind: container.Text, Bytes: []byte(s)} }
func blob(b []byte) container.Value   { return container.Value{Kind: container.Blob, Bytes: b} }

type example struct {
	column esetest.Column
	stored []byte
	want   container.Value
}

func examples() []example {
	type column = esetest.Column
	prose := strings.Repeat("The harbour master's report, and then ", 700)
	runs := slices.Concat(noise(1, 40), make([]byte, 12), noise(2, 5), make([]byte, 200), noise(3, 9), make([]byte, 9000), noise(4, 9000))
	return []example{
		{column{Type: esetest.Bit}, []byte{0xFF}, integer(1)},
		{column{Type: esetest.Uint8}, esetest.Int(200), integer(200)},
		{column{Type: esetest.Int16}, esetest.Int(-2), integer(-2)},
		{column{Type: esetest.Uint16}, esetest.Int(65535), integer(65535)},
		{column{Type: esetest.Int32}, nil, container.Value{}},
		{column{Type: esetest.Int32, Default: esetest.Int(7)}, esetest.Int(-70000), integer(-70000)},
		{column{Type: esetest.Uint32}, esetest.Int(math.MaxUint32), integer(math.MaxUint32)},
		{column{Type: esetest.Int64}, esetest.Int(math.MinInt64), integer(math.MinInt64)},
		{column{Type: esetest.Float64}, esetest.Int(int64(math.Float64bits(1.5))), container.Value{Kind: container.Real, Float: 1.5}},
		{column{Type: esetest.Text, CodePage: 1252}, []byte("caf\xE9 \x80\x00"), text("café €")},
		{column{Type: esetest.Binary}, nil, container.Value{}},
		{column{Type: esetest.Binary}, esetest.Int(3), blob(esetest.Int(3))},
		{column{Type: esetest.Text}, esetest.UTF16("検索 😀\x00"), text("検索 😀")},
		{column{Type: esetest.Text}, []byte{0, 0xD8, 'a', 0}, text("\uFFFDa")},
		{column{Type: esetest.Uint32, Tagged: true}, esetest.Int(5), integer(5)},
		{column{Type: esetest.Uint32, Tagged: true}, nil, container.Value{}},
		{column{Type: esetest.Uint32, Tagged: true, Default: esetest.Int(7)}, nil, container.Value{}},
		{column{Type: esetest.LongText}, esetest.UTF16(""), text("")},
		{column{Type: esetest.LongText, Packing: esetest.SevenBit}, esetest.UTF16(prose[:81]), text(prose[:81])},
		{column{Type: esetest.LongText, Packing: esetest.SevenBit}, esetest.UTF16(prose), text(prose)},
		{column{Type: esetest.LongText, Packing: esetest.SevenBit, CodePage: 1252}, []byte(prose[:80]), text(prose[:80])},
		{column{Type: esetest.LongText, Packing: esetest.Xpress}, esetest.UTF16(prose[:500]), text(prose[:500])},
		{column{Type: esetest.LongBinary, Separated: true}, []byte{}, blob(nil)},
		{column{Type: esetest.LongBinary}, noise(5, 100), blob(noise(5, 100))},
		{column{Type: esetest.LongBinary}, noise(6, 2*8150), blob(noise(6, 2*8150))},
		{column{Type: esetest.LongBinary, Packing: esetest.Xpress}, runs, blob(runs)},
	}
}

func tableOf(all []example) esetest.Table {
	table := esetest.Table{Name: "Examples", Rows: []esetest.Row{nil, nil}}
	for i, e := range all {
		e.column.Name = fmt.Sprint("column ", i)
		table.Columns, table.Rows[0] = append(table.Columns, e.column), append(table.Rows[0], e.stored)
	}
	return table
}

func TestValues(t *testing.T) {
	all := examples()
	for _, database := range []esetest.Database{{}, {PageSize: 16 << 10, ShortIDs: true, Fanout: 3}, {Reserved: 1}, {Reserved: 3}} {
		database.Tables = []esetest.Table{tableOf(all)}
		db, problems := open(t, esetest.Write(database))
		problems = append(problems, verify(t, db)...)
		if len(problems) > 0 {
			t.Fatal(problems)
		}
		for i := range all {
			column := fmt.Sprint("column ", i)
			rows := scan(t, db, container.Scan{Table: "Examples", Columns: []string{column}})
			if got := rows[0].Values[0]; !sameValue(got, all[i].want) {
				t.Errorf("%s is of kind %d: %d, %.60q", column, got.Kind, got.Int, got.Bytes)
			}
			var absent container.Value
			if all[i].column.Default != nil {
				absent = integer(7)
			}
			if got := rows[1].Values[0]; !sameValue(got, absent) {
				t.Errorf("%s of an empty row is %+v", column, got)
			}
		}
	}
}

func TestDeferredValues(t *testing.T) {
	all := examples()
	db, _ := open(t, esetest.Write(esetest.Database{Tables: []esetest.Table{tableOf(all)}}))
	for i, e := range all {
		name := fmt.Sprint("column ", i)
		got := scan(t, db, container.Scan{Table: "Examples", Columns: []string{name}, Deferred: name})[0].Values[0]
		if e.want.Kind != container.Blob && e.want.Kind != container.Text {
			if !sameValue(got, e.want) {
				t.Errorf("%s is %+v", name, got)
			}
			continue
		}
		if b, faults := contents(t, got); !bytes.Equal(b, e.want.Bytes) || len(faults) > 0 {
			t.Errorf("%s is %.60q, with %v", name, b, faults)
		}
	}
}

func TestValuesThatAreNotRead(t *testing.T) {
	stored := []byte("?? the bytes of the value")
	table := tableOf([]example{{column: esetest.Column{Type: esetest.LongBinary}, stored: stored}})
	for why, start := range map[string][]byte{
		"XPRESS9": {3, 5 << 3}, "XPRESS10": {3, 6 << 3}, "LZ4": {3, 7 << 3}, "not known (31)": {3, 0xFF}, "malformed": {3, 3 << 3},
		"list of values": {9, 0}, "encrypted": {0x41, 0}, "reference": {5, 0},
	} {
		file := esetest.Write(esetest.Database{Tables: []esetest.Table{table}})
		edit(file, 1, func(page []byte) { copy(page[bytes.Index(page, stored)-1:], start) })
		db, _ := open(t, file)
		got := scan(t, db, whole(db.Tables()[0]))[0].Values[0]
		if got.Kind != container.Unreadable || !strings.Contains(string(got.Bytes), why) {
			t.Errorf("%s: kind %d, %q", why, got.Kind, got.Bytes)
		}
	}
}

func TestTables(t *testing.T) {
	database := items(1)
	database.Tables[0].Key = []string{"Name", "ID"}
	database.Tables = append(database.Tables, esetest.Table{Name: "Empty", Columns: []esetest.Column{{Name: "A", Type: esetest.Bit}}})
	db, _ := open(t, esetest.Write(database))
	if got := fmt.Sprint(db.Tables()); got != "[{Empty [A] []} {Items [ID Kind Name Note Data] [Name ID]}]" {
		t.Error(got)
	}
	for _, s := range []container.Scan{{Table: "Other"}, {Table: "Items", Columns: []string{"Other"}}} {
		if err := firstError(t.Context(), db, s); err == nil {
			t.Errorf("%+v gives no error", s)
		}
	}
}

func firstError(ctx context.Context, db container.Database, s container.Scan) error {
	for _, err := range db.Rows(ctx, s) {
		if err != nil {
			return err
		}
	}
	return nil
}

func TestFrom(t *testing.T) {
	ids := []int64{1, 2, 3, 50, 51, 127, 128, 200, 255}
	for _, typ := range []esetest.Type{esetest.Uint8, esetest.Int16, esetest.Uint16, esetest.Int32, esetest.Uint32, esetest.Int64} {
		table := esetest.Table{Name: "T", Key: []string{"A", "B"}, Columns: []esetest.Column{{Name: "A", Type: typ}, {Name: "B", Type: typ}}}
		for _, id := range ids {
			table.Rows = append(table.Rows, esetest.Row{esetest.Int(id), esetest.Int(1)}, esetest.Row{esetest.Int(id), esetest.Int(2)})
		}
		db, _ := open(t, esetest.Write(esetest.Database{Tables: []esetest.Table{table}, Fanout: 3}))
		s := whole(db.Tables()[0])
		all := scan(t, db, s)
		for _, s.From = range []int64{1, 3, 4, 51, 128, 255, 256, 1 << 15, 1 << 31, 1 << 32, math.MaxInt64} {
			passed, _ := slices.BinarySearch(ids, s.From)
			if got := scan(t, db, s); !slices.EqualFunc(got, all[2*passed:], sameRow) {
				t.Errorf("type %d from %d: %d rows", typ, s.From, len(got))
			}
		}
	}
}

// A meter counts reads, and fails them on request.
type meter struct {
	io.ReaderAt
	reads atomic.Int64
	err   error
}

func (m *meter) ReadAt(p []byte, offset int64) (int, error) {
	m.reads.Add(1)
	if m.err != nil {
		return 0, m.err
	}
	return m.ReaderAt.ReadAt(p, offset)
}

func openMetered(t *testing.T, file []byte) (container.Database, *meter) {
	m := &meter{ReaderAt: bytes.NewReader(file)}
	db, _, err := ese.Open(t.Context(), container.Plain(m, int64(len(file))))
	if err != nil {
		t.Fatal(err)
	}
	m.reads.Store(0)
	return db, m
}

func TestOnlyWhatIsAskedForIsRead(t *testing.T) {
	database := items(250)
	database.Tables[0].Rows[249] = append(database.Tables[0].Rows[249], noise(1, 400_000))
	db, m := openMetered(t, esetest.Write(database))
	rows := scan(t, db, container.Scan{Table: "Items", Columns: []string{"Data"}, Deferred: "Data", From: 2500})
	if len(rows) != 1 || rows[0].Values[0].Int != 400_000 || m.reads.Load() > 10 {
		t.Errorf("%d rows took %d reads", len(rows), m.reads.Load())
	}
}

func TestErrorsAreNotDamage(t *testing.T) {
	db, m := openMetered(t, esetest.Write(items(50)))
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	m.err = errors.New("the disk is gone")
	for ctx, want := range map[context.Context]error{cancelled: context.Canceled, t.Context(): m.err} {
		_, err := db.Verify(ctx, nil)
		if !errors.Is(err, want) || !errors.Is(firstError(ctx, db, allItems), want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestProgress(t *testing.T) {
	file := esetest.Write(items(50))
	db, _ := open(t, file)
	var all []int64
	_, err := db.Verify(t.Context(), func(done int64) { all = append(all, done) })
	if err != nil || len(all) < 10 || !slices.IsSorted(all) || slices.Max(all) != int64(len(file)) {
		t.Error(all, err)
	}
}

//ci:race
func TestScansSideBySide(t *testing.T) {
	file := esetest.Write(items(200))
	clear(esetest.Page(file, pagesOf(file, itemsObject, root)[0]))
	db, _ := open(t, file)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			if err := firstError(t.Context(), db, allItems); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
}

func TestHeader(t *testing.T) {
	sound := esetest.Write(items(3))
	file := bytes.Clone(sound)
	file[237]++
	if db, problems := open(t, file); len(problems) != 1 || !mentions(problems, "its copy was read") || len(scan(t, db, allItems)) != 3 {
		t.Error(problems)
	}
	file[16<<10+100]++
	for _, bad := range [][]byte{file, nil, sound[:5000]} {
		if _, _, err := ese.Open(t.Context(), plain(bad)); err == nil || errors.Is(err, errors.ErrUnsupported) {
			t.Errorf("%d bytes: %v", len(bad), err)
		}
	}
	for at, value := range map[int]uint32{8: 0x623, 12: 1, 236: 8192} {
		file = bytes.Clone(sound)
		le.PutUint32(file[at:], value)
		esetest.SealHeader(file[:8192])
		if _, _, err := ese.Open(t.Context(), plain(file)); !errors.Is(err, errors.ErrUnsupported) {
			t.Errorf("%d at %d: %v", value, at, err)
		}
	}
	if !ese.Sniff(sound[:8192]) || ese.Sniff(sound[:7]) || ese.Sniff(make([]byte, 8192)) {
		t.Error("Sniff is wrong")
	}
}
