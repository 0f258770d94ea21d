package detect

import (
	"fmt"
	"slices"
	"strings"

	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/format"
)

// undecodedRelative says why a file is not judged by the format that its name
// stands for, if its bytes do not confirm that format and its folder is the work
// of an older product. Those used the names of MS-CIFO for other layouts.
func undecodedRelative(in *format.Input, named *format.Format, match format.Match) string {
	_, stored := storage.StemOf(in.Name)
	hasSpecifiedName := named != nil && strings.HasPrefix(named.Section, "MS-CIFO")
	if !hasSpecifiedName || match.Strength == format.Strong || stored {
		return "" // recoverable storage states its own version
	}
	version := storage.CatalogVersion(in.Folder)
	writer := storage.Writer(version)
	if writer == "" || version == storage.IndexServer && slices.Contains([]string{".ci", ".dir"}, in.Ext()) {
		return ""
	}
	return fmt.Sprintf("not decoded: its folder is of %s (version 0x%X), whose layout for a file of this name is not known", writer, version)
}
