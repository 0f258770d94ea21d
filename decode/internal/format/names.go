package format

import "regexp"

// catalogName finds a name that a catalog gives to a file (MS-CIFO 2.17 and 2.18),
// set apart from whatever stands before and after it.
var catalogName = regexp.MustCompile(`(?i)(?:^|[^0-9a-z])(000100[0-9a-f]{2}\.(?:cix?|dir|bs[id]|wid|wsb|[0-9a-f]{8}\.cs[id])|` +
	`(?:index|ci[a-z]{2}[0-9a-f]{4})\.00[012]|00cd00cd\.ci|settings\.dia|nlgindexlexicon\.lex)(?:$|[^0-9a-z])`)

// OriginalName returns the name of a catalog's file that a name holds, if any.
func OriginalName(name string) string {
	if match := catalogName.FindStringSubmatch(name); match != nil {
		return match[1]
	}
	return ""
}
