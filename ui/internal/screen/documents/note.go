package documents

import (
	"cmp"
	"strings"

	"cifoscope/annotate"
	"cifoscope/ui/internal/casefile"
	"cifoscope/ui/internal/screen/notes"
)

// note writes a note on the word under the cursor or, from the list, on the document. That one
// lies on its first hit or word, or in FIXML on its element.
func (s *Screen) note() {
	it := s.text.item
	subject := notes.Subject{Path: it.File, Span: annotate.Bytes(it.Offset, 1), Field: cmp.Or(it.ContentID, "a document")}
	if it.Numbered() {
		subject.Span, subject.Field = annotate.Span{}, casefile.DocumentField(it.ID)
	}
	switch _, word := s.text.word(); {
	case word != nil && s.focus == textPane && s.text.proof == nil:
		subject.Field += `, at "` + word.Text + `"`
		if it.Numbered() {
			subject.Path, subject.Span = cmp.Or(word.File, it.File), word.Span
		}
	case !it.Numbered():
	case len(it.Hits) > 0:
		subject.Path, subject.Span = cmp.Or(it.Hits[0].File, it.File), it.Hits[0].Span
	case word != nil:
		subject.Path, subject.Span = cmp.Or(word.File, it.File), word.Span
	}
	notes.Write(s.sh, subject)
}

// aroundFirstHit returns the words around an item's first hit: from the search or, in a large
// catalog, from the text once that has been read.
func (s *Screen) aroundFirstHit(it *item) (before, match, after string) {
	const wordsBefore, longest = 3, 400
	h := &it.Hits[0]
	e := cmp.Or(h.Accented, h.Excerpt)
	if e.Text != "" {
		lead := strings.Fields(e.Text[:e.Offset])
		lead = append(lead[max(len(lead)-wordsBefore, 0):], "")
		return strings.Join(lead, " "), e.Match, e.Text[e.Offset+len(e.Match):]
	}
	if read := s.texts[idOf(it, 0)]; read != nil {
		for _, t := range read.texts {
			for i, w := range t.Words {
				if t.Pid == h.Pid && w.Position == h.Position {
					rest := t.Text[w.Offset+len(w.Text):]
					return t.Text[t.Words[max(i-wordsBefore, 0)].Offset:w.Offset], w.Text, strings.ToValidUTF8(rest[:min(len(rest), longest)], "")
				}
			}
		}
	}
	return "", e.Match, ""
}
