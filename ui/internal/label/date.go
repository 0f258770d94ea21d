package label

import (
	"errors"
	"strings"
	"time"
)

// ParseDate reads a date that starts with its year. It is in UTC unless it names an offset.
func ParseDate(text string) (time.Time, error) {
	text = strings.Replace(strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(text)), " UTC"), " ", "T", 1)
	for _, layout := range []string{"2006", "2006-01", "2006-01-02", "2006-01-02T15", "2006-01-02T15:04", "2006-01-02T15:04:05"} {
		for _, zone := range []string{"", "Z07:00"} {
			if t, err := time.Parse(layout+zone, text); err == nil && !t.IsZero() {
				return t.UTC(), nil
			}
		}
	}
	return time.Time{}, errors.New("not a date such as 2013-11-18, 2013-11 or 2013-11-18T23:00")
}
