package windows

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/windows/blob"
	"cifoscope/internal/evidence/container"
)

// A Role is what a property says of an item.
type Role uint8

// The roles. Those up to Summary are texts.
const (
	NoRole Role = iota
	FileName
	DisplayName
	Path
	URL
	Folder
	Summary
	Size
	Date
)

const gatherTime = "System.Search.GatherTime"

var roles = map[string]Role{
	"System.FileName": FileName, "System.ItemNameDisplay": DisplayName, "System.ItemPathDisplay": Path, "System.ItemUrl": URL,
	"System.ItemFolderPathDisplay": Folder, "System.Search.AutoSummary": Summary, "System.Size": Size,
	"System.DateModified": Date, "System.DateCreated": Date, "System.DateAccessed": Date, gatherTime: Date,
	"System.Link.DateVisited": Date, "System.Message.DateSent": Date, "System.Message.DateReceived": Date,
	"System.ActivityHistory.StartTime": Date, "System.ActivityHistory.EndTime": Date, "System.Photo.DateTaken": Date,
}

// fixedPids names the pids that are the same on every machine. The store never has the contents.
var fixedPids = map[uint32]string{
	11: "System.FileName", 13: "System.Size", 15: "System.DateModified", 16: "System.DateCreated", 17: "System.DateAccessed",
	20: "contents", 33: "System.ItemUrl",
}

// A Store is the property store: what the database knows of each item beside its words.
type Store struct {
	Names *format.PidNames
	Roles map[uint32]Role // by pid
	// GatherPid is that of the time at which an item was indexed, or zero.
	GatherPid uint32
	// Lost says why the store, or the names of its properties, cannot all be read.
	Lost string

	db   *Database
	scan container.Scan // of no table if there is no store
	// With a row for each value, pids is by the id of a column. With a row for each item it is by the place in the scan.
	isNarrow bool
	pids     map[int64]uint32
}

// columnName matches the name that Windows 10 gives to the column of a property.
var columnName = regexp.MustCompile(`^(\d{1,5})F?-(.+)$`)

func (db *Database) openStore() *Store {
	s := &Store{db: db, Roles: map[uint32]Role{}, pids: map[int64]uint32{}}
	names := maps.Clone(fixedPids)
	for _, t := range db.Tables() {
		switch {
		case t.Name == db.catalog+"_PropertyStore" && t.Has("WorkId", "ColumnId", "Value"):
			s.scan, s.isNarrow = container.Scan{Table: t.Name, Columns: []string{"WorkId", "ColumnId", "Value"}}, true
		case t.Name == db.catalog+"_PropertyStore_Metadata" && t.Has("Id", "Name", "PropertyId"):
			s.readMetadata(t, names)
		case t.Name == "SystemIndex_PropertyStore" && t.Has("WorkID"):
			s.takeColumns(t, names)
		}
	}
	for pid, name := range names {
		if role := roles[name]; role != NoRole {
			s.Roles[pid] = role
		}
		if name == gatherTime {
			s.GatherPid = max(s.GatherPid, pid)
		}
	}
	s.Names = format.NewPidNames(names)
	switch {
	case s.scan.Table == "":
		s.Lost = "the property store is missing"
	case len(s.pids) == 0:
		s.Lost = "the names of the property store's columns are missing"
	}
	return s
}

// Table returns the name of the store's table.
func (s *Store) Table() string { return s.scan.Table }

func (s *Store) readMetadata(t container.Table, names map[uint32]string) {
	const most, longest = 1 << 16, 200
	scan := container.Scan{Table: t.Name, Columns: []string{"Id", "Name", "PropertyId"}}
	if t.Has("UniqueKey") {
		scan.Columns = append(scan.Columns, "UniqueKey")
	}
	for row, err := range s.db.Rows(context.Background(), scan) {
		if err != nil || len(s.pids) == most {
			s.Lost = "the names of the property store's columns cannot all be read"
			return
		}
		if row.Lost != nil {
			s.Lost = "the names of some properties are lost (" + row.Lost.Message + ")"
			continue
		}
		id, name, pid := row.Values[0], row.Values[1], row.Values[2]
		s.pids[id.Int] = 0
		if len(row.Values) > 3 && contradicts(row.Values[3].Bytes, pid.Int, name.Bytes) {
			s.Lost = fmt.Sprintf("the name or the pid of column %d of the property store is damaged: its key says otherwise", id.Int)
		} else if name.Kind == container.Text && pid.Int > 0 && pid.Int < most {
			s.pids[id.Int], names[uint32(pid.Int)] = uint32(pid.Int), string(name.Bytes[:min(len(name.Bytes), longest)])
		}
	}
}

