package sample

import (
	"slices"
	"strings"
)

// tellTexts passes what is about to be indexed to w.Indexed. It holds all of it in memory.
func (w *catalog) tellTexts() {
	if w.Indexed == nil {
		return
	}
	newer := w.newer()
	for _, c := range w.components() {
		words := wordsOf(c)
		for doc := range c.documents() {
			t := Text{Component: c.file(""), Doc: doc, State: Fresh}
			if _, replaced := slices.BinarySearch(newer, doc); c.outdated(doc) && replaced {
				t.State = Replaced
			} else if c.outdated(doc) {
				t.State = Deleted
			}
			for property, pid := range c.pids() {
				t.Pid, t.Text = pid, strings.Join(words[property][doc], " ")
				if w.Version == ServerVersion {
					t.Pid, t.Text = serverPids[pid], strings.ToUpper(t.Text)
				}
				if t.Text != "" {
					w.Indexed(t)
				}
			}
		}
	}
}

// wordsOf returns the tokens of each property of each document, in order.
func wordsOf(c *component) []map[uint32][]string {
	words := make([]map[uint32][]string, len(c.pids()))
	for property := range words {
		words[property] = map[uint32][]string{}
	}
	for p := range c.lists() {
		texts, word := words[p.property], keyText(p.key)
		for i, doc := range p.docs {
			positions := make([]uint16, p.counts[i])
			length := p.positions(i, positions)
			if texts[doc] == nil {
				texts[doc] = make([]string, length)
			}
			for _, position := range positions {
				texts[doc][position-1] = word
			}
		}
	}
	return words
}

// Bucket returns the MaxDocIDOccBucket of a property of some length.
func Bucket(length uint16) uint8 { return buckets[length] }
