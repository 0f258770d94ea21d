package decode_test

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode"

	"cifoscope/decode"
	"cifoscope/decode/internal/decodetest"
	"cifoscope/internal/evidence"
	"cifoscope/internal/evidence/container"
	"cifoscope/internal/sample/windows"
	"cifoscope/internal/shared"
)

var realDatabases = map[string]string{"a": "a/Windows.db.gz", "b": "b/Windows.db.gz", "c": "c/Windows.edb.gz"}

func realDatabase(t *testing.T, name string) string {
	t.Helper()
	return shared.Case(t, "windows/"+cmp.Or(realDatabases[name], name+"/Windows.edb.gz"))
}

func writeDatabase(t testing.TB, db windows.Database) string {
	t.Helper()
	dir := t.TempDir()
	if err := windows.Write(t.Context(), dir, db); err != nil {
		t.Fatal(err)
	}
	return filepath.Join(dir, windows.FileName)
}

// postingsOf words each posting of a database's words as the cases do.
func postingsOf(t *testing.T, path string) (lines []string) {
	t.Helper()
	for term, err := range openFolder(t, path).Terms(t.Context(), decode.TermFilter{}, nil) {
		if err != nil || term.Partial || term.Postings == nil {
			t.Fatal(term.Name, err)
		}
		positions := map[uint32]string{}
		for p := range term.Postings {
			if term.Kind == "content" {
				positions[p.Doc] += fmt.Sprint(",", p.Position-1)
			}
		}
		for doc, list := range positions {
			voided, notInStore := term.Standing(doc)
			state := [2][2]string{{"live", "orphan"}, {"superseded", "superseded,orphan"}}[count(voided)][count(notInStore)]
			lines = append(lines, fmt.Sprintf("%s\t%s\t%s\t%d\t%d\t%s", term.Component, state, term.Text, term.Pid, doc, list[1:]))
		}
	}
	return lines
}

func count(is bool) int {
	if is {
		return 1
	}
	return 0
}

func sameLines(t *testing.T, got, want []string) {
	t.Helper()
	slices.Sort(got)
	slices.Sort(want)
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("got  %.200q\nwant %.200q", got[i], want[i])
		}
	}
	if len(got) != len(want) || len(got) == 0 {
		t.Fatalf("%d lines, want %d", len(got), len(want))
	}
}

func TestPostingsOfRealDatabases(t *testing.T) {
	t.Parallel()
	for name := range realDatabases {
		z, err := gzip.NewReader(bytes.NewReader(shared.ReadCase(t, "windows/"+name+"/postings.tsv.gz")))
		if err != nil {
			t.Fatal(err)
		}
		table, err := io.ReadAll(z)
		if err != nil {
			t.Fatal(err)
		}
		sameLines(t, postingsOf(t, realDatabase(t, name)), strings.Split(strings.TrimSuffix(string(table), "\n"), "\n")[1:])
		if report := onlyReport(t, realDatabase(t, name), decode.CheckOptions{}); report.Outlook != "sound" || report.Severity != 0 {
			t.Errorf("%s: %q", name, report.Verdict)
		}
	}
}

// A held is a document with its texts by pid.
type held struct {
	decode.Doc
	texts map[uint32]string
}

func readDatabase(t testing.TB, path string, r decode.Request) (docs []held, notices string) {
	t.Helper()
	r.Notice = func(n decode.Notice) { notices += n.Text + "\n" }
	for d, err := range decode.Read(t.Context(), []string{path}, r) {
		if err != nil {
			t.Fatal(err)
		}
		h := held{d, map[uint32]string{}}
		if d.Texts != nil {
			for text := range d.Texts {
				h.texts[text.Pid] += text.Text + " "
			}
		}
		docs = append(docs, h)
	}
	return docs, notices
}

func lettersOf(text string) string {
	isOther := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	return strings.Join(strings.FieldsFunc(strings.ToLower(text), isOther), "")
}

