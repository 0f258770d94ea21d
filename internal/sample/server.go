package sample

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"
)

// FreshLog is the storage in which Index Server notes where the current copy
// of each changed document is.
const FreshLog = "CiFLfffd"

// The property ids that Index Server's samples have for PidName, PidBody and PidTitle.
const (
	ServerPidName     = 11
	ServerPidContents = 20
	ServerPidTitle    = 4097
)

var serverPids = map[uint32]uint32{PidName: ServerPidName, PidBody: ServerPidContents, PidTitle: ServerPidTitle}

// ServerDemo writes the demo's documents, undamaged, as a catalog of Index Server.
func ServerDemo(dir string) error {
	return fill(dir, func(out *output) {
		w := &catalog{output: out, ctx: context.Background(), Options: Options{Version: ServerVersion}}
		w.master, w.shadow = demoComponent(masterID, Master), demoComponent(shadowID, Shadow)
		w.writeServer()
	})
}

// ServerCorpus is DemoCorpus for ServerDemo. The fresh log lists every document
// but the master's fresh ones.
func ServerCorpus() []Text {
	corpus := DemoCorpus()
	for i, t := range corpus {
		corpus[i].Pid, corpus[i].Text = serverPids[t.Pid], strings.ToUpper(t.Text)
	}
	slices.SortFunc(corpus, func(a, b Text) int {
		return cmp.Or(cmp.Compare(a.Component, b.Component), cmp.Compare(a.Doc, b.Doc), cmp.Compare(a.Pid, b.Pid))
	})
	return corpus
}

// refusedByServer returns an error if an option has no meaning in version 0x20.
func (o Options) refusedByServer() error {
	for _, option := range []struct {
		set  bool
		name string
	}{
		{o.Anchor, "anchor text catalog"},
		{o.Diacritics, "keys that are sensitive to diacritics"},
		{o.Merge != NoMerge, "merge log"},
		{o.Scheme != MixedSchemes, "document sets, and so no scheme"},
		{o.Readings != Readings{}, "second readings"},
		{o.Dialect != Dialect{}, "dialects"},
	} {
		if option.set {
			return errors.New("a sample of version 0x20 (Index Server) has no " + option.name)
		}
	}
	kinds := []string{"zero-page", "torn-page", "foreign-page", "text-page", "truncate", "bit-flip", "missing-directory", "interrupted"}
	if o.Damage != "" && !slices.Contains(kinds, o.Damage) {
		return fmt.Errorf("damage %q does not apply to version 0x20 (Index Server): the kinds for it are %s", o.Damage, strings.Join(kinds, ", "))
	}
	return nil
}

// writeServer writes the master, the shadow, the index table and the fresh log.
func (w *catalog) writeServer() {
	// The types are those that a real table has beside such ids.
	const present, unknown, free = 1, 4, 11
	w.table = Storage{Version: ServerVersion}
	w.table.Plain(indexRecord(unknown, ServerVersion, 0, noIndex, 0))
	for _, c := range w.components() {
		w.table.Plain(indexRecord(present, ServerVersion, c.id, c.id, c.docIDMax))
		w.table.Plain(indexRecord(free, ServerVersion, 0xFFFFFFFF, 0xFFFE0000, 0))
		w.serverComponent(c)
	}
	w.storage(IndexTable, &w.table)

	log := Storage{Version: ServerVersion, Primary: 1}
	newer := w.newer()
	for _, doc := range slices.Backward(newer) { // a real log is in no order
		log.Plain(Words(doc, shadowID))
	}
	for doc := range w.master.documents() {
		if _, replaced := slices.BinarySearch(newer, doc); w.master.outdated(doc) && !replaced {
			log.Plain(Words(doc, 0xFFFF00FE+doc%2))
		}
	}
	w.storage(FreshLog, &log)
}

