package campaign

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"cifoscope/internal/sample"
)

var catalogOptions = []sample.Options{
	{Version: 0x52, Size: 32 << 10, Scheme: sample.List},
	{Version: 0x53, Size: 64 << 10},
	{Version: 0x54, Size: 48 << 10, Scheme: sample.Bitmap},
	{Version: sample.ServerVersion, Size: 48 << 10},
	{Version: 0x53, Size: 24 << 10, Scheme: sample.ListWithHints, Anchor: true, Merge: sample.ShadowMerge},
	{Version: 0x54, Size: 24 << 10, Scheme: sample.IndexedBitmap, Merge: sample.ExtendedMasterMerge},
}

// A fileKind is the files of a catalog that a trial may strike.
type fileKind struct {
	name  string
	files *regexp.Regexp
	bare  bool // the catalog has lost its directories
}

var (
	contentIndexes = regexp.MustCompile(`^0001.*\.ci$`)
	scopeIndexes   = regexp.MustCompile(`\.[bc]si$`)
	directories    = regexp.MustCompile(`\.(dir|[bc]sd)$`)
	sets           = regexp.MustCompile(`\.(wid|wsb)$`)

	fileKinds = []fileKind{
		{"Content index", contentIndexes, false},
		{"Content index, no directory", contentIndexes, true},
		{"Scope index", scopeIndexes, false},
		{"Scope index, no directory", scopeIndexes, true},
		{"Click distances", regexp.MustCompile(`^00CD`), false},
		{"Directory", directories, false},
		{"Extension", regexp.MustCompile(`\.cix$`), false},
		{"Document set", regexp.MustCompile(`\.wid$`), false},
		{"Document bitmap", regexp.MustCompile(`\.wsb$`), false},
		{"Index table", regexp.MustCompile(`^INDEX`), false},
		{"Fresh log, merge log", regexp.MustCompile(`^Ci(FL|MG)`), false},
		{"AVDL, sparse array", regexp.MustCompile(`^Ci(A|QR|DL)`), false},
		{"Lexicon, settings", regexp.MustCompile(`\.(LEX|DIA)$`), false},
	}
)

type copyID struct {
	component string
	doc       uint32
}

type textID struct {
	copyID
	pid uint32
}

// A written catalog is the ground truth. All but the postings of records that hold no
// words is the writer's own account; those are read from the sound files.
type written struct {
	sample.Options
	files   map[string][]byte
	names   []string
	records map[string][]term
	texts   map[textID][]string
	states  map[copyID]sample.State
}

// A history is one catalog at every moment, and another that has nothing to do with it.
type history struct {
	*written
	moments []*written // the earlier ones
	foreign *written
	// sound is what is read of it undamaged, by whether its directories are gone.
	sound map[bool]*reading
}

func newHistory(t *testing.T, o sample.Options) *history {
	h := &history{written: write(t, o), sound: map[bool]*reading{}}
	for _, o.Moment = range []sample.Moment{sample.BeforeDeletions, sample.BeforeShadow, sample.BeforeGrowth} {
		h.moments = append(h.moments, write(t, o))
	}
	o.Moment, o.Seed = sample.Now, o.Seed+1000
	h.foreign = write(t, o)
	for _, bare := range []bool{false, true} {
		h.sound[bare] = read(t, h.lay(t, bare), h.indexes())
	}
	return h
}

// write also fails unless the sound catalog reads just as it was written.
func write(t *testing.T, o sample.Options) *written {
	w := &written{
		Options: o,
		files:   map[string][]byte{},
		records: map[string][]term{},
		texts:   map[textID][]string{},
		states:  map[copyID]sample.State{},
	}
	o.Record = func(r sample.Record) {
		w.records[r.File] = append(w.records[r.File], term{key: fmt.Sprintf("%X", r.Key), pid: r.Pid, start: r.StreamBit, bits: r.Bits})
	}
	o.Indexed = func(text sample.Text) {
		id := copyID{text.Component, text.Doc}
		w.texts[textID{id, text.Pid}], w.states[id] = strings.Split(text.Text, " "), text.State
	}
	dir := t.TempDir()
	must(t, sample.Write(t.Context(), dir, o))
	entries, err := os.ReadDir(dir)
	must(t, err)
	for _, e := range entries {
		w.names = append(w.names, e.Name())
		w.files[e.Name()], err = os.ReadFile(filepath.Join(dir, e.Name()))
		must(t, err)
	}

	r := read(t, dir, w.indexes())
	for name, records := range w.records {
		if !slices.EqualFunc(records, r.terms[name], func(a, b term) bool {
			return a.key == b.key && a.pid == b.pid && a.start == b.start && !b.partial && w.hasWords(name, b)
		}) {
			t.Fatalf("%v: the records of %s are not read as they were written", w, name)
		}
		w.records[name] = r.terms[name]
	}
	var found result
	found.compareDocuments(r, w, w)
	if len(found.wrong) > 0 || len(r.findings) > 0 || len(r.documents) != len(w.texts) {
		t.Fatalf("%v: %d of %d texts are read, with %v and %v", w, len(r.documents), len(w.texts), found.wrong, r.findings)
	}
	return w
}

// hasWords reports whether a record's token is at each of its positions, if it is a word's.
func (w *written) hasWords(file string, r term) bool {
	return r.kind != "content" || stem(file) == sample.MergeTarget || !slices.ContainsFunc(r.postings, func(p posting) bool {
		words := w.texts[textID{copyID{stem(file), p.doc}, r.pid}]
		return p.position > 0 && wordAt(words, p.position) != r.text
	})
}

// extent returns the DWORDs that hold a record, as offsets in its file.
func (w *written) extent(r term) (from, to int) {
	fileBit := sample.FileBit
	if w.Version == sample.ServerVersion {
		fileBit = sample.ServerFileBit
	}
	first, _ := fileBit(r.start)
	last, _ := fileBit(r.start + r.bits - 1)
	return int(first &^ 3), int(last | 3 + 1)
}

// hasRecordsOf reports whether some bytes are those of an index, up to its slack.
func (w *written) hasRecordsOf(index string, data []byte) bool {
	records := w.records[index]
	if records == nil {
		return false
	}
	_, end := w.extent(records[len(records)-1])
	return bytes.HasPrefix(data, w.files[index][:end])
}

func wordAt(words []string, position uint32) string {
	if position == 0 || int(position) > len(words) {
		return ""
	}
	return words[position-1]
}

func (w *written) String() string {
	return fmt.Sprintf("%#x of %d KiB", w.Version, w.Size>>10) +
		[...]string{"", " before deletions", " before the shadow", " before growth"}[w.Moment]
}

func (w *written) indexes() []string {
	return slices.DeleteFunc(slices.Clone(w.names), func(name string) bool { return w.records[name] == nil })
}

func (w *written) matching(files *regexp.Regexp) []string {
	return slices.DeleteFunc(slices.Clone(w.names), func(name string) bool { return !files.MatchString(name) })
}

// lay puts the catalog into a new folder.
func (w *written) lay(t *testing.T, bare bool) string {
	dir := t.TempDir()
	for name, data := range w.files {
		if !bare || !directories.MatchString(name) {
			put(t, dir, name, data)
		}
	}
	return dir
}

// put writes a file, or removes it if data is nil.
func put(t *testing.T, dir, name string, data []byte) {
	path := filepath.Join(dir, name)
	must(t, os.RemoveAll(path))
	if data != nil {
		must(t, os.WriteFile(path, data, 0o600))
	}
}

func stem(name string) string {
	before, _, _ := strings.Cut(name, ".")
	return before
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