// storedTexts reads one property of every item, by none of the source's code.
func storedTexts(t *testing.T, path string, pid int64, column string) map[uint32]string {
	t.Helper()
	at, err := evidence.Locate(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	db, _ := evidence.DatabaseOf(at.Dir)
	texts, id := map[uint32]string{}, int64(-1)
	each := func(table string, visit func([]container.Value), columns ...string) {
		for row, err := range db.Rows(t.Context(), container.Scan{Table: table, Columns: columns}) {
			if err != nil || row.Lost != nil {
				t.Fatal(err, row)
			}
			visit(row.Values)
		}
	}
	if db.HasChecksums() {
		each("SystemIndex_PropertyStore", func(v []container.Value) { texts[uint32(v[0].Int)] = string(v[1].Bytes) }, "WorkID", column)
		return texts
	}
	each("SystemIndex_1_PropertyStore_Metadata", func(v []container.Value) {
		if v[1].Int == pid {
			id = v[0].Int
		}
	}, "Id", "PropertyId")
	each("SystemIndex_1_PropertyStore", func(v []container.Value) {
		if v[1].Int == id {
			texts[uint32(v[0].Int)] = string(v[2].Bytes)
		}
	}, "WorkId", "ColumnId", "Value")
	return texts
}

func TestRebuiltTextsAgreeWithThePropertyStore(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]string{"a": "734 24 777978", "b": "559 5 239", "c": "809 0 0"} {
		path := realDatabase(t, name)
		fileNames, summaries := storedTexts(t, path, 11, "11-System_FileName"), storedTexts(t, path, 4625, "4625-System_Search_AutoSummary")
		docs, _ := readDatabase(t, path, decode.Request{Want: decode.WithText})
		names, texts, letters := 0, 0, 0
		for _, d := range docs {
			if d.State != decode.StateFresh || d.Component == "store" {
				continue
			}
			if lettersOf(d.texts[11]) != lettersOf(fileNames[d.ID]) {
				t.Errorf("%s: document %d is named %q, not %q", name, d.ID, d.texts[11], fileNames[d.ID])
			}
			contents := lettersOf(d.texts[20])
			if contents != "" && !strings.HasPrefix(contents, lettersOf(summaries[d.ID])) || strings.Contains(d.texts[20], "[…") {
				t.Errorf("%s: document %d starts %.100q, not %.100q", name, d.ID, d.texts[20], summaries[d.ID])
			}
			names += count(d.texts[11] != "")
			texts += count(contents != "")
			letters += len(contents)
		}
		if got := fmt.Sprint(names, texts, letters); got != want {
			t.Errorf("%s has %s names, texts and letters, not %s", name, got, want)
		}
	}
}

func statesIn(docs []held) string {
	counts := map[string]int{}
	for _, d := range docs {
		counts[string(d.State)+strings.Repeat(" in the store", count(d.Component == "store"))]++
	}
	return fmt.Sprint(counts)
}

func TestStatesInRealDatabases(t *testing.T) {
	t.Parallel()
	const ofC = "map[deleted:1 fresh:816 fresh in the store:102 replaced:6 unknown:15]"
	for name, want := range map[string]string{
		"a": "map[fresh:839]", "b": "map[fresh:560 fresh in the store:290 unknown:4]", "c": ofC,
	} {
		docs, _ := readDatabase(t, realDatabase(t, name), decode.Request{})
		if got := statesIn(docs); got != want {
			t.Errorf("%s: %s", name, got)
		}
		for _, d := range docs {
			if d.Name == "" || d.Recovered != (d.State != decode.StateFresh) && !d.Remnant || d.Partial {
				t.Errorf("%s: %+v", name, d.Doc)
			}
		}
	}
	docs, _ := readDatabase(t, realDatabase(t, "c"), decode.Request{Select: decode.Selection{DeletedOnly: true}})
	if len(docs) != 1 || docs[0].ID != 858 || !strings.HasSuffix(docs[0].Name, `\packages\microsoft.services.store.engagement_8wekyb3d8bbwe`) {
		t.Errorf("%+v", docs)
	}
	docs, notices := readDatabase(t, realDatabase(t, "c-unclean"), decode.Request{})
	if statesIn(docs) != ofC || !strings.Contains(notices, "logs are not replayed") {
		t.Error(statesIn(docs), notices)
	}
}

