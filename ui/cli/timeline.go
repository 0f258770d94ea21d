package cli

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"strings"

	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/changes"
	"cifoscope/ui/internal/columns"
)

// An event has the keys that Timesketch asks for first.
type event struct {
	Datetime  string `json:"datetime"`
	Desc      string `json:"timestamp_desc"`
	Message   string `json:"message"`
	Timestamp int64  `json:"timestamp"` // in microseconds
	Precision string `json:"precision"`
	File      string `json:"file"`
	Component string `json:"component"`
	Doc       uint32 `json:"doc"`
	State     string `json:"state"`
	Name      string `json:"name,omitempty"`
	Folder    string `json:"folder,omitempty"`
}

func (l *listing) timeline(ctx context.Context, args []string) {
	if l.csv { // with no byte order mark, which would become a part of the first title
		l.printCells("datetime", "timestamp_desc", "message", "timestamp", "precision", "file", "component", "doc", "state", "name", "folder")
	}
	undated := 0
	l.read(ctx, "reading the dates of", args, func(d *decode.Doc) error {
		if len(d.Dates) == 0 {
			undated++
		}
		for _, m := range d.Dates {
			e := l.eventOf(d, m)
			if l.csv {
				l.printCells(e.Datetime, e.Desc, e.Message, strconv.FormatInt(e.Timestamp, 10), e.Precision, e.File, e.Component,
					strconv.FormatUint(uint64(e.Doc), 10), e.State, e.Name, e.Folder)
			} else {
				l.out.row(e)
			}
		}
		return nil
	})
	if undated > 0 {
		l.finish(ctx, words.Count(undated, "document")+" with no date "+words.IsOrAre(undated)+" left out")
	} else {
		l.finish(ctx)
	}
}

func (l *listing) eventOf(d *decode.Doc, m decode.Moment) event {
	e := event{
		Datetime: m.Time.UTC().Format("2006-01-02T15:04:05-07:00"), Desc: cmp.Or(m.Name, l.properties.Word(m.Pid, d.Pids, "date")),
		Timestamp: m.Time.UnixMicro(), Precision: string(m.Precision), File: l.scratch.hide(d.File), Component: d.Component, Doc: d.ID,
		State: string(d.State), Name: d.Name, Folder: d.Folder.Value,
	}
	e.Message = fmt.Sprintf("Document %d in %s, %s; the time is to the %s", d.ID, d.Component, d.State, m.Precision)
	if where := cmp.Or(d.Name, d.Folder.Value); where != "" {
		e.Message += "; " + where
	}
	return e
}

type changeRow struct {
	File      string   `json:"file"`
	Component string   `json:"component"`
	Doc       uint32   `json:"doc"`
	Newer     string   `json:"newer,omitempty"`
	Pid       uint32   `json:"pid,omitempty"`
	Lost      []string `json:"lost"`
	Gained    []string `json:"gained"`
	Partial   bool     `json:"partial,omitempty"`
}

func (l *listing) changes(ctx context.Context, args []string) {
	ctx, r, done := l.begin(ctx, "comparing the documents of", args)
	defer done()
	if l.csv {
		l.printCells("file", "component", "doc", "newer", "pid", "lost", "gained", "partial")
	}
	for c, err := range changes.Of(ctx, l.paths, r) {
		if err != nil || l.out.err != nil { // a failure has been told as a notice
			break
		}
		if l.json || l.csv {
			l.printChangeRows(&c)
		} else {
			l.printChange(&c)
		}
		l.documents++
	}
	l.finish(ctx)
}

func (l *listing) printChangeRows(c *changes.Change) {
	properties := c.Properties
	if properties == nil {
		properties = []changes.Property{{Lost: []string{}, Gained: []string{}}}
	}
	for _, p := range properties {
		row := changeRow{l.scratch.hide(c.Old.File), c.Old.Component, c.Old.ID, c.Newer, p.Pid, p.Lost, p.Gained, c.Partial || c.Newer == ""}
		if l.json {
			l.out.row(row)
			continue
		}
		l.printCells(row.File, row.Component, fmt.Sprint(row.Doc), row.Newer, fmt.Sprint(row.Pid),
			strings.Join(p.Lost, " "), strings.Join(p.Gained, " "), strconv.FormatBool(row.Partial))
	}
}

func (l *listing) printChange(c *changes.Change) {
	row := &columns.Row{Doc: &c.Old, Names: &l.properties.Names}
	l.printSource(row, true)
	l.out.line("%s in %s: %s", l.console.bold(fmt.Sprint("document ", c.Old.ID)), l.plain(c.Old.Component), l.plain(c.Summary()))
	for _, p := range c.Properties {
		for i, list := range [][]string{p.Lost, p.Gained} {
			if len(list) > 0 {
				l.printLine("  "+l.plain(row.Property(p.Pid, ""))+[]string{" lost", " gained"}[i]+": ", strings.Join(list, " "))
			}
		}
	}
}
