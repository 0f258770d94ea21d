package cli

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"strconv"
	"strings"

	"cifoscope/decode"
)

// How the facts of a catalog's documents are printed.

var (
	listColumns = []string{"file", "component", "doc", "state", "name", "folder", "dates", "scopes", "rank", "language", "within", "lengths", "partial", "reason"}
	textColumns = []string{"file", "component", "doc", "state", "name", "folder", "dates", "scopes", "rank", "language", "pid", "text", "partial", "continues"}
)

func (l *documentLister) printList(ctx context.Context, path string) error {
	for f, err := range decode.ListDocuments(ctx, path, l.open, l.filter) {
		switch {
		case err != nil:
			return err
		case l.json:
			l.printFactsRow(&f)
		case l.csv:
			l.startCSV(listColumns)
			l.out.csvRow(append(l.factCells(&f), f.Within, strings.Join(lengthsOf(&f), " | "), strconv.FormatBool(f.Partial), f.Reason)...)
		default:
			parts := l.describeFacts(&f)
			if lengths := lengthsOf(&f); lengths != nil {
				parts = append(parts, "lengths: "+strings.Join(lengths, ", "))
			}
			l.out.line("%s", strings.Join(append([]string{l.heading(&f)}, parts...), " · "))
		}
		if l.printed = true; l.out.err != nil {
			return l.out.err
		}
	}
	return nil
}

func (l *documentLister) printFactsRow(f *decode.Facts) {
	b := appendPath(append(l.out.buf, '{'), l.scratch.hide(f.File))
	b = appendJSON(append(b, `,"component":`...), f.Component)
	b = appendNumber(b, `,"doc":`, f.Doc)
	b = appendJSON(append(b, `,"state":`...), string(f.State))
	b = appendText(b, `,"reason":`, f.Reason)
	b = appendText(b, `,"folder":`, f.Folder.Value)
	b = appendText(b, `,"folder_md5":`, f.Folder.MD5)
	b = appendText(b, `,"within":`, f.Within)
	b = appendList(b, `,"dates":`, f.Dates, func(b []byte, d decode.Date) []byte {
		return append(appendText(appendNumber(b, `{"pid":`, d.Pid), `,"utc":`, d.UTC), '}')
	})
	b = appendList(b, `,"scopes":`, f.Scopes, func(b []byte, s decode.Scope) []byte {
		b = appendJSON(append(appendNumber(b, `{"pid":`, s.Pid), `,"value":`...), s.Value)
		return append(appendText(b, `,"md5":`, s.MD5), '}')
	})
	if f.HasRank {
		b = append(append(b, `,"rank":`...), rankText(f.Rank)...)
	}
	b = appendList(b, `,"other_ranks":`, f.OtherRanks, func(b []byte, r decode.Rank) []byte {
		return fmt.Appendf(b, `{"pid":%d,"rank":%s}`, r.Pid, rankText(r.Value))
	})
	if f.Language != 0 {
		b = appendNumber(b, `,"language":`, f.Language)
	}
	b = appendList(b, `,"lengths":`, f.Lengths, func(b []byte, n decode.Length) []byte {
		return append(appendNumber(appendNumber(b, `{"pid":`, n.Pid), `,"tokens":`, n.Tokens), '}')
	})
	b = appendText(b, `,"name":`, l.names.Of(f.Doc))
	if f.Partial {
		b = append(b, `,"partial":true`...)
	}
	if f.DeletedFile {
		b = append(b, `,"deleted_file":true`...)
	}
	l.out.buf = append(b, '}')
	l.out.endLine()
}

// appendText appends a key and its string, unless that is empty.
func appendText(b []byte, key, text string) []byte {
	if text == "" {
		return b
	}
	return appendJSON(append(b, key...), text)
}

// appendList appends a key and its array, unless that is empty.
func appendList[T any](b []byte, key string, list []T, item func([]byte, T) []byte) []byte {
	if len(list) == 0 {
		return b
	}
	b = append(append(b, key...), '[')
	for _, v := range list {
		b = append(item(b, v), ',')
	}
	return append(b[:len(b)-1], ']')
}