func (w *catalog) serverComponent(c *component) {
	file := w.create(c.file(".ci"))
	if file == nil {
		return
	}
	x := &serverIndex{file: file, top: c.docIDMax, report: w.Record, last: Record{File: c.file(".ci")}}
	if c == w.master {
		x.report = w.noteMaster()
	}
	for r := range serverRecords(c) {
		before := x.dropped
		x.record(r)
		if x.dropped != before && c == w.master {
			x.err = cmp.Or(x.err, w.masterProgress(x.Len()))
		}
		if x.err != nil {
			break
		}
	}
	x.finish()
	w.fail(x.err)
	w.write(c.file(".dir"), ServerDirectory(x.entries))
}

// serverBytes returns the size of a component's records.
func serverBytes(c *component) int64 {
	x := serverIndex{file: io.Discard, top: c.docIDMax}
	for r := range serverRecords(c) {
		x.record(r)
	}
	return x.Len() / 8
}

// serverRecords yields a component's records in order: words, then property
// values. One in five has Exact 0.
func serverRecords(c *component) iter.Seq[ServerRecord] {
	words := serverWords(c)
	if _, made := c.contents.(*generated); !made { // a real word may sort elsewhere in upper case
		words = slices.Values(slices.SortedStableFunc(words, func(a, b ServerRecord) int { return bytes.Compare(a.Key, b.Key) }))
	}
	return func(yield func(ServerRecord) bool) {
		r := seeded(uint64(c.id), 'x')
		for _, part := range []iter.Seq[ServerRecord]{words, serverValues(c)} {
			for record := range part {
				if bound := len(record.Documents) + 1 + r.below(3); r.below(5) == 0 && bound <= int(c.docIDMax) {
					record.Bound = bound
				}
				if !yield(record) {
					return
				}
			}
		}
	}
}

// serverWords yields the records of each word, by pid.
func serverWords(c *component) iter.Seq[ServerRecord] {
	return func(yield func(ServerRecord) bool) {
		var word []ServerRecord
		flush := func() bool {
			slices.SortFunc(word, func(a, b ServerRecord) int { return cmp.Compare(a.Pid, b.Pid) })
			return !slices.ContainsFunc(word, func(r ServerRecord) bool { return !yield(r) })
		}
		for p := range c.lists() {
			r := ServerRecord{Key: ServerKey(strings.ToUpper(keyText(p.key))), Pid: serverPids[c.pids()[p.property]], Documents: serverDocuments(p)}
			if len(word) > 0 && !bytes.Equal(word[0].Key, r.Key) {
				if !flush() {
					return
				}
				word = word[:0]
			}
			word = append(word, r)
		}
		flush()
	}
}

func serverDocuments(p *postings) []ServerDocument {
	total := 0
	for _, count := range p.counts {
		total += int(count)
	}
	docs, positions := make([]ServerDocument, len(p.docs)), make([]uint16, total)
	for i, count := range p.counts {
		length := p.positions(i, positions[:count])
		docs[i] = ServerDocument{p.docs[i], max(1, uint32(length)/512), positions[:count]}
		positions = positions[count:]
	}
	return docs
}

// serverValues yields records that hold made-up values of two properties. Their
// keys have the shape of real ones: a type, the pid, and two more bytes.
func serverValues(c *component) iter.Seq[ServerRecord] {
	const values = 4
	first := []uint16{1}
	return func(yield func(ServerRecord) bool) {
		for _, property := range []struct {
			kind byte
			pid  uint32
		}{{0x14, 13}, {0x40, 15}} {
			for value := range uint64(values) {
				r := ServerRecord{Key: append(binary.BigEndian.AppendUint32([]byte{property.kind}, property.pid), 0x0E, byte(value)), Pid: property.pid}
				for doc := range c.documents() {
					if mix(uint64(doc)<<8|uint64(property.kind))%values == value {
						r.Documents = append(r.Documents, ServerDocument{doc, 1, first})
					}
				}
				if len(r.Documents) > 0 && !yield(r) {
					return
				}
			}
		}
	}
}
