package decode

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
)

// serverDemo returns the demo as a catalog of Index Server, and its documents.
// The fresh log does not list those of the master that are unchanged.
func serverDemo(t *testing.T) (dir string, docs []Document) {
	t.Helper()
	dir = t.TempDir()
	if err := sample.ServerDemo(dir); err != nil {
		t.Fatal(err)
	}
	for _, text := range sample.ServerCorpus() {
		d := Document{Component: text.Component, Doc: text.Doc, State: DocumentState(text.State), Pid: text.Pid, Text: text.Text}
		if d.Component == sample.Master && d.State == StateFresh {
			d.State = StateUnknown
		}
		docs = append(docs, d)
	}
	return dir, docs
}

func TestServerDocuments(t *testing.T) {
	dir, want := serverDemo(t)
	got, notices := rebuilt(t, dir, DocumentFilter{})
	sameRows(t, documentRows(got), documentRows(want))
	if strings.Count(notices, "does not list") != 1 || strings.Contains(notices, "document set") ||
		slices.ContainsFunc(got, func(d Document) bool { return d.Partial }) {
		t.Errorf("a text is partial, or the notices are wrong:\n%s", notices)
	}
	got, _ = rebuilt(t, dir, DocumentFilter{DeletedOnly: true})
	sameRows(t, documentRows(got), documentRows(documentsWhere(want, func(d Document) bool { return d.State == StateDeleted })))
	got, _ = rebuilt(t, filepath.Join(dir, sample.Shadow+".ci"), DocumentFilter{})
	sameRows(t, documentRows(got), documentRows(documentsWhere(want, func(d Document) bool { return d.Component == sample.Shadow })))
}

func TestServerStatesThatCannotBeTold(t *testing.T) {
	for why, change := range map[string]func(dir string) error{
		"no readable fresh log": func(dir string) error {
			return errors.Join(os.Remove(filepath.Join(dir, sample.FreshLog+".001")), os.Remove(filepath.Join(dir, sample.FreshLog+".002")))
		},
		"disagree": func(dir string) error {
			other := sample.Storage{Version: sample.ServerVersion}
			other.Plain(sample.Words(sample.DemoDeleted, 0x10006))
			return errors.Join(os.WriteFile(filepath.Join(dir, "ciflfffc.000"), other.Header(), 0o600),
				os.WriteFile(filepath.Join(dir, "ciflfffc.001"), other.Data(), 0o600))
		},
		"no index identifier": func(dir string) error {
			return os.Rename(filepath.Join(dir, sample.Master+".ci"), filepath.Join(dir, "carved.ci"))
		},
	} {
		dir, _ := serverDemo(t)
		if err := change(dir); err != nil {
			t.Fatal(err)
		}
		got, notices := rebuilt(t, dir, DocumentFilter{Doc: sample.DemoDeleted})
		if len(got) == 0 || got[0].State != StateUnknown || !strings.Contains(notices, why) {
			t.Errorf("%s: %q, with the notices\n%s", why, documentRows(got), notices)
		}
	}
}

func TestDamagedServerIndexGivesPartialTexts(t *testing.T) {
	o := sample.Options{Version: sample.ServerVersion, Size: 40 << 10}
	sound, _ := rebuilt(t, documentsCatalog(t, o), DocumentFilter{Component: sample.Master})
	var harm sample.Harm
	o.Damage, o.Damaged = "zero-page", func(h sample.Harm) { harm = h }
	got, notices := rebuilt(t, documentsCatalog(t, o), DocumentFilter{Component: sample.Master})
	whole := documentRows(sound)
	for i, row := range documentRows(got) {
		if !got[i].Partial && !slices.Contains(whole, row) {
			t.Fatalf("a wrong text is not marked: %.200s", row)
		}
	}
	i := slices.IndexFunc(got, func(d Document) bool { return len(d.Lost) > 0 })
	if i < 0 || !strings.Contains(notices, "zeroed pages") || got[i].Lost[0].Span.Mask(harm.Offset+100) == 0 {
		t.Errorf("the loss at %d is not told:\n%s", harm.Offset, notices)
	}
}

func TestRealServerDocuments(t *testing.T) {
	var want []string
	for _, line := range strings.Split(strings.TrimSpace(string(shared.ReadCase(t, "index-server.tsv"))), "\n")[1:] {
		if cells := strings.Split(line, "\t"); strings.HasPrefix(cells[0], "00") {
			for entry := range strings.FieldsSeq(cells[4]) {
				doc, positions, _ := strings.Cut(entry, ":")
				for position := range strings.SplitSeq(positions, ",") {
					want = append(want, fmt.Sprintf("%s %s %s %s", doc, cells[1], position, cells[0]))
				}
			}
		}
	}
	docs, _ := rebuilt(t, shared.Case(t, "index-server"), DocumentFilter{})
	var got []string
	for _, d := range docs {
		if d.State != StateReplaced || d.Partial {
			t.Errorf("document %d is %s, partial %v", d.Doc, d.State, d.Partial)
		}
		for _, w := range d.Words {
			got = append(got, fmt.Sprintf("%d %d %d %x", d.Doc, d.Pid, w.Position, sample.ServerKey(w.Text)))
		}
	}
	sameRows(t, slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want)))
}