// contradicts reports whether a property's UniqueKey, which is like the name of a column, has another pid or name.
func contradicts(key []byte, pid int64, name []byte) bool {
	parts := columnName.FindStringSubmatch(string(key))
	return parts != nil && (parts[1] != strconv.FormatInt(pid, 10) || parts[2] != strings.ReplaceAll(string(name), ".", "_"))
}

func (s *Store) takeColumns(t container.Table, names map[uint32]string) {
	s.scan = container.Scan{Table: t.Name, Columns: []string{"WorkID"}}
	for _, column := range t.Columns {
		parts := columnName.FindStringSubmatch(column)
		if parts == nil {
			continue
		}
		pid, _ := strconv.Atoi(parts[1]) // it is a few digits
		name := strings.ReplaceAll(parts[2], "_", ".")
		if pid > 0 {
			names[uint32(pid)] = name
		}
		if roles[name] != NoRole {
			s.pids[int64(len(s.scan.Columns))] = uint32(pid)
			s.scan.Columns = append(s.scan.Columns, column)
		}
	}
}

// An Item is what the store, or else the index, has of one document.
type Item struct {
	Texts   [Summary + 1]Labelled // by role
	Dates   []document.Moment
	Size    int64
	HasSize bool
	Partial bool // damage may hide some of it
	// Unreadable says why one of its values cannot be read.
	Unreadable string
}

// A Labelled is the text of a property.
type Labelled struct {
	Pid  uint32
	Text string
}

// filler stands in Windows 10 for a value that an item does not have.
const filler = 0x2A2A2A2A2A2A2A2A

// SetText gives an item a property, if that is one of the texts that are shown.
func (s *Store) SetText(item *Item, pid uint32, text string) {
	if role := s.Roles[pid]; role != NoRole && role <= Summary {
		item.Texts[role] = Labelled{pid, text}
	}
}

// SetNumber gives an item a property, if that is its size or one of the dates that are shown.
func (s *Store) SetNumber(item *Item, pid uint32, number uint64) {
	t, isTime := blob.Time(number)
	switch role := s.Roles[pid]; {
	case number == filler:
	case role == Size && int64(number) >= 0:
		item.Size, item.HasSize = int64(number), true
	case role == Date && isTime:
		i, found := slices.BinarySearchFunc(item.Dates, pid, func(m document.Moment, pid uint32) int { return int(m.Pid) - int(pid) })
		if !found {
			item.Dates = slices.Insert(item.Dates, i, document.Moment{})
		}
		item.Dates[i] = document.Moment{Pid: pid, Name: s.Names.Of(pid), Time: t, Precision: document.Second}
	}
}

func (s *Store) set(item *Item, pid uint32, v *container.Value) {
	switch {
	case s.Roles[pid] == NoRole:
	case v.Kind == container.Text:
		s.SetText(item, pid, string(v.Bytes))
		if !isWellFormed(v.Bytes) {
			item.Partial, item.Unreadable = true, "its text is not UTF-8"
		}
	case v.Kind == container.Blob && len(v.Bytes) == 8:
		s.SetNumber(item, pid, binary.LittleEndian.Uint64(v.Bytes))
	case v.Kind == container.Integer:
		s.SetNumber(item, pid, uint64(v.Int))
	case v.Kind == container.Unreadable:
		item.Partial, item.Unreadable = true, string(v.Bytes)
	case v.Kind != container.Null:
		item.Partial = true
	}
}

// isWellFormed reports whether a text is UTF-8. Half a surrogate pair is no damage: a file's name, or a cut summary, may have one.
func isWellFormed(text []byte) bool {
	return utf8.Valid(text) || utf8.Valid(bytes.ReplaceAll(text, []byte{0xED}, []byte{0xEE})) // their first byte, and one that is like it
}

// take adds a row of the store to its item.
func (s *Store) take(item *Item, row *container.Row) {
	if s.isNarrow {
		pid, isNamed := s.pids[row.Values[1].Int]
		if !isNamed && s.Lost == "" {
			item.Partial, item.Unreadable = true, "its column is not in the table of names"
		}
		s.set(item, pid, &row.Values[2])
		return
	}
	for place, pid := range s.pids {
		s.set(item, pid, &row.Values[place])
	}
}

// Props returns an item's facts.
func (i *Item) Props() document.Props {
	p := document.Props{Dates: i.Dates, Size: i.Size, HasSize: i.HasSize, Partial: i.Partial}
	for _, role := range []Role{DisplayName, FileName, URL, Path} {
		if text := i.Texts[role].Text; text != "" {
			p.Name = text
		}
	}
	if folder := i.Texts[Folder]; folder.Text != "" {
		p.Folder = document.Scope{Pid: folder.Pid, Value: folder.Text}
	}
	return p
}
