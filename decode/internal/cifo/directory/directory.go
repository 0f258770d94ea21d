// Package directory decodes the index directories of MS-CIFO 2.5 (.dir, .bsd
// and .csd) and those of Index Server, and looks keys and positions up in them.
package directory

import (
	"context"
	"encoding/binary"
	"fmt"
	"path/filepath"
	"strings"

	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// Format is the index directory.
var Format = format.Padded(dataEnd, &format.Format{
	ID:      "index-directory",
	Title:   "index directory",
	Section: "MS-CIFO 2.5",
	Names:   "*.dir, *.bsd, *.csd",
	About: "The way into a content or scope index. For each page of the index on which a record starts, level 1 " +
		"holds that record's whole key " +
		"and its position. Higher levels lead to the right page of level 1. It has neither signatures nor checksums, " +
		"so only its structure, and the index itself, can show it to be damaged. " +
		"Index Server (version 0x20) wrote a simpler one, of two levels and with no pages.",
	Declares: []*cursor.Declarations{declarations, serverDeclarations},
	Named:    format.HasExt(".dir", ".bsd", ".csd"),
	Sniff:    sniff,
	Open:     open,
})

var directoryExt = map[string]string{".ci": ".dir", ".bsi": ".bsd", ".csi": ".csd"}

// NameFor returns the name of the directory of an index, or "" if the name is
// not that of an index.
func NameFor(indexName string) string {
	ext := filepath.Ext(indexName)
	if dir := directoryExt[strings.ToLower(ext)]; dir != "" {
		return strings.TrimSuffix(indexName, ext) + dir
	}
	return ""
}

// A file is what holds for a whole directory.
type file struct {
	header
	plausible bool // the header is
	indexName string
	// The index table may say that a merge is still writing it, or that none is.
	finished, unfinished bool
}

func open(_ context.Context, in *format.Input) (*format.Decoder, error) {
	f := new(file)
	f.header, f.plausible = parseHeader(in.Head(0, pageHeaderBytes+fileHeaderBytes))
	for indexExt, ext := range directoryExt {
		if in.Ext() == ext {
			f.indexName = in.Stem() + indexExt
		}
	}
	if source := serverLayout(in); source != "" {
		return &format.Decoder{
			Parameters: format.Fixed(format.Parameter{Name: "version", Value: "0x20 (Index Server)", Source: "inferred: " + source, Inferred: true}),
			Decode:     func(c *cursor.Cursor) { cursor.ListToEnd(c, serverEntries, &serverList{indexName: f.indexName}) },
		}, nil
	}
	var parameters []format.Parameter
	if component, ok := storage.FindComponent(in.Folder, in.Name); ok && !component.Hint {
		f.finished, f.unfinished = !component.Unfinished, component.Unfinished
		if f.unfinished {
			parameters = append(parameters, format.Parameter{Name: "state", Value: "unfinished merge", Source: "from " + component.Source})
		}
	}
	return &format.Decoder{
		Parameters: format.Fixed(parameters...),
		Decode:     func(c *cursor.Cursor) { cursor.ListToEnd(c, pageList, &pages{file: f, level: level{number: 1}}) },
	}, nil
}

// dataEnd goes by the header's count of pages, or by the entry that closes a
// directory of Index Server.
func dataEnd(_ context.Context, in *format.Input, zeros int64) int64 {
	if end := serverEnd(in.Source, zeros); end < in.Size {
		return end
	}
	if h, plausible := parseHeader(in.Head(0, pageHeaderBytes+fileHeaderBytes)); plausible {
		return max(h.totalPages*pageBytes, format.RoundUp(zeros, pageBytes))
	}
	return in.Size
}

// serverLayout says why a directory is read as one of Index Server, if it is.
func serverLayout(in *format.Input) string {
	if evidence := serverEvidence(in.Source); evidence != nil {
		return evidence[0]
	}
	if sniffPages(in).Strength == format.None && storage.CatalogVersion(in.Folder) == storage.IndexServer {
		return "the other files of its folder have that version"
	}
	return ""
}

func sniff(in *format.Input) format.Match {
	evidence := serverEvidence(in.Source)
	if evidence == nil {
		return sniffPages(in)
	}
	// The products that followed Index Server may have kept only a part of its layout.
	if version := storage.CatalogVersion(in.Folder); version != storage.IndexServer && storage.Writer(version) != "" {
		return format.Match{Strength: format.Weak, Evidence: evidence}
	}
	return format.Match{Strength: format.Strong, Evidence: evidence}
}

func sniffPages(in *format.Input) format.Match {
	page := in.Head(0, pageBytes)
	h, plausible := parseHeader(page)
	if !plausible || binary.LittleEndian.Uint32(page[4:]) != 0 || int64(binary.LittleEndian.Uint16(page[8:])) > h.level1Records {
		return sniffLater(in)
	}
	first, ok := firstEntry(context.Background(), in.Source, 0)
	if !ok || first.flags&hasPosition == 0 {
		return format.Match{}
	}
	match := format.Match{Strength: format.Weak, Evidence: []string{
		fmt.Sprintf("a directory header that counts %s on %s", words.Count(h.level1Records, "record"), words.Count(h.totalPages, "page"))}}
	if first.Pos == 0 || len(page) == pageBytes && binary.LittleEndian.Uint16(page[pageBytes-2:]) == pageHeaderBytes+fileHeaderBytes {
		match.Strength = format.Strong
		match.Evidence = append(match.Evidence, "a first record where the format puts it")
	}
	return match
}

// sniffLater knows a directory whose first page is lost by its second.
func sniffLater(in *format.Input) format.Match {
	const enough = 8
	if entries, whole := readPage(context.Background(), in.Source, 1); whole && len(entries) >= enough {
		return format.Match{Strength: format.Strong, Evidence: []string{
			fmt.Sprintf("page 1 holds %d ascending directory records that agree with their offsets", len(entries))}}
	}
	return format.Match{}
}
