package xmltext

import (
	"bytes"
	"strings"
)

// plainTag parses a start tag of UTF-8 in the form that programs write: names
// of ASCII letters, one space before each attribute, and values in double quotes
// that stand for themselves. For any other it returns nil. It is a short cut,
// for files whose tags all differ; BenchmarkTags shows the gain, and FuzzPlainTag
// that it agrees with encoding/xml.
func plainTag(raw []byte) *tag {
	at := pastLetters(raw, 1)
	if at == 1 || !isPlain(raw[:len(raw)-1], true) || bytes.ContainsAny(raw, "\t\r\n") {
		return nil
	}
	text := string(raw)
	g := &tag{name: text[1:at], stored: text[1:at], attrs: make([]attribute, 0, min(strings.Count(text, "="), maxAttrs))}
	for len(g.attrs) < maxAttrs {
		if rest := strings.TrimPrefix(text[at:], " "); rest == ">" || rest == "/>" {
			return g
		}
		from, nameEnd := at+1, pastLetters(raw, at+1)
		rest, quoted := strings.CutPrefix(text[nameEnd:], `="`)
		value, _, closed := strings.Cut(rest, `"`)
		if text[at] != ' ' || nameEnd == from || !quoted || !closed || g.find(text[from:nameEnd]) != nil {
			break
		}
		at = nameEnd + len(`=""`) + len(value)
		g.attrs = append(g.attrs, attribute{text[from:nameEnd], value, from, at})
	}
	return nil
}

func pastLetters(raw []byte, i int) int {
	for i < len(raw) && raw[i]|0x20 >= 'a' && raw[i]|0x20 <= 'z' {
		i++
	}
	return i
}
