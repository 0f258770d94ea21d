// Package legacy decodes the content index of Index Server, an older relative
// of MS-CIFO 2.3, as far as it carries over: the chain of Links and the keys.
package legacy

import (
	"bytes"
	"context"
	"fmt"
	"iter"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/keys"
)

// Format is the .ci file of Index Server.
var Format = &format.Format{
	ID: "legacy-index", Title: "Index Server index", Names: "0001000X.ci, in a catalog.wci folder",
	About: "The content index of Index Server, version 0x20, which no specification covers. Its records start like those of later versions, " +
		"so it is shown as its list of keys. The postings are not decoded, and with no page signatures nothing but the chain of keys can be checked.",
	Declares: []*cursor.Declarations{declarations, cursor.Codes},
	Named:    format.HasExt(".ci"),
	Sniff:    sniff,
	Open: func(_ context.Context, in *format.Input) (*format.Decoder, error) {
		return &format.Decoder{
			Parameters: format.Fixed(format.Parameter{Name: "version", Value: "0x20 (Index Server)", Inferred: true,
				Source: "inferred: the Links chain from bit 0, with no page signatures"}),
			Decode: decode,
			Index:  index{in.Source},
		}, nil
	},
}

var words = &annotate.Layout{Word: 4}

func stream(src cursor.Source) annotate.Span {
	return annotate.Span{Len: src.Size &^ 3 << 3, Layout: words}
}

var maxKey = bytes.Repeat([]byte{0xFF}, keys.MaxLen)

func isMax(k *keys.Key) bool { return bytes.Equal(k.Bytes(), maxKey) }

func decode(c *cursor.Cursor) {
	c.FlagAt(olderVersion, annotate.Span{}, 0, 0)
	span := stream(c.Source())
	if span.Len == 0 {
		c.FlagCut("")
		return
	}
	c.Branch(recordsField, span, func(c *cursor.Cursor) {
		cursor.ListToEnd(c, &cursor.Sequence[keys.Key]{Noun: "records", Step: step, Name: name}, new(keys.Key))
	})
	c.MoveTo(span.End())
}

// A header is the part of a record that carries over.
type header struct {
	key   keys.Key
	link  int64
	fault string // why it is no record
}

// readHeader decodes a record up to its postings.
func readHeader(c *cursor.Cursor, previous *keys.Key) header {
	start, h := c.Pos(), header{key: *previous}
	if h.link = int64(c.Bits(linkField, 20)); h.link > 0 && start+h.link < c.End() {
		c.Point("", words.FileBit(start+h.link))
	}
	prefix, suffix := c.Lengths(prefixField, suffixField)
	if prefix > int(previous.Len) || prefix+suffix > keys.MaxLen || prefix+suffix == 0 {
		h.fault = fmt.Sprintf("no key can keep %d bytes of %d and add %d", prefix, previous.Len, suffix)
		return h
	}
	h.key.Len = uint8(prefix + suffix)
	added := h.key.Buf[prefix:h.key.Len]
	c.Fill(suffixValue, added)
	c.Describe(func() string { return fmt.Sprintf("% x", added) })
	h.key.Pid = c.Pid(pidField)
	switch {
	case !c.OK():
		h.fault = "a pid is malformed"
	case h.key.Compare(previous) <= 0:
		h.fault = "a key is not greater than the one before"
	case h.link != 0 && h.link < c.Pos()-start:
		h.fault = "a Link ends inside its own key"
	}
	return h
}

// peek judges the record at the cursor, and moves nothing.
func peek(c *cursor.Cursor, previous *keys.Key) (h header, cut bool) {
	start := c.Pos()
	c.Try(start, func() { h = readHeader(c, previous) })
	cut = c.Cut()
	c.Resume()
	c.MoveTo(start)
	return h, cut
}

// step decodes one record. The last one takes the rest of the stream with it.
func step(c *cursor.Cursor, key *keys.Key) bool {
	if c.Left() == 0 {
		return false
	}
	start := c.Pos()
	h, cut := peek(c, key)
	if cut || h.fault != "" {
		if cut {
			c.FlagCut("it ends inside a key")
		} else {
			c.Report(annotate.Finding{Rule: brokenChain, Span: c.Span(start, 28), Detail: h.fault})
		}
		c.Rest(c.End())
		return true
	}
	c.Open(recordField)
	readHeader(c, key)
	*key = h.key
	last := isMax(key)
	if !last && h.link > 0 {
		c.Skip(postingsField, min(start+h.link, c.End())-c.Pos())
	}
	c.Close()
	c.Describe(func() string { return describe(key) })
	switch {
	case last:
		c.Slack(slackField, c.Left())
	case h.link == 0:
		c.FlagAt(longRecord, c.Span(start, 20), 0, 0)
		c.Rest(c.End())
	case c.Left() == 0:
		c.FlagCut("it ends before the max key")
	}
	return true
}

func name(c *cursor.Cursor, previous keys.Key) string {
	if h, _ := peek(c, &previous); h.fault == "" {
		return describe(&h.key)
	}
	return ""
}

func describe(k *keys.Key) string {
	switch kind(k) {
	case keys.Max:
		return "max key"
	case keys.Content:
		return fmt.Sprintf("%s · pid %d", k.Name(), k.Pid)
	default:
		return fmt.Sprintf("value of type 0x%02X · %s · pid %d", k.Buf[0], k.Hex()[2:], k.Pid)
	}
}

// kind knows words and the max key only: the other kinds of later versions mean
// something else here.
func kind(k *keys.Key) keys.Kind {
	switch {
	case isMax(k):
		return keys.Max
	case k.Kind() == keys.Content:
		return keys.Content
	}
	return keys.Invalid
}

type index struct{ src cursor.Source }

// Records follows the Links from the start, whatever the first key asked for.
func (x index) Records(ctx context.Context, _ []byte) iter.Seq2[*format.Record, error] {
	return func(yield func(*format.Record, error) bool) {
		c := cursor.New(ctx, x.src, stream(x.src))
		var r format.Record
		for {
			start := c.Pos()
			h := readHeader(c, &r.Key)
			if h.fault != "" {
				break
			}
			r = format.Record{Key: h.key, Kind: kind(&h.key), Span: c.Span(start, max(c.Pos(), min(start+h.link, c.End()))-start)}
			r.Key.Tidy()
			if !yield(&r, nil) {
				return
			}
			if h.link == 0 || r.Kind == keys.Max {
				break
			}
			c.MoveTo(r.Span.End())
		}
		if err := c.Err(); err != nil {
			yield(nil, err)
		}
	}
}

// sniff asks for a chain that noise does not give: many records, or a few that
// are all well-formed words, or any that end in the max key.
func sniff(in *format.Input) format.Match {
	const sure, fewest = 24, 3
	records, tokens := 0, 0
	for r, err := range (index{in.Source}).Records(context.Background(), nil) {
		if err != nil || records == sure {
			break
		}
		if records++; r.Kind == keys.Max {
			return match(records, "and end in a max key of 129 bytes of 0xFF")
		}
		if r.Kind == keys.Content && r.Key.Len%2 == 1 {
			tokens++
		}
	}
	if records == sure && tokens > 0 || tokens >= fewest && tokens == records {
		return match(records, "and their keys are in order")
	}
	return format.Match{}
}

func match(records int, more string) format.Match {
	return format.Match{Strength: format.Strong, Evidence: []string{
		fmt.Sprintf("the Links of the first %s chain from bit 0, %s", cursor.Plural(int64(records), "record"), more),
		"no page signature comes before them",
	}}
}
