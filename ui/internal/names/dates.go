package names

import (
	"time"

	"cifoscope/decode"
)

// dateTitles are the properties whose dates are kept.
var dateTitles = [...]string{"System.DateModified", "System.DateCreated", "System.DateAccessed", "System.Search.GatherTime"}

// dates has the seconds since 1970 for each of them, or zero.
type dates [len(dateTitles)]int64

// dateLayouts have a time zone, but for that of esedbexport, which writes UTC.
var dateLayouts = []string{time.RFC3339Nano, "2006-01-02 15:04:05Z07:00", "2006-01-02 15:04:05 UTC", "Jan 02, 2006 15:04:05.000000000"}

// datesIn returns those of a row, or nil.
func (b *builder) datesIn(line int, cell func(column int) string) *dates {
	var found dates
	for i, columns := range b.dateColumns {
		if len(columns) == 0 || cell(columns[0]) == "" || cell(columns[0]) == "NULL" {
			continue
		}
		if t, ok := parseDate(cell(columns[0])); !ok {
			b.undated.add(line, "%.40q", cell(columns[0]))
		} else if t.Year() > 1601 { // where FILETIME starts, and so stands for none
			found[i] = t.Unix()
		}
	}
	if found == (dates{}) {
		return nil
	}
	return &found
}

func parseDate(text string) (_ time.Time, ok bool) {
	for _, layout := range dateLayouts {
		if t, err := time.Parse(layout, text); err == nil {
			return t, true
		}
	}
	return time.Time{}, false
}

// DatesOf returns the dates that the table has of a document.
func (t *Table) DatesOf(doc uint32) (moments []decode.Moment) {
	if t == nil || t.dates[doc] == nil {
		return nil
	}
	for i, seconds := range t.dates[doc] {
		if seconds != 0 {
			m := decode.Moment{Name: dateTitles[i], From: "the names file", Time: time.Unix(seconds, 0).UTC(), Precision: decode.ToTheSecond}
			moments = append(moments, m)
		}
	}
	return moments
}
