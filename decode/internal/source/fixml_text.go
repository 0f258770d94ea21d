package source

import (
	"iter"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/query"
	"cifoscope/internal/words"
)

// pieceWords is the most that a piece of a context has, if it comes with its words.
const pieceWords = 1 << 16

// Searchable returns the texts of an item of FIXML that a query is held against:
// its id, and then its contexts, numbered from 1.
func Searchable(id string, contexts []document.Text) []document.Text {
	texts := append([]document.Text{{Context: "contentid", Text: id}}, contexts...)
	for i := range texts {
		texts[i].Pid = uint32(i)
	}
	return texts
}

// withWords yields texts with their words, as a query counts them.
func withWords(texts []document.Text, offset int64) iter.Seq[document.Text] {
	return func(yield func(document.Text) bool) {
		for _, t := range texts {
			if !yieldPieces(t, annotate.Bytes(offset, 0), yield) {
				return
			}
		}
	}
}

func yieldPieces(t document.Text, at annotate.Span, yield func(document.Text) bool) bool {
	whole := t.Text
	from, position := 0, uint32(0)
	for start, end := range wordsOf(whole) {
		if len(t.Words) == pieceWords {
			t.Text = whole[from:start]
			t.Continues = true
			if !yield(t) {
				return false
			}
			from = start
			t.Words = nil
		}
		position++
		t.Words = append(t.Words, document.Word{Text: whole[start:end], Offset: start - from, Position: position, Span: at})
	}
	t.Text = whole[from:]
	t.Continues = false
	return t.Text == "" || yield(t)
}

// wordsOf yields the start and the end of each word.
func wordsOf(text string) iter.Seq2[int, int] {
	return func(yield func(start, end int) bool) {
		at := 0
		for phrase := range strings.SplitSeq(text, query.PhraseBreak) {
			for start, end := words.Next(phrase, 0); start < end; start, end = words.Next(phrase, end) {
				if !yield(at+start, at+end) {
					return
				}
			}
			at += len(phrase) + len(query.PhraseBreak)
		}
	}
}
