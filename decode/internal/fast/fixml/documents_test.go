package fixml

import (
	"strings"
	"testing"

	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/fast/xmltext/xmltest"
	"cifoscope/decode/internal/format"
)

func TestTheTreeShowsSIDs(t *testing.T) {
	const users = "winaebaaaaaaaaakiaaaaaccaqaaa"
	xmltest.Want(t, edited(t, "", "9wincccc", "9"+users), "Deny", `S-1-5-32-545 · BUILTIN\Users · "9`+users+`"`)
	for _, entry := range []string{users[:len(users)-2], users + "aaaaaa", users[:len(users)-1] + "b", "win"} {
		if p := principalOf(entry); p != (document.Principal{ID: entry}) {
			t.Errorf("%s is taken for %v", entry, p)
		}
	}
}

func FuzzDocuments(f *testing.F) {
	f.Add(sound)
	f.Add(collect(strings.Repeat(sound[strings.Index(sound, "<document"):], 2)))
	f.Fuzz(func(t *testing.T, text string) {
		src := cursor.Source{ReaderAt: strings.NewReader(text), Size: int64(len(text))}
		d, err := OpenDocuments(t.Context(), &format.Input{Source: src})
		if err != nil {
			return
		}
		if d.Source != nil {
			src = *d.Source
			defer func() { _ = d.Close() }()
		}
		last := int64(-1)
		Documents(cursor.New(t.Context(), src, src.Whole()), d, true, func(doc *Document) bool {
			if doc.Offset <= last {
				t.Errorf("the document at %d follows that at %d", doc.Offset, last)
			}
			last = doc.Offset
			return true
		})
	})
}
