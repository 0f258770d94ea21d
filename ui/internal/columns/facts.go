package columns

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/jsonl"
)

// Where a document is.
var (
	file = declare(Column{
		Key:  "file",
		cell: func(r *Row) string { return r.Path },
		json: func(b []byte, _ string, r *Row) []byte {
			if r.Path == "" {
				return b
			}
			return jsonl.AppendPath(append(b, ','), r.Path)
		},
	})
	deletedFile = flag("deleted_file", func(r *Row) bool { return r.DeletedFile })
	carved      = flag("carved", func(r *Row) bool { return r.Carved })
	component   = text("component", "", func(r *Row) string { return cmp.Or(r.ownText().Component, r.Component) })
	doc         = number("doc", func(r *Row) (int64, bool) { return int64(r.ID), r.Numbered() })
	ContentID   = text("id", "id", func(r *Row) string { return r.ContentID })
	offset      = number("offset", func(r *Row) (int64, bool) { return r.Offset, !r.Numbered() })
	state       = text("state", "", func(r *Row) string { return string(r.State) })
	remnant     = flag("remnant", func(r *Row) bool { return r.Remnant })
	reason      = text("reason", "reason", func(r *Row) string { return r.Reason })
)

// Name is the name that the user's table gives. In a cell, a content id stands in for it.
var Name = declare(Column{
	Key:    "name",
	Label:  "name",
	values: func(r *Row) []string { return one(r.Name) },
	cell:   func(r *Row) string { return cmp.Or(r.Name, r.ContentID) },
	json:   func(b []byte, key string, r *Row) []byte { return jsonl.AppendText(b, key, r.Name) },
})

// What a catalog knows of a document.
var (
	Folder = declare(Column{
		Key:    "folder",
		Label:  "folder",
		values: func(r *Row) []string { return one(folderOf(r)) },
		cell:   func(r *Row) string { return r.Folder.Value },
		json: func(b []byte, key string, r *Row) []byte {
			return jsonl.AppendText(jsonl.AppendText(b, key, r.Folder.Value), `,"folder_md5":`, r.Folder.MD5)
		},
	})
	within    = text("within", "", func(r *Row) string { return r.Within })
	size      = number("size", func(r *Row) (int64, bool) { return r.Size, r.HasSize })
	Size      = text("", "size", wordSize)
	recovered = flag("recovered", func(r *Row) bool { return r.Recovered })
	Origin    = text("", "facts", wordOrigin)
	Dates     = list("dates", "dates", func(r *Row) []decode.Moment { return r.Dates }, wordDate, appendDate)
	Scopes    = list("scopes", "scopes", func(r *Row) []decode.Scope { return r.Scopes }, wordScope, appendScope)
	Lengths   = list("lengths", "lengths", func(r *Row) []decode.Length { return r.Lengths }, wordLength, appendLength)
	Rank      = declare(Column{Key: "rank", Label: "rank", values: wordRanks, json: appendRanks})

	languageID = number("language", func(r *Row) (int64, bool) { return int64(r.Language), r.Language != 0 })
	Language   = text("", "language", func(r *Row) string {
		if r.Language == 0 {
			return ""
		}
		return fmt.Sprintf("%s (0x%04X)", r.LanguageName, r.Language)
	})

	missingWords = number("missing_words", func(r *Row) (int64, bool) { return r.MissingWords, r.MissingWords > 0 })
	wordsLost    = text("", "words lost", func(r *Row) string {
		if r.MissingWords == 0 {
			return ""
		}
		return "up to " + strconv.FormatInt(r.MissingWords, 10)
	})
	listPartial  = flag("partial", func(r *Row) bool { return r.Partial })
	factsPartial = flag("facts_partial", func(r *Row) bool { return r.Partial })
)

func wordSize(r *Row) string {
	if !r.HasSize {
		return ""
	}
	return words.Count(r.Size, "byte")
}

func wordOrigin(r *Row) string {
	if !r.Recovered {
		return ""
	}
	return "recovered from the index"
}

func folderOf(r *Row) string {
	switch {
	case r.Folder.Value != "" && strings.HasPrefix(r.Name, r.Folder.Value):
		return ""
	case r.Folder.Value == "" && r.Within != "":
		return "in or below " + r.Within
	case r.Within != "":
		return r.Folder.Value + " (hashed; below " + r.Within + ")"
	case r.Folder.MD5 != "":
		return r.Folder.Value + " (hashed)"
	}
	return r.Folder.Value
}

// ofPid words a property's value. Its kind stands in for a name that is not known.
func (r *Row) ofPid(pid uint32, kind, value string) string {
	return r.Names.Word(pid, r.Pids, kind) + " = " + value
}

