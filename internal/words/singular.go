package words

import (
	"slices"
	"strings"
)

// What messages count, what they say of it first, and the verbs that follow.
var (
	nouns = []string{
		"bits", "bytes", "DWORDs", "pages", "records", "keys", "documents", "ids", "hints", "entries", "tokens", "positions", "files",
		"words", "values",
	}
	adjectives = []string{"stored", "valid", "unused", "inflated", "fresh", "outdated", "directory", "more"}
	verbs      = map[string]string{
		"are":     "is",
		"were":    "was",
		"have":    "has",
		"hold":    "holds",
		"follow":  "follows",
		"inflate": "inflates",
		"seem":    "seems",
	}
)

// Singular rewords the text that follows the number 1, as in "bytes are left".
// What it does not know for a counted noun or its verb stays as it is.
func Singular(text string) string {
	parts := strings.SplitAfterN(text, " ", 4)
	word := func(i int) string {
		if i >= len(parts) {
			return ""
		}
		return strings.TrimRight(parts[i], " ,;:.)")
	}
	i := 0
	if slices.Contains(adjectives, word(i)) {
		i++
	}
	if noun := word(i); slices.Contains(nouns, noun) {
		one, rest := strings.Replace(strings.TrimSuffix(noun, "s"), "entrie", "entry", 1), parts[i][len(noun):]
		parts[i] = one + rest
		if rest != " " {
			return strings.Join(parts, "") // the clause ends here
		}
		i++
	}
	if verb, ok := verbs[word(i)]; ok {
		parts[i] = verb + parts[i][len(word(i)):]
	}
	return strings.Join(parts, "")
}
