package storage

import (
	"bytes"
	"context"
	"fmt"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// HeaderFormat is the header file of any recoverable storage.
var HeaderFormat = format.Padded(format.FixedSize(headerSize), &format.Format{
	ID:      "storage-header",
	Title:   "storage header",
	Section: "MS-CIFO 2.2.4.1",
	Names:   "INDEX.000, Ci*.000",
	About: "The 240 bytes that say which of two data files is the valid one, and where its records lie. A writer " +
		"changes one copy at a time and " +
		"records that here, so a crash always leaves one copy whole. The header has no checksum.",
	Declares: []*cursor.Declarations{headerFile, tableUser, logUser, versions},
	Named:    func(name string) bool { return storageName.MatchString(name) && strings.HasSuffix(name, ".000") },
	Sniff:    sniffHeader,
	Open:     openHeader,
})

// A userFormat is what a stored format keeps in its user headers.
type userFormat struct {
	decode   func(j judge) (summary string)
	compared []int64 // offsets of the DWORDs that mean something
}

type headerDecoder struct {
	stem   string // empty if the name does not tell the data files
	parsed *Header
	user   *userFormat
	known  bool // the stored format is known, even if it has no user header
	server bool // it is a format of Index Server whose records are decoded
}

func sniffHeader(in *format.Input) format.Match {
	b := in.Head(0, headerSize)
	var evidence []string
	for _, s := range []struct {
		at   int
		text string
	}{{signature1At, "SHRF"}, {signature2At, "SHRI"}} {
		if len(b) > s.at && bytes.HasPrefix(b[s.at:], []byte(s.text)) {
			evidence = append(evidence, fmt.Sprintf("signature %q at 0x%X", s.text, s.at))
		}
	}
	switch {
	case len(evidence) == 0:
		return format.Match{}
	case len(evidence) == 1 && (le.Uint16(b) != 0 || b[3] != 0):
		return format.Match{Strength: format.Weak, Evidence: evidence}
	}
	return format.Match{Strength: format.Strong, Evidence: append(evidence, "version "+versionName(le.Uint16(b[2:])))}
}

func openHeader(_ context.Context, in *format.Input) (*format.Decoder, error) {
	h := &headerDecoder{parsed: parseHeader(in.Source)}
	if in.Ext() == ".000" {
		h.stem = in.Stem()
	}
	var parameters []format.Parameter
	if h.parsed != nil {
		h.server = h.parsed.Version == IndexServer &&
			(contentOf(in.Name) == tableContent || isFreshLogName(in.Name) && h.parsed.Copies[h.parsed.Primary].holdsFreshRecords())
		parameters = append(parameters, format.Parameter{Name: "version", Value: versionName(h.parsed.Version), Source: "from the file"})
	}
	if p, ok := h.chooseUser(in); ok {
		h.known, parameters = true, append(parameters, p)
	}
	return &format.Decoder{Decode: h.decode, Parameters: format.Fixed(parameters...)}, nil
}

// chooseUser works out which format the header belongs to.
func (h *headerDecoder) chooseUser(in *format.Input) (format.Parameter, bool) {
	p := format.Parameter{Name: "header of", Source: "from the name"}
	if h.parsed == nil || !Current(h.parsed.Version) {
		return p, false
	}
	primary, named := h.parsed.Copies[h.parsed.Primary], contentOf(in.Name)
	switch {
	case le.Uint32(primary.user) == userSignature:
		named, p.Source = logContent, "from the user header's signature"
	case named == noContent && primary.Records > 0 && uint64(primary.Valid) == uint64(primary.Records)*indexRecordSize:
		named, p.Source, p.Inferred = tableContent, "inferred: its records have 36 bytes", true
	}
	switch named {
	case tableContent:
		h.user = &tableUserFormat
	case logContent:
		h.user = logUserFormat(in)
	case avdlContent, sparseContent, noContent:
	}
	p.Value = string(named)
	return p, named != noContent
}

func (h *headerDecoder) decode(c *cursor.Cursor) {
	b := c.Source().Head(0, headerSize)
	j := judge{c, len(b) >= signature1At+4 && le.Uint32(b[signature1At:]) == signature1 || h.parsed != nil}

	stored := c.U32(fileVersion)
	version := uint16(stored >> 16)
	if uint16(stored) != 0 || version == 0 || version > 0xFF {
		j.flag(badVersion, uint64(stored), 0)
	} else if j.on && !h.server {
		flagVersion(c, c.Last(), version)
	}
	c.Slack(headerPadding, 32)
	primary := c.U32(primaryCopy)
	if primary > 1 {
		j.flag(badPrimary, uint64(primary), 0)
	} else {
		h.point(c, int(primary))
	}
	operating := h.operation(j, primary)

	first := h.extent(c, 0)
	second := h.extent(c, 1)
	switch {
	case operating:
	case first.Records != second.Records:
		j.flagAt(countsDiffer, annotate.Bytes(extentsAt+16, 4), uint64(second.Records), uint64(first.Records), "records")
	case first.Valid != second.Valid:
		j.flagAt(countsDiffer, annotate.Bytes(extentsAt+20, 4), uint64(second.Valid), uint64(first.Valid), "valid bytes")
	}

	if stored := c.U32(firstSignature); stored != signature1 {
		detail := ""
		if !j.on && isZero(b) {
			detail = "the header is zeroed"
		} else if !j.on {
			detail = "the header is overwritten by foreign data"
		}
		c.Report(annotate.Finding{Rule: badSignature, Span: c.Last(), Stored: uint64(stored), Expected: signature1, Detail: detail})
	}
	h.userHeaders(j, operating)
	j.expect(badSignature, uint64(c.U32(secondSignature)), signature2)
	if c.OK() && c.Left() > 0 {
		c.Slack(headerExcess, c.Left())
		j.flag(headerTooLong, uint64(c.Source().Size), headerSize)
	}
}

func (h *headerDecoder) operation(j judge, primary uint32) bool {
	const lastOperation = 5
	switch number := uint64(j.c.U32(operation)); {
	case number == 0:
		return false
	case number > lastOperation:
		j.flag(badOperation, number, lastOperation)
	default:
		j.flagAt(Interrupted, j.c.Last(), number, 0,
			fmt.Sprintf("%s is the valid copy, and %s is to be ignored", h.name(int(primary&1)), h.name(int(^primary&1))))
	}
	return true
}

func (h *headerDecoder) name(number int) string { return Set{Stem: h.stem}.DataName(number) }

// point makes the current node a pointer to the first record of a copy.
func (h *headerDecoder) point(c *cursor.Cursor, number int) {
	if h.stem != "" && h.parsed != nil && h.parsed.Copies[number].Unused < 1<<59 {
		c.Point(h.name(number), int64(h.parsed.Copies[number].Unused)<<3)
	}
}

func (h *headerDecoder) extent(c *cursor.Cursor, number int) Extent {
	c.Open(dataFile)
	e := Extent{Records: c.U32(recordCount), Valid: c.U32(validBytes), Unused: c.LE(unusedBytes, 8)}
	h.point(c, number)
	c.Close()
	h.point(c, number)
	c.Describe(func() string {
		return fmt.Sprintf("%s · %s in %s", h.role(number), words.Count(e.Records, "record"), words.Count(e.Valid, "byte"))
	})
	return e
}

func (h *headerDecoder) role(number int) string {
	switch {
	case h.parsed == nil:
		return h.name(number)
	case h.parsed.Primary == number:
		return h.name(number) + " · primary"
	case h.parsed.Operating:
		return h.name(number) + " · to be ignored"
	}
	return h.name(number) + " · secondary"
}

func (h *headerDecoder) userHeaders(j judge, operating bool) {
	c := j.c
	var faults int
	for number := range 2 {
		end := c.Pos() + userHeaderSize<<3
		summary := h.role(number)
		c.Open(userHeader)
		if h.user != nil {
			counts := h.parsed.Copies[number].Records > 0 && (!operating || number == h.parsed.Primary)
			faults += c.Try(c.Pos(), func() { h.user.decode(judge{c, counts}) }).Faults
			c.MoveTo(end - userHeaderSize<<3)
			summary += " · " + h.user.decode(judge{c, counts})
		}
		if h.known {
			c.Slack(unusedUserHeader, end-c.Pos())
		} else {
			c.Rest(end)
		}
		c.Close()
		c.Label(summary)
	}
	if h.user == nil || operating || faults > 0 {
		return
	}
	for _, at := range h.user.compared {
		if first, second := le.Uint32(h.parsed.Copies[0].user[at:]), le.Uint32(h.parsed.Copies[1].user[at:]); first != second {
			j.flagAt(userHeadersDiffer, userSpan(1, at), uint64(second), uint64(first), "")
			return
		}
	}
}
