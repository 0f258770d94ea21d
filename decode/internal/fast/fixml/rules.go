package fixml

import (
	"fmt"
	"slices"
	"strings"

	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/fast/xmltext"
)

// The rules of the prose, which the schema cannot express.

var (
	requiredCatalogs = []string{"bt1", "bi1", "meta", "anchortext", "assocqueries"}
	completeCatalogs = []string{"anchortext", "assocqueries"}
	metaContexts     = []string{"collection", "contentid"}
	accessContexts   = []string{"bcondocacl", "bcondocaclsystemid"}
)

// The marks of a document: a bit for each required catalog, then these, with a
// bit for each complete catalog.
const (
	textMarks   = 8  // bt1 has text of its property
	filledMarks = 10 // it has a context
	judgedMark  = 12 // one bit: the dialect is known
)

// The marks of a catalog. Each takes two bits, one for either name of a pair.
const (
	metaMarks   = 0 // the context is there, with a value
	accessMarks = 2 // the context is there
	openMarks   = 4 // and says "all"
	namedMarks  = 6 // the context of meta is there, with a value or not
)

func checkCollected(c *cursor.Cursor, _, child *xmltext.Element) {
	if child.Type != documentType {
		child.Flag(c, notDocument, "")
	}
}

func checkPart(c *cursor.Cursor, e, child *xmltext.Element) {
	judgeDialect(c, e, child)
	if !e.Unchecked {
		noteCatalog(c, e, child)
	}
}

func noteCatalog(c *cursor.Cursor, e, child *xmltext.Element) {
	name := child.Attr("name")
	i := slices.Index(requiredCatalogs, name)
	if i < 0 || child.Type != catalog {
		return
	}
	if name == "meta" && e.Marks&(1<<i) != 0 {
		child.Flag(c, repeatedIdentity, "the document has a further catalog meta")
	}
	e.Marks |= 1 << i
	if name == "bt1" {
		for field := range child.Children(c, xmltext.Glance) {
			if field == nil {
				break
			}
			if i := slices.Index(completeCatalogs, property(field.Attr("name"))); i >= 0 && bare(field.ValueWith(c, glimpse, original).Text) != "" {
				e.Marks |= 1 << (textMarks + i)
			}
		}
	} else if i := slices.Index(completeCatalogs, name); i >= 0 {
		for range child.Children(c, glimpse) {
			e.Marks |= 1 << (filledMarks + i)
			break
		}
	}
}

func requireCatalogs(c *cursor.Cursor, e *xmltext.Element) {
	var missing []string
	for i, name := range requiredCatalogs {
		if e.Marks&(1<<i) == 0 {
			missing = append(missing, name)
		}
	}
	if missing != nil && e.Holds(catalog) {
		e.Flag(c, missingCatalog, strings.Join(missing, ", "))
	}
	for i, name := range completeCatalogs {
		if e.Marks&(1<<(textMarks+i)) != 0 && e.Marks&(1<<(filledMarks+i)) == 0 && !slices.Contains(missing, name) {
			e.Flag(c, missingContext, fmt.Sprintf("the catalog %s has no context, although bcon%[1]s in bt1 has text", name))
		}
	}
}

func noteContext(c *cursor.Cursor, e, child *xmltext.Element) {
	if i := slices.Index(metaContexts, child.Attr("name")); i >= 0 {
		if e.Attr("name") == "meta" && e.Marks&(1<<(namedMarks+i)) != 0 {
			child.Flag(c, repeatedIdentity, fmt.Sprintf("the catalog meta gives a further %s, %s", metaContexts[i], preview(c, child)))
		}
		e.Marks |= 1 << (namedMarks + i)
		if v := child.Value(c, glimpse); !v.Whole || bare(v.Text) != "" {
			e.Marks |= 1 << (metaMarks + i)
		}
	}
	if i := slices.Index(accessContexts, child.Attr("name")); i >= 0 {
		v := child.Value(c, glimpse)
		if v.Whole || v.Cut { // or else it is damaged, and says nothing
			e.Marks |= 1 << (accessMarks + i)
		}
		if bare(v.Text) == everyone {
			e.Marks |= 1 << (openMarks + i)
		}
	}
}

func requireContexts(c *cursor.Cursor, e *xmltext.Element) {
	switch name := e.Attr("name"); {
	case !e.Holds(context) && !isComplete(name):
		e.Flag(c, missingContext, fmt.Sprintf("the catalog %s has no context", xmltext.Quote(name)))
	case name == "meta":
		for i, want := range metaContexts {
			if e.Marks&(1<<(metaMarks+i)) == 0 {
				e.Flag(c, missingContext, "the catalog meta gives no "+want)
			}
		}
	}
	if open := e.Marks >> openMarks & 3; e.Marks>>accessMarks&3 == 3 && (open == 1 || open == 2) {
		e.Flag(c, halfOpen, "")
	}
}

// isComplete reports whether a catalog indexes each phrase as one word.
func isComplete(catalog string) bool { return slices.Contains(completeCatalogs, catalog) }

func checkContext(c *cursor.Cursor, e *xmltext.Element) {
	in, name, mode := e.ParentAttr("name"), e.Attr("name"), e.Attr("xml:lang")
	switch {
	case isComplete(in) && mode != "complete":
		xmltext.Flag(c, notComplete, e.AttrSpan("xml:lang"), in)
	case e.Has("xml:lang") && mode != "space" && mode != "substring" && mode != "complete":
		xmltext.Flag(c, tokenization, e.AttrSpan("xml:lang"), xmltext.Quote(mode))
	}
	if !belongs(name, in) {
		xmltext.Flag(c, contextName, e.AttrSpan("name"),
			fmt.Sprintf("the context %s does not belong in the catalog %s", xmltext.Quote(name), xmltext.Quote(in)))
	}
	if !checkProperty(c, e, name) && in == "bi1" {
		checkNumeric(c, e)
	}
}

func belongs(context, catalog string) bool {
	switch {
	case isComplete(catalog):
		return strings.TrimPrefix(context, "c") == catalog || context == "canchocontext" && catalog == "anchortext"
	case catalog == "meta":
		return slices.Contains(metaContexts, context)
	case strings.HasPrefix(catalog, "bcat"):
		level, ok := strings.CutPrefix(context, "bconf")
		return ok && len(level) == 1 && level >= "1" && level <= "8"
	}
	return true
}

// property returns the managed property that a name stands for.
func property(name string) string {
	switch name[:min(len(name), 4)] {
	case "bcon", "batv", "bavn", "bsum", "bsrc":
		return name[4:]
	}
	return ""
}

func checkVectorName(c *cursor.Cursor, e *xmltext.Element) {
	if name := e.Attr("name"); vectorUse(name) == "" {
		xmltext.Flag(c, vectorName, e.AttrSpan("name"), xmltext.Quote(name))
	}
}

func requireValue(c *cursor.Cursor, e *xmltext.Element) {
	if !e.Holds(avField) {
		e.Flag(c, emptyVector, xmltext.Quote(e.Attr("name")))
	}
}

func checkURL(c *cursor.Cursor, e *xmltext.Element) {
	if name := e.Attr("name"); (name == "bconurl" || name == "bconurls") && e.Holds(stems) {
		e.Flag(c, stemmedURL, name)
	}
}
