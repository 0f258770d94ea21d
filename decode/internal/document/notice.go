package document

import (
	"errors"
	"path/filepath"
	"strings"

	"cifoscope/internal/evidence"
	"cifoscope/internal/words"
)

// ErrNoDocuments says that a path has no content index whose postings can be read.
var ErrNoDocuments = errors.New("no content index to rebuild documents from")

// ErrNothingToSearch is ErrNoDocuments for a search.
var ErrNothingToSearch = errors.New("no content index to search")

// IsNothingToRead reports whether an error is ErrNoDocuments or ErrNothingToSearch.
func IsNothingToRead(err error) bool {
	return errors.Is(err, ErrNoDocuments) || errors.Is(err, ErrNothingToSearch)
}

// A Notice is what holds for more than one document.
type Notice struct {
	Source string // the catalog, file, folder or container that it is about; empty for the whole request
	File   string // the path of the one file that it is about, if any
	Kind   NoticeKind
	Text   string // a clause
	// OfWords says that it bears only on some words of the query. The Outcomes say which lines have those.
	OfWords bool
}

// A NoticeKind says what a notice means for the answer. The graver ones come later.
type NoticeKind uint8

// The kinds of notice.
const (
	Note        NoticeKind = iota // it is only worth knowing
	Inference                     // a parameter is stated nowhere, and has been worked out
	Doubt                         // something that is shown may be wrong, though no rule is broken
	LeftOut                       // something is not read, since the selection does not ask for it
	NotSearched                   // something is asked for and not read, though nothing is wrong with it
	Damage                        // a rule is broken
	Lost                          // damage may hide a part of the answer
	Unreadable                    // something could not be read
)

// Hides reports whether documents or words that are asked for may be missing from the answer.
func (k NoticeKind) Hides() bool { return k == NotSearched || k == Lost || k == Unreadable }

// Failure returns the notice of an error. A link that is not followed is no failure,
// and nor is a deleted file that is gone.
func Failure(source string, err error) Notice {
	n := Notice{Source: source, Kind: Unreadable, Text: words.Error(err)}
	if errors.Is(err, evidence.ErrLink) || errors.Is(err, evidence.ErrDeleted) {
		n.Kind = NotSearched
	}
	return n
}

// Brief words the notice for a reader who knows its source.
func (n Notice) Brief() string {
	text := n.Text
	if n.File != "" && n.File != n.Source {
		text = n.File + ": " + text
	}
	if n.Source == "" {
		return text
	}
	if rest, ok := strings.CutPrefix(text, n.Source+": "); ok {
		return rest
	}
	return strings.TrimPrefix(text, filepath.Clean(n.Source)+string(filepath.Separator))
}

// String words the notice with its source.
func (n Notice) String() string {
	if n.Source == "" {
		return n.Brief()
	}
	return n.Source + ": " + n.Brief()
}
