package catalog

import (
	"regexp"
	"strings"

	"cifoscope/decode/internal/cifo/storage"
)

// The names of MS-CIFO 2.18. Those without an extension are stems of
// recoverable storage.
const (
	tableStem      = "INDEX"
	languagesStem  = "CiDL0000"
	ranksPrefix    = "CiQR"
	StaticRankStem = "CiQR00AC"
	settingsName   = "SETTINGS.DIA"
	lexiconName    = "NLGINDEXLEXICON.LEX"
	clickName      = "00CD00CD.ci"
)

// componentName is the convention of MS-CIFO 2.17.1, in lower case.
var componentName = regexp.MustCompile(`^000100[0-9a-f]{2}\.(?:ci|cix|dir|bsi|bsd|wid|wsb|([0-9a-f]{8})\.cs[id])$`)

// ComponentOf returns the index identifier in the name of a component's file.
func ComponentOf(name string) (uint32, bool) {
	id, ok := storage.ComponentID(name)
	return id, ok && componentName.MatchString(strings.ToLower(name))
}

// compilationOf returns the second number in the name of a compound scope file,
// in upper case, or nothing for any other name.
func compilationOf(name string) string {
	if match := componentName.FindStringSubmatch(strings.ToLower(name)); match != nil {
		return strings.ToUpper(match[1])
	}
	return ""
}

// IsCatalogName reports whether a catalog gives such a name to any of its files.
func IsCatalogName(name string) bool {
	_, isPart := ComponentOf(name)
	_, isStorage := storage.StemOf(name)
	return isPart || isStorage && parts[strings.ToLower(name[:4])].title != "" || strings.EqualFold(name, settingsName) ||
		strings.EqualFold(name, lexiconName) || strings.EqualFold(name, clickName)
}

// isOverwritten reports whether a content index has the name of another of a catalog's files.
func isOverwritten(index string) bool {
	_, isStorage := storage.StemOf(index)
	return isStorage || IsCatalogName(index) && !HasExt(index, ".ci")
}

// isSparseArray reports whether a name is that of a rank or language file.
func isSparseArray(name string) bool {
	stem, ok := storage.StemOf(name)
	return ok && (isRanks(name) || strings.EqualFold(stem, languagesStem))
}

func isRanks(name string) bool {
	_, ok := storage.StemOf(name)
	return ok && strings.EqualFold(name[:len(ranksPrefix)], ranksPrefix)
}

// isScopeFile reports whether a name is that of a scope index or its directory.
func isScopeFile(name string) bool {
	return HasExt(name, ".bsi") || HasExt(name, ".bsd") || compilationOf(name) != ""
}

func StorageNames(stem string) []string { return []string{stem + ".000", stem + ".001", stem + ".002"} }

func HasExt(name, ext string) bool { return strings.HasSuffix(strings.ToLower(name), ext) }

// CompareNames orders the files of a catalog, whatever their letter case.
func CompareNames(a, b string) int { return strings.Compare(strings.ToUpper(a), strings.ToUpper(b)) }
