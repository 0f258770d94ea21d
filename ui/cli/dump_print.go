package cli

import (
	"strconv"

	"cifoscope/annotate"
	"cifoscope/ui/internal/jsonl"
	"cifoscope/ui/internal/safe"
)

// A dumper prints nodes. It appends its lines by hand, for speed.
type dumper struct {
	out              *printer
	file             string // that each row names, if any
	names, encodings quoteCache
	path             []byte // the names down to the last node, each after a comma
	ends             []int  // in path, by depth
}

// A quoteCache keeps the JSON form of names that come again and again.
type quoteCache [64]struct {
	name   string
	quoted []byte
}

func (c *quoteCache) append(dst []byte, name string) []byte {
	if name == "" {
		return jsonl.AppendString(dst, name)
	}
	e := &c[(5*len(name)+int(name[0])+3*int(name[max(len(name)-2, 0)]))%len(c)]
	if e.name != name {
		e.name, e.quoted = name, jsonl.AppendString(e.quoted[:0], name)
	}
	return append(dst, e.quoted...)
}

var roleNames = [...]string{
	annotate.Record:    "record",
	annotate.Padding:   "padding",
	annotate.Slack:     "slack",
	annotate.Undecoded: "undecoded",
	annotate.Lost:      "lost",
}

func (d *dumper) printRow(v visit) {
	n, above := v.Node, 0
	if v.depth > 0 {
		above = d.ends[v.depth-1]
	}
	d.path = d.names.append(append(d.path[:above], ','), n.Field.Name)
	d.ends = append(d.ends[:v.depth], len(d.path))
	if v.level < 0 {
		return
	}
	b := jsonl.AppendNumber(d.out.buf, `{"depth":`, v.depth)
	b = d.names.append(append(b, `,"name":`...), n.Field.Name)
	if n.Encoding != nil {
		b = jsonl.AppendNumber(b, `,"value":`, n.Value)
	}
	if n.Leaf() {
		b = append(b, `,"bits":[`...)
		opening := "["
		for run := range n.Span.Runs() {
			b = append(jsonl.AppendNumber(jsonl.AppendNumber(b, opening, run.Start), ",", run.Len), ']')
			opening = ",["
			if len(b) > 2*flushSize { // a leaf of gigabytes
				d.out.buf = b
				d.out.flush()
				b = d.out.buf
			}
		}
		b = append(b, ']')
	}
	if n.Encoding != nil {
		b = d.encodings.append(append(b, `,"encoding":`...), n.Encoding.Name)
	}
	if isBareNumber(n) {
		b = append(jsonl.AppendNumber(b, `,"text":"`, n.Value), '"')
	} else if text := n.Summary(); text != "" {
		b = jsonl.AppendString(append(b, `,"text":`...), text)
	}
	if role := roleNames[n.Field.Role]; role != "" {
		b = jsonl.AppendString(append(b, `,"role":`...), role)
	}
	b = jsonl.AppendText(b, `,"file":`, d.file)
	b = jsonl.AppendNumber(b, `,"offset":`, n.Span.First()>>3)
	d.out.buf = append(append(append(b, `,"path":[`...), d.path[1:]...), "]}"...)
	d.out.endLine()
}

func (d *dumper) printLine(n *annotate.Node, depth int) {
	var digits [20]byte
	first := n.Span.First()
	b := appendPadded(d.out.buf, strconv.AppendInt(digits[:0], first>>3, 16), 8, '0')
	b = append(b, '.', '0'+byte(first&7), ' ')
	b = appendPadded(b, strconv.AppendInt(digits[:0], n.Span.Len, 10), 8, ' ')
	b = safe.Append(appendPadded(b, nil, 2+2*depth, ' '), n.Field.Name)
	if isBareNumber(n) {
		b = jsonl.AppendNumber(b, ": ", n.Value)
	} else if text := n.Summary(); text != "" {
		b = safe.Append(append(b, ": "...), text)
	}
	d.out.buf = b
	d.out.endLine()
}

// isBareNumber reports whether a node's summary is just its value, which can be
// printed without making a string.
func isBareNumber(n *annotate.Node) bool {
	return n.Encoding != nil && n.Text == "" && n.Field.Show == nil
}

func appendPadded(dst, text []byte, width int, pad byte) []byte {
	for range width - len(text) {
		dst = append(dst, pad)
	}
	return append(dst, text...)
}
