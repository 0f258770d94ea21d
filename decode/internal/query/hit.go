package query

import (
	"regexp"
	"strings"

	"cifoscope/decode/internal/document"
)

// words returns the text from the beginning up to a token of the passage.
func (b *beginning) words(p *passage, form, last int) string {
	return b.earlier[form] + p.text[form][p.tokens[max(b.index, 0)].start[form]:p.tokens[last].end[form]]
}

// hit words a phrase that ends with token last of a passage.
func (b *beginning) hit(p *passage, last int) document.Hit {
	start, end := b.first.position+b.first.skipped, p.tokens[last].last()+p.tokens[last].skipped-p.tokens[last].spread
	h := document.Hit{Pid: p.pid, Context: p.context, Position: start, Length: int(end-start) + 1,
		Span: b.first.span, Partial: b.doubtful, Unindexed: b.unindexed, Excerpt: b.excerpt(p, plain, last)}
	if p.text[plain] != p.text[accented] {
		if e := b.excerpt(p, accented, last); e != h.Excerpt {
			h.Accented = e
		}
	}
	return h
}

var gap = regexp.MustCompile(`\[…\d+\]`)

// excerpt copies its texts, so that they do not keep the passage in memory.
func (b *beginning) excerpt(p *passage, form, last int) document.Excerpt {
	match := b.words(p, form, last)
	if !p.whole && !strings.Contains(match, "[…") {
		return document.Excerpt{Match: strings.Clone(match)}
	}
	if !p.whole {
		// The words between were not read, so that their positions only look empty.
		return document.Excerpt{Match: gap.ReplaceAllString(match, "…")}
	}
	from, to, offset := 0, len(p.text[form]), 0
	if b.index > contextWords {
		from = int(p.tokens[b.index-contextWords].start[form])
	}
	if last+contextWords < len(p.tokens)-1 {
		to = int(p.tokens[last+contextWords].end[form])
	}
	// A compound reaches further than its first parts, which follow it.
	from, to = min(from, int(p.tokens[max(b.index, 0)].start[form])), max(to, int(p.tokens[last].end[form]))
	from, to = widen(p.text[form], from, to)
	if b.index >= 0 {
		offset = int(b.first.start[form]) - from
	} else {
		from = int(p.tokens[0].start[form])
	}
	text := strings.Clone(b.earlier[form] + p.text[form][from:to])
	return document.Excerpt{Match: text[offset:][:len(match)], Text: text, Offset: offset}
}

// widen moves the ends of an excerpt out to spaces that are near, so that it does not
// cut {one|another} apart.
func widen(text string, from, to int) (int, int) {
	const reach = 256
	if near := max(from-reach, 0); near == 0 || strings.Contains(text[near:from], " ") {
		from = near + strings.LastIndexByte(text[near:from], ' ') + 1
	}
	if n := strings.IndexByte(text[to:min(to+reach, len(text))]+" ", ' '); n < reach {
		to += n
	}
	return from, to
}