// factCells returns the cells that the rows of a list and of a text share.
func (l *documentLister) factCells(f *decode.Facts) []string {
	var language string
	if f.Language != 0 {
		language = fmt.Sprint(f.Language)
	}
	return []string{l.scratch.hide(f.File), f.Component, fmt.Sprint(f.Doc), string(f.State), l.names.Of(f.Doc), f.Folder.Value,
		strings.Join(datesOf(f), " | "), strings.Join(scopesOf(f), " | "), strings.Join(ranksOf(f), " | "), language}
}

// describeFacts words a document's name and its facts but for the lengths, as safe text.
func (l *documentLister) describeFacts(f *decode.Facts) (parts []string) {
	add := func(label string, values ...string) {
		if text := strings.Join(values, ", "); text != "" {
			parts = append(parts, label+": "+l.plain(text))
		}
	}
	add("reason", f.Reason)
	add("name", l.names.Of(f.Doc))
	add("folder", folderOf(f))
	add("dates", datesOf(f)...)
	add("scopes", scopesOf(f)...)
	add("rank", ranksOf(f)...)
	add("language", languageOf(f))
	if f.Partial {
		parts = append(parts, partialFacts)
	}
	return parts
}

const partialFacts = "damage may hide some facts"

func folderOf(f *decode.Facts) string {
	switch {
	case f.Folder.Value == "" && f.Within != "":
		return "in or below " + f.Within
	case f.Within != "":
		return f.Folder.Value + " (hashed; below " + f.Within + ")"
	case f.Folder.MD5 != "":
		return f.Folder.Value + " (hashed)"
	}
	return f.Folder.Value
}

func datesOf(f *decode.Facts) (list []string) {
	for _, d := range f.Dates {
		if day, hour, ok := strings.Cut(d.UTC, "T"); ok {
			d.UTC = day + " " + hour + ":00"
		}
		list = append(list, ofPid(d.Pid, d.UTC+" UTC"))
	}
	return list
}

func scopesOf(f *decode.Facts) (list []string) {
	for _, s := range f.Scopes {
		if s.Value = `"` + s.Value + `"`; s.MD5 != "" {
			s.Value += " (hashed)"
		}
		list = append(list, ofPid(s.Pid, s.Value))
	}
	return list
}

func lengthsOf(f *decode.Facts) (list []string) {
	for _, n := range f.Lengths {
		list = append(list, ofPid(n.Pid, strconv.FormatUint(uint64(n.Tokens), 10)))
	}
	return list
}

func ranksOf(f *decode.Facts) (list []string) {
	if f.HasRank {
		list = append(list, rankText(f.Rank))
	}
	for _, r := range f.OtherRanks {
		list = append(list, ofPid(r.Pid, rankText(r.Value)))
	}
	return list
}

func languageOf(f *decode.Facts) string {
	if f.Language == 0 {
		return ""
	}
	return fmt.Sprintf("%s (0x%04X)", f.LanguageName, f.Language)
}

func ofPid(pid uint32, value string) string {
	return "pid " + strconv.FormatUint(uint64(pid), 10) + " = " + value
}

func rankText(rank float32) string { return strconv.FormatFloat(float64(rank), 'g', -1, 32) }

// A factFeed hands out facts in step with the texts of the same documents.
type factFeed struct {
	next  func() (decode.Facts, error, bool)
	stop  func()
	ahead *decode.Facts
	err   error
}

func newFactFeed(all iter.Seq2[decode.Facts, error]) *factFeed {
	f := new(factFeed)
	f.next, f.stop = iter.Pull2(all)
	return f
}

// upTo returns the facts of a text's document, and shows passed those of the
// documents before it. With no text it passes all that are left.
func (f *factFeed) upTo(d *decode.Document, passed func(*decode.Facts)) (found decode.Facts) {
	for {
		if f.ahead == nil {
			facts, err, ok := f.next()
			if f.err = cmp.Or(f.err, err); !ok || err != nil {
				break
			}
			f.ahead = &facts
		}
		order := -1
		if d != nil {
			order = cmp.Or(cmp.Compare(f.ahead.Component, d.Component), cmp.Compare(f.ahead.Doc, d.Doc))
		}
		if order == 0 && f.ahead.File == d.File {
			found, f.ahead = *f.ahead, nil
		}
		if order >= 0 {
			break
		}
		passed(f.ahead)
		f.ahead = nil
	}
	if d != nil {
		found.Component, found.File, found.Doc, found.State, found.Reason, found.DeletedFile = d.Component, d.File, d.Doc, d.State, d.Reason, d.DeletedFile
	}
	return found
}
