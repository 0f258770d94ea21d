package facts

import (
	"strings"
	"testing"

	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/component"
	"cifoscope/decode/internal/document"
)

func TestRecordsThatDisagreeAreDoubted(t *testing.T) {
	t.Parallel()
	const date = "2013 2013-11 2013-11-18 2013-11-18T23 "
	for values, want := range map[string]string{
		date + "http://a http://a/b http://a/b/c a":   "",
		date + "2013-11-18T22 http://a/b sts4://a/id": "",
		"http://a http://a/b http://a/c":              "http://a/b http://a/c",
		"a http://e http://e/b":                       "a http://e http://e/b",
		date + "2013-11-19":                           "2013-11-19",
		"2013 2013-11 2013-11-18 2013-11-19T23":       "2013-11-18 2013-11-19T23",
		"2013 2013-11 2013-11-38 2013-11-38T23":       "2013-11-38 2013-11-38T23",
	} {
		table := newTable(0, 9, tableBytes)
		for value := range strings.FieldsSeq(values) {
			s := keys.Scope{Pid: keys.PidSiteScope, Text: value}
			if value[0] == '2' {
				s.Pid, s.DatePart = 14, map[int]string{4: "year", 7: "month", 10: "day", 13: "hour"}[len(value)]
			}
			table.add(newScopeColumn(s), 1, 0)
		}
		plan := &component.Plan{Request: component.Request{Notice: func(document.Notice) {}}}
		l := &lister{Opened: &component.Opened{Plan: plan, Component: &catalog.Component{}}}
		l.crossCheck(t.Context(), table)
		var doubted []string
		for _, c := range table.columns {
			if c.doubted {
				doubted = append(doubted, c.Text)
			}
		}
		if got := strings.Join(doubted, " "); got != want {
			t.Errorf("of %s, %q are doubted, want %q", values, got, want)
		}
	}
}