// What the index keeps of a document that the store has lost must be what the store would have said.
func TestRecoveredFactsAreThoseOfTheDocument(t *testing.T) {
	t.Parallel()
	db := windows.Demo()
	stored, _ := readDatabase(t, writeDatabase(t, db), decode.Request{})
	db.Store = nil
	recovered, _ := readDatabase(t, writeDatabase(t, db), decode.Request{})
	accented := map[uint32]bool{} // the index keeps no accents
	for _, d := range stored {
		accented[d.ID] = accented[d.ID] || !isASCII(d.Name)
	}
	describe := func(docs []held) (lines []string) {
		for _, d := range docs {
			if d.Component != "store" && !d.Remnant && !accented[d.ID] {
				lines = append(lines, fmt.Sprint(d.ID, strings.ToLower(d.Name), d.Size, d.HasSize, d.Dates))
			}
		}
		return lines
	}
	sameLines(t, describe(recovered), describe(stored))
	if states := statesIn(recovered); strings.Contains(states, "fresh") || !strings.Contains(states, "deleted:3") {
		t.Error(states)
	}
}

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII })
}

func TestTheWritersDatabases(t *testing.T) {
	t.Parallel()
	for _, change := range []func(*windows.Database){
		func(*windows.Database) {},
		func(db *windows.Database) { db.BlobBytes, db.WAL = 300, true },
		func(db *windows.Database) { db.Generations[0].Number = 99 }, // whose property still makes it the oldest
	} {
		db := windows.Demo()
		change(&db)
		path := writeDatabase(t, db)
		var got, want []string
		for _, line := range postingsOf(t, path) {
			got = append(got, strings.NewReplacer(",orphan", "", "\torphan", "\tlive").Replace(line))
		}
		for _, p := range windows.Postings(db) {
			positions := strings.ReplaceAll(strings.Trim(fmt.Sprint(p.Positions), "[]"), " ", ",")
			state := []string{"live", "superseded"}[count(p.Voided)]
			want = append(want, fmt.Sprintf("%d\t%s\t%s\t%d\t%d\t%s", p.Generation, state, p.Term, p.Pid, p.Doc, positions))
		}
		sameLines(t, got, want)
		expectVerdict(t, onlyReport(t, path, decode.CheckOptions{}), 0, "No damage was found in the database")
		sameCopies(t, path, db)
	}
}

func sameCopies(t *testing.T, path string, db windows.Database) {
	t.Helper()
	docs, _ := readDatabase(t, path, decode.Request{Want: decode.WithText})
	var got, want []string
	for _, d := range docs {
		if !d.Remnant {
			got = append(got, fmt.Sprint(d.ID, " ", d.Component, " ", d.State, " ", lettersOf(d.texts[windows.PidContents])))
		}
	}
	for _, c := range windows.Copies(db) {
		letters := lettersOf(strings.Join(c.Words[windows.PidContents], ""))
		switch {
		case c.State == windows.Unindexed:
			want = append(want, fmt.Sprint(c.ID, " store fresh "))
		case c.Pids == nil:
			want = append(want, fmt.Sprint(c.ID, " ", c.Generation, " ", c.State, " ", letters))
		}
	}
	sameLines(t, got, want)
}

func TestAnUnknownSelectorIsNoDamage(t *testing.T) {
	t.Parallel()
	for _, plant := range []func(*windows.Generation){
		func(g *windows.Generation) { g.DataSelector = 0x6B },
		func(g *windows.Generation) { g.OccSelector = 0xFC },
	} {
		db := windows.Demo()
		plant(&db.Generations[0])
		path := writeDatabase(t, db)
		report := onlyReport(t, path, decode.CheckOptions{})
		expectVerdict(t, report, 0, "Not decoded", "(generation 8)")
		docs, notices := readDatabase(t, path, decode.Request{Want: decode.WithText, Select: decode.Selection{Affected: true}})
		if report.Outlook != "unknown" || len(docs) == 0 || !strings.Contains(notices, "is not known") {
			t.Error(report.Outlook, len(docs), notices)
		}
		if docs, _ = readDatabase(t, path, decode.Request{Query: mustParse(t, "auditors OR a")}); len(docs) == 0 {
			t.Error("the words before it are not found")
		}
	}
}

