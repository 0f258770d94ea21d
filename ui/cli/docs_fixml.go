package cli

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"cifoscope/decode"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/safe"
	"cifoscope/ui/internal/sheet"
)

// How the documents of FIXML are printed.

var (
	fixmlListColumns = []string{"file", "id", "collection", "allow", "deny", "other_access", "partial"}
	fixmlTextColumns = append(slices.Clone(fixmlListColumns), "catalog", "context", "text", "continues")
)

// printFIXML prints the documents of the FIXML in or below a path, and reports whether there is any.
// If they are to be left out, it only says so.
func (l *documentLister) printFIXML(ctx context.Context, path string, leftOut bool) (found bool) {
	ctx, done := l.working(ctx, "reading the FIXML of "+path)
	defer done()
	columns := fixmlTextColumns
	if l.list {
		columns = fixmlListColumns
	}
	options := decode.FIXMLOptions{NoText: l.list, Checked: func(r decode.Result) {
		found = true
		for _, p := range inferred(r.Parameters) {
			l.notice("%s: %s", r.Path, describeParameter(p))
		}
		l.sayResult(r)
	}}
	if leftOut {
		options = decode.FIXMLOptions{NoText: true}
	}
	for d, err := range decode.FIXMLDocuments(ctx, path, l.open, options) {
		switch found = found || err == nil; {
		case err != nil && leftOut:
			continue
		case err != nil:
			l.failed(ctx, err)
			continue
		case leftOut:
			l.notice("FIXML, such as %s, is left out beside a catalog; name its folder alone", d.File)
			return false
		case l.filter.Doc != 0 || l.filter.DeletedOnly || l.filter.Component != "" || l.pids != nil:
			l.notice("the FIXML of %s is left out: it has no numbers, states, components or pids to select by (see --contentid)", path)
			return true
		case !strings.Contains(strings.ToLower(d.ID), strings.ToLower(l.contentID)):
			continue
		case l.json:
			l.printFIXMLRows(&d)
		case !l.csv:
			l.printFIXMLText(&d)
		default:
			l.startCSV(columns)
			l.printFIXMLCells(&d)
		}
		l.printed = true
	}
	return found
}

// contextsOf gives a document with no text one row all the same.
func contextsOf(d *decode.FIXMLDocument) []decode.FIXMLContext {
	if len(d.Contexts) == 0 {
		return []decode.FIXMLContext{{}}
	}
	return d.Contexts
}

func (l *documentLister) printFIXMLRows(d *decode.FIXMLDocument) {
	head := appendPath([]byte{'{'}, l.scratch.hide(d.File))
	head = appendText(head, `,"id":`, d.ID)
	head = appendText(head, `,"collection":`, d.Collection)
	head = appendNumber(head, `,"offset":`, d.Offset)
	if d.Partial {
		head = append(head, `,"partial":true`...)
	}
	for i, c := range contextsOf(d) {
		b := append(l.out.buf, head...)
		if i == 0 { // a list may be long, and so may the rows be many
			b = appendAccess(b, d)
		}
		if !l.list {
			b = appendText(appendText(b, `,"catalog":`, c.Catalog), `,"context":`, c.Name)
			b = appendJSON(append(b, `,"text":`...), c.Text)
		}
		l.out.buf = append(b, '}')
		l.out.endLine()
	}
}

func appendAccess(b []byte, d *decode.FIXMLDocument) []byte {
	if !d.HasAccessList {
		return b
	}
	id := func(b []byte, p decode.Principal) []byte { return appendJSON(b, p.ID) }
	for i, list := range [][]decode.Principal{d.Allow, d.Deny} {
		if b = append(b, [...]string{`,"allow":`, `,"deny":`}[i]...); len(list) == 0 {
			b = append(b, "[]"...)
		}
		b = appendList(b, "", list, id)
	}
	b = appendList(b, `,"other_access":`, d.OtherAccess, appendJSON)
	named := slices.DeleteFunc(slices.Concat(d.Allow, d.Deny), func(p decode.Principal) bool { return p.Name == "" })
	return appendList(b, `,"well_known":`, named, func(b []byte, p decode.Principal) []byte {
		return append(appendText(appendText(b, `{"sid":`, p.ID), `,"name":`, p.Name), '}')
	})
}

func (l *documentLister) printFIXMLCells(d *decode.FIXMLDocument) {
	cells := []string{l.scratch.hide(d.File), d.ID, d.Collection, label.Principals(d.Allow), label.Principals(d.Deny), strings.Join(d.OtherAccess, ", "), strconv.FormatBool(d.Partial)}
	if l.list {
		l.out.csvRow(cells...)
		return
	}
	for _, c := range contextsOf(d) {
		for text, more := range sheet.Pieces(c.Text) {
			l.out.csvRow(append(cells, c.Catalog, c.Name, text, strconv.FormatBool(more))...)
		}
	}
}

func (l *documentLister) printFIXMLText(d *decode.FIXMLDocument) {
	heading := l.console.bold(cmp.Or(safe.Text(d.ID), "a document with no id")) + " in " + l.plain(d.File)
	if d.Partial {
		heading += " (partial)"
	}
	var parts []string
	add := func(label, text string) {
		if text != "" {
			parts = append(parts, label+": "+safe.Text(text))
		}
	}
	add("collection", d.Collection)
	add("allow", label.Principals(d.Allow))
	add("deny", label.Principals(d.Deny))
	add("other access entries", strings.Join(d.OtherAccess, ", "))
	if l.list {
		l.out.line("%s", strings.Join(append([]string{heading}, parts...), " · "))
		return
	}
	l.printHeading(heading, parts)
	for _, c := range d.Contexts {
		l.printProperty(safe.Text(c.Catalog+"/"+c.Name), c.Text)
	}
}