func wordDate(r *Row, m decode.Moment) string {
	text := m.UTC()
	if day, hour, ok := strings.Cut(text, "T"); ok && m.Precision == decode.ToTheSecond {
		text = day + " " + hour
	} else if ok {
		text = day + " " + hour + ":00"
	}
	if m.From != "" {
		return m.Name + " = " + text + " UTC (from " + m.From + ")"
	}
	if m.Name != "" {
		return strings.TrimPrefix(m.Name, "System.") + " = " + text + " UTC"
	}
	return r.ofPid(m.Pid, "date", text+" UTC")
}

func appendDate(b []byte, m decode.Moment) []byte {
	b = jsonl.AppendNumber(b, `{"pid":`, m.Pid)
	b = jsonl.AppendText(b, `,"utc":`, m.UTC())
	b = jsonl.AppendText(b, `,"name":`, m.Name)
	return append(jsonl.AppendText(b, `,"from":`, m.From), '}')
}

func wordScope(r *Row, s decode.Scope) string {
	if s.MD5 != "" {
		return r.ofPid(s.Pid, "", `"`+s.Value+`" (hashed)`)
	}
	return r.ofPid(s.Pid, "", `"`+s.Value+`"`)
}

func appendScope(b []byte, s decode.Scope) []byte {
	b = jsonl.AppendNumber(b, `{"pid":`, s.Pid)
	b = jsonl.AppendString(append(b, `,"value":`...), s.Value)
	return append(jsonl.AppendText(b, `,"md5":`, s.MD5), '}')
}

func wordLength(r *Row, n decode.Length) string {
	return r.ofPid(n.Pid, "", strconv.FormatUint(uint64(n.Tokens), 10))
}

func appendLength(b []byte, n decode.Length) []byte {
	b = jsonl.AppendNumber(b, `{"pid":`, n.Pid)
	return append(jsonl.AppendNumber(b, `,"tokens":`, n.Tokens), '}')
}

func rankText(rank float32) string { return strconv.FormatFloat(float64(rank), 'g', -1, 32) }

func wordRanks(r *Row) (ranks []string) {
	if r.HasRank {
		ranks = append(ranks, rankText(r.Rank))
	}
	return append(ranks, each(r.OtherRanks, func(other decode.Rank) string { return r.ofPid(other.Pid, "", rankText(other.Value)) })...)
}

func appendRanks(b []byte, key string, r *Row) []byte {
	if r.HasRank {
		b = append(append(b, key...), rankText(r.Rank)...)
	}
	return jsonl.AppendList(b, `,"other_ranks":`, r.OtherRanks, func(b []byte, other decode.Rank) []byte {
		return fmt.Appendf(b, `{"pid":%d,"rank":%s}`, other.Pid, rankText(other.Value))
	})
}

// What FAST Search knows of a document. An access list may be long, so only a
// document's first row of JSON has it.
var (
	collection  = text("collection", "collection", func(r *Row) string { return r.Collection })
	allow       = principals("allow", func(r *Row) []decode.Principal { return r.Allow })
	deny        = principals("deny", func(r *Row) []decode.Principal { return r.Deny })
	otherAccess = declare(Column{
		Key:       "other_access",
		Label:     "other access entries",
		values:    func(r *Row) []string { return r.OtherAccess },
		separator: ", ",
		json:      appendOtherAccess,
	})
)

func principals(key string, of func(*Row) []decode.Principal) *Column {
	return declare(Column{
		Key:       key,
		Label:     key,
		values:    func(r *Row) []string { return each(of(r), wordPrincipal) },
		separator: ", ",
		json: func(b []byte, key string, r *Row) []byte {
			switch {
			case !r.HasAccessList || r.Further:
				return b
			case len(of(r)) == 0:
				return append(append(b, key...), "[]"...)
			}
			return jsonl.AppendList(b, key, of(r), func(b []byte, p decode.Principal) []byte { return jsonl.AppendString(b, p.ID) })
		},
	})
}

func wordPrincipal(p decode.Principal) string {
	if p.Name == "" {
		return p.ID
	}
	return p.ID + " (" + p.Name + ")"
}

func appendOtherAccess(b []byte, key string, r *Row) []byte {
	if !r.HasAccessList || r.Further {
		return b
	}
	b = jsonl.AppendList(b, key, r.OtherAccess, jsonl.AppendString)
	named := slices.DeleteFunc(slices.Concat(r.Allow, r.Deny), func(p decode.Principal) bool { return p.Name == "" })
	return jsonl.AppendList(b, `,"well_known":`, named, func(b []byte, p decode.Principal) []byte {
		b = jsonl.AppendText(b, `{"sid":`, p.ID)
		return append(jsonl.AppendText(b, `,"name":`, p.Name), '}')
	})
}
