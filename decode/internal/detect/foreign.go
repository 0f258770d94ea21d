package detect

import (
	"bytes"
	"slices"
	"unicode/utf8"

	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

type foreigner struct {
	offset      int
	magic, kind string
	// harmless says that such a file is none of ours, and is no way to pack one.
	harmless bool
}

// foreigners are files that turn up where a catalog's are expected.
var foreigners = []foreigner{
	{4, "\xEF\xCD\xAB\x89", "an ESE database, such as Windows.edb", false},
	{0, "SQLite format 3\x00", "an SQLite database, such as Windows.db", false},
	{0, "\x37\x7F\x06\x82", "the -wal file of an SQLite database, which is read only with that", false},
	{0, "PK\x03\x04", "a ZIP archive", false},
	{0, "\x1F\x8B\x08", "a gzip file", false},
	{0, "<?xml", "an XML document", false},
	{0, "\xD0\xCF\x11\xE0", "an OLE compound file", true},
	{0, "MZ\x90\x00", "a Windows program", true},
	{0, "\x7FELF", "an ELF program", true},
	{0, "%PDF-", "a PDF document", true},
	{0, "\x89PNG", "a PNG image", true},
	{0, "\xFF\xD8\xFF", "a JPEG image", true},
	{0, "\xCA\xFE\xBA\xBE", "a Java class or a macOS program", true},
	{0, "regf", "a registry hive", true},
	{0, "ElfFile\x00", "an event log", true},
	{0, "L\x00\x00\x00\x01\x14\x02\x00", "a shortcut", true},
}

const headSize = 4096

func foreignerOf(head []byte) foreigner {
	i := slices.IndexFunc(foreigners, func(f foreigner) bool {
		return len(head) > f.offset && bytes.HasPrefix(head[f.offset:], []byte(f.magic))
	})
	if i < 0 {
		return foreigner{}
	}
	return foreigners[i]
}

// IsForeign reports whether a file's signature, and its name, spare it any further look.
func IsForeign(in *format.Input) bool {
	return foreignerOf(in.Head(0, headSize)).harmless && byName(in.Name) == nil
}

// IsHarmless reports whether a file of no known format cannot hold an index or FIXML
// either: it is foreign, tiny, or text at both ends.
func IsHarmless(in *format.Input) bool {
	const tiny = 64
	head := in.Head(0, headSize)
	if in.Size < tiny || foreignerOf(head).harmless {
		return true
	}
	isOtherText := func(p []byte) bool {
		isUTF16 := bytes.HasPrefix(head, []byte("\xFF\xFE")) || bytes.HasPrefix(head, []byte("\xFE\xFF"))
		if isUTF16 {
			p = bytes.ReplaceAll(p, []byte{0}, nil)
		}
		return len(p) > 0 && !slices.ContainsFunc(p, func(b byte) bool { return b < '\t' }) && !bytes.Contains(p, []byte("<context name="))
	}
	const farthest = 1 << 20 // which in an archive costs little
	return isOtherText(head) && isOtherText(in.Head(max(min(in.Size, farthest)-headSize, 0), headSize))
}

// appearance says what can be said of bytes that show no known format.
func appearance(src cursor.Source) string {
	head := src.Head(0, headSize)
	switch f := foreignerOf(head); {
	case f.kind != "":
		return "it starts like " + f.kind
	case src.Size == 0:
		return "the file is empty"
	case bytes.Count(head, []byte{0}) == len(head):
		return "it starts with " + words.Count(len(head), "zero byte")
	case len(head) >= 16 && utf8.Valid(head[:min(len(head), 512)]) && !bytes.ContainsFunc(head, func(r rune) bool { return r < '\t' }):
		return "it starts like plain text"
	}
	return "no known signature or structure"
}

// Glance is Detect for one file of very many. One of an odd size with no known name and no page
// signatures is not searched for records: that takes long, and finds some in any bytes.
func Glance(in *format.Input) Detection {
	isWholeSectors := in.Size >= bitstream.PageBytes && in.Size%512 == 0 // as an index of Index Server is, which has no signatures
	if sound, _ := bitstream.Sniff(in.Source); sound > 0 || isWholeSectors || byName(in.Name) != nil {
		return Detect(in)
	}
	for _, f := range Formats {
		if !f.Searches && f.Sniff(in).Strength >= format.Family {
			return Detection{Format: f}
		}
	}
	return Detection{Format: Unknown, Companion: in.Folder.IsBeside(in.Name)}
}
