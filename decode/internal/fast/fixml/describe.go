package fixml

import (
	"cmp"
	"slices"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/fast/xmltext"
	"cifoscope/internal/words"
)

// The summaries of folded elements.

const glimpse = 1 << 10 // bytes of text that a summary looks at

func join(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), " · ")
}

func describeDocument(c *cursor.Cursor, e *xmltext.Element) string {
	var id, collection string
	for meta := range e.Children(c, xmltext.Glance) {
		if meta == nil || meta.Type != catalog || meta.Attr("name") != "meta" {
			continue
		}
		for field := range meta.Children(c, xmltext.Glance) {
			switch {
			case field == nil:
			case field.Attr("name") == "contentid" && id == "":
				id = previewAs(field.ValueWith(c, longestValue, original), xmltext.QuoteID)
			case field.Attr("name") == "collection" && collection == "":
				collection = "collection " + preview(c, field)
			}
		}
		break
	}
	return join(id, collection, xmltext.Name(e.Attr("lang")))
}

var catalogUses = map[string]string{
	"bt1": "text properties", "bi1": "numeric properties", "meta": "identity",
	"anchortext": "text of links to it", "assocqueries": "queries that led to it",
}

func describeCatalog(c *cursor.Cursor, e *xmltext.Element) string {
	name := e.Attr("name")
	use := catalogUses[name]
	if strings.HasPrefix(name, "bcat") {
		use = "full text"
	}
	return join(xmltext.Name(name), use, e.Count(c, "context"))
}

func describeContext(c *cursor.Cursor, e *xmltext.Element) string {
	if e.Has("numOccs") {
		return join(describeNamed(c, e), "× "+xmltext.Name(e.Attr("numOccs")))
	}
	return describeNamed(c, e)
}

func describeNamed(c *cursor.Cursor, e *xmltext.Element) string {
	name := e.Attr("name")
	if isAccessList(e) {
		return join(name, describeAccess(e.Value(c, longestValue)))
	}
	return join(xmltext.Name(name), preview(c, e))
}

func describeAccess(v xmltext.Value) string {
	counts := map[*annotate.Field]int64{}
	for entry := range strings.FieldsSeq(strings.ReplaceAll(v.Text, breakText, " ")) {
		counts[accessKind(entry)]++
	}
	var parts []string
	if counts[everyoneField] > 0 {
		parts = append(parts, "open to all")
	}
	for i, kind := range []*annotate.Field{allowField, denyField, accessField} {
		if n := counts[kind]; n > 0 {
			parts = append(parts, words.Number(n)+[]string{" allowed", " denied", " other"}[i])
		}
	}
	if !v.Whole {
		parts = append(parts, "…")
	}
	return "access list: " + cmp.Or(strings.Join(parts, ", "), "empty")
}

// preview quotes the start of an element's text, as the item had it.
func preview(c *cursor.Cursor, e *xmltext.Element) string {
	return previewAs(e.ValueWith(c, glimpse, original), xmltext.Quote)
}

func previewAs(v xmltext.Value, quote func(string) string) string {
	text := bare(v.Text)
	if text == "" && !v.Cut {
		return "empty"
	}
	if v.Cut {
		text += "…"
	}
	return quote(text)
}

// original picks the item's own word from the text of an a element.
func original(text string) string {
	for word := range strings.FieldsSeq(text) {
		if word, ok := strings.CutSuffix(word, "T"); ok {
			return word
		}
	}
	return text
}

func describeStems(c *cursor.Cursor, e *xmltext.Element) string {
	text := e.Value(c, glimpse).Text
	var forms []string
	for word := range strings.FieldsSeq(text) {
		if word, ok := strings.CutSuffix(word, "L"); ok {
			forms = append(forms, word)
		}
	}
	if forms == nil {
		return xmltext.Quote(original(text))
	}
	return xmltext.Quote(original(text)) + " · stems " + xmltext.Quote(strings.Join(forms, " "))
}

func describeSep(_ *cursor.Cursor, e *xmltext.Element) string {
	return "a gap of " + xmltext.Name(cmp.Or(e.Attr("num"), "1"))
}

func vectorUse(name string) string {
	switch name[:min(len(name), 4)] {
	case "batv":
		return "sort key"
	case "bavn":
		return "refiner"
	}
	return ""
}

func describeVector(c *cursor.Cursor, e *xmltext.Element) string {
	values := e.List(c, func(value *xmltext.Element) string { return preview(c, value) })
	return join(xmltext.Name(e.Attr("name")), vectorUse(e.Attr("name")), cmp.Or(values, "no value"))
}
