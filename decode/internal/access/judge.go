package access

import (
	"regexp"
	"slices"
	"strings"

	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/fast/authorization"
	"cifoscope/internal/words"
)

// A user is one person, with all that the files say of them.
type user struct {
	tell      func(document.Notice)
	directory *authorization.Directory
	aliases   []authorization.Alias

	ids   []string        // their own, their groups' and their aliases
	sids  map[string]bool // those that are SIDs
	doubt string          // why they may have more
}

var sid = regexp.MustCompile(`^[Ss]-1-(\d+|0[xX][0-9A-Fa-f]+)(-\d+)*$`)

func isSID(id string) bool { return sid.MatchString(id) }

// anyone has the entries that take in every user who can search: the reserved word, Everyone
// and Authenticated Users.
var anyone = []string{"all", "S-1-1-0", "S-1-5-11"}

// weigh returns the first entry that is the user's, and else why one of them still may be.
func (u *user) weigh(entries []document.Principal) (theirs, open string) {
	for _, e := range entries {
		switch {
		case u.sids[strings.ToUpper(e.ID)], slices.Contains(anyone, e.ID):
			return strings.TrimSuffix(e.ID+" ("+e.Name+")", " ()"), ""
		case open != "":
		case !isSID(e.ID):
			open = "the encoding of " + e.ID + " is not known"
		case u.doubt != "":
			open = e.ID + " may be theirs, since " + u.doubt
		case len(u.sids) == 0 && !u.directory.Has(e.ID):
			open = "no file ties " + e.ID + " to a name; give the user's SIDs too"
		}
	}
	return "", open
}

// judge decides on a document. A denial wins, so one that may apply leaves an allowance open.
func (u *user) judge(d *document.Doc) Row {
	row := Row{Kind: Document, ID: d.ContentID, File: d.File, Offset: d.Offset}
	denied, mayBeDenied := u.weigh(d.Deny)
	allowed, mayBeAllowed := u.weigh(d.Allow)
	switch {
	case denied != "":
		row.Decided, row.Because = true, "it is denied to "+denied
	case d.Partial:
		row.Because = "damage may hide a part of its access list"
	case d.OtherAccess != nil:
		row.Because = "the encoding of " + words.List(d.OtherAccess, "and") + " is not known"
	case len(d.Allow)+len(d.Deny) == 0:
		row.Because = "it has no access list"
	case allowed != "" && mayBeDenied != "":
		row.Because = "it is allowed to " + allowed + ", but may be denied: " + mayBeDenied
	case allowed != "":
		row.Decided, row.Visible, row.Because = true, true, "it is allowed to "+allowed
	case mayBeAllowed != "":
		row.Because = mayBeAllowed
	default:
		row.Decided, row.Because = true, "no entry allows an id that the files give them"
	}
	return row
}
