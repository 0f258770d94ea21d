package label

import (
	"cmp"
	"strings"

	"cifoscope/decode"
)

// Access words a row: what it is, in a column of one width, and the rest.
func Access(r decode.AccessRow) (what, text string) {
	text = cmp.Or(r.ID, "a document with no id") + ": " + r.Because
	switch {
	case r.Kind == "group":
		return "group  ", strings.TrimSuffix(r.ID+" ("+r.Name+")", " ()") + ", through " + r.Via
	case r.Kind == "alias":
		return "alias  ", r.ID + " in " + r.Store + ", for " + r.Via
	case !r.Decided:
		return "unknown", text
	case r.Visible:
		return "visible", text
	}
	return "hidden ", text
}
