package storage

import (
	"bytes"
	"context"
	"fmt"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

// HeaderFormat is the header file of any recoverable storage.
var HeaderFormat = &format.Format{
	ID: "storage-header", Title: "storage header", Section: "MS-CIFO 2.2.4.1", Names: "INDEX.000, Ci*.000",
	About: "The 240 bytes that say which of two data files is the valid one, and where its records lie. A writer changes one copy at a time and " +
		"records that here, so a crash always leaves one copy whole. The header has no checksum.",
	Declares: []*cursor.Declarations{headerFile, tableUser, logUser, versions},
	Named:    func(name string) bool { return storageName.MatchString(name) && strings.HasSuffix(name, ".000") },
	Sniff:    sniffHeader,
	Open:     openHeader,
}

const headerSection = "MS-CIFO 2.2.4.1"

var headerFile = &cursor.Declarations{Title: "Storage header"}

var (
	fileVersion = headerFile.Field(annotate.Field{Name: "File version", Section: headerSection, Show: showVersion, Work: workVersion,
		Meaning: "The format version, in the upper two bytes.",
		Erratum: "The headers of one catalog need not agree: Microsoft's example has both 0x52 and 0x53."})
	headerPadding = headerFile.Field(annotate.Field{Name: "Padding", Section: headerSection, Role: annotate.Padding,
		Meaning: "Bytes with no meaning. They may hold leftover memory of the writer."})
	primaryCopy = headerFile.Field(annotate.Field{Name: "Current primary copy number", Section: headerSection,
		Show:    cursor.Enum(map[uint64]string{0: "the .001 file", 1: "the .002 file"}),
		Meaning: "Which data file is sure to be valid."})
	operation = headerFile.Field(annotate.Field{Name: "Operation in progress", Section: headerSection, Show: showOperation,
		Meaning: "Zero when both copies are valid and equal. From 1 to 5, a change was under way and only the primary copy counts."})
	dataFile = headerFile.Field(annotate.Field{Name: "Data file", Section: headerSection,
		Meaning: "Where the records of one copy lie."})
	recordCount = headerFile.Field(annotate.Field{Name: "Number of records", Section: headerSection, Show: cursor.Unit("record"),
		Meaning: "How many records this copy holds."})
	validBytes = headerFile.Field(annotate.Field{Name: "Number of valid bytes", Section: headerSection, Show: cursor.Unit("byte"),
		Meaning: "The size of all records of this copy together, with their checksums."})
	unusedBytes = headerFile.Field(annotate.Field{Name: "Number of unused bytes", Section: headerSection, Show: cursor.Unit("byte"),
		Meaning: "How far into the data file the first record starts."})
	firstSignature = headerFile.Field(annotate.Field{Name: "Signature 1", Section: headerSection, Show: showSignature,
		Meaning: `The letters "SHRF", which mark a storage header.`})
	userHeader = headerFile.Field(annotate.Field{Name: "User header", Section: headerSection,
		Meaning: "92 bytes for each copy, whose meaning is up to the format that is stored."})
	unusedUserHeader = headerFile.Field(annotate.Field{Name: "Unused user header bytes", Section: headerSection, Role: annotate.Padding,
		Meaning: "The part of a user header that this format has no use for. It may hold leftover memory of the writer."})
	secondSignature = headerFile.Field(annotate.Field{Name: "Signature 2", Section: headerSection, Show: showSignature,
		Meaning: `The letters "SHRI", which end a storage header.`,
		Erratum: `The text of example 3.1.8 gives "SHRF" here; its bytes have "SHRI".`})
	headerExcess = headerFile.Field(annotate.Field{Name: "Bytes past the header", Role: annotate.Slack,
		Meaning: "A header file ends with its second signature. These bytes come from elsewhere, such as the rest of a recovered disk cluster."})

	badSignature = headerFile.Rule(annotate.Rule{ID: "storage.signature", Severity: annotate.Error, Section: headerSection, Quick: true,
		Meaning: "A storage header has two fixed signatures. With both wrong it is no header at all, and its other fields are not judged.",
		Message: "header signature {stored:x}, expected {expected:x}"})
	badVersion = headerFile.Rule(annotate.Rule{ID: "storage.version", Severity: annotate.Error, Section: headerSection,
		Meaning: "Every known writer puts a version in the upper two bytes and zeros in the lower two.",
		Message: "file version {stored:x} is no version number"})
	badPrimary = headerFile.Rule(annotate.Rule{ID: "storage.primary-copy", Severity: annotate.Error, Section: headerSection,
		Meaning: "There are only copies 0 and 1.",
		Message: "primary copy number {stored}, expected 0 or 1"})
	badOperation = headerFile.Rule(annotate.Rule{ID: "storage.operation", Severity: annotate.Error, Section: headerSection,
		Meaning: "Operations are numbered up to 5.",
		Message: "operation number {stored}, expected at most {expected}"})
	// Interrupted is the rule that names a storage operation that never ended.
	Interrupted = headerFile.Rule(annotate.Rule{ID: "storage.interrupted", Severity: annotate.Warning, Section: headerSection, Quick: true,
		Meaning: "The writer stopped, or the files were copied, in the middle of a change. The format is made to survive that: the primary copy is valid, and the other is ignored.",
		Message: "a storage operation (number {stored}) was interrupted: {detail}"})
	countsDiffer = headerFile.Rule(annotate.Rule{ID: "storage.counts-differ", Severity: annotate.Error, Section: "MS-CIFO 2.2.4",
		Meaning: "With no operation in progress the two copies are equal, so the header must count the same in both. If it does not, the data files are read by their checksums instead.",
		Message: "the header counts {stored} {detail} in the second copy but {expected} in the first, with no operation in progress"})
	userHeadersDiffer = headerFile.Rule(annotate.Rule{ID: "storage.user-headers-differ", Severity: annotate.Warning, Section: "MS-CIFO 2.2.4",
		Meaning: "With no operation in progress the two user headers should say the same. No checksum tells which is right; the primary copy's is used.",
		Message: "the second user header has {stored:x} where the first has {expected:x}, with no operation in progress"})
	headerTooLong = headerFile.Rule(annotate.Rule{ID: "storage.header-size", Severity: annotate.Warning, Section: headerSection,
		Meaning: "A header file has 240 bytes. A longer one may have been recovered with the rest of its disk cluster.",
		Message: "the header file has {stored} bytes, expected {expected}"})
)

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
	} else if j.on {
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
		j.flagAt(Interrupted, j.c.Last(), number, 0, fmt.Sprintf("%s is the valid copy, and %s is to be ignored", h.name(int(primary&1)), h.name(int(^primary&1))))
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
		return fmt.Sprintf("%s · %s in %s", h.role(number), cursor.Plural(int64(e.Records), "record"), cursor.Plural(int64(e.Valid), "byte"))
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

func showOperation(n *annotate.Node) string {
	if n.Value == 0 {
		return "0 · none: both copies are valid"
	}
	return fmt.Sprintf("%d · interrupted: only the primary copy is valid", n.Value)
}

func showSignature(n *annotate.Node) string {
	return fmt.Sprintf("%s · %+q", cursor.Hex(n), le.AppendUint32(nil, uint32(n.Value)))
}