func mustParse(t testing.TB, text string) *decode.Query {
	t.Helper()
	q, err := decode.ParseQuery(text)
	if err != nil {
		t.Fatal(err)
	}
	return q
}

func TestFindingInARealDatabase(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"meterpreter":                              "859 meterpreter",
		`"metsrv.dll 1 meterpreter"`:               "859 metsrv.dll 1 meterpreter",
		`"metsrv dll 1 meterpreter"`:               "859 metsrv.dll 1 meterpreter",
		`Desktop\Data-Recover.txt`:                 `886 desktop\datarecover.txt`,
		`"FF D0 89 05"`:                            "865 ff d0 89 05",
		`"System.Net.Http 1"`:                      "862 system .net http 1",
		"S-1-5-21-4268361623-692440835-3372367631": "3 s 1 5 21 4268361623 692440835 3372367631",
	} {
		docs, _ := readDatabase(t, realDatabase(t, "a"), decode.Request{Query: mustParse(t, text), Want: decode.WithContext})
		if !slices.ContainsFunc(docs, func(d held) bool {
			return slices.ContainsFunc(d.Hits, func(h decode.Hit) bool { return fmt.Sprint(d.ID, " ", h.Match) == want })
		}) {
			t.Errorf("%s: no %q among %d documents", text, want, len(docs))
		}
	}
}

func TestEveryBitOfARealBlobHasOneLeaf(t *testing.T) {
	t.Parallel()
	c := openFolder(t, realDatabase(t, "c"))
	smallOrFirst := func(e decode.Entry) bool { return e.Size < 4096 || filepath.Base(e.Name) == "0" }
	formats := map[string]bool{}
	for f, err := range c.OpenFiles(t.Context(), smallOrFirst) {
		if err != nil {
			t.Fatal(err)
		}
		nodes, findings := decodetest.Invariants(t, f.Root(), shown(t, f))
		formats[f.Detection().Format.ID] = true
		for _, n := range nodes {
			if n.Field.Name == "Not decoded" || findings != nil {
				t.Fatalf("%s at %d: %s", f.Path(), n.Span.First()>>3, ruleIDs(findings))
			}
		}
	}
	if got := slices.Sorted(maps.Keys(formats)); len(got) != 3 {
		t.Error(got)
	}
}

// FuzzDatabase writes the input over a part of a small database, and asks it everything.
func FuzzDatabase(f *testing.F) {
	db := windows.Demo()
	db.BlobBytes = 600
	sound, err := os.ReadFile(writeDatabase(f, db))
	if err != nil {
		f.Fatal(err)
	}
	for _, at := range []int{0, 4096, len(sound) / 2, len(sound) - 5000} {
		f.Add(uint32(at), make([]byte, 300))
	}
	q := mustParse(f, `"the harbour" OR ware* OR hal.dll OR NOT a`)
	f.Fuzz(func(t *testing.T, at uint32, patch []byte) {
		data, path := slices.Clone(sound), filepath.Join(t.TempDir(), windows.FileName)
		copy(data[int(at)%len(data):], patch)
		put(t, path, data)
		isSound := false
		for report, err := range decode.Check(t.Context(), path, decode.Options{}, decode.CheckOptions{}) {
			isSound = err == nil && report.Outlook == "sound"
		}
		r := decode.Request{Query: q, Want: decode.WithText | decode.WithWords | decode.WithContext}
		r.Notice = func(n decode.Notice) {
			if isSound && n.Kind >= decode.Damage {
				t.Errorf("the check finds it sound, but %s", n)
			}
		}
		for d, err := range decode.Read(t.Context(), []string{path}, r) {
			if err == nil {
				requireWordsInTexts(t, &d)
			}
		}
	})
}

func requireWordsInTexts(t *testing.T, d *decode.Doc) {
	for text := range d.Texts {
		for _, w := range text.Words {
			if !strings.HasPrefix(text.Text[w.Offset:], w.Text) {
				t.Fatalf("%q is not at %d of %q", w.Text, w.Offset, text.Text)
			}
		}
	}
}
