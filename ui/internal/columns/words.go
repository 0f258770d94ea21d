package columns

import (
	"cmp"
	"strconv"
	"strings"
	"unicode/utf8"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/ui/internal/jsonl"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/safe"
)

var noText decode.Text

// ownText returns the row's text, which is empty for a document that has none.
func (r *Row) ownText() *decode.Text { return cmp.Or(r.Text, &noText) }

// A text of a document.
var (
	pid         = number("pid", func(r *Row) (int64, bool) { return int64(r.ownText().Pid), r.Text != nil && r.Numbered() })
	catalogName = text("catalog", "", func(r *Row) string { return r.ownText().Catalog })
	contextName = text("context", "", func(r *Row) string { return r.ownText().Context })
	continues   = flag("continues", func(r *Row) bool { return r.ownText().Continues })
	unconfirmed = flag("unconfirmed", func(r *Row) bool { return r.ownText().Unconfirmed })
	textPartial = flag("partial", func(r *Row) bool { return r.ownText().Partial || r.TextLost || r.Partial && !r.Numbered() })
	body        = declare(Column{
		Key:  "text",
		cell: func(r *Row) string { return cmp.Or(r.ownText().Accented, r.ownText().Text) },
		json: func(b []byte, key string, r *Row) []byte {
			b = jsonl.AppendString(append(b, key...), r.ownText().Text)
			return jsonl.AppendText(b, `,"accented":`, r.ownText().Accented)
		},
	})
)

// Property names the property or the context that a text or a hit lies in.
func (r *Row) Property(pid uint32, context string) string {
	if r.Numbered() {
		return r.Names.Word(pid, r.Pids, "")
	}
	return cmp.Or(context, "a context with no name")
}

// TitleOf names a text, and says what sets it apart.
func (r *Row) TitleOf(t *decode.Text) string {
	title := r.Property(t.Pid, t.Context)
	if t.Component != "" {
		title += " in " + t.Component
	}
	if t.Unconfirmed {
		title += " (unconfirmed letters)"
	}
	return title
}

// How a document matches. A row of CSV has the place of the first hit, and the texts of the first few.
var (
	query = text("query", "", func(r *Row) string { return r.Query })
	lines = declare(Column{
		Key: "lines", Label: "lines",
		values: func(r *Row) []string {
			return each(r.listed(), func(l decode.LineHits) string { return strconv.Itoa(l.Line) })
		},
		json: func(b []byte, key string, r *Row) []byte {
			return jsonl.AppendList(b, key, r.listed(), func(b []byte, l decode.LineHits) []byte { return strconv.AppendInt(b, int64(l.Line), 10) })
		},
	})
	moreHits = number("more_hits", func(r *Row) (int64, bool) { return r.MoreHits, r.MoreHits > 0 })
	inDoubt  = flag("partial", func(r *Row) bool { return r.InDoubt })
	hits     = declare(Column{Key: "hits", cell: func(r *Row) string { return strconv.FormatInt(r.HitCount(), 10) }, json: appendHits})
	hitTexts = declare(Column{Key: "text", cell: func(r *Row) string {
		plain := func(match string) string { return match }
		return strings.Join(each(r.ShownHits(), func(h decode.Hit) string { return Marked(&h, plain) }), " | ")
	}})

	hitPosition = ofFirstHit("position", func(_ *Row, h *decode.Hit) string { return strconv.FormatUint(uint64(h.Position), 10) })
	hitMatch    = ofFirstHit("match", func(_ *Row, h *decode.Hit) string { return cmp.Or(h.Accented.Match, h.Match) })
	hitProperty = ofFirstHit("property", func(r *Row, h *decode.Hit) string {
		if r.Numbered() {
			return strconv.FormatUint(uint64(h.Pid), 10)
		}
		return h.Context
	})
	firstHit = ofFirstHit("first_hit", func(_ *Row, h *decode.Hit) string {
		return cmp.Or(h.Accented.Text, h.Text, h.Accented.Match, h.Match)
	})
)

// listed returns the lines of a keyword list that the document matches.
func (r *Row) listed() []decode.LineHits {
	if r.InList {
		return r.Lines
	}
	return nil
}

func ofFirstHit(key string, of func(*Row, *decode.Hit) string) *Column {
	return text(key, "", func(r *Row) string {
		if len(r.Hits) == 0 {
			return ""
		}
		return of(r, &r.Hits[0])
	})
}

// shownHits is how many hits of a document people are shown, unless all are asked for.
const shownHits = 10

// ShownHits returns the hits that people are shown.
func (r *Row) ShownHits() []decode.Hit {
	if r.AllHits {
		return r.Hits
	}
	return r.Hits[:min(len(r.Hits), shownHits)]
}

// Marked returns the safe text of a hit, in which the match stands «so».
func Marked(h *decode.Hit, style func(string) string) string {
	e := cmp.Or(h.Accented, h.Excerpt)
	match := "«" + style(safe.Text(e.Match)) + "»"
	if e.Text == "" {
		return match
	}
	return safe.Text(e.Text[:e.Offset]) + match + safe.Text(e.Text[e.Offset+len(e.Match):])
}

func appendHits(b []byte, key string, r *Row) []byte {
	b = append(append(b, key...), '[')
	for i := range r.Hits {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendHit(b, &r.Hits[i], r.Numbered())
	}
	return append(b, ']')
}

func appendHit(b []byte, h *decode.Hit, hasPid bool) []byte {
	if hasPid {
		b = jsonl.AppendNumber(b, `{"pid":`, h.Pid)
	} else {
		b = jsonl.AppendString(append(b, `{"context":`...), h.Context)
	}
	b = jsonl.AppendNumber(b, `,"position":`, h.Position)
	b = jsonl.AppendNumber(b, `,"length":`, h.Length)
	b = jsonl.AppendText(b, `,"match":`, h.Match)
	if h.Text != "" {
		b = jsonl.AppendText(b, `,"text":`, h.Text)
		b = jsonl.AppendNumber(b, `,"match_at":`, utf8.RuneCountInString(h.Text[:h.Offset]))
	}
	b = jsonl.AppendText(b, `,"accented":`, cmp.Or(h.Accented.Text, h.Accented.Match))
	if hasPid && h.Span != (annotate.Span{}) {
		b = jsonl.AppendNumber(b, `,"stream_bit":`, h.Span.Start)
	}
	if h.File != "" {
		b = jsonl.AppendText(b, `,"blob":`, label.File(h.File))
	}
	if h.Partial {
		b = append(b, `,"partial":true`...)
	}
	if h.Unindexed {
		b = append(b, `,"unindexed":true`...)
	}
	return append(b, '}')
}
