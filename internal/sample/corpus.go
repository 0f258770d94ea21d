package sample

import (
	_ "embed"
	"iter"
	"maps"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// State tells whether a component's copy of a document is the current one.
type State string

// A replaced document has a newer copy in the shadow; a deleted one has none.
const (
	Fresh    State = "fresh"
	Replaced State = "replaced"
	Deleted  State = "deleted"
)

// Text is one property of one document.
type Text struct {
	Component string
	Doc       uint32
	State     State
	Pid       uint32
	Text      string // as the index has it: normalized tokens, one space apart
	Original  string // only in the demo
}

// DemoCorpus returns all that the demo indexes, by component, document and pid.
func DemoCorpus() []Text {
	var corpus []Text
	for _, d := range demoDocuments() {
		for property, pid := range demoPids {
			text := d.texts[property]
			corpus = append(corpus, Text{d.component, d.id, d.state, pid, strings.Join(tokenize(text), " "), text})
		}
	}
	return corpus
}

// Each document in these files is a line "folder | title", then its body on one
// line, then a blank line. A heading in master.txt may end in "| deleted". A
// document in shadow.txt replaces the one in master.txt with the same title.
var (
	//go:embed demo/master.txt
	masterText string
	//go:embed demo/shadow.txt
	shadowText string

	demoPids = []uint32{PidBody, PidTitle, PidName}
)

const demoProperties = 3

type document struct {
	component string
	id        uint32
	state     State
	folder    int
	texts     [demoProperties]string // in the order of demoPids
}

// demoDocuments returns the master's documents, then the shadow's, each by id.
// Callers must not change the result.
var demoDocuments = sync.OnceValue(func() []document {
	master, shadow := parseDocuments(Master, masterText), parseDocuments(Shadow, shadowText)
	for i := range master {
		master[i].id = uint32(i + 1)
	}
	last := uint32(len(master))
	for i, d := range shadow {
		if old := slices.IndexFunc(master, func(m document) bool { return m.texts[1] == d.texts[1] }); old >= 0 {
			master[old].state, shadow[i].id = Replaced, master[old].id
		} else {
			last++
			shadow[i].id = last
		}
	}
	slices.SortFunc(shadow, func(a, b document) int { return int(a.id) - int(b.id) })
	return append(master, shadow...)
})

func parseDocuments(component, text string) []document {
	var docs []document
	for entry := range strings.SplitSeq(strings.TrimSpace(strings.ReplaceAll(text, "\r", "")), "\n\n") {
		heading, body, _ := strings.Cut(entry, "\n")
		heading, deleted := strings.CutSuffix(heading, " | deleted")
		folder, title, _ := strings.Cut(heading, " | ")
		name := strings.Join(tokenize(title), "_") + ".docx"
		d := document{component: component, state: Fresh, texts: [...]string{body, title, name}}
		d.folder = slices.IndexFunc(folders, func(path string) bool { return strings.HasPrefix(path, folder) })
		if deleted {
			d.state = Deleted
		}
		docs = append(docs, d)
	}
	return docs
}

// tokenize splits text into normalized words. A file name is one word.
func tokenize(text string) []string {
	if strings.HasSuffix(text, ".docx") {
		return []string{text}
	}
	return strings.FieldsFunc(fold(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// inverted is the contents of a few real documents, held in memory.
type inverted struct {
	docs    map[uint32]document
	lengths map[uint32][demoProperties]uint16
	terms   map[string]*[demoProperties][]occurrences
}

type occurrences struct {
	doc       uint32
	positions []uint16
}

// invert indexes documents that are in order of id.
func invert(docs []document) *inverted {
	v := &inverted{map[uint32]document{}, map[uint32][demoProperties]uint16{}, map[string]*[demoProperties][]occurrences{}}
	for _, d := range docs {
		var lengths [demoProperties]uint16
		for property, text := range d.texts {
			for _, word := range tokenize(text) {
				lengths[property]++
				if v.terms[word] == nil {
					v.terms[word] = new([demoProperties][]occurrences)
				}
				list := v.terms[word][property]
				if len(list) == 0 || list[len(list)-1].doc != d.id {
					list = append(list, occurrences{doc: d.id})
				}
				last := &list[len(list)-1]
				last.positions = append(last.positions, lengths[property])
				v.terms[word][property] = list
			}
		}
		v.docs[d.id], v.lengths[d.id] = d, lengths
	}
	return v
}

func (v *inverted) pids() []uint32 { return demoPids }

func (v *inverted) ids() iter.Seq[uint32] { return slices.Values(slices.Sorted(maps.Keys(v.docs))) }

func (v *inverted) length(property int, doc uint32) uint16 { return v.lengths[doc][property] }

func (v *inverted) folder(doc uint32) int { return v.docs[doc].folder }

// lists relies on UTF-8 and UTF-16 sorting alike, as they do below U+D800.
func (v *inverted) lists() iter.Seq[*postings] {
	return func(yield func(*postings) bool) {
		for _, word := range slices.Sorted(maps.Keys(v.terms)) {
			key := contentKey(word, false)
			for property, list := range v.terms[word] {
				p := postings{key: key, property: property, positions: func(i int, into []uint16) uint16 {
					copy(into, list[i].positions)
					return v.length(property, list[i].doc)
				}}
				for _, o := range list {
					p.docs, p.counts = append(p.docs, o.doc), append(p.counts, uint16(len(o.positions)))
				}
				if len(list) > 0 && !yield(&p) {
					return
				}
			}
		}
	}
}
