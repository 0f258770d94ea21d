// Package glossary defines the words that the rest of the program uses, for the tour, the
// explanation pane and the command explain.
package glossary

import (
	"regexp"
	"slices"
	"strings"
)

// An Entry defines a word in a sentence.
type Entry struct{ Word, Definition string }

// Entries uses no word before it is defined.
var Entries = []Entry{
	{"token", "A token is a word as the index keeps it: in one letter case, without punctuation."},
	{"pid", "A pid is the number of a property, which is a part of a document such as its title or contents."},
	{"posting", "A posting says that one document has a token, and at which positions."},
	{"catalog", "A catalog is the folder that holds all of a search engine's index."},
	{"component", "A component is a part of a catalog: a set of files for some of the documents, written once and then kept."},
	{"master", "The master is the big component, with most documents."},
	{"shadow", "A shadow is a small component, with documents that were added or changed since."},
	{"merge", "A merge writes several components into one new one, and drops outdated documents."},
	{"generation", "A generation is a component of the index of Windows 10 or 11. Its number names it."},
	{"void", "To void a document, or one of its properties, a generation lists it as no longer holding in the older ones."},
}

// Define returns the definitions of some words, as a text.
func Define(words ...string) string {
	var sentences []string
	for _, e := range Entries {
		if slices.Contains(words, e.Word) {
			sentences = append(sentences, e.Definition)
		}
	}
	return strings.Join(sentences, " ")
}

var word = regexp.MustCompile(`[a-z]+`)

// In returns the entries whose words a text uses.
func In(text string) (used []Entry) {
	words := word.FindAllString(strings.ToLower(text), -1)
	for _, e := range Entries {
		if slices.Contains(words, e.Word) || slices.Contains(words, e.Word+"s") {
			used = append(used, e)
		}
	}
	return used
}
