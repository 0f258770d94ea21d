package storage

import (
	"fmt"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
)

var versions = &cursor.Declarations{Title: "Other storage versions"}

var (
	olderVersion = versions.Rule(annotate.Rule{
		ID:       "storage.older-version",
		Severity: annotate.Note,
		Quick:    true,
		Meaning: "Index Server, Indexing Service and Windows Search wrote files with the same names and the same header, but " +
			"other records. That is no damage. Checksums are verified where the records have them.",
		Message: "version {detail} is older than MS-CIFO: what the records hold is not decoded",
	})
	unknownVersion = versions.Rule(annotate.Rule{
		ID:       "storage.unknown-version",
		Severity: annotate.Warning,
		Section:  headerSection,
		Quick:    true,
		Meaning: "The version is neither one of MS-CIFO (0x52 to 0x54) nor that of a known older product. Another product " +
			"wrote the file, or the number is damaged.",
		Message: "version {stored:x} is not a known one: what the records hold is not decoded",
	})
)

// IndexServer is the format version of Index Server.
const IndexServer = 0x20

// Current reports whether a format version is one that MS-CIFO describes.
func Current(version uint16) bool { return version >= 0x52 && version <= 0x54 }

// Writer names the older product that wrote a format version, if that is known.
func Writer(version uint16) string {
	switch {
	case version == IndexServer:
		return "Index Server"
	case version == 0x3B || version == 0x3D:
		return "Indexing Service"
	case version >= 0x3F && version <= 0x44:
		return "Windows Search"
	}
	return ""
}

// CatalogVersion returns the version of a folder's index table, by its records or
// else its header. Without a table it returns that of an older product's header,
// if there is one, and else zero.
func CatalogVersion(folder *format.Folder) uint16 {
	type version uint16
	return uint16(*format.Shared(folder, func() *version { return new(version(catalogVersion(folder))) }))
}

func catalogVersion(folder *format.Folder) uint16 {
	set := OpenSet(folder, "INDEX")
	var stated uint16
	for _, in := range set.copies() {
		version, evidence := tableVersion(newData(in))
		if evidence != "" {
			return version
		}
		stated = version
	}
	if set.Header != nil && (Current(set.Header.Version) || Writer(set.Header.Version) != "") {
		return set.Header.Version
	}
	for _, name := range folder.Names() {
		if stem, ok := StemOf(name); ok && stated == 0 && strings.HasSuffix(name, ".000") {
			if h := OpenSet(folder, stem).Header; h != nil && Writer(h.Version) != "" {
				return h.Version
			}
		}
	}
	return stated
}

func versionName(version uint16) string {
	if writer := Writer(version); writer != "" {
		return fmt.Sprintf("0x%X (%s)", version, writer)
	}
	return fmt.Sprintf("0x%X", version)
}

// flagVersion names a version that is not one of MS-CIFO.
func flagVersion(c *cursor.Cursor, span annotate.Span, version uint16) {
	switch {
	case Writer(version) != "":
		c.Report(annotate.Finding{Rule: olderVersion, Span: span, Stored: uint64(version), Detail: versionName(version)})
	case !Current(version):
		c.FlagAt(unknownVersion, span, uint64(version), 0)
	}
}

// showVersion words a version in a WORD, or in the upper half of a DWORD.
func showVersion(n *annotate.Node) string { return versionName(uint16(n.Value >> (n.Span.Len - 16))) }

func workVersion(n *annotate.Node) []string {
	return []string{fmt.Sprintf("0x%08X >> 16 = version 0x%X", n.Value, n.Value>>16)}
}
