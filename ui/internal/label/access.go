package label

import (
	"strings"

	"cifoscope/decode"
)

// Principals words an access list, with the names of well-known SIDs.
func Principals(list []decode.Principal) string {
	var all []string
	for _, p := range list {
		if p.Name != "" {
			p.ID += " (" + p.Name + ")"
		}
		all = append(all, p.ID)
	}
	return strings.Join(all, ", ")
}
