package document

import "time"

// Props are what is known of a document beside its text. What is not known is zero.
// Strings from an index are normalized, as tokens are.
type Props struct {
	Name string // from the request's Names, or the path that a database has
	// Size is that of the original, in bytes.
	Size    int64
	HasSize bool
	// Recovered says that these are from a database's index, since its property store no longer has them.
	Recovered bool

	// Folder is the longest site scope. If that is hashed, or damage may hide it,
	// Within is the longest that can be read: the document lies in or below it.
	Folder  Scope
	Within  string
	Scopes  []Scope // the other values in the basic scope index
	Dates   []Moment
	Lengths []Length

	// Ranks and the language are kept for an id and not for a copy, so a replaced copy
	// has none. A value that equals its file's default is left out. Rank is the static
	// rank, or that of the catalog's only rank file.
	Rank         float32
	HasRank      bool
	OtherRanks   []Rank
	Language     uint32 // a Windows language code identifier
	LanguageName string

	Collection string
	// HasAccessList tells an empty list from none. An item that is open to all
	// allows the ID "all". OtherAccess has the entries of other user stores than
	// Windows, of which it is not known whether they allow or deny.
	HasAccessList bool
	Allow, Deny   []Principal
	OtherAccess   []string

	// Partial says that damage may hide some of these, or have changed them.
	Partial bool
}

// A Scope is a value of a property. One of more than 61 characters is cut to 64 and
// hashed. Value then has "…", characters 8 to 15, "…" and the last 8, and MD5 is set.
type Scope struct {
	Pid        uint32
	Value, MD5 string
}

// A Length counts the positions of a property.
type Length struct{ Pid, Tokens uint32 }

// A Rank is a value in the query-independent rank file of a property.
type Rank struct {
	Pid   uint32
	Value float32
}

// A Principal is a user or group in an access list.
type Principal struct {
	ID   string // its SID, or else the entry as it is stored
	Name string // of a well-known SID
}

// A Moment is a date of a document.
type Moment struct {
	Pid uint32 // zero if it is not from an index
	// Name is that of its property, and From where it is from, if that is not the source itself.
	Name, From string
	Time       time.Time // the start of the year, month, day, hour or second, in UTC
	Precision  Precision
}

// A Precision is the finest part of a date that is known.
type Precision string

// The precisions. A scope index has dates to the hour, unless it is damaged.
const (
	Year   Precision = "year"
	Month  Precision = "month"
	Day    Precision = "day"
	Hour   Precision = "hour"
	Second Precision = "second"
)

// Layout returns the layout, for package time, that has the parts that are known.
func (p Precision) Layout() string {
	switch p {
	case Year:
		return "2006"
	case Month:
		return "2006-01"
	case Day:
		return time.DateOnly
	case Second:
		return "2006-01-02T15:04:05"
	}
	return "2006-01-02T15"
}

// UTC writes the parts that are known, as in 2013-11-18T23.
func (m Moment) UTC() string { return m.Time.Format(m.Precision.Layout()) }
